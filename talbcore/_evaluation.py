"""The half of `Search` that counts and prices genomes, and steers the trial cycle time."""

import functools
import math
from time import perf_counter
from typing import TYPE_CHECKING, Any

import numpy as np

from talbcore._arrays import Ints
from talbcore._run import Run

if TYPE_CHECKING:
    from talbcore._machine import Machine

# The review starts from a multiple of the mean load and leaves the factor open.
_FIRST_TRIAL = 1.2
# Restrictions can rule out every line at the first trial cycle time, so it grows until one is found.
_PATIENCE, _GROWTH = 2000, 1.15
_UNLIMITED = 2**62


class Candidate:
    """An evaluated genome. Do not change `genome` in place."""

    __slots__ = ("_cost", "_epoch", "_search", "genome")

    def __init__(self, genome: Ints, cost: float, search: "Evaluation") -> None:
        self.genome = genome
        self._cost = cost
        self._search = search
        self._epoch = search._epoch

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
        self._evaluate: Any = self._no_genomes
        self._address = 0
        if self._decodes:
            from talbcore._kernels import entries

            self._evaluate, self._address = entries.evaluate(), self._machine.address
            self._steer()

    def _no_genomes(self, *_: object) -> Any:
        raise self._fault("it sets builds_lines, so it has no genomes; use submit() or delegate()")

    @functools.cached_property
    def _machine(self) -> "Machine":
        from talbcore._machine import Machine

        if not self._decodes:
            self._no_genomes()
        return Machine(self.problem, self._method, int(self.rng.integers(2**63)))

    def evaluate(self, genome: Ints) -> Candidate:
        """Decode and price a genome. Ends the run, by raising, when it is finished."""
        if perf_counter() > self._next_check:
            self.checkpoint()
        try:
            cost = self._evaluate(self._address, genome, 1)
        except Exception as error:
            return self.evaluate(self._mended(genome, error))
        if cost == cost:
            return Candidate(genome, cost, self)
        engine = self._machine.engine
        if not engine.improved:
            self.checkpoint()
            return self.evaluate(genome)
        candidate = Candidate(genome, engine.cost, self)
        self._keep(candidate)
        return candidate

    def _mended(self, genome: Any, error: Exception, variation: Any = None) -> Ints:
        """A kernel refused: either the genome only needs converting, or a component is at fault."""
        machine = self._machine
        if isinstance(error, TypeError) or np.shape(genome) != (machine.layout.size,):
            return machine.as_genome(genome)
        machine.fail(error, variation)

    def _refresh(self, candidate: Candidate) -> None:
        engine = self._machine.engine
        while candidate._epoch != self._epoch:
            candidate._epoch = self._epoch
            try:
                self._evaluate(self._address, candidate.genome, 0)
            except Exception as error:
                self._machine.fail(error)
            candidate._cost = engine.cost
            if engine.improved:
                self._keep(candidate)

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
