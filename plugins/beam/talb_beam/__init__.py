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
        from talb_beam._portfolio import run

        run(search, threads=1, helpers=())


@attrs.frozen
class Portfolio:
    """Beam search on every core, with turns for other methods. All share one line and bound.

    `helpers` names the other methods. By default that is `cpsat`, if it is installed.
    """

    name: ClassVar[str] = "auto"
    builds_lines: ClassVar[bool] = True
    preference: ClassVar[int] = 100

    helpers: tuple[str, ...] | None = None

    def run(self, search: talbcore.Search) -> None:
        from talb_beam._portfolio import run

        installed = talbcore.registry().names("algorithm")
        helpers = self.helpers or tuple(name for name in ("cpsat",) if name in installed)
        for name in self.helpers or ():
            if name == self.name:
                raise talbcore.InputError("auto cannot be its own helper")
            talbcore.compose(search.problem, name)  # refuse now, not when its turn comes
        run(search, search.workers, helpers)


@talbcore.hookimpl
def talb_algorithms() -> list[type]:
    return [Portfolio, BeamSearch]
