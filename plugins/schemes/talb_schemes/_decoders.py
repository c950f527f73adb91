"""The ten task assignment procedures of section 3.2, as one kernel with options."""

import math
from typing import ClassVar

import attrs

import talbcore
from talbcore import LEFT, RIGHT, Line


class _Procedure:
    citation: ClassVar[str] = "Li, Kucukkoc and Nilakantan 2017, section 3.2"
    needs_sides: ClassVar[bool] = False
    side_first: ClassVar[bool] = False
    prefers_emptier_side: ClassVar[bool] = True
    draws_ties: ClassVar[bool] = False
    avoids_waiting: ClassVar[bool] = False
    reaches_mean_load: ClassVar[bool] = False

    @talbcore.kernel
    def fill(self, line: Line) -> None:
        reach = math.ceil(line.mean_load) if self.reaches_mean_load else 0
        while True:
            task, left, right = -1, True, True
            if not self.side_first:
                for index in range(line.ready_count):
                    left, right = (
                        line.fits(line.ready(index), LEFT),
                        line.fits(line.ready(index), RIGHT),
                    )
                    if left or right:
                        task = line.ready(index)
                        break
                if task < 0:
                    return

            if not (left and right):
                side = LEFT if left else RIGHT
            elif self.prefers_emptier_side and line.end(LEFT) != line.end(RIGHT):
                side = LEFT if line.end(LEFT) < line.end(RIGHT) else RIGHT
            else:
                side = line.random(2) if self.draws_ties else LEFT

            if self.side_first:
                for _ in range(2):
                    task = line.choose(side, self.avoids_waiting, reach)
                    if task >= 0:
                        break
                    side = 1 - side
                else:
                    return
            line.place(task, side)


@attrs.frozen
class TS1(_Procedure):
    """The first task that fits, on a random side."""

    name: ClassVar[str] = "ts1"
    prefers_emptier_side: ClassVar[bool] = False
    draws_ties: ClassVar[bool] = True


@attrs.frozen
class TS2(_Procedure):
    """The first task that fits, on the left if it can be."""

    name: ClassVar[str] = "ts2"
    prefers_emptier_side: ClassVar[bool] = False


@attrs.frozen
class TS3(_Procedure):
    """The first task that fits, on the side with more time left; a tie is drawn."""

    name: ClassVar[str] = "ts3"
    draws_ties: ClassVar[bool] = True


@attrs.frozen
class TS4(_Procedure):
    """The first task that fits, on the side with more time left; a tie goes left."""

    name: ClassVar[str] = "ts4"


@attrs.frozen
class ST1(_Procedure):
    """The side with more time left (a tie is drawn), then the first task that fits there."""

    name: ClassVar[str] = "st1"
    side_first: ClassVar[bool] = True
    draws_ties: ClassVar[bool] = True


@attrs.frozen
class ST2(_Procedure):
    """The side with more time left (a tie goes left), then the first task that fits there."""

    name: ClassVar[str] = "st2"
    side_first: ClassVar[bool] = True


@attrs.frozen
class ST3(ST1):
    """As st1, preferring tasks that need not wait."""

    name: ClassVar[str] = "st3"
    avoids_waiting: ClassVar[bool] = True


@attrs.frozen
class ST4(ST2):
    """As st2, preferring tasks that need not wait."""

    name: ClassVar[str] = "st4"
    avoids_waiting: ClassVar[bool] = True


@attrs.frozen
class ST5(ST4):
    """As st4, then preferring tasks that take the station to the mean load."""

    name: ClassVar[str] = "st5"
    reaches_mean_load: ClassVar[bool] = True


@attrs.frozen
class TVP(_Procedure):
    """The first task that fits, on the side that the genome gives it."""

    name: ClassVar[str] = "tvp"
    needs_sides: ClassVar[bool] = True
    encoding: ClassVar[str] = "sdoe"
