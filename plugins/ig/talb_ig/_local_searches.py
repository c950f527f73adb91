"""The local searches. Each returns an order that is no worse than the one it was given."""

import itertools
from collections.abc import Callable

import numpy as np

from talb_ig._orders import Ints, Order, best_insertion, best_swap, other_positions, window
from talbcore import Search


def ls1(search: Search, current: Order) -> Order:
    """Algorithm 1: try random tasks in every position, until a round of them brings no gain."""
    size = len(current.tasks)
    everywhere = np.arange(size)
    task, improved = search.rng.integers(size), size > 1
    while improved:
        improved = False
        # A step of 1 to size - 1 never draws the same task twice running.
        for step in search.rng.integers(1, size, size).tolist():
            task = (task + step) % size
            source = int((current.tasks == task).argmax())
            found = best_insertion(search, current.tasks, source, everywhere)
            if found.cost < current.cost:
                current, improved = found, True
    return current


def ls2(search: Search, current: Order, reference: Ints) -> Order:
    """Algorithm 2: try the reference's tasks in turn, wherever precedence allows."""

    def best_move(tasks: Ints, source: int, first: int, last: int) -> Order:
        return best_insertion(search, tasks, source, np.arange(first, last + 1))

    return _in_turns(search, current, reference, best_move, rounds=1)


def sampled(
    search: Search, current: Order, reference: Ints, positions: int, rounds: int, swap_share: float
) -> Order:
    """As `ls2`, on a sample of the positions. In a share of the turns, the task swaps places."""

    def best_move(tasks: Ints, source: int, first: int, last: int) -> Order:
        targets = other_positions(
            source, first, last, search.rng.random(min(positions, last - first))
        )
        scan = best_swap if search.rng.random() < swap_share else best_insertion
        return scan(search, tasks, source, targets)

    return _in_turns(search, current, reference, best_move, rounds)


def _in_turns(
    search: Search,
    current: Order,
    reference: Ints,
    best_move: Callable[[Ints, int, int, int], Order],
    rounds: int,
) -> Order:
    """Make each task's best move unless it is a loss, until `rounds` rounds bring no gain."""
    precedes = search.problem.arrays.precedes
    turns, fruitless = itertools.cycle(reference.tolist()), 0
    while fruitless < rounds * len(reference):
        source, first, last = window(current.tasks, next(turns), precedes)
        if first < last:
            found = best_move(current.tasks, source, first, last)
            gain = current.cost - found.cost
            if gain >= 0:
                current = found
            if gain > 0:
                fruitless = 0
        elif fruitless % len(reference) == 0:
            search.checkpoint()  # In a chain of tasks, no turn ever evaluates anything.
        fruitless += 1
    return current
