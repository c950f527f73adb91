"""The old-objective objective for talb."""

from typing import ClassVar

import attrs

import talbcore

TALB_API = 3


@attrs.frozen
class OldObjective:
    """The line's capacity, plus the time that stations spend waiting for the other side."""

    name: ClassVar[str] = "old-objective"
    citation: ClassVar[str] = ""
    problem_types: ClassVar[tuple[str, ...]] = ("I", "II")

    waiting_weight: float = attrs.field(default=0.1, validator=attrs.validators.ge(0))

    @talbcore.kernel  # Remove this line to debug it as plain Python.
    def cost(self, schedule: talbcore.Schedule) -> float:
        waiting = 0.0
        for mated_station in range(schedule.mated_stations):
            for side in (talbcore.LEFT, talbcore.RIGHT):
                waiting += schedule.end(mated_station, side) - schedule.load(mated_station, side)
        capacity = (2 * schedule.mated_stations + schedule.stations) * schedule.cycle_time
        return capacity + self.waiting_weight * waiting


@talbcore.hookimpl
def talb_objectives() -> list[type]:
    return [OldObjective]
