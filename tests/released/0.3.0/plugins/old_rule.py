"""The old-rule rule for talb."""

from typing import ClassVar

import attrs

import talbcore

TALB_API = 3


@attrs.frozen
class OldRule:
    """At most `most` tasks at a station."""

    name: ClassVar[str] = "old-rule"
    citation: ClassVar[str] = ""

    most: int = attrs.field(default=5, validator=attrs.validators.ge(1))

    # A rule can also add a set-up, a wait or a longer task, with add_time() and added_time().
    # See "Rules that take time" in talb's docs/components.md.

    @talbcore.kernel  # Remove this line to debug it as plain Python.
    def allows(self, line: talbcore.Line, task: int, side: int) -> bool:
        return line.task_count(side) < self.most

    def violations(self, problem: talbcore.Problem, solution: talbcore.Solution) -> list[str]:
        return [
            f"station {number}{side} has {len(work)} tasks"
            for (number, side), work in solution.by_station().items()
            if len(work) > self.most
        ]


@talbcore.hookimpl
def talb_rules() -> list[type]:
    return [OldRule]
