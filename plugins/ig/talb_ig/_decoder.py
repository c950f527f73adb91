"""The priority-based decoding of section 4."""

from typing import ClassVar

import attrs

import talbcore
from talbcore import LEFT, RIGHT, Line

_OUTRIGHT = 1 << 30


@attrs.frozen
class Priority:
    """The side with more time left, then the task that fits there with the most boosts.

    A task gets one boost for starting without a wait, one for ending between the mean load and
    the cycle time, one for being fixed here, and one for each task of its zone already here.
    With `synchronous_first`, a synchronous pair that fits goes ahead of all others.
    """

    name: ClassVar[str] = "priority"
    citation: ClassVar[str] = "Li, Tang and Zhang 2016, sections 4.2 to 4.5"
    synchronous_first: bool = True

    @talbcore.kernel
    def fill(self, line: Line) -> None:
        while True:
            side = LEFT if line.end(LEFT) <= line.end(RIGHT) else RIGHT
            task = _most_boosted(line, side, self.synchronous_first)
            if task < 0:
                side = 1 - side
                task = _most_boosted(line, side, self.synchronous_first)
            if task < 0:
                return
            line.place(task, side)


@talbcore.kernel
def _most_boosted(line: Line, side: int, synchronous_first: bool) -> int:
    """-1 if no task fits. Eq. 13 keeps the plan's priorities below 1, so they only break ties."""
    chosen, most = -1, -1
    for index in range(line.ready_count):
        task = line.ready(index)
        if line.fits(task, side):
            boosts = int(line.wait(task, side) == 0)
            boosts += line.mean_load <= line.finish(task, side) <= line.cycle_time
            boosts += line.is_fixed_here(task) + line.zoned_here(task, side)
            if synchronous_first and line.is_synchronous(task):
                boosts += _OUTRIGHT
            if boosts > most:
                chosen, most = task, boosts
    return chosen
