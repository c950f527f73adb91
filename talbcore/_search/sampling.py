"""Draws task orders that follow precedence, each next task by roulette among the ready ones."""

from collections.abc import Callable

import numpy as np
import numpy.typing as npt

from talbcore._kernels.jit.kernel import kernel
from talbcore._model.arrays import Arrays, Floats, Ints, adjacency

# Added to every weight, so that a task can be drawn when all the ready ones weigh nothing.
_TRACE = 1e-60
# Pairs of tasks in one call, which keeps it short even where every task is ready at once.
_PAIRS_PER_BATCH = 8_000_000


class Sampler:
    def __init__(self, arrays: Arrays, rng: np.random.Generator) -> None:
        self._size, self._rng = len(arrays.times), rng
        self._sides = np.array(arrays.sides.T, np.float64, order="C")
        self._graph = (
            np.bincount(arrays.arcs[:, 1], minlength=self._size),
            *adjacency(self._size, arrays.arcs),
            arrays.times.max(axis=1),
        )

    def draw(
        self,
        count: int,
        weights: npt.NDArray[np.float32],
        two_sided: bool,
        checkpoint: Callable[[], None],
    ) -> tuple[Ints, Ints]:
        batch = max(1, _PAIRS_PER_BATCH // self._size**2)
        may_take = self._sides if two_sided else np.ones((1, self._size))
        orders, previous = np.empty((2, count, self._size), np.int64)
        for start in range(0, count, batch):
            checkpoint()
            rows = slice(start, start + batch)
            chances = self._rng.random(orders[rows].shape)
            orders[rows], previous[rows] = _draw(chances, weights, *self._graph, may_take)
        return orders, previous


@kernel
def _draw(
    chances: Floats,
    weights: npt.NDArray[np.float32],
    predecessor_count: Ints,
    first_successor: Ints,
    successors: Ints,
    times: Ints,
    may_take: Floats,
) -> tuple[Ints, Ints]:
    """`may_take[walker, task]` is 1 or 0. Of the walkers, the one that is free first draws."""
    walkers, size = may_take.shape
    orders, previous = np.empty(chances.shape, np.int64), np.empty(chances.shape, np.int64)
    wheel, ready = np.empty(size), np.empty(size + 1, np.uint64)
    for row in range(len(orders)):
        waiting, earliest = predecessor_count.copy(), np.zeros(size, np.int64)
        free_at, last = np.zeros(walkers, np.int64), np.full(walkers, size)
        ready_count = 0
        for task in range(size):
            ready[ready_count] = task
            ready_count += waiting[task] == 0
        for step in range(size):
            walker = int(free_at[-1] < free_at[0])
            for _ in range(walkers):
                total, after = 0.0, min(last[walker], len(weights) - 1)
                for index in range(ready_count):
                    weight = weights[after, ready[index]] + _TRACE
                    total += weight * may_take[walker, ready[index]]
                    wheel[index] = total
                if total > 0:
                    break
                walker = 1 - walker
            drawn = 0
            for index in range(ready_count - 1):
                drawn += wheel[index] <= chances[row, step] * total
            task = int(np.int64(ready[drawn]))
            ready_count -= 1
            ready[drawn] = ready[ready_count]
            orders[row, step], previous[row, task], last[walker] = task, last[walker], task
            free_at[walker] = max(free_at[walker], earliest[task]) + times[task]
            for arc in range(first_successor[task], first_successor[task + 1]):
                successor = successors[arc]
                earliest[successor] = max(earliest[successor], free_at[walker])
                waiting[successor] -= 1
                ready[ready_count] = successor
                ready_count += waiting[successor] == 0
    return orders, previous
