"""The bees algorithm, the artificial bee colony and its discrete variant."""

from typing import ClassVar

import attrs
import numpy as np

from talb_bees._hive import Hive, Ints, ReviewDefaults
from talbcore import Search


@attrs.frozen
class BeesAlgorithm(ReviewDefaults):
    """Search around the `employed` best sites, most around the `elite` ones; the rest scout."""

    name: ClassVar[str] = "ba"

    population: int = attrs.field(default=80, validator=attrs.validators.ge(1))
    employed: int = attrs.field(default=40, validator=attrs.validators.ge(1))
    elite: int = attrs.field(default=2, validator=attrs.validators.ge(0))
    elite_onlookers: int = attrs.field(default=10, validator=attrs.validators.ge(1))
    onlookers: int = attrs.field(default=1, validator=attrs.validators.ge(1))

    def __attrs_post_init__(self) -> None:
        if not self.elite <= self.employed <= self.population:
            raise ValueError(
                f"elite ({self.elite}) may not exceed employed ({self.employed}), "
                f"nor employed the population ({self.population})"
            )

    def run(self, search: Search) -> None:
        hive, ranks = Hive(search, self.population), np.arange(self.employed)
        visits = ranks.repeat(np.where(ranks < self.elite, self.elite_onlookers, self.onlookers))
        while True:
            best_sites = hive.costs().argsort(kind="stable")[: self.employed]
            hive.sources = [hive.sources[site] for site in best_sites.tolist()]
            hive.forage(visits)
            hive.sources += hive.scout(self.population - self.employed)


@attrs.frozen
class BeeColony(ReviewDefaults):
    """Try a neighbour of every source, then of sources drawn by rank; scout when nothing gains."""

    name: ClassVar[str] = "abc"

    population: int = attrs.field(default=40, validator=attrs.validators.ge(2))

    def run(self, search: Search) -> None:
        hive = Hive(search, self.population)
        while True:
            best = hive.sources[hive.costs().argmin()]
            self._employ(hive)
            hive.forage(self._onlookers_choice(hive))
            if hive.costs().min() >= best.cost:
                (hive.sources[abandoned(hive)],) = hive.scout(1)

    def _employ(self, hive: Hive) -> None:
        hive.forage(np.arange(self.population))

    def _onlookers_choice(self, hive: Hive) -> Ints:
        # Costs differ by fractions of a percent or by millions, so fitness is one over the rank.
        wheel = (1 / np.arange(1, self.population + 1)).cumsum()
        ranks = wheel.searchsorted(hive.search.rng.random(self.population) * wheel[-1])
        return np.asarray(hive.costs().argsort(kind="stable").take(ranks))


@attrs.frozen
class DiscreteBeeColony(BeeColony):
    """As abc, but employed bees cross two sources, and onlookers choose by tournament."""

    name: ClassVar[str] = "dabc"

    population: int = attrs.field(default=120, validator=attrs.validators.ge(2))

    def _employ(self, hive: Hive) -> None:
        sites = np.arange(self.population)
        others = (sites + hive.search.rng.integers(1, len(sites), len(sites))) % len(sites)
        genomes = hive.genomes(sites)
        hive.offer(sites, hive.search.operator("two-point")(genomes, genomes[others]))

    def _onlookers_choice(self, hive: Hive) -> Ints:
        costs = hive.costs()
        one, other = hive.search.rng.integers(self.population, size=(2, self.population))
        winners: Ints = np.where(costs[one] <= costs[other], one, other)
        return winners


def abandoned(hive: Hive) -> int:
    """The site to give up: one whose source repeats another, or else the worst."""
    seen = set()
    for site, source in enumerate(hive.sources):
        if (genome := source.genome.tobytes()) in seen:
            return site
        seen.add(genome)
    return int(hive.costs().argmax())
