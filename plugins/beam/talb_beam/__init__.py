"""Beam search over mated stations, and the default portfolio."""

from typing import ClassVar

import attrs

import talbcore


@attrs.frozen
class BeamSearch:
    """Beam search over mated stations, from both ends of the line. It proves small cases."""

    name: ClassVar[str] = "beam"
    builds_lines: ClassVar[bool] = True

    def run(self, search: talbcore.Search) -> None:
        from talb_beam._worker import Worker

        worker = Worker(search, search.rng)
        while not worker.infeasible:
            worker.step()
        search.declare_infeasible("no line meets all the restrictions")


@talbcore.hookimpl
def talb_algorithms() -> list[type]:
    return [BeamSearch]
