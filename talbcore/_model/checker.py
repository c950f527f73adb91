"""Checks a line against the problem as stated. It shares no logic with anything that builds one."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import attrs

from talbcore._errors import Fault, InputError, blaming
from talbcore._model import crews
from talbcore._model.problem import Problem
from talbcore._model.rebalancing.moves import broken_limits
from talbcore._model.solution import Placement, Solution
from talbcore._model.timing.faults import station_name, task_fault, timing_faults
from talbcore._model.timing.turns import Way
from talbcore._model.validation import MAX_MATED_STATIONS, MAX_TASKS, PAIRS
from talbcore._protocols.component import offers
from talbcore._words import counted


def check(problem: Problem, solution: Solution) -> list[str]:
    """One sentence for each rule that the line breaks. An empty list means it is valid.

    Args:
        problem: The problem, under all its rules.
        solution: A line for it.
    """
    return [fault.cause for fault in faults(problem, solution)]


def faults(problem: Problem, solution: Solution) -> list[Fault]:
    """As `check`, each with its subject: `("task", id, ...)`, `("rule", name)`, or none.

    Args:
        problem: The problem, under all its rules.
        solution: A line for it.
    """
    return faults_along(problem, solution, ())


def faults_along(problem: Problem, solution: Solution, ways: Sequence[Way]) -> list[Fault]:
    """`ways` spares timing the line again, if its start times were taken from them."""
    found = _faults(crews.split(problem), crews.split_line(problem, solution), ways)
    return crews.join_faults(found) if problem._split else found


def _faults(problem: Problem, solution: Solution, ways: Sequence[Way]) -> list[Fault]:
    placed = {placement.task: placement for placement in solution.placements}
    missing = [
        task_fault(f"task {t.id} is missing", t.id) for t in problem.tasks if t.id not in placed
    ]
    if malformed := list(_form(problem, solution)):
        return missing + malformed
    return [
        *missing,
        *map(Fault, _limits(problem, solution)),
        *timing_faults(problem, solution, ways),
        *_restrictions(problem, placed),
        *_choices(problem, solution),
        *broken_rules(problem, solution),
        *(
            Fault(c)
            for cap in problem.caps
            if not missing
            for c in cap.violations(problem, solution)
        ),
    ]


def broken_rules(problem: Problem, solution: Solution) -> list[Fault]:
    """Rules count on a whole line, so they are shown the problem with only the tasks it has."""
    problem, solution = crews.split(problem), crews.split_line(problem, solution)
    if not problem.rules or any(_form(problem, solution)):
        return []
    if len(solution.placements) == len(problem.tasks):
        return _violations(problem, solution)
    placed = {placement.task: placement for placement in solution.placements}
    pairs: Any = {kind: _among(placed, getattr(problem, kind)) for kind in ("precedence", *PAIRS)}
    tasks = [task for task in problem.tasks if task.id in placed]
    fixed = [row for row in problem.fixed if row[0] in placed]
    try:
        rest = attrs.evolve(problem, tasks=tasks, fixed=fixed, setups=None, **pairs)
        return _violations(rest, solution)
    except InputError:  # as when only the missing tasks have a rule's column
        return []


def _violations(problem: Problem, solution: Solution) -> list[Fault]:
    found = []
    for rule in (rule for rule in problem.rules if offers(rule, "violations")):
        with blaming("rule", rule):
            sentences = rule.violations(problem, solution)
            if sentences is None or isinstance(sentences, str | bool):
                raise ValueError("violations() must return a list of sentences")
            found += [Fault(str(text), subject=("rule", rule.name)) for text in sentences]
    return found


def _form(problem: Problem, solution: Solution) -> Iterator[Fault]:
    counts = Counter(placement.task for placement in solution.placements)
    for task in problem.tasks:
        if (count := counts.pop(task.id, 0)) > 1:
            yield task_fault(f"task {task.id} is placed {count} times", task.id)
    yield from (task_fault(f"task {task} is not in the problem", task) for task in counts)
    for p in solution.placements:
        if len(p.start) != problem.model_count:
            yield task_fault(f"task {p.task} needs one start time for each model", p.task)
        if not 1 <= p.mated_station <= MAX_MATED_STATIONS + MAX_TASKS or p.side not in ("L", "R"):
            yield task_fault(
                f"task {p.task} is at station {station_name(p)}, which does not exist", p.task
            )


def _limits(problem: Problem, solution: Solution) -> Iterator[str]:
    if problem.cycle_time is not None and solution.cycle_time > problem.cycle_time:
        yield f"the cycle time is {solution.cycle_time}, above the given {problem.cycle_time}"
    if (most := problem.mated_stations) is not None and solution.mated_stations > most:
        yield f"the line has {solution.mated_stations} mated stations, more than the given {most}"
    yield from broken_limits(problem, solution)


def _choices(problem: Problem, solution: Solution) -> Iterator[Fault]:
    limits, places = {option.name: option.limit for option in problem.options}, defaultdict(list)
    for (number, side), work in solution.by_station().items() if limits else ():
        station, tasks = f"{number}{side}", [placement.task for placement in work]
        if not (name := solution.choices.get((number, side))):
            yield task_fault(f"station {station} has tasks, but nobody to do them", *tasks)
        elif name not in limits:
            yield task_fault(f"station {station} has {name}, who is not available", *tasks)
        else:
            places[name].append(station)
            for task in tasks:
                if task not in problem._products[0].by_option.get(name, ()):
                    yield task_fault(f"{name} at station {station} cannot do task {task}", task)
    for name, stations in places.items():
        if len(stations) > (limits[name] or len(stations)):
            most = counted(limits[name] or 0, "station")
            yield Fault(f"{name} is at {', '.join(stations)}, but can be at only {most}")


def _among(
    placed: dict[str, Placement], pairs: tuple[tuple[str, str], ...]
) -> list[tuple[str, str]]:
    return [(a, b) for a, b in pairs if a in placed and b in placed]


def _restrictions(problem: Problem, placed: dict[str, Placement]) -> Iterator[Fault]:
    at = {task: station_name(placement) for task, placement in placed.items()}
    for a, side in ((task.id, task.side) for task in problem.tasks if task.id in placed):
        if side not in ("E", placed[a].side):
            yield task_fault(f"task {a} belongs on side {side} but is at station {at[a]}", a)
    for a, number, side in problem.fixed:
        if a in at and at[a] != f"{number}{side}":
            yield task_fault(f"task {a} is fixed at station {number}{side} but is at {at[a]}", a)
    for a, b in _among(placed, problem.together):
        if at[a] != at[b]:
            yield task_fault(
                f"tasks {a} and {b} must share a station but are at {at[a]} and {at[b]}", a, b
            )
    for a, b in _among(placed, problem.apart):
        if (number := placed[a].mated_station) == placed[b].mated_station:
            yield task_fault(f"tasks {a} and {b} may not share mated station {number}", a, b)
    for a, b in _among(placed, problem.separate):
        if at[a] == at[b]:
            yield task_fault(f"tasks {a} and {b} may not share station {at[a]}", a, b)
    for a, b in _among(placed, problem.synchronous):
        pair = f"synchronous tasks {a} and {b}"
        if placed[a].mated_station != placed[b].mated_station or at[a] == at[b]:
            yield task_fault(f"{pair} must face each other but are at {at[a]} and {at[b]}", a, b)
        elif placed[a].start != placed[b].start:
            yield task_fault(f"{pair} do not start together", a, b)
