"""The decoding of section 4.3.3. The core makes the adjustments of sections 4.3.1 and 4.3.2."""

from typing import ClassVar, Self

import attrs
import numpy as np
import numpy.typing as npt

import talbcore
from talb_tlbo._units import units
from talbcore import LEFT, RIGHT, Line, Problem

_NONE = -1


@talbcore.struct
class _Units:
    size: int
    count: int
    last_station: int
    """The last mated station of a type-II line."""
    of_task: npt.NDArray[np.int64]
    awaits: npt.NDArray[np.bool_]
    """[unit, task]: whether the task is outside the unit and precedes a member."""
    refused: npt.NDArray[np.bool_]
    """[unit]: whether it was tried at the open mated station."""

    def place(self, line: Line, unit: int, task: int, side: int) -> bool:
        """Place a whole unit, from this task on this side or else opposite, or none of it."""
        if self.refused[unit]:
            return False
        for index in range(line.ready_count):
            if self.awaits[unit * self.size + line.ready(index)]:
                return False
        placed_count = line.placed_count
        for first_side in (side, 1 - side):
            if line.fits(task, first_side):
                line.place(task, first_side)
                if self.complete(line, unit):
                    return True
                line.rewind(placed_count)
        self.refused[unit] = True
        return False

    def complete(self, line: Line, unit: int) -> bool:
        index, stuck = 0, False
        while index < line.ready_count:
            task = line.ready(index)
            index += 1
            if self.of_task[task] == unit:
                side = _earlier_side(line, task)
                stuck = side == _NONE
                if not stuck:
                    line.place(task, side)
                    index = 0
        return not stuck


@talbcore.kernel
def _earlier_side(line: Line, task: int) -> int:
    """The side on which a task fits and ends earlier. A tie is drawn."""
    left, right = line.fits(task, LEFT), line.fits(task, RIGHT)
    if not (left and right):
        return LEFT if left else RIGHT if right else _NONE
    lead = line.finish(task, RIGHT) - line.finish(task, LEFT)
    return line.random(2) if lead == 0 else LEFT if lead > 0 else RIGHT


@attrs.frozen
class MultiConstraint:
    """The first task that fits, on the side where it ends earlier, with its zone and its partner.

    The work of a type-I line's last mated station moves to one side where that is valid.
    """

    name: ClassVar[str] = "multi-constraint"
    citation: ClassVar[str] = "Tang et al. 2015, section 4.3"
    _units: _Units = attrs.field(default=None, repr=False, eq=False)

    def prepare(self, problem: Problem) -> Self:
        arrays = problem.arrays
        members = units(arrays)
        of_task = np.full(len(problem.tasks), _NONE)
        awaits = np.zeros_like(members)
        for unit, row in enumerate(members):
            of_task[row] = unit
            awaits[unit] = arrays.precedes[:, row].any(axis=1) & ~row
        tables = _Units(
            size=len(of_task),
            count=len(members),
            last_station=(problem.mated_stations or 0) - 1,
            of_task=of_task,
            awaits=awaits.ravel(),
            refused=np.zeros(len(members), np.bool_),
        )
        return attrs.evolve(self, units=tables)

    @talbcore.kernel
    def fill(self, line: Line) -> None:
        units = self._units
        for unit in range(units.count):
            units.refused[unit] = False
        while _place_first(line, units, True):
            pass
        # A unit that fits nowhere is split, at a penalty, since the line has to be finished.
        if line.mated_station == units.last_station or (
            units.last_station < 0 and line.placed_count == 0
        ):
            while _place_first(line, units, False):
                pass
        line.merge_last_station()


@talbcore.kernel
def _place_first(line: Line, units: _Units, whole_units: bool) -> bool:
    for index in range(line.ready_count):
        task = line.ready(index)
        side = _earlier_side(line, task)
        if side == _NONE:
            continue
        if units.of_task[task] == _NONE or not whole_units:
            line.place(task, side)
            return True
        if units.place(line, units.of_task[task], task, side):
            return True
    return False
