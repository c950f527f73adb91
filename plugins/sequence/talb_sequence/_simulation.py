"""The plain simulation, which reports. It follows the day on the clock, from an empty line on.

Product p is at mated station j in *beat* p + j. All products of a beat enter their stations
together and reach the end of their windows together, so a beat has one stop at most.
"""

import bisect
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import numpy.typing as npt

from talb_sequence._routines import Routine


class Pace(NamedTuple):
    """In millionths, like all times here."""

    cycle: int
    window: int
    """How far past the end of the cycle a worker may follow the product."""


class Overrun(NamedTuple):
    """A worker who is not done at the end of the window."""

    product: int
    station: int
    side: int
    time: int


class Halt(NamedTuple):
    beat: int
    start: int
    time: int
    overruns: list[Overrun]


class Run(NamedTuple):
    halts: list[Halt]
    drift: npt.NDArray[np.int64]
    """[product, mated station, side]: how far the conveyor is past the cycle when work ends."""

    @property
    def cost(self) -> tuple[float, float]:
        """The stop time and the summed drift."""
        return float(sum(halt.time for halt in self.halts)), float(self.drift.sum(dtype=float))


class _Conveyor:
    """Its position is the time for which it has moved."""

    def __init__(self) -> None:
        self._positions: list[int] = []
        self._restarts: list[int] = []
        self._stood = [0]

    def stop(self, position: int, time: int) -> None:
        self._positions.append(position)
        self._stood.append(self._stood[-1] + time)
        self._restarts.append(position + self._stood[-1])

    def moment_at(self, position: int) -> int:
        """After any stop there."""
        return position + self._stood[bisect.bisect_right(self._positions, position)]

    def position_at(self, moment: int) -> int:
        past = bisect.bisect_right(self._restarts, moment)
        position = moment - self._stood[past]
        if past < len(self._positions):
            return min(position, self._positions[past])
        return position


def simulate(day: Sequence[Sequence[Routine]], pace: Pace) -> Run:
    """`day` has, for each product in its turn, a routine for each mated station."""
    stations, conveyor, halts = len(day[0]), _Conveyor(), []
    drift = np.zeros((len(day), stations, 2), np.int64)
    free = [[0, 0] for _ in range(stations)]
    finishes: dict[int, dict[int, int]] = defaultdict(dict)  # by product on the line, and slot
    for beat in range(len(day) + stations - 1):
        cycle_end = (beat + 1) * pace.cycle
        entry = conveyor.moment_at(beat * pace.cycle)
        deadline = conveyor.moment_at(cycle_end + pace.window)
        overruns = []
        for station in range(max(0, beat - len(day) + 1), min(stations, beat + 1)):
            product = beat - station
            _work(day[product][station], entry, free[station], finishes[product])
            for side, end in enumerate(free[station]):
                if end > deadline:
                    overruns.append(Overrun(product, station, side, end - deadline))
                if end > entry + pace.cycle:
                    position = conveyor.position_at(min(end, deadline))
                    drift[product, station, side] = max(0, position - cycle_end)
        if overruns:
            halts.append(Halt(beat, deadline, max(o.time for o in overruns), overruns))
            conveyor.stop(cycle_end + pace.window, halts[-1].time)
        finishes.pop(beat - stations + 1, None)
    return Run(halts, drift)


def _work(routine: Routine, entry: int, free: list[int], finish: dict[int, int]) -> None:
    """Does a product's jobs at a mated station, and moves on `free`: when each worker is done."""
    for event in routine.events:
        start = entry
        for _, side, _, setup, after, earliest in event:
            start = max(start, free[side] + setup, entry + earliest)
            for slot, delay in after:
                start = max(start, finish.get(slot, 0) + delay)
        for job in event:
            finish[job.slot] = free[job.side] = start + job.time
    for side, time in enumerate(routine.closing):
        free[side] += time
    for slot, before in routine.skipped:
        finish[slot] = max([finish.get(other, 0) for other in before], default=0)
