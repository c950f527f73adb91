"""Finds the rows of an edited table that stand in an impossible order of work.

A planner who gives a task another side seldom moves its row too. The task is then the first or the
last at its new station, the two workers wait for each other, and the checker can only name some
link of that circle. This module names the row to move instead.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from talb_app._files.draft import Draft
from talbcore._errors import Fault
from talbcore._model.graph import find_loop, reachable, topological_order
from talbcore._model.problem import Problem
from talbcore._model.timing.timetable import Stop

_MOST_ROWS = 5
"""At one mated station. With more, its order is better left to the checker's own sentences."""
_MOST_TRIED = 12


class Misplaced(NamedTuple):
    fault: Fault
    explains: set[tuple[str, ...]]
    """The subjects of the checker's faults that follow from it."""


def misplaced_rows(problem: Problem, stops: list[Stop], draft: Draft) -> list[Misplaced]:
    at = {stop.task: stop.mated_station for stop in stops}
    if len(at) < len(stops):
        return []
    rows, pairs = defaultdict(list), defaultdict(list)
    for stop in stops:
        rows[stop.mated_station].append(stop)
    for before, after in problem.precedence:
        if before in at and at[before] == at.get(after):
            pairs[at[before]].append((before, after))
    return [
        Misplaced(fault, {("task", after, before) for before, after in pairs[number]})
        for number in sorted(pairs)
        for fault in _MatedStation(rows[number], pairs[number], draft).advice()
    ]


class _MatedStation:
    """Its rows are numbered from 0, in the order of the table."""

    def __init__(self, stops: list[Stop], pairs: list[tuple[str, str]], draft: Draft) -> None:
        self._stops, self._draft, self._size = stops, draft, len(stops)
        index = {stop.task: row for row, stop in enumerate(stops)}
        self._precedence = [(index[before], index[after]) for before, after in pairs]

    def advice(self) -> Iterator[Fault]:
        lifted: list[int] = []
        while loop := self._loop(lifted):
            if len(lifted) == _MOST_ROWS:
                return
            suspects = sorted(set(loop) - {*lifted}, key=self._suspicion)[:_MOST_TRIED]
            lifted.append(min(suspects, key=lambda row: bool(self._loop([*lifted, row]))))
        arcs = self._arcs(lifted)
        later = reachable(topological_order(self._size, arcs), arcs) if lifted else []
        for row in lifted:
            others = [other for other in self._side(row) if other not in lifted]
            if ahead := [other for other in others if other > row and later[other] >> row & 1]:
                yield self._fault(row, ahead[-1])
            elif behind := [other for other in others if other < row and later[row] >> other & 1]:
                yield self._fault(row, behind[0])

    def _side(self, row: int) -> list[int]:
        side = self._stops[row].side
        return [other for other, stop in enumerate(self._stops) if {*stop.side} & {*side}]

    def _arcs(self, lifted: list[int]) -> list[tuple[int, int]]:
        """Who waits for whom, if the lifted rows may go anywhere in their station's order."""
        kept = [(row, stop.side) for row, stop in enumerate(self._stops) if row not in lifted]
        turns = ([row for row, own in kept if side in own] for side in "LR")
        return [*self._precedence, *(pair for rows in turns for pair in itertools.pairwise(rows))]

    def _loop(self, lifted: list[int]) -> list[int]:
        return find_loop(self._size, self._arcs(lifted))

    def _suspicion(self, row: int) -> tuple[int, int]:
        """Lowest for a row among those of the other side, which is likely the edited one."""
        near = self._stops[max(row - 1, 0) : row + 2]
        return sum(stop.side == self._stops[row].side for stop in near), row

    def _fault(self, row: int, other: int) -> Fault:
        first, second = sorted((row, other))
        early, late, stop = self._stops[first].task, self._stops[second].task, self._stops[row]
        successors = reachable(topological_order(self._size, self._precedence), self._precedence)
        if successors[second] >> first & 1:
            breach = f"task {early} starts before its predecessor {late} ends"
        else:
            breach = f"task {early} comes before task {late}, so the two sides wait for each other"
        if column := self._draft.places.get(("order",)):
            cause, what, where = f"the column {column}", self._task, ("before", "after")
        else:
            cause, what, where = "the order of the rows", self._row, ("above", "below")
        return Fault(
            f"{breach}; the cause is {cause} at station {stop.mated_station}{stop.side}: "
            f"move {what(row)} {where[other > row]} {what(other)}",
            subject=("task", stop.task),
        )

    def _task(self, row: int) -> str:
        return f"task {self._stops[row].task}"

    def _row(self, row: int) -> str:
        place = self._draft.places.get(("task", self._stops[row].task), "").rpartition(", ")[2]
        return f"{place} ({self._task(row)})" if place else f"the row of {self._task(row)}"
