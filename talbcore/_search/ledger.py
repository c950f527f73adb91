"""The record of one run: its clocks, budget, bound, best line and trace. Threads may share it."""

import math
import threading
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from talbcore._kernels.jit.compiling import compiling
from talbcore._model.assignment import Assignment, as_solution
from talbcore._model.bounds import Bound, lower_bound
from talbcore._model.checker import check
from talbcore._model.problem import Problem
from talbcore._model.solution import Solution
from talbcore._model.time import Time
from talbcore._search.result import Improvement, Settings

_REPORT_EVERY = 0.1


class Stop(BaseException):
    """Ends a search. It is no `Exception`, so that an algorithm's own handlers let it pass."""


@attrs.frozen
class Progress:
    """A running search, as `solve` reports it about ten times a second."""

    seconds: float
    evaluations: int
    best: Improvement | None
    lower_bound: Time
    spent: float
    """The share of the budget that is used up."""
    compiling: bool


@attrs.frozen
class Best:
    """The best line. Working out its start times waits until someone asks for them."""

    score: tuple[int, int]
    """(mated stations, stations) for type I; (0, cycle time) for type II."""
    line: Callable[[], Assignment]
    source: str


class Ledger:
    def __init__(
        self, problem: Problem, settings: Settings, on_progress: Callable[[Progress], Any] | None
    ) -> None:
        self._started = compiling.clocks()
        self.problem, self.settings = problem, settings
        self.lock = threading.RLock()
        self.bound = lower_bound(problem)
        self.best: Best | None = None
        self.trace: list[Improvement] = []
        self.notices: list[str] = []
        self.evaluations = 0
        self.infeasible: str | None = None
        self.interrupted = False
        self.closed = False
        self._on_progress = on_progress
        self._reported = -math.inf

    def clocks(self) -> tuple[float, float]:
        wall, cpu = compiling.clocks()
        return wall - self._started[0], cpu - self._started[1]

    def seconds_left(self) -> float:
        (wall, cpu), settings = self.clocks(), self.settings
        return min((settings.time_limit or math.inf) - wall, (settings.cpu_limit or math.inf) - cpu)

    def spent(self) -> float:
        settings = self.settings
        limits = (settings.time_limit, settings.cpu_limit, settings.max_evaluations)
        used = zip((*self.clocks(), self.evaluations), limits, strict=True)
        return min(1.0, max((amount / limit for amount, limit in used if limit), default=0.0))

    @property
    def _bound_score(self) -> tuple[int, int]:
        return self.bound.mated_stations * (self.problem.type == "I"), self.bound.value

    @property
    def optimal(self) -> bool:
        return self.best is not None and self.best.score <= self._bound_score

    @property
    def settled(self) -> bool:
        return self.optimal or self.infeasible is not None or self.interrupted or self.closed

    @property
    def lower_bound(self) -> Time:
        value = self.bound.value
        return value if self.problem.type == "I" else self.problem.arrays.to_time(value)

    def contradiction(self) -> str | None:
        """A claim that the best line refutes, if there is one."""
        if self.best is not None and self.infeasible is not None:
            return "that no line exists, though one was found"
        if self.best is not None and self.best.score < self._bound_score:
            return f"a lower bound ({self.bound}) that a valid line beats"
        return None

    def score(self, cycle_time: int, mated_stations: int, stations: int) -> tuple[int, int]:
        return (mated_stations, stations) if self.problem.type == "I" else (0, cycle_time)

    def offer(
        self, measures: tuple[int, int, int], line: Callable[[], Assignment], source: str
    ) -> bool:
        """Keep a valid line of this (cycle time, mated stations, stations) if it is the best."""
        with self.lock:
            score = self.score(*measures)
            if self.best is not None and score >= self.best.score:
                return False
            cycle_time = self.problem.cycle_time or self.problem.arrays.to_time(measures[0])
            self.best = Best(score, line, source)
            self.trace.append(
                Improvement(*self.clocks(), self.evaluations, cycle_time, *measures[1:])
            )
            return True

    def offer_line(self, line: Assignment, source: str) -> bool:
        measures = (line.cycle_time, line.mated_stations, line.stations)
        return self.offer(measures, lambda: line, source)

    def raise_bound(self, value: int, mated_stations: int) -> None:
        with self.lock:
            value = max(self.bound.value, value)
            mated_stations = max(self.bound.mated_stations, mated_stations)
            if self.problem.type == "I":
                sides = int(np.count_nonzero(self.problem.arrays.sides.any(axis=0)))
                mated_stations = max(mated_stations, -(-value // sides))
            self.bound = Bound(value, mated_stations)

    def checked(self, line: Assignment) -> tuple[Solution, list[str]]:
        solution = as_solution(self.problem, line)
        return solution, check(self.problem, solution)

    def report(self, *, force: bool = False, is_compiling: bool = False) -> None:
        if self._on_progress is None:
            return
        seconds, _ = self.clocks()
        if force or seconds - self._reported >= _REPORT_EVERY:
            self._reported = -math.inf if is_compiling else seconds
            best = self.trace[-1] if self.trace else None
            self._on_progress(
                Progress(
                    seconds, self.evaluations, best, self.lower_bound, self.spent(), is_compiling
                )
            )
