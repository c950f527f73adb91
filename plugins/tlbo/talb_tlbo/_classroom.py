"""A population of random keys, and the ways in which its learners improve."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
import numpy.typing as npt

from talbcore import Candidate, Search

Keys: TypeAlias = npt.NDArray[np.float64]


class Learner(NamedTuple):
    keys: Keys
    candidate: Candidate


class Classroom:
    """Learners sit in numbered seats, and change only for the better.

    The lowest key goes first, or with `largest_first` the largest.
    """

    def __init__(self, search: Search, keys: Keys, *, largest_first: bool = False) -> None:
        self._search, self._sign = search, -1 if largest_first else 1
        self.learners = [Learner(row, self._evaluate(row)) for row in keys]
        self._total = keys.sum(axis=0)
        self.appoint_teacher()

    def appoint_teacher(self) -> Learner:
        """Find the best learner. A new best line changes every cost of a type-II problem."""
        self.teacher = self.learners[self._costs().argmin()]
        self._best_line = self._search.best
        return self.teacher

    def teacher_phase(self, seat: int) -> None:
        """Eq. 21 and 23: move by the gap between the teacher and once or twice the mean."""
        if self._best_line is not self._search.best:
            self.appoint_teacher()
        teaching_factor = 1 + (self._search.rng.random() < 0.5)
        self._step(seat, self.teacher.keys - self._total * (teaching_factor / len(self.learners)))

    def learner_phase(self, seat: int) -> None:
        """Eq. 24: move away from a worse classmate, or else towards the classmate."""
        learner, classmate = self.learners[seat], self._classmate(seat)
        if learner.candidate.cost < classmate.candidate.cost:
            self._step(seat, learner.keys - classmate.keys)
        else:
            self._step(seat, classmate.keys - learner.keys)

    def cross(self, seat: int) -> None:
        """Keep the head and the tail of a learner's order, and take the rest from a classmate's."""
        parents = self.learners[seat].candidate.genome, self._classmate(seat).candidate.genome
        self._adopt(seat, self._search.evaluate(self._search.operator("two-point")(*parents)))

    def search_locally(self, seat: int, vns: Any) -> None:
        self._adopt(seat, vns.improve(self._search, self.learners[seat].candidate))

    def surpasses(self, learner: Learner) -> bool:
        return self.appoint_teacher().candidate.cost < learner.candidate.cost

    def replace_worst(self, elite: Learner) -> None:
        self._seat(int(self._costs().argmax()), elite)

    def _costs(self) -> npt.NDArray[np.float64]:
        return self._search.costs([learner.candidate for learner in self.learners])

    def _classmate(self, seat: int) -> Learner:
        size = len(self.learners)
        return self.learners[(seat + 1 + int(self._search.rng.random() * (size - 1))) % size]

    def _evaluate(self, keys: Keys) -> Candidate:
        return self._search.evaluate(self._search.genome_from_keys(self._sign * keys))

    def _step(self, seat: int, direction: Keys) -> None:
        learner = self.learners[seat]
        keys = learner.keys + self._search.rng.random(len(direction)) * direction
        candidate = self._evaluate(keys)
        if candidate.cost < learner.candidate.cost:
            self._seat(seat, Learner(keys, candidate))

    def _adopt(self, seat: int, candidate: Candidate) -> None:
        """Take over a better genome, by dealing out the learner's own keys to match it."""
        learner = self.learners[seat]
        if candidate.cost < learner.candidate.cost:
            keys = self._search.keys_from_genome(candidate.genome, self._sign * learner.keys)
            self._seat(seat, Learner(self._sign * keys, candidate))

    def _seat(self, seat: int, learner: Learner) -> None:
        self._total += learner.keys - self.learners[seat].keys
        self.learners[seat] = learner
        if learner.candidate.cost < self.teacher.candidate.cost:
            self.teacher = learner
