"""Particle swarm optimisation on genomes."""

from typing import ClassVar

import attrs
import numpy as np
from attrs.validators import ge, le

from talb_pso._swarm import Leader, ReviewDefaults
from talbcore import Search


@attrs.frozen
class CrossoverSwarm(ReviewDefaults):
    """A particle moves by a crossover with the best of all or of its swarm, then a mutation."""

    name: ClassVar[str] = "pso2"

    swarms: int = attrs.field(default=8, validator=ge(1))
    particles: int = attrs.field(default=60, validator=ge(1))
    global_share: float = attrs.field(default=0.5, validator=[ge(0), le(1)])

    def run(self, search: Search) -> None:
        cross, mutate = search.operator("two-point"), search.operator("swap", "insert")
        shape = (self.particles, search.genome_size)
        swarms = [search.genome_from_keys(search.rng.random(shape)) for _ in range(self.swarms)]
        swarms[0][0] = search.initial_genome()
        leaders, overall = [Leader() for _ in swarms], Leader()
        while True:
            for positions, leader in zip(swarms, leaders, strict=True):
                particles = search.evaluate_all(positions)
                best = particles[search.costs(particles).argmin()]
                leader.challenge(best, best.genome)
                overall.challenge(best, best.genome)

                follows_overall = search.rng.random((self.particles, 1)) < self.global_share
                guides = np.where(follows_overall, overall.position, leader.position)
                positions[:] = mutate(cross(positions, guides))
