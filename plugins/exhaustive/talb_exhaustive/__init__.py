"""An exact method for small lines under any rule."""

from typing import ClassVar

import attrs

import talbcore

TALB_API = 4


@attrs.frozen
class Exhaustive(talbcore.Algorithm):
    """Try every line. On a small problem that gives a proof under any rule, goal and cap.

    With `quiet` it does not say why it proved nothing, which suits a helper of another method.
    """

    name: ClassVar[str] = "exhaustive"
    builds_lines: ClassVar[bool] = True
    obeys_rules: ClassVar[bool] = True
    handles: ClassVar[tuple[str, ...]] = (
        *("added_time", "setups", "overload", "caps"),
        *("choices", "shorter_tasks"),
    )

    quiet: bool = False

    def run(self, search: talbcore.Search) -> None:
        from talb_exhaustive._proof import settle

        settle(search, self.quiet)


@talbcore.hookimpl
def talb_algorithms() -> list[type]:
    return [Exhaustive]
