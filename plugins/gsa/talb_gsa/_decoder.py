"""The decoding of section 2.2, with the five task rules of section 3.1."""

from collections.abc import Callable
from typing import ClassVar, Literal, Self

import attrs
import numpy as np
import numpy.typing as npt

import talbcore
from talbcore import LEFT, RIGHT, Arrays, Line, Problem

_NONE = -1
_ZONE_BEGUN = 1 << 61

_SCORES: dict[str, Callable[[Arrays], npt.ArrayLike]] = {
    "ebt": lambda arrays: np.zeros(len(arrays.times)),
    "max-ifol": lambda arrays: np.bincount(arrays.arcs[:, 0], minlength=len(arrays.times)),
    "max-ttst": lambda arrays: arrays.positional_weights - arrays.times.sum(axis=1),
    "max-tfol": lambda arrays: arrays.precedes.sum(axis=1),
    "max-rpw": lambda arrays: arrays.positional_weights,
}


@talbcore.struct
class _TaskRule:
    avoids_waiting: bool
    last_station: int
    """The last mated station of a type-II line."""
    scores: npt.NDArray[np.int64]
    rest_of_zone: npt.NDArray[np.int64]
    """[task]: the time of the other tasks that must share its station."""
    row: npt.NDArray[np.int64]
    """[task]: where its zone begins in `awaits`, or a negative number."""
    awaits: npt.NDArray[np.bool_]
    """[zone, task]: whether the task precedes a member, and neither is nor follows one."""

    def choose(self, line: Line, side: int, careful: bool) -> int:
        """The candidate with the highest score; of equals, the first in the plan."""
        chosen, highest = _NONE, -1
        for index in range(line.ready_count):
            task = line.ready(index)
            if line.fits(task, side):
                score = self.scores[task] + (self.avoids_waiting and line.wait(task, side) == 0)
                if line.zoned_here(task, side):
                    score += _ZONE_BEGUN
                elif careful and self.row[task] >= 0 and not self.may_begin_zone(line, task, side):
                    continue
                if score > highest:
                    chosen, highest = task, score
        return chosen

    def may_begin_zone(self, line: Line, task: int, side: int) -> bool:
        """If it waits for no other task, and all of it has room."""
        for index in range(line.ready_count):
            if self.awaits[self.row[task] + line.ready(index)]:
                return False
        return bool(line.finish(task, side) + self.rest_of_zone[task] <= line.cycle_time)


@attrs.frozen
class Zoning:
    """The side that is free first (a tie is drawn), then the task that `rule` prefers there.

    `ebt` prefers tasks that need not wait. The others prefer the most immediate followers, the
    most time in all followers, the most followers, and the highest positional weight.
    """

    name: ClassVar[str] = "zoning"
    citation: ClassVar[str] = "Wu, Tang and Zhang 2016, sections 2.2 and 3.1"
    rule: Literal["ebt", "max-ifol", "max-ttst", "max-tfol", "max-rpw"] = attrs.field(
        default="ebt", validator=attrs.validators.in_(tuple(_SCORES))
    )
    _task_rule: _TaskRule = attrs.field(default=None, repr=False, eq=False)

    def prepare(self, problem: Problem) -> Self:
        arrays = problem.arrays
        zoned = arrays.zone >= 0
        zone_times = np.zeros_like(arrays.times)
        np.add.at(zone_times, arrays.zone[zoned], arrays.times[zoned])
        # A task's finish counts its longest time, so that comes off the zone's busiest model.
        rest = zone_times[arrays.zone].max(axis=1) - arrays.times.max(axis=1)
        members = arrays.zone == np.arange(arrays.zone.max() + 1)[:, None]
        awaits = np.zeros_like(members)
        for row, zone in zip(awaits, members, strict=True):
            row[:] = (
                arrays.precedes[:, zone].any(axis=1) & ~zone & ~arrays.precedes[zone].any(axis=0)
            )
        task_rule = _TaskRule(
            avoids_waiting=self.rule == "ebt",
            last_station=(problem.mated_stations or 0) - 1,
            scores=np.asarray(_SCORES[self.rule](arrays), np.int64),
            rest_of_zone=rest,
            row=arrays.zone * len(zoned),
            awaits=awaits.ravel(),
        )
        return attrs.evolve(self, task_rule=task_rule)

    @talbcore.kernel
    def fill(self, line: Line) -> None:
        rule, careful = self._task_rule, True
        while True:
            lead = line.end(RIGHT) - line.end(LEFT)
            side = line.random(2) if lead == 0 else LEFT if lead > 0 else RIGHT
            task = rule.choose(line, side, careful)
            if task == _NONE:
                side = 1 - side
                task = rule.choose(line, side, careful)
            if task != _NONE:
                line.place(task, side)
            elif careful and (line.placed_count == 0 or line.mated_station == rule.last_station):
                careful = False  # No later mated station would suit a zone better.
            else:
                break
        line.merge_last_station()
