"""Makes a fault dearer the longer it lasts.

Without this the annealer settles on a line with one small overrun that no single change mends.
With it, the overrun soon costs more than a larger one elsewhere, and wanders until it finds room.
"""

import math

import talbcore
from talb_beam._annealer.kernels.line import Line
from talb_beam._common.types import Floats

_MOST = 1e4


@talbcore.struct
class Pressure:
    """Raises the cost of overruns and broken restrictions for as long as they last.

    A pressure is a factor on a cost, from 1 up. Those on overruns are in `Line.pressure`.
    """

    line: Line
    on_broken: Floats
    """[mated station]: the pressure on whatever is broken there."""
    growth: float = 0.0
    """The share by which a pressure grows in each round that its fault lasts."""
    fading: float = 0.0
    """The share by which it falls in each round without the fault."""
    decay: float = 0.0
    """The share of its logarithm that it loses in every round, so that it cannot run away."""

    def adjusted(self, pressure: float, is_at_fault: bool) -> float:
        factor = 1 + self.growth if is_at_fault else 1 - self.fading
        if self.decay and pressure > 1:
            factor *= 1 - self.decay * math.log(pressure)
        return min(max(pressure * factor, 1.0), _MOST)

    def adjust(self, mated: int) -> None:
        """One round for one mated station, whose overrun is then priced anew."""
        line, overrun = self.line, 0.0
        self.on_broken[mated] = self.adjusted(self.on_broken[mated], line.broken[mated] > 0)
        for side in range(2):
            first = (2 * mated + side) * line.tasks.width
            for index in range(first, first + line.tasks.models):
                over = line.ends[index] - line.target
                line.pressure[index] = self.adjusted(line.pressure[index], over > 0)
                overrun += (over > 0) * (over + line.toll) * line.pressure[index]
        line.overrun[mated] = overrun
