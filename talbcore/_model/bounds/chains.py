"""Heads and tails: the time that must pass before a task starts and after it ends.

Time runs along the whole line here, one cycle for each mated station, and no task may span
the border between two cycles.
"""

import numpy as np

from talbcore._model.arrays import LEFT, RIGHT, Arrays, Ints

# Summing the work before each task takes a table of all pairs.
_MAX_TASKS_FOR_SUMS = 1000


class Chains:
    """One model's precedence graph, seen from both ends."""

    def __init__(self, arrays: Arrays, model: int) -> None:
        self._arrays = arrays
        self._times = times = arrays.times[:, model]
        # The two sides share all the work; that of one side, counted twice, cannot be shared.
        shares = [np.ones_like(times), 2 * ~arrays.sides[:, RIGHT], 2 * ~arrays.sides[:, LEFT]]
        self._halves = (np.stack(shares) * times).T
        self._work_before = self._work_after = np.zeros_like(times)
        if len(times) <= _MAX_TASKS_FOR_SUMS:
            precedes = arrays.precedes.astype(np.float64)
            self._work_before, self._work_after = (
                np.ceil((table @ self._halves).max(axis=1) / 2).astype(np.int64)
                for table in (precedes.T, precedes)
            )
        apart = {(a, b) for pair in arrays.apart.tolist() for a, b in (pair, pair[::-1])}
        self._predecessors: list[list[tuple[int, bool]]] = [[] for _ in times]
        self._successors: list[list[tuple[int, bool]]] = [[] for _ in times]
        for a, b in arrays.arcs.tolist():
            self._predecessors[b].append((a, (a, b) in apart))
            self._successors[a].append((b, (a, b) in apart))

    def mated_stations(self, cycle_time: int) -> int | None:
        """How many the chains need, or `None` if a task cannot reach its fixed station."""
        order, fixed = self._arrays.topological_order.tolist(), self._arrays.fixed
        releases = np.maximum(self._work_before, fixed * cycle_time)
        heads = self._earliest(order, self._predecessors, releases, cycle_time)
        if ((fixed >= 0) & (heads + self._times > (fixed + 1) * cycle_time)).any():
            return None
        tails = self._earliest(order[::-1], self._successors, self._work_after, cycle_time)
        span = max(int((heads + self._times + tails).max()), *map(self._span, (heads, tails)))
        return -(-span // cycle_time)

    def _earliest(
        self, order: list[int], before: list[list[tuple[int, bool]]], releases: Ints, cycle: int
    ) -> Ints:
        times, starts = self._times.tolist(), releases.tolist()
        for task in order:
            start = starts[task]
            for other, apart in before[task]:
                finish = starts[other] + times[other]
                start = max(start, finish + -finish % cycle if apart else finish)
            if start % cycle + times[task] > cycle:
                start += -start % cycle
            starts[task] = start
        return np.array(starts, np.int64)

    def _span(self, starts: Ints) -> int:
        """All the work that cannot start before a moment must be done after it."""
        latest_first = np.argsort(-starts)
        halves = np.cumsum(self._halves[latest_first], axis=0).max(axis=1)
        return int((starts[latest_first] - -halves // 2).max())
