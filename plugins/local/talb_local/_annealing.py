"""Simulated annealing."""

import math
from typing import ClassVar

import attrs
import numpy as np

from talb_local._defaults import ReviewDefaults
from talbcore import Search

# Each return to Python costs about 50 moves, so walks lengthen as the run goes on.
_SHORTEST_WALK, _LONGEST_WALK = 1000, 8000


@attrs.frozen
class SimulatedAnnealing(ReviewDefaults):
    """Accept a neighbour that is p percent worse with probability exp(-p / temperature)."""

    name: ClassVar[str] = "sa"
    preference: ClassVar[int] = 20

    temperature: float = attrs.field(default=1.0, validator=attrs.validators.ge(0))
    cooling: float = attrs.field(
        default=0.95, validator=[attrs.validators.gt(0), attrs.validators.le(1)]
    )
    moves_per_temperature: int = attrs.field(default=100, validator=attrs.validators.ge(1))

    def run(self, search: Search) -> None:
        move = search.operator("swap", "insert")
        current = search.evaluate(search.initial_genome())
        stage = 0
        while True:
            moves = np.clip(stage * self.moves_per_temperature / 10, _SHORTEST_WALK, _LONGEST_WALK)
            stages = math.ceil(moves / self.moves_per_temperature)
            temperatures = self.temperature * self.cooling ** np.arange(stage, stage + stages)
            search.record(temperature=temperatures[0])
            # Drawing how much worse each neighbour may be is the same as the usual test.
            draws = search.rng.standard_exponential((stages, self.moves_per_temperature))
            current = search.walk(current, move, temperatures[:, None] * draws / 100, relative=True)
            stage += stages
