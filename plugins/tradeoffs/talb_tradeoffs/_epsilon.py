"""The algorithm through which a method for one goal serves a front."""

from __future__ import annotations

from typing import Any, ClassVar

import attrs

import talbcore
from talb_tradeoffs._narrowing import HANDLED


@attrs.frozen
class EpsilonConstraint:
    """Finds a front by lowering one goal under caps on the others, each line the start of the next.

    Args:
        method: The algorithm that makes those runs. By default it is the best installed.
        capped: Another for the runs that have a cap, or a goal ahead of the problem's own.
    """

    name: ClassVar[str] = "epsilon"
    builds_lines: ClassVar[bool] = True
    finds_fronts: ClassVar[bool] = True
    handles: ClassVar[tuple[str, ...]] = HANDLED
    preference: ClassVar[int] = -1

    method: Any = None
    capped: Any = None

    def run(self, search: talbcore.Search) -> None:
        from talb_tradeoffs._explorer import Explorer

        if search.problem.front:
            Explorer(search, self.method, self.capped).run()
        else:
            search.delegate(self.method, workers=search.workers)
