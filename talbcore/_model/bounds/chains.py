"""Heads and tails: the time that must pass before a task starts and after it ends.

Time runs along the whole line here, one cycle for each mated station, and no task may span
the border between two cycles.
"""

from typing import TypeAlias

import numpy as np

from talbcore._model.arrays import Arrays, Ints

# Summing the work before each task takes a table of all pairs.
_MAX_TASKS_FOR_SUMS = 1000
_MAX_ROUNDS = 6

_Links: TypeAlias = list[list[tuple[int, bool]]]
"""[task]: the tasks just before it, and whether each must be at another mated station."""


class Chains:
    """All models move along the line together, so a task that one holds up is late for all."""

    def __init__(self, arrays: Arrays, models: list[int]) -> None:
        self._arrays = arrays
        self._times = arrays.times[:, models].T
        # The two sides share all the work; that of one side, counted twice, cannot be shared.
        shares = [np.ones(len(arrays.times), np.int64), *(2 * ~arrays.sides.T)]
        self._halves = self._times[:, :, None] * np.stack(shares, axis=1)
        self._work_before = self._work_after = np.zeros_like(self._times)
        if len(arrays.times) <= _MAX_TASKS_FOR_SUMS:
            precedes = arrays.precedes.astype(np.float64)
            self._work_before, self._work_after = (
                np.ceil((table @ self._halves).max(axis=2) / 2).astype(np.int64)
                for table in (precedes.T, precedes)
            )
        apart = {(a, b) for pair in arrays.apart.tolist() for a, b in (pair, pair[::-1])}
        self._predecessors: _Links = [[] for _ in arrays.times]
        self._successors: _Links = [[] for _ in arrays.times]
        for a, b in arrays.arcs.tolist():
            self._predecessors[b].append((a, (a, b) in apart))
            self._successors[a].append((b, (a, b) in apart))
        for a, b in apart:
            if arrays.precedes[a, b]:
                self._predecessors[b].append((a, True))
                self._successors[a].append((b, True))

    def mated_stations(self, cycle_time: int) -> int | None:
        """How many the chains need, or `None` if a task cannot reach its fixed station."""
        order, fixed = self._arrays.topological_order.tolist(), self._arrays.fixed
        releases = np.maximum(self._work_before, fixed * cycle_time)
        heads = self._together(order, self._predecessors, releases, cycle_time)
        if ((fixed >= 0) & (heads + self._times > (fixed + 1) * cycle_time)).any():
            return None
        tails = self._together(order[::-1], self._successors, self._work_after, cycle_time)
        spans = [
            _span(*row) for ends in (heads, tails) for row in zip(ends, self._halves, strict=True)
        ]
        return -(-max(int((heads + self._times + tails).max()), *spans) // cycle_time)

    def _together(self, order: list[int], before: _Links, starts: Ints, cycle: int) -> Ints:
        """[model, task]: the earliest starts, with each task, zone or pair at one mated station."""
        zone, partner = self._arrays.zone, self._arrays.partner
        for _ in range(_MAX_ROUNDS):
            rows = zip(self._times.tolist(), starts.tolist(), strict=True)
            starts = np.array([_earliest(order, before, *row, cycle) for row in rows], np.int64)
            # A task of no time may start just as its cycle ends.
            first = ((starts + self._times - 1) // cycle).max(axis=0)
            of_zone = np.zeros(zone.max() + 2, np.int64)
            np.maximum.at(of_zone, zone[zone >= 0], first[zone >= 0])
            first = np.maximum(first, np.maximum(of_zone[zone], first[partner] * (partner >= 0)))
            if (starts >= first * cycle).all():
                break
            starts = np.maximum(starts, first * cycle)
        return starts


def _earliest(
    order: list[int], before: _Links, times: list[int], starts: list[int], cycle: int
) -> list[int]:
    for task in order:
        start = starts[task]
        for other, apart in before[task]:
            finish = starts[other] + times[other]
            start = max(start, finish + -finish % cycle if apart else finish)
        if start % cycle + times[task] > cycle:
            start += -start % cycle
        starts[task] = start
    return starts


def _span(starts: Ints, halves: Ints) -> int:
    """All the work that cannot start before a moment must be done after it."""
    latest_first = np.argsort(-starts)
    later = np.cumsum(halves[latest_first], axis=0).max(axis=1)
    return int((starts[latest_first] - -later // 2).max())
