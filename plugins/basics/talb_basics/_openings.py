"""Finds a task for which locked and closed stations leave no place.

Each task starts with the stations that are open to it. Its partner, the tasks that it must share a
station with, and precedence then narrow them down. Times play no part, so what is found is certain.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from talb_basics._types import Station
from talbcore import Problem
from talbcore._model.crews import own_id


class _Homes(NamedTuple):
    """The stations where a task may be: for each side, a bit for each mated station's number."""

    left: int
    right: int

    @classmethod
    def of(cls, stations: Iterable[Station]) -> "_Homes":
        bits = {"L": 0, "R": 0}
        for number, side in stations:
            bits[side] |= 1 << number
        return cls(bits["L"], bits["R"])

    def within(self, left: int, right: int) -> "_Homes":
        return _Homes(self.left & left, self.right & right)

    @property
    def first(self) -> int:
        numbers = self.left | self.right
        return (numbers & -numbers).bit_length() - 1


def why_homeless(
    problem: Problem, taken: Mapping[Station, str], kept: Iterable[tuple[str, int, str]]
) -> str:
    """Why some task has no station, or nothing.

    `taken` says of each such station whether it is "locked" or "closed". `kept` has the tasks that
    locks hold, as (task, mated station, side).
    """
    locked = {task: (number, side) for task, number, side in kept}
    fixed = {task: (number, side) for task, number, side in problem.fixed if task not in locked}
    # All mated stations past the last that is named are alike, so one stands for them.
    length = 1 + max(number for number, _ in (*taken, *fixed.values(), *locked.values()))
    length = min(length, problem.mated_stations or problem.longest_line or length)
    free = _Homes.of(
        (n, side) for n in range(1, length + 1) for side in "LR" if (n, side) not in taken
    )
    by_side = {"L": _Homes(free.left, 0), "R": _Homes(0, free.right), "E": free}
    pinned, homes = fixed | locked, {}
    for task in problem.tasks:
        if (at := fixed.get(task.id)) and at in taken:
            return f"task {task.id} is fixed at station {at[0]}{at[1]}, which is {taken[at]}"
        homes[task.id] = _Homes.of([pinned[task.id]]) if task.id in pinned else by_side[task.side]
        if not any(homes[task.id]):
            where = {"L": " on the left", "R": " on the right"}.get(task.side, "")
            return f"no station{where} is open to task {own_id(task.id)}"
    return _narrowed(problem, homes)


def _narrowed(problem: Problem, homes: dict[str, _Homes]) -> str:
    """Narrows `homes` until nothing changes, or says which task is left without any."""
    order = problem.arrays.topological_order.tolist()
    rank = {problem.tasks[index].id: position for position, index in enumerate(order)}
    ties = []
    for how, pairs in (("opposite", problem.synchronous), ("with", problem.together)):
        ties += [(a, b, how) for pair in pairs for a, b in (pair, pair[::-1])]
    # Last, as the less direct cause. In this order, one pass carries a bound down a whole chain.
    ties += [(b, a, "after") for a, b in sorted(problem.precedence, key=lambda arc: rank[arc[0]])]
    is_changing = True
    while is_changing:
        is_changing = False
        for task, other, how in ties:
            theirs = homes[other]
            later = -(1 << theirs.first)
            room = {"after": (later, later), "opposite": theirs[::-1], "with": theirs}[how]
            own = homes[task].within(*room)
            if not any(own):
                return _cause(task, other, how, homes)
            is_changing |= own != homes[task]
            homes[task] = own
    return ""


def _cause(task: str, other: str, how: str, homes: Mapping[str, _Homes]) -> str:
    own, theirs = own_id(task), own_id(other)
    if how == "after":
        return (
            f"no station is open to task {own} from mated station {homes[other].first} on, "
            f"which is the first for its predecessor {theirs}"
        )
    if own == theirs:
        return f"task {own} takes both workers, but can have both at no mated station"
    if how == "opposite":
        return f"tasks {own} and {theirs} are synchronous, but can face each other at no station"
    return f"tasks {own} and {theirs} must share a station, but none is open to both"
