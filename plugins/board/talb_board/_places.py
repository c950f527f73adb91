"""Where precedence, sides and the board's own locks allow a task to go, time aside."""

import itertools
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from talb_board._work import BOTH, Row, Station, Work, rows_of
from talbcore import Problem


class Place(NamedTuple):
    """What one station offers. A slot is how many of its other tasks come first."""

    tasks: list[str]
    """Its other tasks, in their order."""
    slots: range
    why_not: str
    """Why there is no slot, if there is none."""


def sides_of(problem: Problem) -> str:
    return "LR" if any(task.side != "L" for task in problem.tasks) else "L"


def places(problem: Problem, work: Work, task: str) -> dict[Station, Place]:
    """For each station, and for those of one more mated station at the end."""
    own = next(each for each in problem.tasks if each.id == task)
    rows = [row for row in rows_of(work.line) if row[0] != task]
    earlier = _reached({task}, ((b, a) for a, b in problem.precedence)) - {task}
    later = _reached({task}, problem.precedence) - {task}
    last = max((row for row in rows if row[0] in earlier), key=lambda row: row[1], default=None)
    first = min((row for row in rows if row[0] in later), key=lambda row: row[1], default=None)
    fixed = {(number, side) for each, number, side in problem.fixed if each == task}

    def why_not(station: Station) -> str:
        number, side = station
        needed = {(number, "L"), (number, "R")} if own.crew == 2 else {station}
        if needed & work.closed:
            return "closed"
        if needed & work.locked:
            return "locked"
        if fixed and not fixed & needed:
            return f"it is fixed at mated station {min(fixed)[0]}"
        if last and number < last[1]:
            return f"too early: {last[0]} at {last[1]}{last[2]} comes first"
        if first and number > first[1]:
            return f"too late: {first[0]} at {first[1]}{first[2]} needs it"
        if own.side not in ("E", side) and own.crew != 2:
            return "left side only" if own.side == "L" else "right side only"
        return ""

    found, by_number = {}, defaultdict(list)
    for row in rows:
        by_number[row[1]].append(row)
    for number, side in itertools.product(range(1, length_of(work) + 2), sides_of(problem)):
        tasks = [each for each, _, own_side in by_number[number] if side in own_side]
        if reason := why_not((number, side)):
            found[number, side] = Place(tasks, range(0), reason)
            continue
        arcs = _waits(problem, by_number[number])
        before, after = _reached(earlier, ((b, a) for a, b in arcs)), _reached(later, arcs)
        low = max((n + 1 for n, each in enumerate(tasks) if each in before), default=0)
        high = min((n for n, each in enumerate(tasks) if each in after), default=len(tasks))
        reason = "" if low <= high else "no place in this order of work"
        found[number, side] = Place(tasks, range(low, high + 1), reason)
    return found


def length_of(work: Work) -> int:
    return max([0, *(p.mated_station for p in work.line.placements), *(n for n, _ in work.closed)])


def _waits(problem: Problem, rows: list[Row]) -> list[tuple[str, str]]:
    """Who waits for whom at one mated station: by precedence, and by each worker's order."""
    here = {task for task, _, _ in rows}
    arcs = [(a, b) for a, b in problem.precedence if a in here and b in here]
    for side in "LR":
        arcs += itertools.pairwise(task for task, _, own in rows if own in (side, BOTH))
    return arcs


def _reached(start: set[str], arcs: Iterable[tuple[str, str]]) -> set[str]:
    onward = defaultdict(list)
    for a, b in arcs:
        onward[a].append(b)
    found, open_ends = set(start), list(start)
    while open_ends:
        for task in onward[open_ends.pop()]:
            if task not in found:
                found.add(task)
                open_ends.append(task)
    return found
