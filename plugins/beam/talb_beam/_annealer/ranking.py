"""What judges lines in a run, in which order, and where the best line may still be bettered."""

import functools
import math

import numpy as np

import talbcore
from talb_beam._annealer.kernels import JUDGED, MOVES, OWN, STATIONS, UNEVENNESS
from talb_beam._common.facts import adds_time


class Ranking:
    def __init__(self, search: talbcore.Search) -> None:
        self._search = search
        problem, self.first_cap = search.problem, JUDGED + len(search.goals)
        self._goals = [self._number(goal, JUDGED + i) for i, goal in enumerate(search.goals)]
        self.order = self._goals.copy()
        self.order.insert(int(problem.minimise is not None), OWN)
        self.caps = {} if problem.max_moves is None else {MOVES: float(problem.max_moves)}
        """The most that goals may be on any line."""
        for index, cap in enumerate(problem.caps):
            is_stations = cap.goal == _stations()
            goal = STATIONS if is_stations else self._number(cap.goal, self.first_cap + index)
            most = self._counted(goal, float(cap.most))
            self.caps[goal] = most + 1e-10 * abs(most)

    @property
    def needs_judge(self) -> bool:
        problem = self._search.problem
        return bool(problem.rules or adds_time(problem) or max([*self.order, *self.caps]) >= JUDGED)

    def values(self) -> dict[int, float]:
        """Those of the best line, as the kernels count them."""
        pairs = zip(self._goals, self._search.best_goals, strict=True)
        return {goal: self._counted(goal, value) for goal, value in pairs}

    def open_goals(self) -> list[int]:
        """Those in which a better line may exist, apart from the problem's own."""
        if not self._goals or self._search.best_line is None:
            return []
        goals, frozen = [], False
        for goal, value in self.values().items():
            if goal >= JUDGED or not (frozen or value == 0):
                goals.append(goal)
            if goal == MOVES and value == 0:
                frozen = bool(self._search.problem.arrays.current_station.min() >= 0)
        return goals

    def is_above(self, goal: int, other: int) -> bool:
        return self.order.index(goal) < self.order.index(other)

    def _number(self, goal: object, judged: int) -> int:
        """The annealer keeps count of two goals itself, which is much faster than asking."""
        if talbcore.is_moves(goal):
            return MOVES
        smoothness = talbcore.registry().entry("objective", "talbcore/smoothness").component
        is_counted = type(goal) is smoothness and self._knows_loads(judged - JUDGED)
        return UNEVENNESS if is_counted else judged

    def _knows_loads(self, smoothness: int) -> bool:
        """A rule may lengthen tasks. It shows in the value of `search.goals[smoothness]`."""
        problem, values, line = (
            self._search.problem,
            self._search.best_goals,
            self._search.best_line,
        )
        if not problem.features & {"added_time", "choices"}:
            return True
        if line is None or smoothness >= len(values):
            return False
        places = np.unique(2 * line.mated_station + line.side, return_inverse=True)[1]
        loads = np.bincount(places, problem.arrays.times @ problem.arrays.shares)
        unevenness = ((loads.max() - loads) ** 2).sum()
        return math.isclose(unevenness, self._counted(UNEVENNESS, values[smoothness]), rel_tol=1e-6)

    def _counted(self, goal: int, value: float) -> float:
        tick = float(self._search.problem.arrays.tick)
        return (value / tick) ** 2 if goal == UNEVENNESS else value


@functools.cache
def _stations() -> object:
    """The goal of `--at-most stations`. A plugin's goal may have the same name."""
    problem = talbcore.Problem([talbcore.Task("any", 1)])
    return talbcore.amend(problem, at_most={"stations": 1}).caps[0].goal


def own_score(search: talbcore.Search, line: talbcore.Assignment) -> tuple[int, int]:
    if search.problem.type == "II":
        return 0, line.cycle_time
    return line.mated_stations, line.stations


def bound_score(search: talbcore.Search) -> tuple[int, int]:
    bound = search.bound
    return bound.mated_stations * (search.problem.type == "I"), bound.value


def meets_bound(search: talbcore.Search) -> bool:
    """Whether the best line is proven by the problem's own goal."""
    best = search.best_line
    return best is not None and own_score(search, best) <= bound_score(search)
