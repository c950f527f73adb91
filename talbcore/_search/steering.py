"""Steers what decoders are held to: the trial cycle time, and the strength of their foresight.

A decoder fills each station up to some cycle time. In type I that is the given one. In type II the
search chooses it, and calls it the *trial* cycle time. It goes through up to three stages:

1. Until a line is valid, it starts near the mean load and grows.
2. Then it stays one tick below the best line's, so that any valid line is a better one.
3. With restrictions, rules, caps or goals, some lines are within a decoder's reach only at a
   shorter trial cycle time, or with less foresight. So each time the search stalls, both change.

The search is watched in *spells* of a fixed number of evaluations. A *stall* is so many spells
without a better line that each neighbour of a genome has had a few looks.
"""

import math
from typing import NamedTuple

from talbcore._kernels.foresight import FULL, LENIENT, OFF
from talbcore._model.problem import Problem
from talbcore._model.validation import RESTRICTIONS

# Long enough to tell whether valid lines come at all, and only a few milliseconds.
_SPELL = 2000
# A genome has about tasks² neighbours.
_LOOKS_AT_EACH_NEIGHBOUR = 8
# The review starts from a multiple of the mean load and leaves the factor open.
_FIRST_OVER_MEAN_LOAD = 1.2
# After each spell without a line. At this rate five spells double the trial cycle time.
_GROWTH = 1.15
# Steps of this share of a range, wrapping round, cover it evenly however few they are.
_GOLDEN_SHARE = 0.382
_NEXT_STRENGTH = {FULL: LENIENT, LENIENT: OFF, OFF: FULL}


class Course(NamedTuple):
    trial: int
    strength: int
    until: float
    """The count of evaluations at which to ask again."""


class Steering:
    """All times are in ticks."""

    def __init__(self, problem: Problem, mean_load: float, bound: int) -> None:
        self._given = problem.arrays.cycle_time
        self._first_trials = _first_trials(problem, mean_load, bound)
        self._can_stall = any(
            getattr(problem, f) for f in (*RESTRICTIONS, "rules", "caps", "goals")
        )
        self._spells_per_stall = max(
            1, _LOOKS_AT_EACH_NEIGHBOUR * len(problem.tasks) ** 2 // _SPELL
        )
        self._has_goals = bool(problem.goals)
        self._cycle_time_is_second = problem.minimise is not None
        self._best: tuple[int, int] | None = None
        self._strength, self._spell, self._valid_before_spell = FULL, 0, 0
        self._idle_spells = self._stalls = 0
        """Both count from the last better line."""

    def at(self, evaluations: int, valid: int, best: tuple[int, int] | None, bound: int) -> Course:
        """`valid` counts the decoded lines that broke nothing, and `best` is the best's score."""
        spell = evaluations // _SPELL
        # Where another goal comes first, a new score says nothing of progress in cycle time.
        if best != self._best and not (self._cycle_time_is_second and self._best):
            self._best, self._idle_spells, self._stalls = best, 0, 0
        if self._can_stall and spell > self._spell:
            self._spell = spell
            self._end_spell(had_valid_lines=valid > self._valid_before_spell)
            self._valid_before_spell = valid
        if self._given:
            trial = self._given
        elif best is None:
            trial = self._first_trials[spell % len(self._first_trials)]
        else:
            trial = self._trial_to_beat(best[1], bound)
        is_steady = best is not None and not self._can_stall
        return Course(trial, self._strength, math.inf if is_steady else (spell + 1) * _SPELL)

    def _end_spell(self, *, had_valid_lines: bool) -> None:
        self._idle_spells += 1
        is_stalled = self._idle_spells >= self._spells_per_stall
        if is_stalled:
            self._idle_spells, self._stalls = 0, self._stalls + 1
        # Full foresight is the surest way to a valid line, but less of it leaves better ones open.
        if not had_valid_lines and self._strength != FULL:
            self._strength = FULL
        elif is_stalled or (self._spell == 1 and had_valid_lines):
            self._strength = _NEXT_STRENGTH[self._strength]

    def _trial_to_beat(self, best: int, bound: int) -> int:
        # A line of the same cycle time can still be better by a further goal. That gets every
        # other stall, and all the time once no shorter cycle is possible.
        is_turn_of_goals = self._has_goals and self._stalls % 2 == 1
        if is_turn_of_goals or (best <= bound and not self._cycle_time_is_second):
            return best
        highest = best - 1
        if self._cycle_time_is_second:  # The best line by the first goal may need much more room.
            highest = max(best, 2 * self._first_trials[0])
        way_to_bound = self._stalls * _GOLDEN_SHARE % 1
        return highest - int(way_to_bound * (highest - bound + 1))


def _first_trials(problem: Problem, mean_load: float, bound: int) -> list[int]:
    """Up to where one station holds all the work, or twice that if a rule may ask for slack."""
    enough = problem.arrays._slowest.sum(axis=0).max() * (2 if problem.rules else 1)
    trials = [math.ceil(max(_FIRST_OVER_MEAN_LOAD * mean_load, bound))]
    while trials[-1] < enough:
        trials.append(math.ceil(trials[-1] * _GROWTH))
    return trials
