"""What a planner did to a saved table by hand: moved tasks, a column Fixed station, and names."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from difflib import get_close_matches

from talb_app._files.draft import Draft
from talbcore._errors import Fault, InputError
from talbcore._model.problem import Problem
from talbcore._model.solution import BOTH
from talbcore._model.timing.timetable import Stop
from talbcore._search.amending import amend

Station = tuple[int, str]


def moved_by_hand(plan: Draft, stops: list[Stop]) -> dict[str, Stop]:
    """The tasks that are no longer where talb wrote them."""
    return {
        stop.task: stop
        for stop in stops
        if (was := plan.saved_at.get(stop.task))
        if was[0] != stop.mated_station or not {*was[1]} & {*stop.side}
    }


def outdated_sheets(plan: Draft, stops: list[Stop]) -> dict[tuple[str, ...], str]:
    """For `Problem.places`: the stations whose printed sheets the edits have outdated, and how."""
    changes = []
    for task, number, sides in moved_by_hand(plan, stops).values():
        changes += [("tasks", number, sides), ("tasks", *plan.saved_at[task])]
    changes += [("worker", n, sides) for t, n, sides in stops if ("new worker", t) in plan.places]
    return {
        ("edited", what, f"{number}{side}"): str(plan.path)
        for what, number, sides in changes
        for side in sides.split("+")
    }


def with_pins(
    problem: Problem,
    plan: Draft,
    moved: dict[str, Stop],
    notify: Callable[[str], object],
    without: Iterable[str] = (),
) -> Problem:
    """With the `moved` tasks pinned, and those that have a cell under Fixed station.

    `without` drops one of these pins, as in `pin:40`, or all with `pin`.
    """
    fixed = {task: f"{number}{side}" for task, number, side in plan.fixed}
    pins = {task: f"{number}{side}" for task, number, side in moved.values()} | fixed
    pins = {task: station for task, station in pins.items() if task in problem._tasks_by_id}
    dropped = {name.partition(":")[2] for name in without}
    for task in sorted(dropped):
        if not pins or task not in ("", *pins):
            whose = f" for task {task}" if task else ""
            raise InputError(f"--without: {plan.path} has no edit{whose} that would be pinned")
    pins = {task: station for task, station in pins.items() if not dropped & {"", task}}
    for task, station in pins.items():
        if task in fixed:
            notify(f"{plan.places['fixed', task]}: task {task} is pinned at {station}.")
        else:
            was = "{}{}".format(*plan.saved_at[task])
            notify(f"Task {task} was moved by hand from {was} to {station}, and is pinned there.")
    try:
        return amend(problem, pin=[f"{task}@{station}" for task, station in pins.items()])
    except InputError as error:
        causes = [fault.cause.removeprefix("--pin: ") for fault in error.faults]
        faults = [Fault(f"an edit cannot be kept: {cause}", str(plan.path)) for cause in causes]
        raise InputError(*faults) from None


def choices_in(
    plan: Draft, problem: Problem, stops: list[Stop], notify: Callable[[str], object]
) -> dict[Station, str]:
    """Who works at each station, by the table's column of workers. A blank cell says nothing."""
    if not problem.options:
        return {}
    known = {option.name.casefold(): option.name for option in problem.options}
    known |= {option.name: option.name for option in problem.options}
    moved, named = moved_by_hand(plan, stops), defaultdict(list)
    # A moved row may still bear the name from its old station, so it counts only at an empty one.
    stale = {task for task in moved if ("new worker", task) not in plan.places}
    for stop in sorted(stops, key=lambda stop: stop.task in stale):
        for station, text in _names(plan, stop, known):
            if stop.task not in stale or station not in named:
                name = known.get(text) or known.get(text.casefold(), text)
                named[station].append((name, plan.places["worker", stop.task]))
    faults = []
    for (number, side), ((name, place), *others) in sorted(named.items()):
        if other := next((row for row in others if row[0] != name), None):
            cell = place.removeprefix(f"{plan.path}, ")
            cause = f"station {number}{side} has {other[0]} here, but {name} in {cell}"
            faults.append(Fault(f"{cause}; give all its rows one name", other[1]))
        elif name not in known:
            near = get_close_matches(name, known.values(), 1)
            hint = f" Did you mean {near[0]}?" if near else ""
            notify(f"{place}: nobody called {name!r} is available.{hint}")
    if faults:
        raise InputError(*faults)
    return {station: rows[0][0] for station, rows in sorted(named.items())}


def _names(plan: Draft, stop: Stop, known: dict[str, str]) -> Iterator[tuple[Station, str]]:
    """A task for two has both, as in `Ana + Ben`. A name may itself hold a plus sign."""
    if not (text := plan.workers.get(stop.task)):
        return
    if stop.side != BOTH:
        yield (stop.mated_station, stop.side), text
        return
    pairs = [(text[:n].strip(), text[n + 1 :].strip()) for n, c in enumerate(text) if c == "+"]
    if not pairs:
        cause = f"task {stop.task} takes two workers; name the left and the right, as in Ana + Ben"
        raise plan.error(cause, plan.places["worker", stop.task])
    best = max(pairs, key=lambda pair: sum(name.casefold() in known for name in pair))
    for side, name in zip("LR", best, strict=True):
        if name:
            yield (stop.mated_station, side), name
