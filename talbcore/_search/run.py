"""The part of `Search` that every algorithm uses: the budget, the best line and the bound."""

import math
import time

import numpy as np
import numpy.typing as npt

from talbcore._errors import InputError, PluginError, blame
from talbcore._model.assignment import Assignment, timed
from talbcore._model.bounds import Bound
from talbcore._model.problem import Problem
from talbcore._plugins.method import Method
from talbcore._search.ledger import Ledger, Stop

_CHECK_EVERY = 0.02


class Run:
    problem: Problem
    rng: np.random.Generator
    """The only source of randomness that an algorithm may use."""
    workers: int
    """How many cores the algorithm may keep busy."""

    def __init__(
        self,
        ledger: Ledger,
        method: Method,
        rng: np.random.Generator,
        workers: int,
        seconds: float | None = None,
        evaluations: int | None = None,
    ) -> None:
        self.problem, self.rng, self.workers = ledger.problem, rng, workers
        self._ledger, self._method = ledger, method
        self._deadline = math.inf if seconds is None else ledger.clocks()[0] + seconds
        self._allowance = math.inf if evaluations is None else evaluations
        self._counted = 0
        self._next_check = 0.0

    @property
    def seconds_left(self) -> float:
        """Infinite without a time limit."""
        own = self._deadline - self._ledger.clocks()[0]
        return max(0.0, min(own, self._ledger.seconds_left()))

    @property
    def evaluations_left(self) -> float:
        """Infinite without an evaluation limit."""
        self._count()
        shared = (self._ledger.settings.max_evaluations or math.inf) - self._ledger.evaluations
        return max(0, min(shared, self._allowance - self._counted))

    @property
    def spent(self) -> float:
        """The share of the run's budget that is used up, from 0 to 1.

        It follows the evaluation limit where there is one, so that such a run can be repeated.
        """
        self._count()
        limit = self._ledger.settings.max_evaluations
        return self._ledger.evaluations / limit if limit else self._ledger.spent()

    @property
    def finished(self) -> bool:
        """Whether the budget is spent, the problem is settled, or the user has interrupted."""
        return self._ledger.settled or not self.evaluations_left or not self.seconds_left

    def checkpoint(self, evaluations: int = 0) -> None:
        """Count work done outside `evaluate`, and end the run, by raising, if it is finished."""
        self._count(min(evaluations, int(min(self.evaluations_left, 2**62))))
        if self.finished:
            self._next_check = 0.0
            raise Stop()
        self._ledger.report()
        self._next_check = time.perf_counter() + min(_CHECK_EVERY, self.seconds_left)

    def _count(self, evaluations: int = 0) -> None:
        with self._ledger.lock:
            self._ledger.evaluations += evaluations
            self._counted += evaluations

    @property
    def best_line(self) -> Assignment | None:
        """The best valid line so far, whoever found it, or the one that the run started from."""
        best = self._ledger.best
        return None if best is None else best.line()

    def submit(
        self, order: npt.ArrayLike, mated_station: npt.ArrayLike, side: npt.ArrayLike
    ) -> bool:
        """Hand in a valid line, as in `Assignment`, and learn whether it is the new best.

        Each task starts as early as it can.
        """
        size = len(self.problem.tasks)
        columns = [np.asarray(column) for column in (order, mated_station, side)]
        if any(column.shape != (size,) or column.dtype.kind not in "iub" for column in columns):
            raise self._fault(f"submit() takes three arrays of {size} whole numbers")
        if not np.array_equal(np.sort(columns[0]), np.arange(size)):
            raise self._fault("it submitted an order that does not hold each task once")
        if not np.isin(columns[2], (0, 1)).all():
            raise self._fault("it submitted a side that is neither LEFT nor RIGHT")
        try:
            line = timed(self.problem, *columns)
        except InputError as error:
            raise self._fault(f"it submitted a line in which {error}") from None
        if violations := self._ledger.checked(line)[1]:
            raise self._fault(f"it submitted a line in which {violations[0]}")
        self._count()
        kept = self._ledger.offer_line(line, self._method.label)
        self._refuse_false_claims()
        return kept

    @property
    def bound(self) -> Bound:
        """The strongest lower bound so far."""
        return self._ledger.bound

    def raise_bound(self, value: int, mated_stations: int | None = None) -> None:
        """Report a proven bound, as in `Bound`. The run ends when the best line meets it."""
        self._ledger.raise_bound(int(value), int(mated_stations or 0))
        self._refuse_false_claims()

    def declare_infeasible(self, reason: str) -> None:
        """Report a proof that no valid line exists."""
        self._ledger.infeasible = reason
        self._refuse_false_claims()

    def notify(self, text: str) -> None:
        """Tell the user something about this run, through `Result.notices`."""
        if text not in self._ledger.notices:
            self._ledger.notices.append(text)

    def _refuse_false_claims(self) -> None:
        if claim := self._ledger.contradiction():
            raise self._fault(f"it claimed {claim}")

    def _fault(self, cause: str) -> PluginError:
        return blame("algorithm", self._method.algorithm, cause)
