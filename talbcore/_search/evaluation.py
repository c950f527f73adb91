"""The part of `Search` that counts and prices genomes, and steers the trial cycle time."""

import functools
import math
from collections.abc import Sequence
from time import perf_counter
from typing import TYPE_CHECKING, Any

import numpy as np
import numpy.typing as npt

from talbcore._model.arrays import Floats, Ints
from talbcore._search.run import Run

if TYPE_CHECKING:
    from talbcore._search.machine import Machine

# The review starts from a multiple of the mean load and leaves the factor open.
_FIRST_TRIAL = 1.2
# Restrictions can rule out every line at the first trial cycle time, so it grows if none is found.
_PATIENCE, _GROWTH = 2000, 1.15
_UNLIMITED = 2**62


class Candidate:
    """An evaluated genome. Do not change `genome` in place."""

    __slots__ = ("_cost", "_epoch", "_search", "genome")

    genome: Ints
    _cost: float
    _epoch: int
    _search: "Evaluation"

    @property
    def cost(self) -> float:
        """Lower is better. After a change of the trial cycle time, it is worked out anew."""
        if self._epoch != self._search._epoch:
            self._search._refresh(self)
        return self._cost

    def __repr__(self) -> str:
        return f"Candidate(cost={self._cost})"


class Evaluation(Run):
    best: Candidate | None = None
    """The candidate that gave the best valid line among this algorithm's own."""

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._epoch = 0
        self._seen = 0
        self._decodes = self._method.decoder is not None
        self._address = 0
        # The latest genome that an operator made, with the address of its genes.
        self._newest: tuple[Any, int] = (self, 0)
        if self._decodes:
            self._evaluate, self._address = self._kernels.evaluate(), self._machine.address
            self._steer()

    @functools.cached_property
    def _kernels(self) -> Any:
        from talbcore._kernels import entries

        return entries

    @functools.cached_property
    def _machine(self) -> "Machine":
        from talbcore._search.machine import Machine

        if not self._decodes:
            raise self._fault(
                "it sets builds_lines, so it has no genomes; use submit() or delegate()"
            )
        return Machine(self.problem, self._method, int(self.rng.integers(2**63)))

    def evaluate(self, genome: Ints) -> Candidate:
        """Decode and price a genome. Ends the run, by raising, when it is finished."""
        if perf_counter() > self._next_check:
            self.checkpoint()
        newest, genes = self._newest
        if genome is not newest:
            genome, genes = self._machine.locate(genome)
        try:
            cost = self._evaluate(self._address, genes, 1)
        except Exception as error:
            self._machine.fail(error)
        if cost == cost:
            # As `_candidate`, whose call would add a twentieth to a typical evaluation.
            candidate = Candidate()
            candidate.genome, candidate._cost = genome, cost
            candidate._epoch, candidate._search = self._epoch, self
            return candidate
        engine = self._machine.engine
        if not engine.improved:
            self.checkpoint()
            return self.evaluate(genome)
        candidate = self._candidate(genome, engine.cost)
        self._keep(candidate)
        return candidate

    def evaluate_all(self, genomes: npt.ArrayLike) -> list[Candidate]:
        """As `evaluate` on each row, with fewer calls."""
        rows: Any = genomes
        try:
            table = np.array(rows, order="C")
        except ValueError:
            table = np.array([self._machine.as_genome(genome) for genome in rows])
        if table.dtype != np.int64 or table.shape[1:] != (self._machine.layout.size,):
            return [self.evaluate(genome) for genome in rows]
        costs = np.empty(len(table))
        candidates: list[Candidate] = []
        while len(candidates) < len(table):
            batch = table[len(candidates) :]
            done = self._batch(self._kernels.evaluate_rows(), self._address, batch, costs)
            candidates += map(self._candidate, batch, costs[:done].tolist())
            if self._machine.engine.improved:
                self._keep(candidates[-1])
        return candidates

    def costs(self, candidates: Sequence[Candidate]) -> Floats:
        """Their costs, all at the same trial cycle time. Like `evaluate`, it can end the run."""
        # Pricing one anew may find a better line, which makes the others stale again.
        while stale := [each for each in candidates if each._epoch != self._epoch]:
            self.checkpoint()
            for candidate in stale:
                if perf_counter() > self._next_check:
                    self.checkpoint()
                self._refresh(candidate)
        return np.array([candidate._cost for candidate in candidates])

    def _attend(self) -> None:
        engine = self._machine.engine
        if perf_counter() > self._next_check or engine.evaluations >= engine.limit:
            self.checkpoint()

    def _batch(self, kernel: Any, *arguments: Any, variation: Any = None) -> int:
        self._attend()
        done: int = self._call(kernel, *arguments, variation=variation)
        return done

    def _call(self, kernel: Any, *arguments: Any, variation: Any = None) -> Any:
        try:
            return kernel(*arguments)
        except Exception as error:
            self._machine.fail(error, variation)

    def _candidate(self, genome: Ints, cost: float) -> Candidate:
        candidate = Candidate()
        candidate.genome, candidate._cost = genome, cost
        candidate._epoch, candidate._search = self._epoch, self
        return candidate

    def _refresh(self, candidate: Candidate) -> None:
        engine = self._machine.engine
        while candidate._epoch != self._epoch:
            candidate._epoch = self._epoch
            candidate.genome, genes = self._machine.locate(candidate.genome)
            self._call(self._evaluate, self._address, genes, 0)
            candidate._cost = engine.cost
            if engine.improved:
                self._keep(candidate)
                # On a large line, one genome can improve on itself for seconds on end.
                if not self.seconds_left:
                    candidate._epoch = self._epoch

    def _keep(self, candidate: Candidate) -> None:
        """Record the line just decoded, which is this candidate's and a new best."""
        self._machine.engine.improved = False
        self._count()
        self._ledger.offer(*self._machine.last_line(), self._method.label)
        self.best = candidate
        self._next_check = 0.0
        self._steer()

    def _count(self, evaluations: int = 0) -> None:
        if self._address:
            total = self._machine.engine.evaluations
            evaluations, self._seen = evaluations + total - self._seen, total
        super()._count(evaluations)

    def checkpoint(self, evaluations: int = 0) -> None:
        """Count work done outside `evaluate`, and end the run, by raising, if it is finished."""
        super().checkpoint(evaluations)
        if self._decodes:
            self._steer()

    def _steer(self) -> None:
        """Bring the kernels up to date with the best line and the budget."""
        engine, best = self._machine.engine, self._ledger.best
        limit = int(min(engine.evaluations + self.evaluations_left, _UNLIMITED))
        engine.best_mated_stations, engine.best_value = best.score if best else (_UNLIMITED, 0)
        if self.problem.arrays.cycle_time:
            trial = self.problem.arrays.cycle_time
        elif best is not None:
            trial = max(1, best.score[1] - 1)
        else:
            rounds = engine.evaluations // _PATIENCE
            trial = self._first_trials[rounds % len(self._first_trials)]
            limit = min(limit, (rounds + 1) * _PATIENCE)
        engine.limit = limit
        if trial != engine.builder.cycle_time:
            engine.builder.cycle_time = trial
            self._epoch += self._ledger.settings.iterative

    @functools.cached_property
    def _first_trials(self) -> list[int]:
        first = max(_FIRST_TRIAL * self._machine.engine.line.mean_load, self.bound.value)
        trials = [math.ceil(first)]
        while trials[-1] < self.problem.arrays.times.sum(axis=0).max():
            trials.append(math.ceil(trials[-1] * _GROWTH))
        return trials
