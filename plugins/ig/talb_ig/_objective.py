"""The objective of Eq. 12, with the penalties of Eq. 18."""

import math
from typing import ClassVar

import attrs

import talbcore
from talbcore import Schedule

# The paper's penalty suits its own lines, whose mean loads are below this many ticks.
_LARGEST_PUBLISHED_LOAD = 2000


def _weight(default: float) -> float:
    return attrs.field(default=default, validator=attrs.validators.ge(0))


@attrs.frozen
class IdleBalance:
    """The means and root mean squares of idle time after a station's last task, and before it.

    Each broken restriction adds `penalty`, which grows in step with a mean load above 2,000 ticks.
    """

    name: ClassVar[str] = "idle-balance"
    citation: ClassVar[str] = "Li, Tang and Zhang 2016, Eq. 12 and 18"
    problem_types: ClassVar[tuple[str, ...]] = ("II",)
    penalises_restrictions: ClassVar[bool] = True

    remaining_weight: float = _weight(10.0)
    waiting_weight: float = _weight(5.0)
    remaining_spread_weight: float = _weight(1.0)
    waiting_spread_weight: float = _weight(1.0)
    penalty: float = _weight(1000.0)

    @talbcore.kernel
    def cost(self, schedule: Schedule) -> float:
        remaining = waiting = remaining_squares = waiting_squares = 0.0
        for mated_station in range(schedule.mated_stations):
            for side in range(2):
                end = schedule.end(mated_station, side)
                after, before = schedule.cycle_time - end, end - schedule.load(mated_station, side)
                remaining += after
                waiting += before
                remaining_squares += after**2
                waiting_squares += before**2
        stations = 2 * schedule.mated_stations
        scale = max(1.0, schedule.mean_load / _LARGEST_PUBLISHED_LOAD)
        return (
            self.remaining_weight * remaining / stations
            + self.waiting_weight * waiting / stations
            + self.remaining_spread_weight * math.sqrt(remaining_squares / stations)
            + self.waiting_spread_weight * math.sqrt(waiting_squares / stations)
            + self.penalty * scale * schedule.broken
        )
