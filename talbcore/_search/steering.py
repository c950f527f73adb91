"""Steers what decoders are held to: the trial cycle time, and the strength of their foresight.

The trial cycle time is the one to which the stations of a type-II line are filled. With precedence
alone, a decoder loses nothing by having more room, so it stays one tick below the best line's.
With restrictions, rules or goals, some lines are within reach only at a shorter one, or with less
foresight. So after each round of evaluations without a better line, both change.
"""

import math

from talbcore._kernels.foresight import FULL, LENIENT, OFF
from talbcore._model.problem import Problem
from talbcore._model.validation import PAIRS

# The review starts from a multiple of the mean load and leaves the factor open.
_FIRST = 1.2
# Restrictions can rule out every line at the first trial cycle time, so it grows if none is found.
_PATIENCE, _GROWTH = 2000, 1.15
# Steps of this share of a range, wrapping round, cover it evenly however few they are.
_GOLDEN = 0.382
_STRENGTHS = (FULL, LENIENT, OFF)


class Steering:
    """All times are in ticks."""

    def __init__(self, problem: Problem, mean_load: float, bound: int) -> None:
        self._given = problem.arrays.cycle_time
        self._firsts = [math.ceil(max(_FIRST * mean_load, bound))]
        while self._firsts[-1] < problem.arrays.times.sum(axis=0).max() * (1 + bool(problem.rules)):
            self._firsts.append(math.ceil(self._firsts[-1] * _GROWTH))
        self._varies = any(getattr(problem, term) for term in (*PAIRS, "fixed", "rules", "goals"))
        self._round = max(_PATIENCE, 8 * len(problem.tasks) ** 2)  # a few looks at each neighbour
        self._ties_count, self._is_second = bool(problem.goals), problem.minimise is not None
        self._best: tuple[int, int] | None = None
        self._since = self._first_strength = self._strength = 0

    def at(
        self, evaluations: int, best: tuple[int, int] | None, bound: int
    ) -> tuple[int, int, float]:
        """The cycle time, the strength, and the count of evaluations at which to ask again."""
        if best != self._best and not (self._is_second and self._best):
            # What has just given a better line is kept for another round.
            self._best, self._since, self._first_strength = best, evaluations, self._strength
        rounds = (evaluations - self._since) // self._round if self._varies else 0
        until = self._since + (rounds + 1) * self._round if self._varies else math.inf
        self._strength = (self._first_strength + rounds) % len(_STRENGTHS)
        if self._given:
            trial = self._given
        elif best is None:
            tries = evaluations // _PATIENCE
            trial, until = (
                self._firsts[tries % len(self._firsts)],
                min(until, (tries + 1) * _PATIENCE),
            )
        else:
            trial = self._below(best[1], bound, rounds)
        return trial, _STRENGTHS[self._strength], until

    def _below(self, best: int, bound: int, rounds: int) -> int:
        if (self._ties_count and rounds % 2) or (best <= bound and not self._is_second):
            return best  # for a line that is better by a further goal
        highest = max(best, 2 * self._firsts[0]) if self._is_second else best - 1
        return highest - int(rounds * _GOLDEN % 1 * (highest - bound + 1))
