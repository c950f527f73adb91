"""The objective functions of section 2."""

import math
from typing import ClassVar

import attrs

import talbcore
from talbcore import Schedule


def _weight(default: float) -> float:
    return attrs.field(default=default, validator=attrs.validators.ge(0))


@talbcore.kernel
def _early_idle(schedule: Schedule, waiting_weight: float) -> float:
    """The last term of Eq. 4, 5, 9 and 10: idle time weighs more the earlier in the line it is."""
    length, total = schedule.mated_stations, 0.0
    for mated_station in range(length):
        for side in range(2):
            load = schedule.load(mated_station, side)
            waiting = schedule.end(mated_station, side) - load
            total += (length - mated_station) * (
                schedule.cycle_time - load + waiting_weight * waiting
            )
    return total / (schedule.cycle_time * length)


@talbcore.kernel
def _idle_in_use(schedule: Schedule) -> tuple[float, float]:
    """The summed idle times of the stations in use, and their summed squares."""
    total = squares = 0.0
    for mated_station in range(schedule.mated_stations):
        for side in range(2):
            if schedule.task_count(mated_station, side):
                idle = schedule.cycle_time - schedule.load(mated_station, side)
                total += idle
                squares += idle**2
    return total, squares


class _TypeI:
    citation: ClassVar[str] = "Li, Kucukkoc and Nilakantan 2017, section 2.1"
    problem_types: ClassVar[tuple[str, ...]] = ("I",)


class _TypeII:
    citation: ClassVar[str] = "Li, Kucukkoc and Nilakantan 2017, section 2.2"
    problem_types: ClassVar[tuple[str, ...]] = ("II",)


@attrs.frozen
class FitI1(_TypeI):
    """The weighted numbers of mated stations and stations (Eq. 1)."""

    name: ClassVar[str] = "fit-i1"
    mated_weight: float = _weight(2.0)
    station_weight: float = _weight(1.0)

    @talbcore.kernel
    def cost(self, schedule: Schedule) -> float:
        return self.mated_weight * schedule.mated_stations + self.station_weight * schedule.stations


@attrs.frozen
class FitI2(_TypeI):
    """The root mean square and the mean of the stations' idle times (Eq. 2)."""

    name: ClassVar[str] = "fit-i2"

    @talbcore.kernel
    def cost(self, schedule: Schedule) -> float:
        total, squares = _idle_in_use(schedule)
        return math.sqrt(squares / schedule.stations) + total / schedule.stations


@attrs.frozen
class FitI3(_TypeI):
    """The counts, and among lines with equal counts the most uneven idle times (Eq. 3)."""

    name: ClassVar[str] = "fit-i3"

    @talbcore.kernel
    def cost(self, schedule: Schedule) -> float:
        unevenness = _idle_in_use(schedule)[1] / (
            schedule.stations * float(schedule.cycle_time) ** 2
        )
        return 2 * schedule.mated_stations + schedule.stations - unevenness


@attrs.frozen
class FitI4(FitI1):
    """The weighted counts, plus idle time early in the line (Eq. 4)."""

    name: ClassVar[str] = "fit-i4"
    waiting_weight: ClassVar[float] = 0.0

    @talbcore.kernel
    def cost(self, schedule: Schedule) -> float:
        counts = (
            self.mated_weight * schedule.mated_stations + self.station_weight * schedule.stations
        )
        return counts + _early_idle(schedule, self.waiting_weight)


@attrs.frozen
class FitI5(FitI4):
    """As fit-i4, with waiting time counted twice (Eq. 5)."""

    name: ClassVar[str] = "fit-i5"
    waiting_weight: ClassVar[float] = 1.0


@attrs.frozen
class FitII1(_TypeII):
    """The cycle time (Eq. 6)."""

    name: ClassVar[str] = "fit-ii1"

    @talbcore.kernel
    def cost(self, schedule: Schedule) -> float:
        return schedule.cycle_time


@attrs.frozen
class FitII2(_TypeII):
    """The cycle time, plus how far early stations end from a band around the mean load (Eq. 7)."""

    name: ClassVar[str] = "fit-ii2"

    @talbcore.kernel
    def cost(self, schedule: Schedule) -> float:
        length, cycle_time = schedule.mated_stations, schedule.cycle_time
        half_band, total = (cycle_time - schedule.mean_load) / 2, 0.0
        for mated_station in range(length):
            for side in range(2):
                off_mean = abs(schedule.end(mated_station, side) - schedule.mean_load)
                total += (length - 1 - mated_station) * max(0.0, off_mean - half_band)
        return cycle_time + total / (2 * cycle_time * length)


@attrs.frozen
class FitII3(_TypeII):
    """The weighted means and root mean squares of idle time and of waiting time (Eq. 8)."""

    name: ClassVar[str] = "fit-ii3"
    idle_weight: float = _weight(10.0)
    waiting_weight: float = _weight(5.0)
    idle_spread_weight: float = _weight(1.0)
    waiting_spread_weight: float = _weight(1.0)

    @talbcore.kernel
    def cost(self, schedule: Schedule) -> float:
        linear = idle_squares = waiting_squares = 0.0
        count = 2 * schedule.mated_stations
        for station in range(count):
            load = schedule.load(station // 2, station % 2)
            idle, waiting = (
                schedule.cycle_time - load,
                schedule.end(station // 2, station % 2) - load,
            )
            linear += self.idle_weight * idle + self.waiting_weight * waiting
            idle_squares += idle**2
            waiting_squares += waiting**2
        return (
            linear / count
            + self.idle_spread_weight * math.sqrt(idle_squares / count)
            + self.waiting_spread_weight * math.sqrt(waiting_squares / count)
        )


@attrs.frozen
class FitII4(_TypeII):
    """The cycle time, plus idle time early in the line (Eq. 9)."""

    name: ClassVar[str] = "fit-ii4"
    waiting_weight: ClassVar[float] = 0.0

    @talbcore.kernel
    def cost(self, schedule: Schedule) -> float:
        return schedule.cycle_time + _early_idle(schedule, self.waiting_weight)


@attrs.frozen
class FitII5(FitII4):
    """As fit-ii4, with waiting time counted twice (Eq. 10)."""

    name: ClassVar[str] = "fit-ii5"
    waiting_weight: ClassVar[float] = 1.0


@attrs.frozen
class FitE:
    """Type E: the latest finish × the stations in use, lowest for the most efficient line."""

    name: ClassVar[str] = "fit-e"
    citation: ClassVar[str] = "Li, Kucukkoc and Nilakantan 2017, section 2"

    @talbcore.kernel
    def cost(self, schedule: Schedule) -> float:
        return schedule.latest_finish * schedule.stations
