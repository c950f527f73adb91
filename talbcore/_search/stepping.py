"""The compiled half of `LineBuilder`: it takes steps on the decoders' line, and lists the next."""

from collections.abc import Callable

import numpy as np
import numpy.typing as npt

from talbcore._kernels.jit.intrinsics import caster
from talbcore._kernels.jit.kernel import entry
from talbcore._kernels.jit.struct import struct
from talbcore._kernels.partial_line import PLACED, PartialLine
from talbcore._kernels.records import TASK_COUNT
from talbcore._model.arrays import Ints


@struct
class Stepper:
    """What it shares with `LineBuilder` by name is documented there."""

    partial: PartialLine
    legal: npt.NDArray[np.uint8]
    waits: Ints
    finishes: Ints
    ends: Ints
    choices: Ints
    """[mated station, side], as `ProblemTables.choices`, which is empty if no rule chooses."""
    limits: Ints
    free: Ints
    """[option]: at how many stations it can be, in all and from now on."""
    sides: int
    """A bit for each side that the line has."""
    last_empty: int
    """The last mated station that may stay empty."""
    stations: int = 0
    legal_count: int = 0

    def restart(self) -> None:
        for option in range(self.partial.tables.option_count):
            self.free[option] = self.limits[option]
        self.stations = 0
        self.partial.reset()
        self.partial.skip_to(0)
        self.open(0)

    def open(self, mated_station: int) -> None:
        self.choices[2 * mated_station] = self.choices[2 * mated_station + 1] = -1
        self.partial.open(mated_station)

    def is_used(self, side: int) -> int:
        return int(self.partial.decode.rows[self.partial.row + TASK_COUNT + side] > 0)

    def take(self, step: int) -> None:
        partial = self.partial
        closing, here = 2 * partial.tables.size, 2 * partial.mated_station
        if step < closing:
            before = self.is_used(0) + self.is_used(1)
            partial.place_regardless(step // 2, step % 2)  # A rule may count on being asked.
            self.stations += self.is_used(0) + self.is_used(1) - before
        elif step == closing:
            for side in range(2):
                if self.choices[here + side] >= 0 and not self.is_used(side):
                    self.free[self.choices[here + side]] += 1
                    self.choices[here + side] = -1
            partial.close()
            self.open(partial.mated_station + 1)
        else:
            option, side = divmod(step - closing - 1, 2)
            self.choices[here + side] = option
            self.free[option] -= 1
            partial.move_to(partial.mated_station)  # Forgets how the last task was timed.

    def survey(self) -> None:
        """Mark the legal steps, and count them."""
        partial, timing, closing = self.partial, self.partial.timing, 2 * self.partial.tables.size
        for step in range(closing):
            self.legal[step] = self.waits[step] = self.finishes[step] = 0
        self.ends[0], self.ends[1] = timing.end(0), timing.end(1)
        has_work = partial.ready.count > 0
        count = self.legal[closing] = int(has_work and self.may_close())
        for index in range(2 * partial.ready.count):
            task, side = partial.ready.task(index // 2), index % 2
            if partial.fits(task, side):
                self.legal[2 * task + side] = 1
                self.waits[2 * task + side] = timing.wait(task, side)
                self.finishes[2 * task + side] = timing.finish(task, side)
                count += 1
        for index in range(2 * partial.tables.option_count):
            option, side = divmod(index, 2)
            is_vacant = (
                self.sides >> side & 1 and self.choices[2 * partial.mated_station + side] < 0
            )
            self.legal[closing + 1 + index] = has_work and is_vacant and self.free[option] > 0
            count += int(self.legal[closing + 1 + index])
        self.legal_count = count

    def may_close(self) -> bool:
        partial, tables, here = self.partial, self.partial.tables, self.partial.mated_station
        if here == tables.length - 1:
            return False
        for task in range(tables.size):
            is_due = tables.fixed[task] == here
            if tables.zone[task] >= 0:
                is_due |= partial.zoned_here(task, 0) + partial.zoned_here(task, 1) > 0
            if is_due and partial.waiting[task] != PLACED:
                return False
        return self.is_used(0) + self.is_used(1) > 0 or here <= self.last_empty


_stepper_at: Callable[[int], Stepper] = caster(Stepper)


@entry("void(int64, int64[::1], boolean)")
def take_steps(address: int, steps: Ints, anew: bool) -> None:
    """Take steps that are known to be legal."""
    stepper = _stepper_at(address)
    if anew:
        stepper.restart()
    for step in steps:
        stepper.take(step)
    stepper.survey()
