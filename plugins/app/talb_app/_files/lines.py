"""Reads a line back: from the solution JSON, or through a reader's `read_line`."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import attrs

from talb_app._files.draft import Draft, raise_faults
from talb_app._files.edits import choices_in
from talb_app._files.solution_json import from_json
from talb_app._files.starts import timed
from talb_app._reports.change import current_faults
from talbcore._model.problem import Problem
from talbcore._model.rebalancing.current import current_line
from talbcore._model.slack import with_slack
from talbcore._model.solution import Solution
from talbcore._model.timing.timetable import Stop, timetable
from talbcore._plugins.registry import CORE, registry
from talbcore._protocols.component import declared, offers
from talbcore._protocols.formats import Reader
from talbcore._words import counted


def read_solution(
    path: str | Path, problem: Problem, *, on_notice: Callable[[str], object] | None = None
) -> Solution:
    """Read a line for `problem`. It may break rules, lack tasks or have others: `check` tells.

    JSON gives the start times. A table gives stations and the order of work, and each task
    starts as early as it can. Where workers take turns, its saved starts say who goes first.

    Args:
        path: A saved plan, or any table of tasks and their stations.
        problem: The one that the line is for.
        on_notice: Called with each sentence that the user should see.
    """
    draft, notify = Draft(path), on_notice or (lambda _: None)
    return with_starts(problem, read_line(draft, problem, notify), draft, notify)


def as_current(
    draft: Draft, problem: Problem, stored: Solution | list[Stop], notify: Callable[[str], object]
) -> Solution:
    """The current line. A task that it lists twice stays where it is listed first."""
    if isinstance(line := stored, list):  # Only the order counts here, which rules do not change.
        choices = choices_in(draft, problem, line, notify) or problem.current_choices
        line = timetable(problem.relaxed(), line, choices)
    first = {placement.task: placement for placement in reversed(line.placements)}
    if not any(task.id in first for task in problem.tasks):
        raise draft.error(
            f"none of its tasks, such as {line.placements[0].task}, is in the problem"
        )
    if twice := [p.task for p in line.placements if p is not first[p.task]]:
        notify(
            f"{draft.path}: listed more than once, and taken at the first station: {some(twice)}."
        )
    return attrs.evolve(line, placements=tuple(p for p in line.placements if p is first[p.task]))


def about_current(problem: Problem) -> Iterator[str]:
    """In a line or two, how the current line falls short of the problem."""
    if not (line := current_line(problem)):
        return
    ids, placed = [task.id for task in problem.tasks], [task for task, _, _ in problem.current]
    new, gone = _without(ids, placed), _without(placed, ids)
    size = f"{counted(line.mated_stations, 'mated station')}, {counted(line.stations, 'station')}"
    parts = [size]
    if new:
        parts.append(f"new tasks: {some(new)}")
    if gone:
        parts.append(f"no longer in the list: {some(gone)}")
    closed = {
        number
        for rule in problem.rules
        if offers(rule, "reserved_stations")
        for number, _ in rule.reserved_stations(problem)
    }
    if beyond := [str(n) for n in sorted(closed) if n > line.mated_stations]:
        parts.append(f"it ends ahead of the closure at mated station {some(beyond)}")
    yield f"Current line: {'; '.join(parts)}."
    if violations := list(map(str, current_faults(problem, line))):
        yield f"The current line is not valid: {some(violations, 3, '; ')}."


def _without(tasks: list[str], others: list[str]) -> list[str]:
    known = set(others)
    return [task for task in tasks if task not in known]


def some(items: list[str], most: int = 8, separator: str = ", ") -> str:
    if len(items) > most:
        items = [*items[:most], f"and {len(items) - most:,} more"]
    return separator.join(items)


def by_suffix(path: Path, method: str) -> str:
    """A reader from outside the core's package that claims the suffix and has the method."""
    for name in registry().names("reader"):
        entry = registry().entry("reader", name)
        claims = path.suffix.lower() in declared(Reader, entry.component).suffixes
        if claims and entry.package != CORE and offers(entry.component, method):
            return name
    return ""


def saved_terms(draft: Draft) -> dict[str, Any]:
    """The settings that a line was saved under. They can be read before there is a problem."""
    if by_suffix(draft.path, "read_line"):
        return {}
    if _is_json(draft):
        from_json(draft)
    else:
        registry().create("reader", "talbcore/table").read_terms(draft)
        raise_faults(draft)
    return draft.terms


def _is_json(draft: Draft) -> bool:
    return draft.path.suffix.lower() == ".json" or b"{" in draft.data[:8]


def read_line(
    draft: Draft, problem: Problem, notify: Callable[[str], object]
) -> Solution | list[Stop]:
    """A line with its start times, or a table's rows, which have none."""
    name = by_suffix(draft.path, "read_line")
    if not name and _is_json(draft):
        return from_json(draft)
    rows = registry().create("reader", name or "table").read_line(draft, problem)
    raise_faults(draft)
    if not rows:
        raise draft.error("it holds no line")
    for notice in draft.notices:
        notify(notice)
    return [Stop(*row) for row in rows]


def with_starts(
    problem: Problem, line: Solution | list[Stop], draft: Draft, notify: Callable[[str], object]
) -> Solution:
    """Where a table names no workers, they are today's."""
    if isinstance(line, Solution):
        return line
    choices = choices_in(draft, problem, line, notify) or problem.current_choices
    return with_slack(problem, timed(problem, line, choices, draft.starts))
