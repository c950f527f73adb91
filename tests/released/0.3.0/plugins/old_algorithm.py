"""The old-algorithm algorithm for talb."""

from typing import ClassVar

import attrs

import talbcore

TALB_API = 3


@attrs.frozen
class OldAlgorithm:
    """Accept any neighbour that is within `deviation` of the lowest cost so far."""

    name: ClassVar[str] = "old-algorithm"
    citation: ClassVar[str] = ""

    # Fields are parameters: talb demo -a old-algorithm:deviation=0.002
    deviation: float = attrs.field(default=0.001, validator=attrs.validators.ge(0))

    def run(self, search: talbcore.Search) -> None:
        move = search.operator("swap", "insert")
        current = record = search.evaluate(search.initial_genome())
        while True:  # evaluate() ends the run when the budget is spent
            neighbour = search.evaluate(move(current.genome))
            # Keep candidates rather than costs: a cost changes with the trial cycle time.
            if neighbour.cost <= record.cost + self.deviation * abs(record.cost):
                current = neighbour
            if current.cost < record.cost:
                record = current


@talbcore.hookimpl
def talb_algorithms() -> list[type]:
    return [OldAlgorithm]
