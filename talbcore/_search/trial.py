"""Steers the trial cycle time: the one to which a decoder fills the stations of a type-II line."""

import math

from talbcore._model.problem import Problem
from talbcore._model.validation import PAIRS

# The review starts from a multiple of the mean load and leaves the factor open.
_FIRST = 1.2
# Restrictions can rule out every line at the first trial cycle time, so it grows if none is found.
_PATIENCE, _GROWTH = 2000, 1.15
# Steps of this share of a range, wrapping round, cover it evenly however few they are.
_GOLDEN = 0.382


class TrialCycleTime:
    """All times are in ticks. A round is a fixed number of evaluations without a shorter cycle."""

    def __init__(self, problem: Problem, mean_load: float, bound: int) -> None:
        self._firsts = [math.ceil(max(_FIRST * mean_load, bound))]
        while self._firsts[-1] < problem.arrays.times.sum(axis=0).max() * (1 + bool(problem.rules)):
            self._firsts.append(math.ceil(self._firsts[-1] * _GROWTH))
        # With precedence alone, a decoder loses nothing by having more room. With anything else,
        # it may be able to reach a cycle time only when it is held to a shorter one.
        terms = (*PAIRS, "fixed", "rules", "goals")
        self._steps_down = any(getattr(problem, term) for term in terms)
        self._round = max(_PATIENCE, 8 * len(problem.tasks) ** 2)  # a few looks at each neighbour
        self._ties_count, self._is_second = bool(problem.goals), problem.minimise is not None
        self._best, self._since = 0, 0

    def at(self, evaluations: int, best: int | None, bound: int) -> tuple[int, float]:
        """The trial cycle time, and the count of evaluations at which to ask again."""
        if best is None:
            rounds = evaluations // _PATIENCE
            return self._firsts[rounds % len(self._firsts)], (rounds + 1) * _PATIENCE
        if best <= bound and not self._is_second:
            return best, math.inf  # Only further goals keep the run going.
        if not self._steps_down:
            return best - 1, math.inf
        if best != self._best and not self._is_second:
            self._best, self._since = best, evaluations
        rounds = (evaluations - self._since) // self._round
        highest = max(best, 2 * self._firsts[0]) if self._is_second else best - 1
        trial = highest - int(rounds * _GOLDEN % 1 * (highest - bound + 1))
        if self._ties_count and rounds % 2:
            trial = best
        return trial, self._since + (rounds + 1) * self._round
