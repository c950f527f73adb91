"""Variable neighbourhood search, alone or inside another algorithm."""

from typing import ClassVar

import attrs

from talbcore import Candidate, Search


@attrs.frozen
class VariableNeighbourhoodSearch:
    """Descend through a list of neighbourhoods; alone, shake the result and descend again.

    `samples` neighbours are drawn from a neighbourhood, and the best one counts. With `shake`,
    they are neighbours of a random neighbour. With `sideways`, an equal one is taken too.
    """

    name: ClassVar[str] = "vns"
    citation: ClassVar[str] = "Mladenović and Hansen 1997"
    preference: ClassVar[int] = 10
    decoder: ClassVar[str] = "st5"
    objective: ClassVar[tuple[str, ...]] = ("fit-ii5", "fit-i5")

    neighbourhoods: tuple[str, ...] = attrs.field(
        default=("swap", "backward-insert", "forward-insert", "multi-swap", "multi-insert"),
        converter=tuple,
        validator=attrs.validators.min_len(1),
    )
    samples: int = attrs.field(default=100, validator=attrs.validators.ge(1))
    shake: bool = False
    sideways: bool = True

    def run(self, search: Search) -> None:
        moves = [search.operator(name) for name in self.neighbourhoods]
        current = self.improve(search, search.evaluate(search.initial_genome()))
        level = 0
        while True:
            found = self.improve(search, search.evaluate(moves[level](current.genome)))
            level = 0 if found.cost < current.cost else (level + 1) % len(moves)
            if found.cost <= current.cost:
                current = found

    def improve(self, search: Search, current: Candidate) -> Candidate:
        """Return to the first neighbourhood after each gain, until the last one brings none."""
        moves = [search.operator(name) for name in self.neighbourhoods]
        level = 0
        while level < len(moves):
            move = moves[level]
            centre = move(current.genome) if self.shake else current.genome
            if self.samples == 1:
                found = search.evaluate(move(centre))
            else:
                found = search.best_neighbour(centre, move, self.samples)
            change = found.cost - current.cost
            if change < 0 or (change == 0 and self.sideways):
                current = found
            level = 0 if change < 0 else level + 1
        return current
