"""Shares each thread among the methods of `auto`, so that effort flows to whichever is gaining."""

import contextlib
import math
import threading
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait

import numpy as np

import talbcore
from talb_beam._helpers import Helpers
from talb_beam._local.kernels import OWN
from talb_beam._local.ranking import Ranking, meets_bound
from talb_beam._local.worker import LocalWorker
from talb_beam._prover import Prover
from talb_beam._relaxation import Exchange
from talb_beam._worker import Worker

BEAM, LOCAL, GOALS = "beam search", "local search", "local search on the goals"

# Most small problems are settled before the local search or OR-Tools has to be loaded.
_HEAD_START_SECONDS, _HEAD_START_EVALUATIONS = 0.25, 1000
_FIRST_TURN = 1.5
_SHORTEST_TURN = 1.5

_MOST_LOCAL = 0.75
"""The beam search keeps the rest, since only it raises the bound."""
_LAST_CALL = 0.8
"""After this share of the budget, what is left goes to the goals that break ties."""


class _Dismissed(Exception):  # noqa: N818
    """Ends a step whose work is no longer wanted."""


class Portfolio:
    """What the threads share. Time is in seconds or, so that a run can be repeated, evaluations."""

    def __init__(
        self,
        search: talbcore.Search,
        relaxed: talbcore.Search,
        methods: Sequence[str],
        helpers: tuple[str, ...] | None,
    ) -> None:
        self._search, self._relaxed, self._methods = search, relaxed, methods
        self._helpers, self._exchange = Helpers(search, relaxed, helpers), Exchange(search, relaxed)
        self._ranking, self._prover = Ranking(search), Prover(relaxed)
        self._timed = math.isfinite(search.seconds_left)
        self._budget = search.seconds_left, search.evaluations_left
        self._evaluations = self._local_gains = 0
        self._last_gain = {BEAM: 0.0, LOCAL: 0.0}
        self._over, self._infeasible = threading.Event(), False

    def run(self, threads: int) -> None:
        first, *others = map(self._steps, self._search.rng.spawn(threads if self._timed else 1))
        pool = ThreadPoolExecutor(threads, "talb-beam")
        futures: list[Future[None]] = []
        next_turn = _FIRST_TURN
        try:
            for _ in first:
                # The first step has compiled the kernels here, where Ctrl-C is heard.
                futures = futures or [pool.submit(self._drain, steps) for steps in others]
                if self._timed and (now := self._now()) > next_turn:
                    seconds = min(1.5 * now, self._seconds_for_own_goal())
                    if self._seconds_for_own_goal() > _SHORTEST_TURN and self._wants_bound():
                        self._helpers.take_turns(seconds)
                    next_turn = 3 * self._now()
        finally:
            self._over.set()
            wait(futures)
            pool.shutdown()
            first.close()
            self._exchange()
        for future in futures:
            future.result()
        if self._infeasible and not self._helpers.name_conflict():
            self._relaxed.declare_infeasible("the restrictions cannot all be met")

    def _drain(self, steps: Iterator[None]) -> None:
        try:
            for _ in steps:
                pass
        finally:
            self._over.set()

    def _steps(self, rng: np.random.Generator) -> Generator[None]:
        """One thread's work. Each step goes to the method that is furthest behind its share."""
        beam: Worker | None = None
        local: dict[str, LocalWorker] = {}
        charged = dict.fromkeys(self._methods, 0.0)
        with contextlib.ExitStack() as unfinished:
            while not (self._over.is_set() or self._infeasible) and (shares := self._shares()):
                method, started = min(shares, key=charged.__getitem__), self._now()
                # One that has been out of the running may not make up for it.
                charged = {other: max(value, charged[method]) for other, value in charged.items()}
                with contextlib.suppress(_Dismissed):
                    if method == BEAM:
                        beam = beam or Worker(
                            self._relaxed, rng, self._beam_checkpoint, self._prover
                        )
                        self._step_beam(beam)
                    else:
                        if method not in local:
                            local[method] = self._local_worker(rng, method)
                            unfinished.callback(local[method].close)
                        self._step_local(local[method], method)
                self._exchange()
                self._search.checkpoint()
                charged[method] += max(self._now() - started, 1e-4) / shares[method]
                yield

    def _local_worker(self, rng: np.random.Generator, method: str) -> LocalWorker:
        return LocalWorker(self._search, self._relaxed, rng, self._checkpoint, method == GOALS)

    def _step_beam(self, beam: Worker) -> None:
        search, local_gains = self._search, self._local_gains
        best, bound = search.best_line, self._relaxed.bound
        beam.step()
        self._infeasible |= beam.infeasible
        self._exchange()
        is_better = search.best_line is not best and self._local_gains == local_gains
        if is_better or self._relaxed.bound != bound:
            self._last_gain[BEAM] = self._now()

    def _step_local(self, worker: LocalWorker, method: str) -> None:
        gains = worker.gains
        worker.step()
        if worker.gains > gains:
            self._local_gains += 1
            self._last_gain[method] = self._now()

    def _shares(self) -> dict[str, float]:
        """Of the methods that have something to gain."""
        search, shares, goals = self._search, {}, self._ranking.open_goals()
        if not meets_bound(search) and not self._is_last_call():
            local = self._local_share() if BEAM in self._methods and self._wants_bound() else 1
            shares = {BEAM: 1 - local, LOCAL: local}
        if goals:
            shares[GOALS] = 3 if self._ranking.is_above(goals[0], OWN) else 0.1
        return {method: shares[method] for method in self._methods if shares.get(method)}

    def _local_share(self) -> float:
        """What is usual for such a line, unless one method has gained lately and the other not."""
        problem, now = self._search.problem, self._now()
        if self._relaxed is not self._search:
            usual = _MOST_LOCAL
        elif now < (_HEAD_START_SECONDS if self._timed else _HEAD_START_EVALUATIONS):
            return 0
        elif problem.model_count > 1:
            usual = _MOST_LOCAL
        else:
            usual = 0.25 if problem.current else 0.03
        beam, local = (2 * (self._last_gain[m] / now) ** 3 if now else 0 for m in (BEAM, LOCAL))
        return min(_MOST_LOCAL, (usual + local) / (1 + beam + local))

    def _wants_bound(self) -> bool:
        return not (meets_bound(self._search) or meets_bound(self._relaxed) or self._is_last_call())

    def _is_last_call(self) -> bool:
        """A line that is better by the problem's own goal would now come too late to be refined."""
        if GOALS not in self._methods or not self._search.goals or self._ranking.order[0] != OWN:
            return False
        left = self._search.seconds_left, self._search.evaluations_left
        late = any(
            now < (1 - _LAST_CALL) * all for now, all in zip(left, self._budget, strict=True)
        )
        return late and bool(self._ranking.open_goals())

    def _seconds_for_own_goal(self) -> float:
        return (
            self._search.seconds_left
            - bool(self._search.goals) * (1 - _LAST_CALL) * self._budget[0]
        )

    def _now(self) -> float:
        return self._budget[0] - self._search.seconds_left if self._timed else self._evaluations

    def _checkpoint(self, evaluations: int) -> None:
        self._evaluations += evaluations
        self._search.checkpoint(evaluations)

    def _beam_checkpoint(self, evaluations: int) -> None:
        self._checkpoint(evaluations)
        if self._over.is_set() or not self._wants_bound():
            raise _Dismissed
