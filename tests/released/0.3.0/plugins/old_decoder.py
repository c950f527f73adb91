"""The old-decoder decoder for talb."""

from typing import ClassVar

import attrs

import talbcore

TALB_API = 3


@attrs.frozen
class OldDecoder:
    """Of the first `choices` ready tasks that fit a side, place the one that waits least."""

    name: ClassVar[str] = "old-decoder"
    citation: ClassVar[str] = ""

    choices: int = attrs.field(default=3, validator=attrs.validators.ge(1))

    # Once it works, add @talbcore.kernel here to compile it.
    def fill(self, line: talbcore.Line) -> None:
        while True:
            earlier = talbcore.LEFT
            if line.end(talbcore.RIGHT) < line.end(talbcore.LEFT):
                earlier = talbcore.RIGHT
            for side in (earlier, 1 - earlier):
                best, seen = -1, 0
                for index in range(line.ready_count):
                    task = line.ready(index)
                    if seen < self.choices and line.fits(task, side):
                        seen += 1
                        if best < 0 or line.wait(task, side) < line.wait(best, side):
                            best = task
                if best >= 0:
                    line.place(best, side)
                    break
            else:
                return  # Nothing fits either side, so the mated station is full.


@talbcore.hookimpl
def talb_decoders() -> list[type]:
    return [OldDecoder]
