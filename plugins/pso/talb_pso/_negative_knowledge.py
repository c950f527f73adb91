"""Particle swarm optimisation with negative knowledge."""

from typing import ClassVar

import attrs
import numpy as np
import numpy.typing as npt
from attrs.validators import ge, gt, le

from talb_pso._swarm import Leader, ReviewDefaults
from talbcore import Search

# The least chance that single precision holds at full speed.
_FAINTEST = 1e-30


class Knowledge:
    """`chances[task before, task]`, each row summing to 1. The last row is for first tasks.

    A path is given as the task before each task.
    """

    def __init__(self, size: int, floor: float) -> None:
        self.chances = np.full((size + 1, size), 1 / size, np.float32)
        self._tasks, self._floor = np.arange(size), max(floor, _FAINTEST)

    def learn(self, best: npt.NDArray[np.int64], worst: npt.NDArray[np.int64], rate: float) -> None:
        """Add `rate` to the best path's links, and take that share from the worst path's others."""
        self.chances[worst, self._tasks] *= np.where(worst == best, 1, 1 - rate)
        self.chances[best, self._tasks] += rate

    def normalise(self) -> None:
        np.maximum(self.chances, self._floor, out=self.chances)
        self.chances /= self.chances.sum(axis=1, keepdims=True)


@attrs.frozen
class NegativeKnowledgeSwarm(ReviewDefaults):
    """Swarms draw orders from chances that the best orders raise and the worst ones lower."""

    name: ClassVar[str] = "psong1"
    two_sided: ClassVar[bool] = False

    swarms: int = attrs.field(default=4, validator=ge(1))
    particles: int = attrs.field(default=40, validator=ge(1))
    global_learning: float = attrs.field(default=0.2, validator=[ge(0), le(1)])
    local_learning: float = attrs.field(default=0.1, validator=[ge(0), le(1)])
    exploration: float = attrs.field(default=0.3, validator=ge(0))

    def _exponents(self) -> tuple[float, float]:
        """The exponents of a task's chance and of its positional weight."""
        return 1.0, 0.0

    def run(self, search: Search) -> None:
        chance_exponent, weight_exponent = self._exponents()
        weights = search.problem.arrays.positional_weights
        visibility = ((weights / weights.max()) ** weight_exponent).astype(np.float32)
        floor = min(1.0, self.exploration / len(weights)) ** (1 / chance_exponent)
        # A run that is short for its size may end before the first swarm is complete.
        search.evaluate(search.initial_genome())
        swarms, overall = [Knowledge(len(weights), floor) for _ in range(self.swarms)], Leader()
        leaders = [Leader() for _ in swarms]
        while True:
            losers = []
            for swarm, leader in zip(swarms, leaders, strict=True):
                attraction = swarm.chances**chance_exponent * visibility
                orders, paths = search.draw_orders(
                    self.particles, attraction, two_sided=self.two_sided
                )
                particles = search.evaluate_all(search.genome_from_order(orders))
                costs = search.costs(particles)
                best, worst = costs.argmin(), costs.argmax()
                leader.challenge(particles[best], paths[best])
                overall.challenge(particles[best], paths[best])
                swarm.learn(leader.position, paths[worst], self.local_learning)
                losers.append((particles[worst], paths[worst]))

            _, worst_path = max(losers, key=lambda loser: loser[0].cost)
            for swarm in swarms:
                swarm.learn(overall.position, worst_path, self.global_learning)
                swarm.normalise()


@attrs.frozen
class WeightedNegativeKnowledgeSwarm(NegativeKnowledgeSwarm):
    """As psong1, also favouring tasks of high positional weight."""

    name: ClassVar[str] = "psong2"

    chance_exponent: float = attrs.field(default=0.2, validator=[gt(0), le(10)])
    weight_exponent: float = attrs.field(default=1.0, validator=[ge(0), le(10)])

    def _exponents(self) -> tuple[float, float]:
        return self.chance_exponent, self.weight_exponent


@attrs.frozen
class TwoSidedNegativeKnowledgeSwarm(WeightedNegativeKnowledgeSwarm):
    """As psong2, with two particles to a line, one on each side; the one that is free draws."""

    name: ClassVar[str] = "psong3"
    two_sided: ClassVar[bool] = True
