"""The old-encoding encoding for talb."""

from typing import ClassVar

import attrs

import talbcore

TALB_API = 3


@attrs.frozen
class OldEncoding:
    """The genome gives each task its place in the order."""

    name: ClassVar[str] = "old-encoding"
    citation: ClassVar[str] = ""

    def segments(self, problem: talbcore.Problem) -> list[talbcore.Segment]:
        return [talbcore.Segment(len(problem.tasks))]

    @talbcore.kernel  # Remove this line to debug it as plain Python.
    def express(self, plan: talbcore.Plan) -> None:
        for task in range(plan.size):
            plan.order[plan.genome[task]] = task

    @talbcore.kernel
    def encode(self, plan: talbcore.Plan) -> None:
        for place in range(plan.size):
            plan.genome[plan.order[place]] = place


@talbcore.hookimpl
def talb_encodings() -> list[type]:
    return [OldEncoding]
