"""What a planner can do to the board. Each edit takes a `Work` and returns the next."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import attrs

import talbcore
from talb_board import _options
from talb_board._opening import Problems, about_reading, on_the_board, running_of
from talb_board._places import places
from talb_board._work import (
    BOTH,
    Row,
    Source,
    Station,
    Work,
    rows_of,
    station_name,
    station_of,
    stations_of,
)
from talbcore import InputError, Problem, Solution


def move(problems: Problems, work: Work, task: str, station: str, slot: int | None = None) -> Work:
    """Without a slot, the task goes as late in the station's order as precedence allows."""
    problem, target = problems.of(work), station_of(station)
    crew = crew_of(problem, task)
    if (place := places(problem, work, task).get(target)) is None:
        raise InputError(f"there is no station {station}")
    new = (task, target[0], BOTH if crew == 2 else target[1])
    old = next((p for p in work.line.placements if p.task == task), None)
    touched = {(target[0], side) for side in new[2].split("+")} | (
        stations_of(old) if old else set()
    )
    _refuse_locked(work, touched)
    if slot is None:
        slot = place.slots[-1] if place.slots else len(place.tasks)
    rows = [row for row in rows_of(work.line) if row[0] != task]
    ids = [row[0] for row in rows]
    rows.insert(ids.index(place.tasks[slot]) if 0 <= slot < len(place.tasks) else len(rows), new)
    choices = _with_someone_at(problem, work.line, touched)
    line = _retimed(problem, work.line, rows, choices, {number for number, _ in touched})
    if old and new == (task, old.mated_station, old.side):
        return attrs.evolve(work, label=f"Reorder {task} at {station}", line=line)
    # A task that was put somewhere by hand is meant to stay, unless it has only gone home.
    pins = work.pins - {task} if new in problem.current else work.pins | {task}
    return attrs.evolve(work, label=f"Move {task} to {station}", line=line, pins=pins)


def pin(problems: Problems, work: Work, task: str) -> Work:
    if task in work.pins:
        return attrs.evolve(work, label=f"Unpin {task}", pins=work.pins - {task})
    if all(p.task != task for p in work.line.placements):
        raise InputError(f"task {task} is at no station, so it cannot be pinned")
    return attrs.evolve(work, label=f"Pin {task}", pins=work.pins | {task})


def unpin_all(problems: Problems, work: Work) -> Work:
    return attrs.evolve(work, label="Unpin all", pins=frozenset())


def lock(problems: Problems, work: Work, station: str) -> Work:
    at = station_of(station)
    if at in work.locked:
        return attrs.evolve(work, label=f"Unlock {station}", locked=work.locked - {at})
    if at not in work.line.by_station():
        raise InputError(f"station {station} has no tasks; close it to keep it so")
    changes: dict[str, Any] = {"locked": work.locked | {at}, "closed": work.closed - {at}}
    return attrs.evolve(work, label=f"Lock {station}", **changes)


def close(problems: Problems, work: Work, station: str) -> Work:
    """Its tasks stay until they are moved, and are marked as faults."""
    at = station_of(station)
    if at in work.closed:
        return attrs.evolve(work, label=f"Reopen {station}", closed=work.closed - {at})
    pins = work.pins - {p.task for p in work.line.by_station().get(at, [])}
    changes: dict[str, Any] = {"locked": work.locked - {at}, "closed": work.closed | {at}}
    return attrs.evolve(work, label=f"Close {station}", pins=pins, **changes)


def remove(problems: Problems, work: Work, number: int) -> Work:
    """Takes an empty mated station out. Those behind it move up."""
    if any(p.mated_station == number for p in work.line.placements):
        raise InputError(f"mated station {number} still has tasks")

    def shifted(n: int) -> int:
        return n - 1 if n > number else n

    def kept(stations: frozenset[Station]) -> frozenset[Station]:
        return frozenset((shifted(n), side) for n, side in stations if n != number)

    label = f"Remove mated station {number}"
    work = attrs.evolve(work, label=label, locked=kept(work.locked), closed=kept(work.closed))
    rows = [(task, shifted(n), side) for task, n, side in rows_of(work.line)]
    choices = {(shifted(n), side): name for (n, side), name in work.line.choices.items()}
    return attrs.evolve(work, line=talbcore.timed_line(problems.of(work), rows, choices))


def assign(problems: Problems, work: Work, station: str, name: str) -> Work:
    """Someone who is needed elsewhere changes places with whoever is here."""
    problem, at, choices = problems.of(work), station_of(station), dict(work.line.choices)
    limits = {option.name: option.limit for option in problem.options}
    if name not in limits or at not in work.line.by_station():
        raise InputError(f"{name} cannot be put at station {station}")
    others = [other for other, own in choices.items() if own == name and other != at]
    touched, label = {at}, f"Put {name} at {station}"
    if others and len(others) == limits[name]:
        touched.add(others[0])
        del choices[others[0]]
        if at in choices:
            choices[others[0]], label = choices[at], f"Exchange {name} and {choices[at]}"
    choices[at] = name
    line = _retimed(problem, work.line, rows_of(work.line), choices, {n for n, _ in touched})
    return attrs.evolve(work, label=label, line=line)


def run_today(problems: Problems, work: Work) -> Work:
    label = "Make this the running line"
    return attrs.evolve(work, label=label, running=work.line, pins=frozenset())


def configure(
    problems: Problems,
    work: Work,
    files: dict[str, str],
    options: dict[str, Any],
    dropped: Sequence[str] = (),
) -> Work:
    """Other settings or another task list, under the line that is on the board.

    `dropped` names settings that a plan had brought along, such as the staff.
    """
    carried = {k: v for k, v in work.source.carried.items() if k not in (*files, *dropped)}
    source = Source(checked_files(files), _options.checked(options, work.source.options), carried)
    before, (problem, notes) = problems.read(work.source)[0], problems.read(source)
    if (source.files, notes) == (work.source.files, problems.read(work.source)[1]):
        notes = list(work.notes)  # They may also tell of the plan.
    elif "plan" in source.files:
        notes = [note for note in notes if "urrent line" not in note]
    running = work.running
    if running == running_of(before) and problem.current != before.current:
        running = running_of(problem)
    is_same_list = source.files["tasks"] == work.source.files["tasks"]
    work = attrs.evolve(
        work,
        label="Change the settings" if is_same_list else f"Go on with {problem.name}",
        source=source,
        notes=about_reading(notes),
        running=running,
        pins=work.pins & {task.id for task in problem.tasks},
    )
    line = work.line if work.line.placements else running
    return attrs.evolve(work, line=on_the_board(problems.of(work), line))


def checked_files(files: dict[str, str]) -> dict[str, str]:
    if not files.get("tasks"):
        raise InputError("choose the task list too: a plan only says where its tasks are")
    return {role: files[role] for role in _options.file_roles() if files.get(role)}


EDITS: dict[str, Callable[..., Work]] = {
    edit.__name__: edit
    for edit in (move, pin, unpin_all, lock, close, remove, assign, run_today, configure)
}


def crew_of(problem: Problem, task: str) -> int:
    for each in problem.tasks:
        if each.id == task:
            return each.crew
    raise InputError(f"there is no task {task}")


def _refuse_locked(work: Work, stations: set[Station]) -> None:
    if locked := sorted(stations & work.locked):
        raise InputError(f"station {station_name(locked[0])} is locked; unlock it first")


def _with_someone_at(
    problem: Problem, line: Solution, stations: set[Station]
) -> dict[Station, str]:
    """A station that gets its first task also gets someone who is free."""
    choices = dict(line.choices)
    for station in sorted(stations - set(line.by_station())):
        used = Counter(choices.values())
        if free := [o.name for o in problem.options if used[o.name] != o.limit]:
            today = problem.current_choices.get(station)
            choices[station] = today if today and today in free else free[0]
    return choices


def _retimed(
    problem: Problem,
    line: Solution,
    rows: list[Row],
    choices: dict[Station, str],
    touched: set[int],
) -> Solution:
    """Under a given cycle time, the mated stations that were not touched keep their times."""
    if problem.type != "I":
        return talbcore.timed_line(problem, rows, choices)
    part = talbcore.timed_line(problem, [row for row in rows if row[1] in touched], choices)
    kept = [p for p in line.placements if p.mated_station not in touched]
    placements = sorted([*kept, *part.placements], key=lambda p: p.mated_station)
    names = {at: name for at, name in choices.items() if at[0] not in touched} | dict(part.choices)
    return Solution(part.cycle_time, tuple(placements), dict(sorted(names.items())))
