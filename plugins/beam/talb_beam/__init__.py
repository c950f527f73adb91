"""Beam search over mated stations, and the default portfolio."""

from typing import ClassVar

import attrs

import talbcore


@attrs.frozen
class BeamSearch:
    """Beam search over mated stations, from both ends of the line. It also proves bounds."""

    name: ClassVar[str] = "beam"
    builds_lines: ClassVar[bool] = True

    def run(self, search: talbcore.Search) -> None:
        from talb_beam._portfolio import Helpers, run

        run(search, 1, Helpers(search, ()))


@attrs.frozen
class Portfolio:
    """Beam search on every core, with turns for other methods. All share one line and bound.

    `helpers` names the other methods. By default that is `cpsat`, if it is installed.
    """

    name: ClassVar[str] = "auto"
    builds_lines: ClassVar[bool] = True
    preference: ClassVar[int] = 100
    libraries: ClassVar[tuple[str, ...]] = ("ortools", "talb-exact")

    helpers: tuple[str, ...] | None = None

    def run(self, search: talbcore.Search) -> None:
        from talb_beam._portfolio import Helpers, run

        if self.name in (self.helpers or ()):
            raise talbcore.InputError("auto cannot be its own helper")
        run(search, search.workers, Helpers(search, self.helpers))


@talbcore.hookimpl
def talb_algorithms() -> list[type]:
    return [Portfolio, BeamSearch]
