"""The lines that one model covers, and what its answers mean for the whole problem."""

import math
from typing import TypeAlias

import attrs
import numpy as np
import numpy.typing as npt

import talbcore

Ints: TypeAlias = npt.NDArray[np.int64]
Line: TypeAlias = tuple[Ints, Ints, Ints, Ints | None]
"""(order, mated station, side, choices), as `Search.submit` takes them."""


def ceiling(arrays: talbcore.Arrays) -> int:
    """If any line exists, one exists within this cycle time (II) or these mated stations (I)."""
    if arrays.mated_stations:
        return int(slowest(arrays).sum(axis=0).max())
    return _longest_line(arrays)


def slowest(arrays: talbcore.Arrays) -> Ints:
    """[task, model]: the longest that each task can take."""
    return arrays.times if arrays.option_times is None else arrays.option_times.max(axis=0)


def _longest_line(arrays: talbcore.Arrays) -> int:
    stations = len(arrays.times)
    if arrays.option_limits is not None:
        stations = min(stations, int(arrays.option_limits.sum()))
    return stations + int(arrays.fixed.max()) + 1


def can_prove(arrays: talbcore.Arrays) -> bool:
    """Whether the solver's proofs hold for this problem.

    They do not if two synchronous pairs have tasks of no time. Such pairs can cross, which no order
    of work shows.
    """
    instant = np.flatnonzero((arrays.partner >= 0) & ~arrays.times.any(axis=1))
    return len(set(np.minimum(instant, arrays.partner[instant]))) < 2


@attrs.frozen(eq=False)
class Scope:
    """All lines of at most this cycle time and length."""

    arrays: talbcore.Arrays
    cycle_time: int
    mated_stations: int
    times: Ints
    """[task, model], perhaps with one more model that only keeps the order of work."""
    cycles: list[int]
    """[model]."""

    @classmethod
    def up_to(cls, arrays: talbcore.Arrays, limit: int) -> "Scope":
        """The scope within `limit`: a cycle time for type II, mated stations for type I."""
        cycle_time, times = arrays.cycle_time or limit, arrays.times
        length = min(arrays.mated_stations or limit, _longest_line(arrays))
        cycles = [cycle_time] * times.shape[1]
        if not times[arrays.partner >= 0].any(axis=1).all():
            # Start times do not order tasks that take no time, and a wrong guess can deadlock.
            times = np.column_stack((times, np.ones(len(times), np.int64)))
            cycles.append(len(times))
        return cls(arrays, cycle_time, length, times, cycles)

    @property
    def mated_station_weight(self) -> int:
        """A mated station's weight in type I's objective: more than all stations, at 1 each."""
        return 2 * self.mated_stations + 1

    def holds(self, line: talbcore.Assignment) -> bool:
        return line.cycle_time <= self.cycle_time and line.mated_stations <= self.mated_stations

    def line(
        self, mated_station: Ints, side: Ints, starts: Ints, options: Ints | None = None
    ) -> Line:
        """`options` has each task's option, where a rule chooses."""
        times = self.times.copy()
        if (table := self.arrays.option_times) is not None:
            times[:, : table.shape[2]] = table[options, np.arange(len(times))]
        position = np.argsort(self.arrays.topological_order)
        order = np.lexsort((position, times.sum(axis=1), starts.sum(axis=1), mated_station))
        # Close up the empty mated stations after the last fixed task.
        kept = np.union1d(mated_station, np.arange(self.arrays.fixed.max()))
        mated_station, choices = np.searchsorted(kept, mated_station), None
        if options is not None:
            choices = np.full((len(kept), 2), -1)
            choices[mated_station, side] = options
        return order, mated_station, side, choices

    def report_bound(self, search: talbcore.Search, objective: float) -> None:
        """Raise the search's bound, given that no line in scope is below `objective`.

        This holds for the whole problem, since lines outside the scope are worse than all inside.
        """
        if not can_prove(self.arrays) or not 0 < objective < math.inf:
            return
        bound = round(objective)
        if self.arrays.mated_stations:
            search.raise_bound(min(bound, self.cycle_time + 1))
            return
        mated_stations, stations = divmod(bound, self.mated_station_weight)
        best = search.best_line
        settled = best is not None and best.mated_stations == mated_stations <= self.mated_stations
        search.raise_bound(stations if settled else 0, min(mated_stations, self.mated_stations + 1))

    def report_empty(self, search: talbcore.Search) -> None:
        weight = 0 if self.arrays.mated_stations else self.mated_station_weight
        self.report_bound(search, weight * (self.mated_stations + 1) or self.cycle_time + 1)
