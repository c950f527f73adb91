"""Gravitational search on random keys, alone and with variable neighbourhood search."""

import math
from typing import ClassVar, TypeAlias

import attrs
import numpy as np
import numpy.typing as npt

import talbcore
from talbcore import Candidate, Search

Floats: TypeAlias = npt.NDArray[np.float64]

_SOFTENING = 1e-12


def masses(costs: Floats) -> Floats:
    """Eq. 5: each agent's share of the leads over the worst. Equal shares if all tie."""
    leads = costs.max() - costs
    if not leads.any():
        leads = np.ones(len(costs))
    shares: Floats = leads / leads.sum()
    return shares


@talbcore.kernel
def acceleration(agent: int, positions: Floats, masses: Floats, draws: Floats) -> Floats:
    """Eq. 4 and 7 for a gravitational constant of 1. The agent's own mass cancels out."""
    here = positions[agent]
    total = np.zeros(len(here))
    for other in range(len(positions)):
        there, squares = positions[other], 0.0
        for key in range(len(here)):
            squares += (there[key] - here[key]) ** 2
        pull = draws[other] * masses[other] / (math.sqrt(squares) + _SOFTENING)
        for key in range(len(here)):
            total[key] += pull * (there[key] - here[key])
    return total


@attrs.frozen
class GravitationalSearch:
    """Agents' random keys attract each other, the more strongly the better their lines are.

    The gravitational constant falls from `gravity` to `gravity` × exp(−`decay`) over the run.
    """

    name: ClassVar[str] = "gsa"
    citation: ClassVar[str] = "Wu, Tang and Zhang 2016, sections 2.1 to 2.5"
    decoder: ClassVar[str] = "zoning"
    objective: ClassVar[tuple[str, ...]] = ("smooth-counts", "cycle-time")
    then: ClassVar[tuple[str, ...]] = ("talb-gsa/idle-spread",)

    population: int = attrs.field(default=50, validator=attrs.validators.ge(2))
    gravity: float = attrs.field(
        default=10.0, validator=[attrs.validators.gt(0), attrs.validators.le(1e100)]
    )
    decay: float = attrs.field(default=1.0, validator=attrs.validators.ge(0))

    def run(self, search: Search) -> None:
        positions = search.rng.random((self.population, search.genome_size))
        velocities = np.zeros_like(positions)
        agents = search.evaluate_all(search.genome_from_keys(positions))
        while True:
            weights = masses(search.costs(agents))
            gravity = self.gravity * math.exp(-self.decay * search.spent)
            search.record(gravity=gravity)
            velocities *= search.rng.random((self.population, 1))
            for agent in range(self.population):
                draws = search.rng.random(self.population)
                velocities[agent] += gravity * acceleration(agent, positions, weights, draws)
            positions += velocities
            agents = search.evaluate_all(search.genome_from_keys(positions))
            self.improve_agents(search, agents, positions)

    def improve_agents(self, search: Search, agents: list[Candidate], positions: Floats) -> None:
        """Only the hybrid does."""


@attrs.frozen
class HybridGravitationalSearch(GravitationalSearch):
    """Gravitational search in which each agent also searches four neighbourhoods.

    Each step of that search makes a random move, and takes the best of `samples` further ones.
    """

    name: ClassVar[str] = "hgsa"
    citation: ClassVar[str] = "Wu, Tang and Zhang 2016, section 2"
    neighbourhoods: ClassVar[tuple[str, ...]] = (
        *("swap", "multi-swap", "backward-insert", "forward-insert"),
    )

    samples: int = attrs.field(default=10, validator=attrs.validators.ge(1))

    def improve_agents(self, search: Search, agents: list[Candidate], positions: Floats) -> None:
        vns = talbcore.registry().create(
            "algorithm",
            "vns",
            neighbourhoods=self.neighbourhoods,
            samples=self.samples,
            shake=True,
            sideways=False,
        )
        for number, agent in enumerate(agents):
            found = vns.improve(search, agent)
            if found is not agent:
                agents[number] = found
                positions[number] = search.keys_from_genome(found.genome, positions[number])
