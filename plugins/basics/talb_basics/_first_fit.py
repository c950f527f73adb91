"""The decoder that an algorithm gets if it names none."""

from typing import ClassVar, Self

import attrs
import numpy as np

from talb_basics._types import Ints
from talbcore import LEFT, RIGHT, Decoder, Line, Problem, kernel, struct


@struct
class _Zones:
    count: int
    last_mated_station: int
    of_task: Ints
    """`count` for a task in no zone."""
    member: Ints
    size: Ints
    put_off: Ints

    def place_all(self, line: Line) -> None:
        index = 0
        while index < line.ready_count:
            task = line.ready(index)
            left, right = line.fits(task, LEFT), line.fits(task, RIGHT)
            if left and right:
                left = line.finish(task, LEFT) <= line.finish(task, RIGHT)
            if (left or right) and not self.put_off[self.of_task[task]]:
                line.place(task, LEFT if left else RIGHT)
                index = 0
            else:
                index += 1

    def put_off_a_split_one(self, line: Line) -> bool:
        for zone in range(self.count):
            member = self.member[zone]
            here = line.zoned_here(member, LEFT) + line.zoned_here(member, RIGHT)
            if 0 < here < self.size[zone] and not self.put_off[zone]:
                self.put_off[zone] = 1
                return True
        return False

    def admit_all(self) -> None:
        for zone in range(self.count):
            self.put_off[zone] = 0


@attrs.frozen
class FirstFit(Decoder):
    """Place the first ready task that fits, on the side where it ends earlier.

    Tasks that must be together are put off if they do not all fit. The last mated station of a
    type-I line uses one side if it can.
    """

    name: ClassVar[str] = "first-fit"
    _zones: _Zones = attrs.field(default=None, repr=False, eq=False)

    def prepare(self, problem: Problem) -> Self:
        zone = problem.arrays.zone
        numbers, member, size = np.unique(zone, return_index=True, return_counts=True)
        count = int(zone.max()) + 1
        zones = _Zones(
            count=count,
            last_mated_station=(problem.mated_stations or 0) - 1,
            of_task=zone % (count + 1),
            member=member[numbers >= 0],
            size=size[numbers >= 0],
            put_off=np.zeros(count + 1, np.int64),
        )
        return attrs.evolve(self, zones=zones)

    @kernel
    def fill(self, line: Line) -> None:
        # talb places a task itself where the line is stuck. That one must not be taken back.
        zones, forced = self._zones, line.placed_count
        zones.place_all(line)
        if zones.count and line.mated_station != zones.last_mated_station:
            while zones.put_off_a_split_one(line):
                line.rewind(forced)
                zones.place_all(line)
            zones.admit_all()
            if line.placed_count == forced:
                zones.place_all(line)
        line.merge_last_station()
