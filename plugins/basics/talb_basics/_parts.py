"""The encoding and objectives that an algorithm gets if it names none."""

from typing import ClassVar

import attrs

from talbcore import LEFT, RIGHT, Encoding, Objective, Plan, Problem, Schedule, Segment, kernel


@attrs.frozen
class SequenceEncoding(Encoding):
    """The genome is the task order."""

    name: ClassVar[str] = "soe"
    citation: ClassVar[str] = "Li, Kucukkoc and Nilakantan 2017, section 3.1"

    def segments(self, problem: Problem) -> list[Segment]:
        return [Segment(len(problem.tasks))]

    @kernel
    def express(self, plan: Plan) -> None:
        for index in range(plan.size):
            plan.order[index] = plan.genome[index]

    @kernel
    def encode(self, plan: Plan) -> None:
        for index in range(plan.size):
            plan.genome[index] = plan.order[index]


@attrs.frozen
class StationsFigure(Objective):
    """What `stations` means where its value counts: how many stations have a task."""

    name: ClassVar[str] = "stations"

    @kernel
    def cost(self, schedule: Schedule) -> float:
        return schedule.stations


@attrs.frozen
class CycleTimeFigure(Objective):
    """What `cycle-time` means where its value counts: the latest finish, in the user's units."""

    name: ClassVar[str] = "cycle-time"

    @kernel
    def cost(self, schedule: Schedule) -> float:
        return schedule.latest_finish * schedule.tick


@attrs.frozen
class Stations(Objective):
    """Fewest mated stations, then fewest stations, then the least work at the end of the line."""

    name: ClassVar[str] = "stations"
    problem_types: ClassVar[tuple[str, ...]] = ("I",)
    plain_figure: ClassVar[Objective] = StationsFigure()

    @kernel
    def cost(self, schedule: Schedule) -> float:
        last = schedule.mated_stations - 1
        tail = (schedule.load(last, LEFT) + schedule.load(last, RIGHT)) / schedule.cycle_time
        # No line has more than two stations per mated station, so the first term always decides.
        return (
            schedule.mated_stations * (schedule.mated_stations + 1) + schedule.stations + tail / 3
        )


@attrs.frozen
class CycleTime(Objective):
    """The cycle time."""

    name: ClassVar[str] = "cycle-time"
    problem_types: ClassVar[tuple[str, ...]] = ("II",)
    plain_figure: ClassVar[Objective] = CycleTimeFigure()

    @kernel
    def cost(self, schedule: Schedule) -> float:
        return schedule.cycle_time
