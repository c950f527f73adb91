"""Iterated greedy search: Algorithm 3, and the review's two variants of its local search."""

from typing import ClassVar, Literal

import attrs
import numpy as np

from talb_ig._local_searches import ls1, ls2, sampled
from talb_ig._orders import Order, best_insertion, evaluated
from talbcore import Search


@attrs.frozen
class _Greedy:
    destruction: int = attrs.field(default=4, validator=attrs.validators.ge(1))
    temperature: float = attrs.field(default=1.0, validator=attrs.validators.ge(0))

    def run(self, search: Search) -> None:
        temperature = self.temperature * temperature_unit(search)
        current = best = modified_neh(search)
        while True:
            rebuilt = destroy_and_rebuild(search, current, self.destruction)
            found = self.improve(search, rebuilt, best)
            # An exponential tolerance accepts a loss with probability exp(-loss / temperature).
            if found.cost <= current.cost + search.rng.exponential(temperature):
                current = found
            if current.cost < best.cost:
                best = current

    def improve(self, search: Search, current: Order, best: Order) -> Order:
        raise NotImplementedError


@attrs.frozen
class IteratedGreedy(_Greedy):
    """Take `destruction` tasks out of the order, put each back where it is best, search locally."""

    name: ClassVar[str] = "ig"
    citation: ClassVar[str] = "Li, Tang and Zhang 2016, section 5"
    decoder: ClassVar[str] = "priority"
    objective: ClassVar[tuple[str, ...]] = ("idle-balance", "fit-i5")

    local_search: Literal["ls1", "ls2"] = attrs.field(
        default="ls2", validator=attrs.validators.in_(("ls1", "ls2"))
    )

    def improve(self, search: Search, current: Order, best: Order) -> Order:
        if self.local_search == "ls1":
            return ls1(search, current)
        return ls2(search, current, best.tasks)


@attrs.frozen
class IG2(_Greedy):
    """Iterated greedy whose local search samples `positions` insertions per task.

    It ends after `rounds` rounds of all tasks without a gain. A reconstruction: the review calls
    these two parameters a and b, and does not define them.
    """

    name: ClassVar[str] = "ig2"
    citation: ClassVar[str] = "Li, Kucukkoc and Nilakantan 2017, Tables 2 and A1"
    decoder: ClassVar[str] = "st5"
    objective: ClassVar[tuple[str, ...]] = ("fit-ii5", "fit-i5")
    swap_share: ClassVar[float] = 0.0

    temperature: float = attrs.field(default=0.001, validator=attrs.validators.ge(0))
    positions: int = attrs.field(default=40, validator=attrs.validators.ge(1))
    rounds: int = attrs.field(default=3, validator=attrs.validators.ge(1))

    def improve(self, search: Search, current: Order, best: Order) -> Order:
        return sampled(search, current, best.tasks, self.positions, self.rounds, self.swap_share)


@attrs.frozen
class IG3(IG2):
    """As ig2, drawing for each task whether to insert it or to swap it. A reconstruction."""

    name: ClassVar[str] = "ig3"
    swap_share: ClassVar[float] = 0.5


def modified_neh(search: Search) -> Order:
    """Section 5.1: rank by positional weight, then move each task to its best earlier position."""
    weights = search.problem.arrays.positional_weights
    order = evaluated(search, np.argsort(-weights, kind="stable"))
    for position in range(1, len(weights)):
        order = best_insertion(search, order.tasks, position, np.arange(position + 1))
    return order


def destroy_and_rebuild(search: Search, order: Order, count: int) -> Order:
    """Section 5.3: move random tasks to the back, then each to its best earlier position."""
    size = len(order.tasks)
    removed = search.rng.choice(size, min(count, size), replace=False)
    tasks = np.concatenate([np.delete(order.tasks, removed), order.tasks[removed]])
    for position in range(size - len(removed), size):
        order = best_insertion(search, tasks, position, np.arange(position + 1))
        tasks = order.tasks
    return order


def temperature_unit(search: Search) -> float:
    """A hundredth of the work per mated station: in ticks, or for type I in stations."""
    arrays = search.problem.arrays
    work = float(arrays.times.sum(axis=0).max())
    mated_stations = arrays.mated_stations or search.bound.mated_stations
    return work / (100 * mated_stations * (arrays.cycle_time or 1))
