"""What the bees of all three methods do."""

from typing import ClassVar, TypeAlias

import numpy as np
import numpy.typing as npt

from talbcore import Candidate, Search

Ints: TypeAlias = npt.NDArray[np.int64]


class ReviewDefaults:
    citation: ClassVar[str] = "Li, Kucukkoc and Nilakantan 2017, Tables 2 and A1"
    decoder: ClassVar[str] = "st5"
    objective: ClassVar[tuple[str, ...]] = ("fit-ii5", "fit-i5")


class Hive:
    """The food sources, each a candidate."""

    def __init__(self, search: Search, size: int) -> None:
        self.search = search
        self.sources = [search.evaluate(search.initial_genome())]
        self.sources += self.scout(size - 1)

    def costs(self) -> npt.NDArray[np.float64]:
        return self.search.costs(self.sources)

    def genomes(self, sites: Ints) -> Ints:
        return np.array([self.sources[site].genome for site in sites.tolist()])

    def scout(self, count: int) -> list[Candidate]:
        keys = self.search.rng.random((count, self.search.genome_size))
        return self.search.evaluate_all(self.search.genome_from_keys(keys))

    def forage(self, sites: Ints) -> None:
        """Send one bee to a neighbour of each of these sources, which may repeat."""
        # Like genomes are cheaper to evaluate one after the other.
        sites = np.sort(sites)
        self.offer(sites, self.search.operator("swap", "insert")(self.genomes(sites)))

    def offer(self, sites: Ints, genomes: Ints) -> None:
        """Each genome replaces the source at its site, unless it is worse."""
        sources, finds = self.sources, self.search.evaluate_all(genomes)
        costs = self.search.costs(sources + finds).tolist()
        for site, find, cost in zip(sites.tolist(), finds, costs[len(sources) :], strict=True):
            if cost <= costs[site]:
                sources[site], costs[site] = find, cost
