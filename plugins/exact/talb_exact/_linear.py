"""The integer programs of Tang et al. 2015 (type I) and Li et al. 2016 (type II).

They differ only in the objective and in Li's use of finish times for start times. Equation
numbers are Tang's. All constraints are linear.
"""

import itertools
from collections.abc import Callable

import numpy as np
from ortools.sat.python import cp_model

import talbcore
from talb_exact._scope import Line, Scope

_sum = cp_model.LinearExpr.sum


class LinearModel:
    """The lines in a scope. Building it can take long, so it calls `checkpoint` as it goes."""

    def __init__(self, scope: Scope, checkpoint: Callable[[], None]) -> None:
        self.scope, self._checkpoint = scope, checkpoint
        self.model = model = cp_model.CpModel()
        arrays, self._length = scope.arrays, range(scope.mated_stations)
        self._times = scope.times.tolist()
        self._cycle_time = model.new_int_var(arrays.cycle_time or 0, scope.cycle_time, "")
        self._at: list[dict[tuple[int, int], cp_model.IntVar]] = []
        self._starts: list[list[cp_model.IntVar]] = []
        for task in range(len(self._times)):
            self._add_task(task)
        for before, after in arrays.arcs.tolist():
            self._add_precedence(before, after)
        for a in range(len(self._times)):
            for b in np.flatnonzero(~(arrays.precedes[a] | arrays.precedes[:, a])[:a]).tolist():
                self._add_sequence(a, b)
        self._add_restrictions()

    def minimise(self, search: talbcore.Search) -> None:
        """Add the objective as published: without our bounds, and with no line to start from."""
        self.model.minimize(self._line_size() if self.scope.arrays.cycle_time else self._cycle_time)

    def _add_task(self, task: int) -> None:
        """Eq. 2, 7 and 19."""
        self._checkpoint()
        model, scope = self.model, self.scope
        stations = itertools.product(
            self._length, np.flatnonzero(scope.arrays.sides[task]).tolist()
        )
        self._at.append({station: model.new_bool_var("") for station in stations})
        model.add(_sum(list(self._at[task].values())) == 1)
        self._starts.append([model.new_int_var(0, cycle, "") for cycle in scope.cycles])
        for index, (start, time) in enumerate(
            zip(self._starts[task], self._times[task], strict=True)
        ):
            real = index < scope.arrays.times.shape[1]
            model.add(start + time <= (self._cycle_time if real else scope.cycles[index]))

    def _on(self, task: int, *stations: tuple[int, int]) -> cp_model.LinearExpr:
        return _sum([self._at[task].get(station, 0) for station in stations])

    def _within(self, task: int, number: int) -> cp_model.LinearExpr:
        return self._on(task, (number, talbcore.LEFT), (number, talbcore.RIGHT))

    def _follows(self, first: int, second: int, unless: cp_model.LinearExpr) -> None:
        self._checkpoint()
        for index, large in enumerate(self.scope.cycles):
            gap = self._starts[second][index] - self._starts[first][index]
            self.model.add(gap + large * unless >= self._times[first][index])

    def _add_precedence(self, before: int, after: int) -> None:
        """Eq. 3 and 4."""
        early, late = (
            _sum([number * here for (number, _), here in self._at[task].items()])
            for task in (before, after)
        )
        self.model.add(early <= late)
        for number in self._length:
            elsewhere = 2 - self._within(before, number) - self._within(after, number)
            self._follows(before, after, elsewhere)

    def _add_sequence(self, a: int, b: int) -> None:
        """Eq. 5 and 6."""
        if shared := [station for station in self._at[a] if station in self._at[b]]:
            a_leads = self.model.new_bool_var("")
            for station in shared:
                elsewhere = 2 - self._at[a][station] - self._at[b][station]
                self._follows(a, b, elsewhere + 1 - a_leads)
                self._follows(b, a, elsewhere + a_leads)

    def _add_restrictions(self) -> None:
        """Eq. 8 to 12, and negative zoning by station."""
        arrays, require = self.scope.arrays, self.model.add
        stations = list(itertools.product(self._length, (talbcore.LEFT, talbcore.RIGHT)))
        leaders: dict[int, int] = {}
        for task in range(len(self._times)):
            if arrays.fixed[task] >= 0:
                require(self._within(task, int(arrays.fixed[task])) == 1)
            if arrays.zone[task] >= 0:
                leader = leaders.setdefault(int(arrays.zone[task]), task)
                for station in stations if leader != task else ():
                    require(self._on(task, station) == self._on(leader, station))
            if task < (partner := int(arrays.partner[task])):
                for number, side in stations:
                    require(self._on(task, (number, side)) == self._on(partner, (number, 1 - side)))
                for start, other in zip(self._starts[task], self._starts[partner], strict=True):
                    require(start == other)
        for (a, b), number in itertools.product(arrays.apart.tolist(), self._length):
            require(self._within(a, number) + self._within(b, number) <= 1)
        for (a, b), station in itertools.product(arrays.separate.tolist(), stations):
            require(self._on(a, station) + self._on(b, station) <= 1)

    def _line_size(self) -> cp_model.LinearExpr:
        """Eq. 1, 13 and 14. A mated station before a fixed task counts even if it is empty."""
        model, size = self.model, len(self._times)
        counted: list[cp_model.LinearExprT] = []
        stations = []
        for number in self._length:
            self._checkpoint()
            used = [model.new_bool_var("") for _ in range(2)]
            for side, in_use in enumerate(used):
                tasks = _sum([at.get((number, side), 0) for at in self._at])
                model.add(tasks <= size * in_use)
            both, one = model.new_bool_var(""), model.new_bool_var("")
            model.add(used[0] + used[1] == 2 * both + one)
            counted.append(1 if number <= self.scope.arrays.fixed.max() else both + one)
            stations += used
        weight = self.scope.mated_station_weight
        return weight * _sum(counted) + _sum(stations)

    def line(self, value: Callable[[cp_model.IntVar], int]) -> Line:
        stations = np.array([next(k for k in at if value(at[k])) for at in self._at])
        starts = np.array([list(map(value, row)) for row in self._starts])
        return self.scope.line(stations[:, 0], stations[:, 1], starts)
