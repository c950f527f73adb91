"""The decoding of mixed-model lines. `Line.fits` holds every model to the cycle time."""

from typing import ClassVar

import attrs

import talbcore
from talbcore import LEFT, RIGHT, Line


@attrs.frozen
class MixedModel:
    """The first task that fits in every model, on a random side if it fits on both, as ts1."""

    name: ClassVar[str] = "mixed-model"
    citation: ClassVar[str] = "Hamzadayı 2018, section 3.2.2"

    @talbcore.kernel
    def fill(self, line: Line) -> None:
        index = 0
        while index < line.ready_count:
            task = line.ready(index)
            left, right = line.fits(task, LEFT), line.fits(task, RIGHT)
            if left or right:
                line.place(task, line.random(2) if left and right else LEFT if left else RIGHT)
                index = 0
            else:
                index += 1
