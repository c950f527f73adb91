"""The best line of a run, and what is proven about it. Threads may share it."""

import threading
from collections.abc import Callable

import attrs
import numpy as np

from talbcore._model.assignment import Assignment
from talbcore._model.bounds import Bound, lower_bound
from talbcore._model.problem import Problem
from talbcore._model.time import Time
from talbcore._search.budget import Budget
from talbcore._search.result import Improvement


@attrs.frozen
class Best:
    """The best line. Working out its start times waits until someone asks for them."""

    score: tuple[int, int]
    """(mated stations, stations) for type I; (0, cycle time) for type II."""
    line: Callable[[], Assignment]
    source: str


class Incumbent:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._problem, self._budget, self._lock = problem, budget, threading.Lock()
        self.bound = lower_bound(problem)
        self.best: Best | None = None
        self.trace: list[Improvement] = []
        self.infeasible: str | None = None
        """Why no line exists, once that is proven."""

    @property
    def _bound_score(self) -> tuple[int, int]:
        return self.bound.mated_stations * (self._problem.type == "I"), self.bound.value

    @property
    def optimal(self) -> bool:
        return self.best is not None and self.best.score <= self._bound_score

    @property
    def lower_bound(self) -> Time:
        """In the user's units."""
        value = self.bound.value
        return value if self._problem.type == "I" else self._problem.arrays.to_time(value)

    def contradiction(self) -> str | None:
        """A claim that the best line refutes, if there is one."""
        if self.best is not None and self.infeasible is not None:
            return "that no line exists, though one was found"
        if self.best is not None and self.best.score < self._bound_score:
            return f"a lower bound ({self.bound}) that a valid line beats"
        return None

    def offer(
        self, measures: tuple[int, int, int], line: Callable[[], Assignment], source: str
    ) -> bool:
        """Keep a valid line of this (cycle time, mated stations, stations) if it is the best."""
        problem, budget = self._problem, self._budget
        score = measures[1:] if problem.type == "I" else (0, measures[0])
        with self._lock:
            if self.best is not None and score >= self.best.score:
                return False
            cycle_time = problem.cycle_time or problem.arrays.to_time(measures[0])
            self.best = Best(score, line, source)
            self.trace.append(
                Improvement(*budget.clocks(), budget.evaluations, cycle_time, *measures[1:])
            )
            return True

    def offer_line(self, line: Assignment, source: str) -> bool:
        measures = (line.cycle_time, line.mated_stations, line.stations)
        return self.offer(measures, lambda: line, source)

    def raise_bound(self, value: int, mated_stations: int) -> None:
        with self._lock:
            value = max(self.bound.value, value)
            mated_stations = max(self.bound.mated_stations, mated_stations)
            if self._problem.type == "I":
                sides = int(np.count_nonzero(self._problem.arrays.sides.any(axis=0)))
                mated_stations = max(mated_stations, -(-value // sides))
            self.bound = Bound(value, mated_stations)
