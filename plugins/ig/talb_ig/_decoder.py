"""The priority-based decoding of section 4."""

from typing import ClassVar, Self

import attrs
import numpy as np

import talbcore
from talb_ig._orders import Ints
from talbcore import LEFT, RIGHT, Line, Problem

_NONE = -1
_OUTRIGHT = 1 << 30


@talbcore.struct
class _Boosts:
    last_station: int
    """The last mated station of a type-II line."""
    rest_of_zone: Ints
    """[task]: the time that must be left after it, if it is the first of its zone."""

    def choose(self, line: Line, side: int) -> int:
        """Eq. 13 keeps the plan's priorities below one boost, so they only break ties."""
        chosen, most = _NONE, -1
        for index in range(line.ready_count):
            task = line.ready(index)
            if not line.fits(task, side):
                continue
            finish, fellows = line.finish(task, side), line.zoned_here(task, side)
            if self.rest_of_zone[task] and not fellows and self.splits_zone(line, task, finish):
                continue
            boosts = int(line.wait(task, side) == 0)
            boosts += (line.mean_load <= finish) & (finish <= line.cycle_time)
            boosts += line.is_fixed_here(task) + fellows
            boosts += _OUTRIGHT * line.is_synchronous(task)
            if boosts > most:
                chosen, most = task, boosts
        return chosen

    def splits_zone(self, line: Line, task: int, finish: int) -> bool:
        can_wait = line.placed_count > 0 and line.mated_station != self.last_station
        return bool(can_wait and finish + self.rest_of_zone[task] > line.cycle_time)


@attrs.frozen
class Priority:
    """The side with more time left, then the task that fits there with the most boosts.

    A task gets one boost for starting without a wait, one for ending between the mean load and
    the cycle time, one for being fixed here, and one for each task of its zone already here.
    A synchronous pair that fits goes ahead of them all. Unlike the paper, `looks_ahead` does not
    begin a zone where the rest of it has no room.
    """

    name: ClassVar[str] = "priority"
    citation: ClassVar[str] = "Li, Tang and Zhang 2016, sections 4.2 to 4.5"
    looks_ahead: bool = False
    _boosts: _Boosts = attrs.field(default=None, repr=False, eq=False)

    def prepare(self, problem: Problem) -> Self:
        times, zone = problem.arrays.times, problem.arrays.zone
        zoned = (zone >= 0) & self.looks_ahead
        zone_times = np.zeros_like(times)
        np.add.at(zone_times, zone[zoned], times[zoned])
        boosts = _Boosts(
            last_station=(problem.mated_stations or 0) - 1,
            rest_of_zone=(zone_times[zone] - times).min(axis=1) * zoned,
        )
        return attrs.evolve(self, boosts=boosts)

    @talbcore.kernel
    def fill(self, line: Line) -> None:
        while True:
            side = LEFT if line.end(LEFT) <= line.end(RIGHT) else RIGHT
            task = self._boosts.choose(line, side)
            if task == _NONE:
                side = 1 - side
                task = self._boosts.choose(line, side)
            if task == _NONE:
                return
            line.place(task, side)
