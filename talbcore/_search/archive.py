"""The lines of a run with several goals, of which none is at least as good as another in all.

It stands in for the `Incumbent` where the problem has a `front`. Threads may share it.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import attrs
import numpy as np

from talbcore._kernels.goals import TOLERANCE
from talbcore._model import crews
from talbcore._model.arrays import Floats
from talbcore._model.assignment import Assignment, as_assignment
from talbcore._model.checker import check
from talbcore._model.problem import Problem
from talbcore._model.solution import Solution
from talbcore._model.statement import as_parts
from talbcore._model.time import Time
from talbcore._protocols.component import Named, declared
from talbcore._protocols.problem import Objective
from talbcore._search.budget import Budget
from talbcore._search.caps import as_figure
from talbcore._search.incumbent import Best, Incumbent
from talbcore._search.judging import values_of, with_cycle_for_rules
from talbcore._search.result import Improvement, Point, Result

_NOISE = 1e-11
"""The share by which two sums may differ and still be one value, as `_rounded` keeps it."""


class Archive(Incumbent):
    """`best` is the line of the front that is best by the problem's own goal."""

    def __init__(self, problem: Problem, budget: Budget) -> None:
        super().__init__(problem, budget)
        self._lines: dict[tuple[float, ...], Best] = {}
        self._table = np.empty((0, len(problem.front)))

    @property
    def front(self) -> dict[tuple[float, ...], Callable[[], Assignment]]:
        return {values: kept.line for values, kept in sorted(self._lines.items())}

    def is_best_by(self, goals: tuple[Objective, ...]) -> bool:
        """Never, since a bound on one goal says nothing of the others."""
        return False

    def covers(self, values: Floats) -> bool:
        """Whether a line of the front is at least as good in every goal."""
        return bool((self._table <= values + TOLERANCE * abs(values)).all(axis=1).any())

    def offer(
        self, measures: tuple[int, int, int], line: Callable[[], Assignment], source: str
    ) -> bool:
        with self._lock:
            values = self._values.of(line(), self._problem.front)
        return self.offer_with(values, measures, line, source)

    def offer_with(
        self,
        values: Sequence[float],
        measures: tuple[int, int, int],
        line: Callable[[], Assignment],
        source: str,
    ) -> bool:
        """As `offer`, for a line whose values are known."""
        problem, budget = self._problem, self._budget
        cycle_time = problem.arrays.to_time(measures[0])
        values = _as_figures(problem.front, values, cycle_time)
        new = Best(measures[1:] if problem.type == "I" else (0, measures[0]), (), line, source)
        with self._lock:
            if values in self._lines:
                if self._rank(new) >= self._rank(self._lines[values]):
                    return False
            elif self.covers(np.array(values)):
                return False
            else:
                moment = (*budget.clocks(), budget.evaluations)
                self.trace.append(Improvement(*moment, cycle_time, *measures[1:], values))
            self._add(values, new)
            return True

    def _add(self, values: tuple[float, ...], new: Best) -> None:
        stays: Any = (self._table < np.array(values)).any(axis=1)
        kept = (item for item, stay in zip(self._lines.items(), stays, strict=True) if stay)
        self._lines = dict([*kept, (values, new)])
        self._table = np.array(list(self._lines))
        self.best = min(self._lines.values(), key=lambda each: each.score)

    def revise(self, change: Callable[[Assignment], Assignment]) -> None:
        def revised(kept: Best) -> Best:
            line = change(kept.line())
            return attrs.evolve(kept, line=lambda: line)

        self._lines = {values: revised(kept) for values, kept in self._lines.items()}

    def settle(self) -> None:
        """By their exact values, some lines may leave the front."""
        problem = self._problem
        with self._lock:
            steps = {step.goals: at for at, step in enumerate(self.trace)}
            lines, self._lines, self._table = self._lines, {}, self._table[:0]
            for values, rounded in lines.items():
                line, kept = rounded.line(), self._exact(rounded)
                cycle_time = problem.arrays.to_time(line.cycle_time)
                exact = _as_figures(problem.front, self._values.of(line, problem.front), cycle_time)
                if np.allclose(exact, values, rtol=_NOISE, atol=0):
                    exact = values
                if (exact, kept.score) != (values, rounded.score):
                    at = steps[values]
                    self.trace[at] = attrs.evolve(
                        self.trace[at], cycle_time=cycle_time, goals=exact
                    )
                if not self.covers(np.array(exact)):
                    self._add(exact, kept)
            # An earlier line may have given way to values that were only rounded.
            self.trace = [it for it in self.trace if (self._table <= it.goals).all(axis=1).any()]

    def points(self, whole: Result, checked: Callable[[Best], Solution]) -> tuple[Point, ...]:
        """Each line as the result of a problem without a front, to be shown or saved as any is."""
        plain, points = attrs.evolve(self._problem, front=()), []
        lowest = list(map(self._lowest, self._problem.front))
        for values, kept in sorted(self._lines.items()):
            goals = self._values.of(kept.line(), plain.goals)
            result = attrs.evolve(
                whole,
                problem=plain,
                solution=checked(kept),
                trace=(),
                records={},
                goals={goal.name: value for goal, value in zip(plain.goals, goals, strict=True)},
                meets_bound=kept.score <= self._bound_score,
                lower_bound=whole.lower_bound if plain.type == "II" else self._first_bound.value,
            )
            if plain.type == "I" and any(goal.name == "cycle-time" for goal in self._problem.front):
                result = _at_its_own_cycle_time(result, kept.line())
            proven = tuple(value <= least for value, least in zip(values, lowest, strict=True))
            points.append(Point(values, proven, result))
        return tuple(points)

    def _rank(self, kept: Best) -> tuple[float, ...]:
        """Decides between lines with the same values."""
        return *kept.score, *self._values.of(kept.line(), self._problem.goals)

    def _lowest(self, goal: Objective) -> float:
        """What no line can be below."""
        if (goal.name, self._problem.type) == ("cycle-time", "II"):
            return float(self.lower_bound)
        if (goal.name, self._problem.type) == ("stations", "I"):
            return self._first_bound.value  # A later bound holds only for the shortest lines.
        return declared(Objective, goal).lowest_cost


def goal_values(
    problem: Problem, solution: Solution, goals: Iterable[Named[Objective]]
) -> tuple[float, ...]:
    """A line's value in each of these objectives, as a front counts them.

    Args:
        problem: The problem that the line is for.
        solution: A line that holds each task once.
        goals: Objectives, by name or as objects.
    """
    objectives = list(map(as_figure, as_parts(goals)))
    problem, solution = crews.split(problem), crews.split_line(problem, solution)
    line = as_assignment(problem, solution)
    if any(objective.name == "cycle-time" for objective in objectives):
        line = with_cycle_for_rules(problem, line)
    values = values_of(problem, line, objectives)
    return _as_figures(objectives, values, problem.arrays.to_time(line.cycle_time))


def _as_figures(
    goals: Sequence[Objective], values: Sequence[float], cycle_time: Time
) -> tuple[float, ...]:
    """A rule may ask for slack, so a line's cycle time can be later than its latest finish."""
    return tuple(
        _rounded(float(cycle_time) if goal.name == "cycle-time" else value)
        for goal, value in zip(goals, values, strict=True)
    )


def _at_its_own_cycle_time(result: Result, line: Assignment) -> Result:
    """The given cycle time was only the longest allowed. It stays if a rule needs the slack."""
    assert result.solution is not None
    cycle_time = result.problem.arrays.to_time(line.cycle_time)
    problem = result.problem.with_goal(cycle_time=cycle_time)
    solution = attrs.evolve(result.solution, cycle_time=cycle_time)
    if check(problem, solution):
        return result
    return attrs.evolve(result, problem=problem, solution=solution)


def _rounded(value: float) -> float:
    """Without the noise of floating-point sums, and whole where it can be."""
    value = float(f"{value:.12g}")
    return int(value) if value.is_integer() else value
