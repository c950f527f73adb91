"""Task orders with their costs, and the positions that precedence leaves to a task."""

from typing import NamedTuple, TypeAlias

import numpy as np
import numpy.typing as npt

import talbcore
from talbcore import Candidate, Search

Ints: TypeAlias = npt.NDArray[np.int64]


class Order(NamedTuple):
    """All tasks, the highest priority first, and what the run's encoding makes of them."""

    tasks: Ints
    candidate: Candidate

    @property
    def cost(self) -> float:
        return self.candidate.cost


def evaluated(search: Search, tasks: Ints) -> Order:
    return Order(tasks, search.evaluate(search.genome_from_order(tasks)))


def best_insertion(search: Search, tasks: Ints, source: int, targets: Ints) -> Order:
    return Order(*search.best_insertion(tasks, source, targets))


def best_swap(search: Search, tasks: Ints, source: int, targets: Ints) -> Order:
    """Exchange the task at `source` with that at each of `targets`, and return the best order."""
    orders = _swapped(tasks, source, targets)
    candidates = search.evaluate_all(search.genome_from_order(orders))
    best = search.costs(candidates).argmin()
    return Order(orders[best], candidates[best])


@talbcore.kernel
def _swapped(tasks: Ints, source: int, targets: Ints) -> Ints:
    orders = np.empty((len(targets), len(tasks)), np.int64)
    for row, target in enumerate(targets):
        for position in range(len(tasks)):
            orders[row, position] = tasks[position]
        orders[row, source], orders[row, target] = tasks[target], tasks[source]
    return orders


@talbcore.kernel
def other_positions(source: int, first: int, last: int, draws: npt.NDArray[np.float64]) -> Ints:
    """For each draw from [0, 1), another position from `first` to `last`, but never `source`."""
    others = np.empty(last - first, np.int64)
    for index in range(len(others)):
        others[index] = first + index + (first + index >= source)
    for index in range(len(draws)):
        drawn = index + int(draws[index] * (len(others) - index))
        others[index], others[drawn] = others[drawn], others[index]
    return others[: len(draws)]


@talbcore.kernel
def window(tasks: Ints, task: int, precedes: npt.NDArray[np.bool_]) -> tuple[int, int, int]:
    """A task's position, and the first and last it can take without passing a related task."""
    position = 0
    while tasks[position] != task:
        position += 1
    first = last = position
    while first > 0 and not precedes[tasks[first - 1], task]:
        first -= 1
    while last < len(tasks) - 1 and not precedes[task, tasks[last + 1]]:
        last += 1
    return position, first, last
