"""The fitness of section 2.3."""

import math
from typing import ClassVar

import attrs

import talbcore
from talbcore import Schedule


@talbcore.kernel
def _smoothness_index(schedule: Schedule) -> float:
    squares = 0.0
    for mated_station in range(schedule.mated_stations):
        for side in range(2):
            if schedule.task_count(mated_station, side):
                squares += (schedule.cycle_time - schedule.load(mated_station, side)) ** 2
    return math.sqrt(squares) / schedule.stations


@attrs.frozen
class IdleSpread:
    """Smoothness measured from the cycle time: the root of the squared idle times, per station."""

    name: ClassVar[str] = "idle-spread"
    citation: ClassVar[str] = "Wu, Tang and Zhang 2016, Eq. 3"

    @talbcore.kernel
    def cost(self, schedule: Schedule) -> float:
        return _smoothness_index(schedule) * schedule.tick


@attrs.frozen
class SmoothCounts:
    """The weighted numbers of mated stations and stations; of equals, the more even loads."""

    name: ClassVar[str] = "smooth-counts"
    citation: ClassVar[str] = "Wu, Tang and Zhang 2016, Eq. 2 and 3"
    problem_types: ClassVar[tuple[str, ...]] = ("I",)

    mated_weight: int = attrs.field(default=2, validator=attrs.validators.ge(0))
    station_weight: int = attrs.field(default=1, validator=attrs.validators.ge(0))

    @talbcore.kernel
    def cost(self, schedule: Schedule) -> float:
        counts = (
            self.mated_weight * schedule.mated_stations + self.station_weight * schedule.stations
        )
        # The weights are whole numbers and this share is below 1, so it only breaks ties.
        return counts + _smoothness_index(schedule) / schedule.cycle_time
