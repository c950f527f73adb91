"""What all the searches of one call of `solve` share, and how it becomes a result."""

import math
import threading
from collections import Counter, defaultdict
from collections.abc import Callable
from typing import Any

import attrs

from talbcore._errors import PluginError
from talbcore._model.assignment import as_solution
from talbcore._model.checker import faults
from talbcore._model.problem import Problem
from talbcore._model.solution import Solution
from talbcore._plugins.method import Method
from talbcore._protocols.component import offers
from talbcore._search.archive import Archive
from talbcore._search.budget import Budget
from talbcore._search.incumbent import Best, Incumbent
from talbcore._search.judging import disagreement
from talbcore._search.result import Progress, Result, Settings, Status

_REPORT_EVERY = 0.1
_MOST_RECORDS = 1000


class Run:
    def __init__(
        self,
        problem: Problem,
        settings: Settings,
        on_progress: Callable[[Progress], Any] | None,
        stop: threading.Event | None = None,
    ) -> None:
        self.problem, self.settings = problem, settings
        self.budget = Budget(settings.time_limit, settings.cpu_limit, settings.max_evaluations)
        self.incumbent = (Archive if problem.front else Incumbent)(problem, self.budget)
        self.notices: list[str] = []
        self._records: dict[str, list[tuple[float, int, float]]] = defaultdict(list)
        self._recorded: Counter[str] = Counter()
        self._last_recorded: dict[str, tuple[float, int, float]] = {}
        self.stop = stop
        self._signalled = self.closed = False
        self._on_progress, self._reported = on_progress, -math.inf

    def interrupt(self) -> None:
        self._signalled = True

    @property
    def interrupted(self) -> bool:
        return self._signalled or (self.stop is not None and self.stop.is_set())

    @property
    def settled(self) -> bool:
        """Whether there is no point in searching on, whatever is left of the budget."""
        incumbent = self.incumbent
        proven = incumbent.is_best_by(incumbent.goals) or incumbent.infeasible is not None
        return proven or self.interrupted or self.closed

    def report(self, *, force: bool = False, compiling: bool = False) -> None:
        budget, incumbent = self.budget, self.incumbent
        seconds, _ = budget.clocks()
        if self._on_progress and (force or seconds - self._reported >= _REPORT_EVERY):
            self._reported = -math.inf if compiling else seconds
            best, bound = incumbent.trace[-1] if incumbent.trace else None, incumbent.lower_bound
            spent, front = budget.spent(), tuple(incumbent.front)
            self._on_progress(
                Progress(seconds, budget.evaluations, best, bound, spent, compiling, front)
            )

    def record(self, name: str, value: float) -> None:
        """Keeps every second, fourth, ... value of a long series, and the last."""
        point = self._last_recorded[name] = self.budget.clocks()[0], self.budget.evaluations, value
        index, points = self._recorded[name], self._records[name]
        self._recorded[name] += 1
        every = 1 << (index // _MOST_RECORDS).bit_length()
        if index % every == 0:
            if len(points) == _MOST_RECORDS:
                del points[1::2]
            points.append(point)

    def result(self, method: Method, seed: int) -> Result:
        (seconds, cpu_seconds), incumbent = self.budget.clocks(), self.incumbent
        solution = None
        status: Status = "unknown" if incumbent.infeasible is None else "infeasible"
        incumbent.settle()
        if best := incumbent.best:
            solution = self._checked(best)
            self._refuse_false_least_times()
            if claim := incumbent.contradiction():
                raise PluginError(f"{method.label} claimed {claim}")
            status = "optimal" if incumbent.is_best_by(self.problem.goals) else "feasible"
        self.report(force=True)
        result = Result(
            problem=self.problem,
            status=status,
            solution=solution,
            lower_bound=incumbent.lower_bound,
            evaluations=self.budget.evaluations,
            seconds=seconds,
            cpu_seconds=cpu_seconds,
            seed=seed,
            method=method,
            settings=self.settings,
            trace=tuple(incumbent.trace),
            interrupted=self.interrupted,
            reason=incumbent.infeasible or "",
            notices=tuple(self.notices),
            goals=dict(
                zip((g.name for g in self.problem.goals), best.goals if best else (), strict=False)
            ),
            meets_bound=incumbent.meets_bound,
            records={name: self._series(name) for name in self._records},
        )
        if isinstance(incumbent, Archive):
            return attrs.evolve(result, front=incumbent.points(result, self._checked))
        return result

    def _refuse_false_least_times(self) -> None:
        rules = [rule.name for rule in self.problem.rules if offers(rule, "least_time")]
        if rules and self.incumbent.beats_first_bound:
            cause = "least_time() promises more than the rule adds to the best line"
            raise PluginError(f"rule {' or '.join(map(repr, rules))} is faulty: {cause}")

    def _series(self, name: str) -> tuple[tuple[float, int, float], ...]:
        points, last = self._records[name], self._last_recorded[name]
        return tuple(points) if points[-1] is last else (*points[: _MOST_RECORDS - 1], last)

    def _checked(self, kept: Best) -> Solution:
        problem, line = self.problem, kept.line()
        if problem.type == "II":  # Otherwise a rule's checker half could add time unnoticed.
            line = attrs.evolve(line, cycle_time=min(line.cycle_time, kept.score[1]))
        solution = as_solution(problem, line)
        if found := faults(problem, solution):
            raise disagreement(problem, found[0], kept.source)
        return solution
