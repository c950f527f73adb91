"""The two papers' weighted counts of mated stations and stations."""

from typing import ClassVar

import attrs

import talbcore
from talbcore import Schedule


def _weight(default: float) -> float:
    return attrs.field(default=default, validator=attrs.validators.ge(0))


@attrs.frozen
class PenalisedCounts:
    """The weighted numbers of mated stations, stations and broken restrictions."""

    name: ClassVar[str] = "penalised-counts"
    citation: ClassVar[str] = "Tang et al. 2015, Eq. 25"
    problem_types: ClassVar[tuple[str, ...]] = ("I",)
    penalises_restrictions: ClassVar[bool] = True

    mated_weight: float = _weight(2.0)
    station_weight: float = _weight(1.0)
    penalty: float = _weight(100.0)

    @talbcore.kernel
    def cost(self, schedule: Schedule) -> float:
        return (
            self.mated_weight * schedule.mated_stations
            + self.station_weight * schedule.stations
            + self.penalty * schedule.broken
        )


@attrs.frozen
class RankedCounts:
    """1,000 for each mated station and 100 for each station."""

    name: ClassVar[str] = "ranked-counts"
    citation: ClassVar[str] = "Hamzadayı 2018, Eq. 7"
    problem_types: ClassVar[tuple[str, ...]] = ("I",)

    @talbcore.kernel
    def cost(self, schedule: Schedule) -> float:
        return 1000 * schedule.mated_stations + 100 * schedule.stations
