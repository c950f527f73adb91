"""Steers what decoders are held to: the trial cycle time, and the strength of their foresight.

The trial cycle time is the one to which the stations of a type-II line are filled. With precedence
alone, a decoder loses nothing by having more room, so it stays one tick below the best line's.
With restrictions, rules or goals, some lines are within reach only at a shorter one, or with less
foresight. So after each round of evaluations without a better line, both change.
"""

import math

from talbcore._kernels.foresight import FULL, LENIENT, OFF
from talbcore._model.problem import Problem
from talbcore._model.validation import RESTRICTIONS

# The review starts from a multiple of the mean load and leaves the factor open.
_FIRST = 1.2
# Restrictions can rule out every line at the first trial cycle time, so it grows after each
# spell of this many evaluations until one is found.
_SPELL, _GROWTH = 2000, 1.15
# Steps of this share of a range, wrapping round, cover it evenly however few they are.
_GOLDEN = 0.382
_WEAKER = {FULL: LENIENT, LENIENT: OFF, OFF: FULL}


class Steering:
    """All times are in ticks."""

    def __init__(self, problem: Problem, mean_load: float, bound: int) -> None:
        self._given = problem.arrays.cycle_time
        self._firsts = [math.ceil(max(_FIRST * mean_load, bound))]
        while self._firsts[-1] < problem.arrays.times.sum(axis=0).max() * (1 + bool(problem.rules)):
            self._firsts.append(math.ceil(self._firsts[-1] * _GROWTH))
        self._varies = any(getattr(problem, term) for term in (*RESTRICTIONS, "rules", "goals"))
        # A round is long enough for a few looks at each neighbour of a genome.
        self._round = max(1, 8 * len(problem.tasks) ** 2 // _SPELL)
        self._ties_count, self._is_second = bool(problem.goals), problem.minimise is not None
        self._best: tuple[int, int] | None = None
        self._strength, self._spell = FULL, 0
        self._valid = self._idle_spells = self._rounds = 0

    def at(
        self, evaluations: int, valid: int, best: tuple[int, int] | None, bound: int
    ) -> tuple[int, int, float]:
        """The cycle time, the strength, and the count of evaluations at which to ask again.

        `valid` counts the decoded lines that broke nothing.
        """
        if best != self._best and not (self._is_second and self._best):
            self._best, self._idle_spells, self._rounds = best, 0, 0
        if self._varies and evaluations // _SPELL > self._spell:
            self._spell = evaluations // _SPELL
            self._end_spell(was_barren=valid == self._valid)
            self._valid = valid
        if self._given:
            trial = self._given
        elif best is None:
            trial = self._firsts[evaluations // _SPELL % len(self._firsts)]
        else:
            trial = self._below(best[1], bound)
        is_steady = best is not None and not self._varies
        return (
            trial,
            self._strength,
            math.inf if is_steady else (evaluations // _SPELL + 1) * _SPELL,
        )

    def _end_spell(self, *, was_barren: bool) -> None:
        self._idle_spells += 1
        is_stalled = self._idle_spells >= self._round
        if is_stalled:
            self._idle_spells, self._rounds = 0, self._rounds + 1
        # Full foresight is the surest way to a valid line, but less of it leaves better ones open.
        if was_barren and self._strength != FULL:
            self._strength = FULL
        elif is_stalled or (self._spell == 1 and not was_barren):
            self._strength = _WEAKER[self._strength]

    def _below(self, best: int, bound: int) -> int:
        rounds = self._rounds
        if (self._ties_count and rounds % 2) or (best <= bound and not self._is_second):
            return best  # for a line that is better by a further goal
        highest = max(best, 2 * self._firsts[0]) if self._is_second else best - 1
        return highest - int(rounds * _GOLDEN % 1 * (highest - bound + 1))
