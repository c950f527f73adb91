"""The promising lines that all threads draw on."""

from collections.abc import Callable

import attrs
import numpy as np

from talb_staff._search.beam import Style
from talb_staff._search.kernels import OPEN
from talb_staff._search.tables import Layout

_SIZE = 8
_ALIKE = 0.6
"""Of lines that have the same people at this share of the stations, only the best is kept."""


@attrs.frozen
class Member:
    layout: Layout
    style: Style | None = None
    """That of the beam search from which it descends."""


class Pool:
    """It has no lock. At worst, a line is lost that one thread adds while another does."""

    def __init__(self) -> None:
        self.members: list[Member] = []
        """The best comes first."""

    def draw(self, rng: np.random.Generator) -> Member | None:
        """The better a member, the likelier it is."""
        members = self.members
        return members[int(len(members) * rng.random() ** 2)] if members else None

    def add(self, new: Member, cost: Callable[[Layout], float]) -> bool:
        """Learn whether it is better than all others."""
        members = [new, *self.members]
        costs, kept = [cost(member.layout) for member in members], list[Member]()
        for index in np.argsort(costs, kind="stable").tolist():
            if not any(_are_alike(members[index].layout, other.layout) for other in kept):
                kept.append(members[index])
        self.members = kept[:_SIZE]
        return all(costs[0] < other for other in costs[1:])


def _are_alike(one: Layout, other: Layout) -> bool:
    return bool((one.choice == other.choice)[one.choice != OPEN].mean() >= _ALIKE)
