"""Everything that can be wrong with a problem, each fault with its cause."""

from collections import Counter
from collections.abc import Iterator

from talbcore._errors import Fault
from talbcore._model.graph import find_loop, topological_order
from talbcore._model.products import Exact, Product
from talbcore._model.propagation import Deductions, propagate
from talbcore._model.setups import MAX_TASKS_WITH_SETUPS
from talbcore._model.solution import BOTH
from talbcore._model.statement import Statement
from talbcore._model.time import common_step, rounded_up

MAX_TASKS = 10_000
MAX_MODELS = 100
MAX_MATED_STATIONS = 10_000
MAX_TICKS = 2**40
PAIRS = {
    "together": "positive zoning",
    "apart": "negative zoning",
    "separate": "negative station zoning",
    "synchronous": "synchronous pair",
}
RESTRICTIONS = ("fixed", *PAIRS)


def faults_of(problem: Statement) -> list[Fault]:
    if not 0 < len(problem.tasks) <= MAX_TASKS:
        return [Fault(f"there are {len(problem.tasks):,} tasks; a line has 1 to {MAX_TASKS:,}")]
    faults = [
        *_tasks(problem),
        *_models(problem),
        *_given(problem),
        *_references(problem),
        *_terms(problem),
        *_crews(problem),
        *_setups(problem),
    ]
    if not any(fault.subject[:1] in (("task",), ("demands",), ("cycle_time",)) for fault in faults):
        faults += _long_tasks(problem)
    number = {task.id: index for index, task in enumerate(problem.tasks)}
    ids = [task.id for task in problem.tasks]
    arcs = [(number[a], number[b]) for a, b in problem.precedence if a in number and b in number]
    if loop := [ids[index] for index in find_loop(len(ids), arcs)]:
        faults.append(Fault(f"precedence loop: {' → '.join(loop)}", "", ("precedence", *loop[:2])))
    if faults:
        return faults
    deduced = propagate(problem)
    return deduced.contradictions or [
        *_synchronism(problem, number, arcs),
        *_fixed_order(ids, arcs, deduced),
        *_capacity(problem, deduced),
    ]


def _tasks(problem: Statement) -> Iterator[Fault]:
    for task_id, count in Counter(task.id for task in problem.tasks).items():
        if count > 1:
            yield Fault(f"task {task_id} is listed {count} times", "", ("task", task_id))
    models = len(problem.models) or problem.model_count
    longest = max((time for task in problem._quickest for time in task.times), default=0)
    for task in problem._quickest:
        causes = []
        if not task.id.strip():
            causes.append("has a blank id")
        if task.side not in ("L", "R", "E"):
            causes.append(f"has side {task.side!r}; the sides are L, R and E")
        if len(task.times) != models:
            causes.append(f"has {len(task.times)} time(s) for {models} model(s)")
        if min(task.times, default=0) < 0:
            causes.append(f"has a negative time, {min(task.times)}")
        if len(task.rates) not in (0, 1, models):
            causes.append(f"has {len(task.rates)} take rates for {models} model(s)")
        if wrong := [rate for rate in task.rates if not 0 <= rate <= 1]:
            causes.append(f"has a take rate of {wrong[0]}, outside 0 to 1")
        if task.crew not in (0, 1, 2):
            causes.append(f"has a crew of {task.crew!r}; a mated station has two workers")
        if not problem.overload and 0 < (problem.cycle_time or 0) < max(task.times, default=0):
            causes.append(
                f"takes {max(task.times)}, longer than the cycle time {problem.cycle_time}; "
                f"split it, or take a cycle time of at least {longest}"
            )
        yield from (Fault(f"task {task.id} {cause}", "", ("task", task.id)) for cause in causes)
    times = [max(time, -time) for task in problem.tasks for time in task.times]
    setups = problem.setups._times if problem.setups else set()
    span = max(sum(times) + len(times) * max(setups, default=0), problem.cycle_time or 0)
    if not any(times):
        yield Fault("no task takes any time")
    elif span / common_step({*times, *setups}) > MAX_TICKS:
        yield Fault("the times span more than twelve digits; round them to fewer decimals")


def _long_tasks(problem: Statement) -> Iterator[Fault]:
    """Tasks that fit no station under the overload, or neither alone nor with another task."""
    if problem.overload and not any(problem._products[-1].times.values()):
        yield Fault("with these demands and take rates, the average product takes no time")
    if problem.cycle_time is None or not (problem.overload or problem.setups):
        return
    backward = problem.setups.backward if problem.setups else {}
    for task in problem.tasks:
        closing = backward.get((task.id, task.id), 0)
        for product in problem._products:
            time = product.times[task.id]
            advice = "split it, or take a longer cycle time"
            if excess := _excess(problem, product, time):
                yield Fault(f"task {task.id} takes {excess}; {advice}", "", ("task", task.id))
                break
            excess = _excess(problem, product, time + product.exact(closing))
            if time and excess and not _may_have_company(problem, product, task.id):
                cause = (
                    f"task {task.id} with its own closing set-up of {closing} takes {excess}, "
                    f"and no other task fits into a station with it; {advice}"
                )
                yield Fault(cause, "", ("backward", task.id, task.id))
                break


def _may_have_company(problem: Statement, product: Product, task: str) -> bool:
    """Whether another task might share its station, which spares it the set-up to itself."""
    assert problem.setups is not None
    matrices = problem.setups.forward, problem.setups.backward
    room = product.limit(problem.cycle_time) - product.times[task]
    return any(
        time + product.exact(matrix.get((other, task), 0)) <= room
        for other, time in product.times.items()
        if time and other != task
        for matrix in matrices
    )


def _excess(problem: Statement, product: Product, work: Exact) -> str:
    """Words for work that is more than a station may have of a product, or nothing."""
    if work <= product.limit(problem.cycle_time):
        return ""
    whose = f" for {product.title}" if problem.overload else ""
    return f"{rounded_up(work)}{whose}, longer than {product.limit_in_words(problem.cycle_time)}"


def _crews(problem: Statement) -> Iterator[Fault]:
    paired = {task for pair in problem.synchronous for task in pair}
    for task in problem.tasks:
        if task.crew == 2 and task.id in paired:
            cause = f"task {task.id} takes both workers, so no task can be synchronous with it"
            yield Fault(cause, "", ("task", task.id))
        if task.crew == 0 and task.id not in paired:
            yield Fault(f"task {task.id} has a crew of 0; it is 1 or 2", "", ("task", task.id))


def _setups(problem: Statement) -> Iterator[Fault]:
    if (setups := problem.setups) is None:
        return
    if len(problem.tasks) > MAX_TASKS_WITH_SETUPS:
        yield Fault(
            f"set-up times by pairs of tasks are limited to {MAX_TASKS_WITH_SETUPS:,} tasks; "
            "the rules walk and change have no such limit"
        )
    unknown = setups._tasks - {task.id for task in problem.tasks}
    if not unknown and min(setups._times, default=0) >= 0:
        return
    for kind in ("forward", "backward"):
        for (a, b), time in getattr(setups, kind).items():
            for task in sorted({a, b} & unknown):
                cause = f"the {kind} set-up {a},{b} names the unknown task {task}"
                yield Fault(cause, "", (kind, a, b))
            if time < 0:
                yield Fault(f"the {kind} set-up {a},{b} is negative, {time}", "", (kind, a, b))


def _models(problem: Statement) -> Iterator[Fault]:
    if problem.model_count > MAX_MODELS:
        yield Fault(f"there are {problem.model_count} models; the limit is {MAX_MODELS}")
    if len(set(problem.models)) != len(problem.models):
        yield Fault("two models have the same name", "", ("models",))
    if demands := problem.demands:
        if len(demands) != problem.model_count:
            cause = f"there are {len(demands)} demand(s) for {problem.model_count} model(s)"
            yield Fault(cause, "", ("demands",))
        if min(demands) < 0 or not any(demands):
            yield Fault("demands may not be negative or all zero", "", ("demands",))


def _is_position(number: object, highest: int) -> bool:
    return isinstance(number, int) and not isinstance(number, bool) and 1 <= number <= highest


def _given(problem: Statement) -> Iterator[Fault]:
    if problem.cycle_time is not None and problem.cycle_time <= 0:
        yield Fault(f"the cycle time is {problem.cycle_time}, not above 0", "", ("cycle_time",))
    if problem.mated_stations is None:
        return
    if problem.cycle_time is not None:
        cause = "give a cycle time or a number of mated stations, not both"
        yield Fault(cause, "", ("mated_stations",))
    if not _is_position(problem.mated_stations, MAX_MATED_STATIONS):
        cause = f"the number of mated stations is {problem.mated_stations!r}, not a whole number"
        yield Fault(f"{cause} from 1 to {MAX_MATED_STATIONS:,}", "", ("mated_stations",))


def _terms(problem: Statement) -> Iterator[Fault]:
    for part in (*problem.rules, *problem.goals):
        if isinstance(part, str | type):
            yield Fault(
                f"{part!r} is no component object; talbcore.amend() takes names and classes"
            )
    for task, count in Counter(task for task, _, _ in problem.current).items():
        if count > 1:
            yield Fault(
                f"the current line has task {task} at {count} stations", "", ("current", task)
            )
    for task, number, side in problem.current:
        if side not in ("L", "R", BOTH) or not _is_position(number, MAX_MATED_STATIONS):
            cause = (
                f"the current line has task {task} at station {number}{side}, which cannot exist"
            )
            yield Fault(cause, "", ("current", task))
    if problem.max_moves is not None and not problem.current:
        yield Fault("moves are counted from the current line; give it with --current")
    if problem.max_moves is not None and not (
        isinstance(problem.max_moves, int) and problem.max_moves >= 0
    ):
        yield Fault(f"the cap on moves is {problem.max_moves!r}, not a whole number of 0 or more")


def _references(problem: Statement) -> Iterator[Fault]:
    known = {task.id for task in problem.tasks}
    for kind, label in {"precedence": "precedence", **PAIRS}.items():
        for a, b in getattr(problem, kind):
            for task in sorted({a, b} - known):
                yield Fault(f"{label} {a},{b} names the unknown task {task}", "", (kind, a, b))
            if a == b and kind != "precedence":
                yield Fault(f"{label} pairs task {a} with itself", "", (kind, a, b))
    given = problem.mated_stations
    last = given if given and _is_position(given, MAX_MATED_STATIONS) else MAX_MATED_STATIONS
    for task, number, side in problem.fixed:
        if task not in known:
            yield Fault(f"a fixed station names the unknown task {task}", "", ("fixed", task))
        if side not in ("L", "R"):
            yield Fault(f"task {task} is fixed on side {side!r}, not L or R", "", ("fixed", task))
        if not _is_position(number, last):
            cause = f"task {task} is fixed at mated station {number!r}, outside 1 to {last:,}"
            yield Fault(cause, "", ("fixed", task))


def _synchronism(
    problem: Statement, number: dict[str, int], arcs: list[tuple[int, int]]
) -> Iterator[Fault]:
    pairs = sorted({(min(pair), max(pair)) for pair in problem.synchronous})
    counts = Counter(task for pair in pairs for task in pair)
    for task, count in counts.items():
        if count > 1:
            cause = f"task {task} has {count} synchronous partners; a task may have one"
            yield Fault(cause, "", ("synchronous", *next(p for p in pairs if task in p)))
    if not pairs or max(counts.values()) > 1:
        return
    merged = {number[b]: number[a] for a, b in pairs}
    loop = find_loop(len(number), [(merged.get(a, a), merged.get(b, b)) for a, b in arcs])
    if involved := [pair for pair in pairs if number[pair[0]] in loop]:
        names = "; ".join(f"{a} and {b}" for a, b in involved)
        cause = f"synchronous tasks ({names}) cannot start together, since precedence orders them"
        yield Fault(f"restrictions contradict: {cause}", "", ("synchronous", *involved[0]))


def _fixed_order(
    ids: list[str], arcs: list[tuple[int, int]], deduced: Deductions
) -> Iterator[Fault]:
    if not deduced.fixed:
        return
    position = {task: index for index, task in enumerate(topological_order(len(ids), arcs))}
    latest = [(deduced.fixed.get(task, 0), task) for task in ids]
    for before, after in sorted(arcs, key=lambda arc: position[arc[0]]):
        latest[after] = max(latest[after], latest[before])
    for task, (number, predecessor) in zip(ids, latest, strict=True):
        if deduced.fixed.get(task, number) < number:
            yield Fault(
                f"restrictions contradict: task {task} must be at mated station "
                f"{deduced.fixed[task]}, but its predecessor {predecessor} at {number}",
                subject=("fixed", task),
            )


def _capacity(problem: Statement, deduced: Deductions) -> Iterator[Fault]:
    if problem.cycle_time is None:
        return
    stations: dict[tuple[int, str], list[str]] = {}
    for task, number in deduced.fixed.items():
        stations.setdefault((number, deduced.sides[task]), []).append(task)
    for group in [*stations.values(), *(z for z in deduced.zones if z[0] not in deduced.fixed)]:
        loads = [(sum(p.times[task] for task in group), p) for p in problem._products]
        work, product = max(loads, key=lambda load: load[1].cycle_for(load[0]))
        if excess := _excess(problem, product, work):
            cause = f"tasks {', '.join(group)} must share a station but take {excess}"
            yield Fault(f"restrictions contradict: {cause}", subject=("task", group[0]))
