"""The review's generational genetic algorithm."""

from typing import ClassVar

import attrs
import numpy as np

from talbcore import Candidate, Search


@attrs.frozen
class GeneticAlgorithm:
    """Breed each generation from tournament winners, by crossover or mutation; keep the best."""

    name: ClassVar[str] = "ga"
    citation: ClassVar[str] = "Li, Kucukkoc and Nilakantan 2017, Tables 2 and A1"
    decoder: ClassVar[str] = "st5"
    objective: ClassVar[tuple[str, ...]] = ("fit-ii5", "fit-i5")

    population: int = attrs.field(default=120, validator=attrs.validators.ge(2))
    crossover_rate: float = attrs.field(
        default=0.4, validator=[attrs.validators.ge(0), attrs.validators.le(1)]
    )

    def run(self, search: Search) -> None:
        population = [search.evaluate(search.initial_genome())]
        population += [search.evaluate(search.random_genome()) for _ in range(self.population - 1)]
        while True:
            population = self._next_generation(search, population)

    def _next_generation(self, search: Search, population: list[Candidate]) -> list[Candidate]:
        cross, mutate = search.operator("two-point"), search.operator("swap", "insert")
        genomes, costs = np.array([each.genome for each in population]), search.costs(population)

        one, other = search.rng.integers(len(population), size=(2, 2, len(population) - 1))
        mothers, fathers = np.where(costs[one] <= costs[other], one, other)
        # Siblings are alike, and like genomes are cheaper to evaluate one after the other.
        mothers.sort()
        crossed = search.rng.random(len(mothers)) < self.crossover_rate
        children = genomes[mothers]
        children[crossed] = cross(children[crossed], genomes[fathers[crossed]])
        children[~crossed] = mutate(children[~crossed])

        # The elite stands last, so that an equally good child takes its place.
        return [*search.evaluate_all(children), population[costs.argmin()]]
