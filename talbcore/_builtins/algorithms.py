"""Hill climbing, the priority rules and COMSOAL."""

from typing import ClassVar

import attrs
import numpy as np

from talbcore._arrays import Arrays, Floats, Ints, adjacency
from talbcore._kernels.kernel import kernel
from talbcore._search import Search


@attrs.frozen
class HillClimb:
    """Take any neighbour that is no worse. Start afresh after `patience` tries per task without gain."""

    name: ClassVar[str] = "hill-climb"
    preference: ClassVar[int] = 1
    operators: tuple[str, ...] = attrs.field(default=("swap", "insert"), converter=tuple)
    patience: int = attrs.field(default=200, validator=attrs.validators.ge(1))

    def run(self, search: Search) -> None:
        move, evaluate = search.operator(*self.operators), search.evaluate
        patience = self.patience * len(search.problem.tasks)
        current = evaluate(search.initial_genome())
        while True:
            tries = patience
            while tries > 0:
                tries -= 1
                neighbour = evaluate(move(current.genome))
                change = neighbour.cost - current.cost
                if change <= 0:
                    current = neighbour
                    if change < 0:
                        tries = patience
            current = evaluate(search.random_genome())


class _PriorityRule:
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


@kernel
def _draw_orders(draws: Floats, waiting_at_start: Ints, first: Ints, successors: Ints) -> Ints:
    orders = np.empty(draws.shape, np.int64)
    for row in range(len(orders)):
        order, waiting, known = orders[row], waiting_at_start.copy(), 0
        for task in range(len(order)):
            if waiting[task] == 0:
                order[known] = task
                known += 1
        # The tasks that are ready stand behind those already drawn.
        for step in range(len(order)):
            drawn = step + int(draws[row, step] * (known - step))
            order[step], order[drawn] = order[drawn], order[step]
            for successor in successors[first[order[step]] : first[order[step] + 1]]:
                waiting[successor] -= 1
                if waiting[successor] == 0:
                    order[known] = successor
                    known += 1
    return orders


@attrs.frozen
class Comsoal:
    """Build order after order, drawing each next task evenly from those that are ready."""

    name: ClassVar[str] = "comsoal"
    citation: ClassVar[str] = "Arcus 1966"

    def run(self, search: Search) -> None:
        arcs, size = search.problem.arrays.arcs, len(search.problem.tasks)
        graph = (np.bincount(arcs[:, 1], minlength=size), *adjacency(size, arcs))
        while True:
            orders = _draw_orders(search.rng.random((32, size)), *graph)
            search.evaluate_all(search.genome_from_order(orders))
