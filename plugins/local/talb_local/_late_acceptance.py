"""Late acceptance hill climbing."""

from typing import ClassVar

import attrs

from talb_local._defaults import ReviewDefaults
from talbcore import Search


@attrs.frozen
class LateAcceptance(ReviewDefaults):
    """Accept a neighbour that is no worse than the current line, or that of `length` steps ago."""

    name: ClassVar[str] = "lahc"

    length: int = attrs.field(default=10, validator=attrs.validators.ge(1))

    def run(self, search: Search) -> None:
        move, evaluate = search.operator("swap", "insert"), search.evaluate
        current = evaluate(search.initial_genome())
        # Candidates rather than costs, so that the list follows the trial cycle time.
        history = [current] * self.length
        while True:
            for step, earlier in enumerate(history):
                neighbour = evaluate(move(current.genome))
                cost = neighbour.cost
                if cost <= current.cost or cost <= earlier.cost:
                    current = neighbour
                history[step] = current
