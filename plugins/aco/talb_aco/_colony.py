"""Ant colony optimisation, with one ant per line or one per side."""

from typing import ClassVar

import attrs
import numpy as np
import numpy.typing as npt
from attrs.validators import ge, gt, le

from talbcore import Search

# The weakest trail that single precision holds at full speed.
_FAINTEST = 1e-30


class Trails:
    """`strength[task before, task]` lies between `floor` and 1. The last row is for first tasks."""

    def __init__(self, size: int, floor: float) -> None:
        self.strength = np.ones((size + 1, size), np.float32)
        self._floor = max(floor, _FAINTEST)

    def evaporate(self, share: float) -> None:
        self.strength *= 1 - share
        np.maximum(self.strength, self._floor, out=self.strength)

    def deposit(self, previous: npt.NDArray[np.int64], amount: float) -> None:
        """Mark the path on which each task came after `previous[task]`."""
        self.strength[previous, np.arange(len(previous))] += amount


@attrs.frozen
class AntColony:
    """Ants draw each next task by its trail from the last one and by its positional weight."""

    name: ClassVar[str] = "aco"
    citation: ClassVar[str] = "Li, Kucukkoc and Nilakantan 2017, Tables 2 and A1"
    decoder: ClassVar[str] = "st5"
    objective: ClassVar[tuple[str, ...]] = ("fit-ii5", "fit-i5")
    two_sided: ClassVar[bool] = False

    ants: int = attrs.field(default=120, validator=ge(1))
    trail_exponent: float = attrs.field(default=0.2, validator=[gt(0), le(10)])
    weight_exponent: float = attrs.field(default=1.0, validator=[ge(0), le(10)])
    evaporation: float = attrs.field(default=0.1, validator=[ge(0), le(1)])
    exploration: float = attrs.field(default=0.3, validator=ge(0))

    def run(self, search: Search) -> None:
        weights = search.problem.arrays.positional_weights
        visibility = ((weights / weights.max()) ** self.weight_exponent).astype(np.float32)
        least_pull = min(1.0, self.exploration / len(weights))
        trails = Trails(len(weights), floor=least_pull ** (1 / self.trail_exponent))
        # A run that is short for its size may end before the first colony is complete.
        search.evaluate(search.initial_genome())
        best = None
        while True:
            attraction = trails.strength**self.trail_exponent * visibility
            orders, paths = search.draw_orders(self.ants, attraction, two_sided=self.two_sided)
            ants = search.evaluate_all(search.genome_from_order(orders))
            winner = search.costs(ants).argmin()
            if best is None or ants[winner].cost <= best.cost:
                best, best_path = ants[winner], paths[winner]
            trails.evaporate(self.evaporation)
            trails.deposit(best_path, self.evaporation)


@attrs.frozen
class TwoAntColony(AntColony):
    """As aco, with two ants to a line, one on each side; the one that is free draws."""

    name: ClassVar[str] = "2aco"
    two_sided: ClassVar[bool] = True
