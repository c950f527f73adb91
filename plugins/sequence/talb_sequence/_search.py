"""Looks for the sequence with the least stop time, and then the least drift.

It anneals, from the better of the given order and an even spread of the models. Where there are
few enough sequences, it then tries them all, which proves the best.
"""

import math
import time
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from talb_sequence import _moves
from talb_sequence._day import Day, Ints, new_day, retime
from talb_sequence._products import spread_evenly
from talb_sequence._routines import PER_UNIT, Routine
from talb_sequence._simulation import Pace, simulate

_ALL_OF = math.factorial(9)
"""Up to so many sequences are all tried."""
_BEFORE_ALL = 20_000
"""Annealing steps ahead of that, so that a run that is cut short has a good sequence."""
_BATCH = 1_000_000
"""About so many tasks are timed between two looks at the clock."""

# Temperatures are shares of the cycle time.
_HOT, _COLD = 0.1, 0.002
_STEPS_FOR_FULL_HEAT = 4000
"""For each product. With fewer, a hot start would not cool in time."""
_DRIFT_WEIGHT = 0.02
"""Less drift leaves more room for the next change, so it guides the search a little."""


class Standing(NamedTuple):
    """A running search."""

    seconds: float
    evaluations: int
    spent: float
    """The share of the budget that is used up."""
    stop_time: float
    """Of the best sequence so far."""


class Budget:
    def __init__(self, seconds: float | None, cpu_seconds: float | None, evaluations: int | None):
        self._limits = [limit or math.inf for limit in (seconds, cpu_seconds, evaluations)]
        self.evaluations = 0
        self.start()

    def start(self) -> None:
        self._started = time.monotonic(), time.process_time()

    def allow_for_reporting(self) -> None:
        """Takes off the time so far twice: the given order is simulated, and the best will be.

        Half of each limit is left to the search in any case.
        """
        for index, used in enumerate((self.seconds, time.process_time() - self._started[1])):
            self._limits[index] = max(self._limits[index] - 2 * used, self._limits[index] / 2)

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started[0]

    @property
    def evaluations_left(self) -> float:
        return self._limits[2] - self.evaluations

    @property
    def spent(self) -> float:
        """By the evaluations if they are limited, so that such a run can be repeated."""
        used = self.seconds, time.process_time() - self._started[1], self.evaluations
        shares = [amount / limit for amount, limit in zip(used, self._limits, strict=True)]
        if max(shares) >= 1:
            return 1.0
        return shares[2] if self._limits[2] < math.inf else max(shares)


def time_order(day: Day, order: Sequence[int] | Ints) -> float:
    """Puts the day into this order, and returns its stop time."""
    day.order[:] = order
    retime(day, 0, day.size - 1, False)
    return day.stop_time


class Search:
    """`best` is whole at any moment, so a run can be interrupted."""

    def __init__(
        self,
        work: Sequence[tuple[Routine, ...]],
        station_of: Sequence[int],
        pace: Pace,
        max_shift: int | None,
    ) -> None:
        self._day, self._pace = new_day(work, station_of, pace), pace
        kinds: dict[tuple[Routine, ...], int] = {}
        self.best = _moves.Best(
            stop_time=math.inf,
            drift=math.inf,
            order=np.arange(len(work)),
            max_shift=len(work) if max_shift is None else min(max_shift, len(work)),
            kind=np.array([kinds.setdefault(product, len(kinds)) for product in work]),
        )
        self._has_tried_all = len(kinds) == 1 or max_shift == 0
        # Without stops, no worker drifts less on a product than with nothing ahead of it.
        uses = Counter(routine for product in work for routine in product)
        self._least_drift = sum(n * simulate([[r]], pace).cost[1] for r, n in uses.items())
        self._batch = max(8, _BATCH // (self._day.width * min(self._day.stations, 10)))

    @property
    def is_proven(self) -> bool:
        is_at_bound = self.best.stop_time == 0 and self.best.drift <= self._least_drift
        return self._has_tried_all or is_at_bound

    @property
    def order(self) -> list[int]:
        """The best sequence. Products that need the same work keep their given order."""
        kind, order = self.best.kind, self.best.order.copy()
        order[np.argsort(kind[order], kind="stable")] = np.argsort(kind, kind="stable")
        return list(map(int, order))

    def mean_of_random(self, rng: np.random.Generator) -> tuple[float, int]:
        """The mean stop time of random orders, and their number: fewer for a long day."""
        day = self._day
        count = min(200, max(10, 20_000_000 // (day.size * day.width)))
        total = sum(time_order(day, rng.permutation(day.size)) for _ in range(count))
        return round(total / count / PER_UNIT, 6), count

    def run(
        self,
        models: Sequence[int],
        budget: Budget,
        rng: np.random.Generator,
        on_progress: Callable[[Standing], object],
    ) -> None:
        def goes_on() -> bool:
            stop_time = self.best.stop_time / PER_UNIT
            on_progress(Standing(budget.seconds, budget.evaluations, budget.spent, stop_time))
            return budget.spent < 1 and not self.is_proven

        day, best, given = self._day, self.best, np.arange(self._day.size)
        for order in (given, np.array(spread_evenly(models))):
            if np.abs(order - given).max() <= best.max_shift:
                time_order(day, order)
                _moves.keep_if_better(day, best)
        time_order(day, best.order)
        count = _arrangements(best.kind)
        tries_all = count <= min(_ALL_OF, budget.evaluations_left)
        steps = math.inf
        if tries_all:
            steps = min(_BEFORE_ALL, count // 10, budget.evaluations_left - count)
        # Empty calls load the kernels, which is outside the time limit.
        _moves.anneal(day, best, np.zeros((0, 3), np.int64), np.zeros(0), 0.0)
        if tries_all:
            _moves.try_in_turn(day, best, given, given, 0)
        budget.start()
        self._anneal(steps, budget, rng, goes_on)
        if tries_all:
            self._try_all(budget, goes_on)

    def _anneal(
        self, steps: float, budget: Budget, rng: np.random.Generator, goes_on: Callable[[], bool]
    ) -> None:
        day, best = self._day, self.best
        while budget.evaluations < steps and goes_on():
            count = int(min(self._batch, steps - budget.evaluations, budget.evaluations_left))
            spent = budget.spent if steps == math.inf else budget.evaluations / steps
            expected = budget.evaluations / spent if spent else 0
            hot = _HOT * min(1, expected / day.size / _STEPS_FOR_FULL_HEAT)
            temperature = day.cycle * hot * (_COLD / _HOT) ** spent
            # Once nothing stops, drift is all that is left to gain.
            weight = _DRIFT_WEIGHT if best.stop_time else 10 * _DRIFT_WEIGHT
            draws = rng.integers(2**30, size=(count, 3))
            _moves.anneal(day, best, draws, rng.exponential(temperature, count), weight)
            budget.evaluations += count

    def _try_all(self, budget: Budget, goes_on: Callable[[], bool]) -> None:
        day, best = self._day, self.best
        kinds, members = np.sort(best.kind), np.argsort(best.kind, kind="stable")
        while goes_on():
            count = int(min(max(1, 10 * self._batch // day.size), budget.evaluations_left))
            tried = _moves.try_in_turn(day, best, kinds, members, count)
            budget.evaluations += tried or count
            self._has_tried_all = tried > 0


def _arrangements(kinds: Ints) -> float:
    """How many sequences differ in their work; infinite if there are very many."""
    logarithm = math.lgamma(len(kinds) + 1) - sum(math.lgamma(n + 1) for n in np.bincount(kinds))
    return round(math.exp(logarithm)) if logarithm < 20 else math.inf
