"""Particle swarm optimisation on random keys."""

from typing import ClassVar

import attrs
import numpy as np
from attrs.validators import ge, le

from talb_pso._swarm import Leader, ReviewDefaults
from talbcore import Search


class Swarm:
    def __init__(self, search: Search, particles: int) -> None:
        self.positions = search.rng.random((particles, search.genome_size))
        self.velocities = np.zeros_like(self.positions)
        self.leader = Leader()

    def evaluate(self, search: Search, overall: Leader) -> None:
        particles = search.evaluate_all(search.genome_from_keys(self.positions))
        costs = search.costs(particles)
        for leader in (self.leader, overall):
            leader.challenge(particles[costs.argmin()], self.positions[costs.argmin()])
        # Elitism: the swarm's best takes the place of its worst.
        self.positions[costs.argmax()] = self.leader.position


@attrs.frozen
class RandomKeySwarm(ReviewDefaults):
    """Particles of real keys accelerate towards the best of their swarm and the best of all."""

    name: ClassVar[str] = "pso1"

    swarms: int = attrs.field(default=8, validator=ge(1))
    particles: int = attrs.field(default=60, validator=ge(1))
    global_learning: float = attrs.field(default=1.0, validator=[ge(0), le(10)])
    local_learning: float = attrs.field(default=1.0, validator=[ge(0), le(10)])
    inertia: float = attrs.field(default=1.0, validator=[ge(0), le(10)])
    top_speed: float = attrs.field(default=5.0, validator=ge(0))

    def run(self, search: Search) -> None:
        swarms, overall = [Swarm(search, self.particles) for _ in range(self.swarms)], Leader()
        swarms[0].positions[0] = search.keys_from_genome(search.initial_genome())
        while True:
            for swarm in swarms:
                swarm.evaluate(search, overall)
            for swarm in swarms:
                search.checkpoint()
                self._fly(search, swarm, overall)

    def _fly(self, search: Search, swarm: Swarm, overall: Leader) -> None:
        swarm.velocities *= self.inertia
        for leader, rate in ((overall, self.global_learning), (swarm.leader, self.local_learning)):
            pull = search.rng.uniform(0, rate, swarm.positions.shape)
            swarm.velocities += pull * (leader.position - swarm.positions)
        # The top speed counts places in the order, and the first keys lie between 0 and 1.
        limit = self.top_speed / len(search.problem.tasks)
        swarm.velocities.clip(-limit, limit, out=swarm.velocities)
        swarm.positions += swarm.velocities
