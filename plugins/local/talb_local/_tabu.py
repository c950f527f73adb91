"""Tabu search."""

from collections import deque
from typing import ClassVar, TypeAlias

import attrs
import numpy as np
import numpy.typing as npt

from talb_local._defaults import ReviewDefaults
from talbcore import Search

Genome: TypeAlias = npt.NDArray[np.int64]


class TabuList:
    """The genes that the latest moves took from the first and the last position they changed."""

    def __init__(self, length: int) -> None:
        self._taken: deque[int | None] = deque(maxlen=2 * length)

    def record(self, before: Genome, after: Genome) -> None:
        """Note a move. Staying in place counts too, so the list empties when all is forbidden."""
        self._taken.extend(_ends(before, after) or (None, None))

    def forbids(self, before: Genome, after: Genome) -> bool:
        return any(end in self._taken for end in _ends(after, before))


def _ends(genome: Genome, other: Genome) -> list[int]:
    """The first and last gene of `genome` that differ from `other`.

    Each is packed with its position into one number.
    """
    (changed,) = (genome != other).nonzero()
    positions = (changed.item(0), changed.item(-1)) if len(changed) else ()
    return [genome.item(position) * len(genome) + position for position in positions]


@attrs.frozen
class TabuSearch(ReviewDefaults):
    """Go to the best of `samples` neighbours that undoes none of the last `length` moves."""

    name: ClassVar[str] = "ts"

    length: int = attrs.field(default=100, validator=attrs.validators.ge(0))
    samples: int = attrs.field(default=40, validator=attrs.validators.ge(1))

    def run(self, search: Search) -> None:
        move, tabu = search.operator("swap", "insert"), TabuList(self.length)
        best = current = search.evaluate(search.initial_genome())
        while True:
            origin = current.genome
            neighbours = search.evaluate_all(move(origin[None].repeat(self.samples, axis=0)))
            for index in search.costs(neighbours).argsort(kind="stable"):
                neighbour = neighbours[index]
                if neighbour.cost < best.cost:
                    best = neighbour
                if neighbour is best or not tabu.forbids(origin, neighbour.genome):
                    current = neighbour
                    break
            tabu.record(origin, current.genome)
