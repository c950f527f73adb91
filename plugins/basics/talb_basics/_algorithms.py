"""Hill climbing, the priority rules and COMSOAL."""

from typing import ClassVar

import attrs
import numpy as np

from talb_basics._types import Ints
from talbcore import Algorithm, Arrays, Search


@attrs.frozen
class HillClimb(Algorithm):
    """Take any neighbour that is no worse; restart after `patience` fruitless tries per task."""

    name: ClassVar[str] = "hill-climb"
    preference: ClassVar[int] = 1
    operators: tuple[str, ...] = attrs.field(default=("swap", "insert"), converter=tuple)
    patience: int = attrs.field(
        default=200, validator=[attrs.validators.ge(1), attrs.validators.le(10_000)]
    )

    def run(self, search: Search) -> None:
        move = search.operator(*self.operators)
        no_worse = np.zeros(self.patience * len(search.problem.tasks))
        current = search.evaluate(search.initial_genome())
        while True:
            best = search.best
            reached = search.walk(current, move, no_worse)
            if reached.cost < current.cost or search.best is not best:
                current = reached
            else:
                current = search.evaluate(search.random_genome())


class _PriorityRule(Algorithm):
    def priorities(self, arrays: Arrays) -> Ints:
        raise NotImplementedError

    def run(self, search: Search) -> None:
        order = np.argsort(-self.priorities(search.problem.arrays), kind="stable")
        search.evaluate(search.genome_from_order(order))


@attrs.frozen
class RankedPositionalWeight(_PriorityRule):
    """One pass, giving priority to the task with the most work from it to the end."""

    name: ClassVar[str] = "rpw"
    citation: ClassVar[str] = "Helgeson and Birnie 1961"

    def priorities(self, arrays: Arrays) -> Ints:
        return arrays.positional_weights


@attrs.frozen
class LongestTime(_PriorityRule):
    """One pass, giving priority to the longest task."""

    name: ClassVar[str] = "longest-time"

    def priorities(self, arrays: Arrays) -> Ints:
        return np.asarray(arrays.times.sum(axis=1))


@attrs.frozen
class MostSuccessors(_PriorityRule):
    """One pass, giving priority to the task that most tasks follow, directly or not."""

    name: ClassVar[str] = "most-successors"

    def priorities(self, arrays: Arrays) -> Ints:
        return np.asarray(arrays.precedes.sum(axis=1))


@attrs.frozen
class Comsoal(Algorithm):
    """Build order after order, drawing each next task evenly from those that are ready."""

    name: ClassVar[str] = "comsoal"
    citation: ClassVar[str] = "Arcus 1966"

    def run(self, search: Search) -> None:
        while True:
            orders, _ = search.draw_orders(32)
            search.evaluate_all(search.genome_from_order(orders))
