"""The best line of a run, and what is proven about it. Threads may share it."""

import functools
import threading
from collections.abc import Callable

import attrs

from talbcore._kernels.goals import TOLERANCE
from talbcore._model.assignment import Assignment
from talbcore._model.bounds import Bound, lower_bound
from talbcore._model.bounds.shortage import shortage
from talbcore._model.problem import Problem
from talbcore._model.time import Time
from talbcore._protocols.component import declared
from talbcore._protocols.problem import Objective
from talbcore._search.budget import Budget
from talbcore._search.judging import GoalValues
from talbcore._search.result import Improvement

_LAST_DECIMAL = 1e-6
"""A bound on the cycle time is rounded up to this."""


@attrs.frozen
class Best:
    """The best line. Working out its start times waits until someone asks for them."""

    score: tuple[int, int]
    """(mated stations, stations) for type I; (0, cycle time) for type II."""
    goals: tuple[float, ...]
    line: Callable[[], Assignment]
    source: str


class Incumbent:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._problem, self._budget, self._lock = problem, budget, threading.Lock()
        self.bound = self._first_bound = lower_bound(problem)
        self.goals = problem.goals
        """The problem's, and then any that only break ties."""
        self.best: Best | None = None
        self.trace: list[Improvement] = []
        self.infeasible = self._shortage = shortage(
            problem, self.bound.value if problem.type == "I" else 1
        )
        """Why no line exists, once that is proven."""
        self.proven_goals = -1
        """By how many of `goals`, and the problem's own, an algorithm has proven the line best."""
        self._heed_limits()

    @property
    def _bound_score(self) -> tuple[int, int]:
        return self.bound.mated_stations * (self._problem.type == "I"), self.bound.value

    @property
    def meets_bound(self) -> bool:
        return self.best is not None and self.best.score <= self._bound_score

    @property
    def beats_first_bound(self) -> bool:
        """The core's own bound can be false only through what a rule has promised."""
        first = self._first_bound
        return self.best is not None and self.best.score < (first.mated_stations, first.value)

    @property
    def front(self) -> dict[tuple[float, ...], Callable[[], Assignment]]:
        """Only an `Archive` has one."""
        return {}

    def is_best_by(self, goals: tuple[Objective, ...]) -> bool:
        """Whether it is proven that no line is better by the problem's own goal or these."""
        if self.best is not None and len(goals) <= self.proven_goals:
            return True
        values = zip(self.best.goals if self.best else (), goals, strict=False)
        return self.meets_bound and all(v <= declared(Objective, g).lowest_cost for v, g in values)

    @property
    def lower_bound(self) -> Time:
        """In the user's units."""
        problem, best = self._problem, self.best
        if problem.type == "II":
            return problem.arrays.to_time(self.bound.value)
        # What was proven without the rules holds only for lines as short as those without them.
        may_be_longer = best is None or best.score[0] > self.bound.mated_stations
        relaxed = bool(problem.features - {"setups", "overload", "front"})
        return (self._first_bound if relaxed and may_be_longer else self.bound).value

    def contradiction(self) -> str | None:
        """A claim that the best line refutes, if there is one."""
        if self.best is not None and self.infeasible is not None:
            return "that no line exists, though one was found"
        if self.best is not None and self.best.score < self._bound_score:
            return f"a lower bound ({self.bound}) that a valid line beats"
        return None

    def withdraw_claims(self) -> None:
        self.bound, self.infeasible = self._first_bound, self._shortage

    def break_ties(self, goal: Objective) -> None:
        if all(goal.name != other.name for other in self.goals):
            self.goals += (goal,)
            if best := self.best:
                self.best = attrs.evolve(best, goals=self._values.of(best.line(), self.goals))

    def offer(
        self, measures: tuple[int, int, int], line: Callable[[], Assignment], source: str
    ) -> bool:
        """Keep a valid line of this (cycle time, mated stations, stations) if it is the best."""
        problem, budget, own = self._problem, self._budget, len(self._problem.goals)
        score = measures[1:] if problem.type == "I" else (0, measures[0])
        with self._lock:
            values = self._values.of(line(), self.goals) if self.goals else ()
            if not self._is_better(score, values):
                return False
            if self._is_better(score, values[:own]):
                cycle_time = problem.cycle_time or problem.arrays.to_time(measures[0])
                moment = (*budget.clocks(), budget.evaluations)
                self.trace.append(Improvement(*moment, cycle_time, *measures[1:], values[:own]))
            self.best = Best(score, values, line, source)
            return True

    def offer_line(self, line: Assignment, source: str) -> bool:
        measures = (line.cycle_time, line.mated_stations, line.stations)
        return self.offer(measures, lambda: line, source)

    def revise(self, change: Callable[[Assignment], Assignment]) -> None:
        """Swap the best line for one that is no worse, at the end of a run."""
        if best := self.best:
            line = change(best.line())
            if not self.offer_line(line, best.source):
                self.best = attrs.evolve(best, line=lambda: line)

    def settle(self) -> None:
        """Give the best line its exact figures, at the end of a run.

        The kernels round each time up to a tick, and the checker's clock only the sum. That clock
        is too slow to ask about each line on the way.
        """
        with self._lock:
            if self.best and (exact := self._exact(self.best)).score != self.best.score:
                cycle_time = self._problem.arrays.to_time(exact.score[1])
                self.best = exact
                self.trace[-1] = attrs.evolve(self.trace[-1], cycle_time=cycle_time)

    def _exact(self, kept: Best) -> Best:
        """Never later than the kernels said, so that the checker finds a rule that is faulty."""
        if self._problem.type == "I":
            return kept
        return attrs.evolve(kept, score=(0, min(kept.score[1], kept.line().cycle_time)))

    def raise_bound(self, value: int, mated_stations: int) -> None:
        with self._lock:
            value = max(self.bound.value, value)
            mated_stations = max(self.bound.mated_stations, mated_stations)
            if self._problem.type == "I":
                sides = self._problem.arrays.side_count
                mated_stations = max(mated_stations, -(-value // sides))
            self.bound = Bound(value, mated_stations)
            self._heed_limits()

    def _heed_limits(self) -> None:
        """No line exists once a bound has passed a cap, or the length that the line may have."""
        problem = self._problem
        least: Time = self._first_bound.value  # Later ones hold only for the shortest lines.
        name = "stations"
        if problem.type == "II":
            name, least = "cycle-time", self.lower_bound
        for cap in problem.caps:
            if cap.goal.name == name and least > cap.most * (1 + TOLERANCE) + _LAST_DECIMAL:
                self.infeasible = (
                    f"no line has {name} below {least}, and the cap is {cap.most:.12g}"
                )
        needed, longest = self.bound.mated_stations, self._problem.longest_line
        if longest is not None and needed > longest:
            self.infeasible = (
                f"this cycle time needs {needed} mated stations or more, and the current line has "
                f"{longest}; without --minimise moves it may grow"
            )

    def _is_better(self, score: tuple[int, int], values: tuple[float, ...]) -> bool:
        if self.best is None:
            return True
        pairs = zip(values, self.best.goals, strict=False)
        changes: list[float] = [(a - b) * (abs(a - b) > TOLERANCE * abs(a)) for a, b in pairs]
        own = (score > self.best.score) - (score < self.best.score)
        changes.insert(self._problem.minimise is not None, own)
        return next(filter(None, changes), 0) < 0

    @functools.cached_property
    def _values(self) -> GoalValues:
        return GoalValues(self._problem)
