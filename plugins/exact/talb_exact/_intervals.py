"""The constraint program.

Time runs along the whole line, one stride for each mated station. Each side is then one machine,
and precedence is one inequality, whether or not two tasks share a mated station.
"""

import functools
import itertools
from collections.abc import Callable

import numpy as np
from ortools.sat.python import cp_model

import talbcore
from talb_exact._choices import Choices, Flags
from talb_exact._scope import Line, Scope


class IntervalModel:
    """The lines in a scope. Building it can take long, so it calls `checkpoint` as it goes."""

    def __init__(self, scope: Scope, checkpoint: Callable[[], None]) -> None:
        self.scope, self._checkpoint = scope, checkpoint
        self.model = model = cp_model.CpModel()
        arrays, last = scope.arrays, scope.mated_stations - 1
        self._tasks = range(len(scope.times))
        shortest = scope.cycle_time if arrays.cycle_time else 0
        self.cycle_time = model.new_int_var(shortest, scope.cycle_time, "")
        self.mated_station = [model.new_int_var(0, last, "") for _ in self._tasks]
        self.on_right = [
            model.new_int_var(int(not left), int(right), "")
            for left, right in arrays.sides.tolist()
        ]
        self._choices = None if arrays.option_times is None else Choices(model, scope, checkpoint)
        self._times = [self._durations(task) for task in self._tasks]
        self._starts = [self._schedule(index) for index in range(len(scope.cycles))]
        for before, after in arrays.arcs.tolist():
            model.add(self.mated_station[before] <= self.mated_station[after])
        self._restrict()
        if len(scope.cycles) > 1:
            self._keep_one_order()
        if self._choices:
            self._choices.staff_stations(self._places)

    def _durations(self, task: int) -> list[cp_model.IntVar | int]:
        """For each model. Where a rule chooses, they depend on the choice."""
        self._checkpoint()
        times = self.scope.times[task].tolist()
        if self._choices:
            for index in range(self.scope.arrays.times.shape[1]):
                times[index] = self._choices.duration(task, index)
        return list(times)

    def _schedule(self, index: int) -> list[cp_model.IntVar]:
        """The start times of one model of the product."""
        model, scope, arrays = self.model, self.scope, self.scope.arrays
        times, cycle = [row[index] for row in self._times], scope.cycles[index]
        stride = cycle + 1  # a task that takes no time may start as the cycle ends
        limit = self.cycle_time if index < arrays.times.shape[1] else cycle
        starts, whole = [], []
        machines: list[list[cp_model.IntervalVar]] = [[], []]
        for task, time in enumerate(times):
            self._checkpoint()
            start = model.new_int_var(0, stride * scope.mated_stations - 1, "")
            within = model.new_int_var(0, cycle, "")
            model.add(start == stride * self.mated_station[task] + within)
            model.add(within + time <= limit)
            starts.append(start)
            end: cp_model.LinearExprT = start + time
            if not isinstance(time, int):  # An interval cannot end at a sum of two variables.
                end = model.new_int_var(0, stride * scope.mated_stations, "")
            whole.append(model.new_interval_var(start, time, end, ""))
            for side, here in enumerate((~self.on_right[task], self.on_right[task])):
                if arrays.sides[task, side]:
                    machines[side].append(
                        model.new_optional_interval_var(start, time, end, here, "")
                    )
        for machine in machines:
            model.add_no_overlap(machine)
        model.add_cumulative(whole, [1] * len(whole), 2)
        for before, after in arrays.arcs.tolist():
            model.add(starts[before] + times[before] <= starts[after])
        for task, partner in enumerate(arrays.partner.tolist()):
            if task < partner:
                model.add(starts[task] == starts[partner])
        return starts

    def station(self, task: int) -> cp_model.LinearExpr:
        return 2 * self.mated_station[task] + self.on_right[task]

    def _restrict(self) -> None:
        model, arrays = self.model, self.scope.arrays
        leaders: dict[int, int] = {}
        for task in self._tasks:
            if arrays.fixed[task] >= 0:
                model.add(self.mated_station[task] == int(arrays.fixed[task]))
            if arrays.zone[task] >= 0:
                leader = leaders.setdefault(int(arrays.zone[task]), task)
                model.add(self.mated_station[task] == self.mated_station[leader])
                model.add(self.on_right[task] == self.on_right[leader])
            if task < (partner := int(arrays.partner[task])):
                model.add(self.mated_station[task] == self.mated_station[partner])
                model.add(self.on_right[task] != self.on_right[partner])
        for a, b in arrays.apart.tolist():
            model.add(self.mated_station[a] != self.mated_station[b])
        for a, b in arrays.separate.tolist():
            model.add(self.station(a) != self.station(b))

    def _keep_one_order(self) -> None:
        """Two tasks on one side come in the same order for every model."""
        model, arrays, times = self.model, self.scope.arrays, self._times
        for a in self._tasks:
            unordered = ~(arrays.precedes[a] | arrays.precedes[:, a])
            rivals = unordered & (arrays.sides & arrays.sides[a]).any(axis=1)
            for b in np.flatnonzero(rivals[:a]).tolist():
                self._checkpoint()
                leads = model.new_bool_var(""), model.new_bool_var("")
                model.add_bool_or(*leads, self.on_right[a], self.on_right[b])
                model.add_bool_or(*leads, ~self.on_right[a], ~self.on_right[b])
                for lead, (first, second) in zip(
                    leads, itertools.permutations((a, b)), strict=True
                ):
                    for starts, time in zip(self._starts, times[first], strict=True):
                        model.add(starts[first] + time <= starts[second]).only_enforce_if(lead)

    @functools.cached_property
    def _places(self) -> list[Flags]:
        """For each task, whether it is at each station."""
        model, arrays = self.model, self.scope.arrays
        stations, places = range(2 * self.scope.mated_stations), []
        for task in self._tasks:
            self._checkpoint()
            at = {k: model.new_bool_var("") for k in stations if arrays.sides[task, k % 2]}
            model.add_exactly_one(at.values())
            number = cp_model.LinearExpr.weighted_sum(list(at.values()), [k // 2 for k in at])
            model.add(self.mated_station[task] == number)
            model.add(self.on_right[task] == cp_model.LinearExpr.sum([at[k] for k in at if k % 2]))
            places.append(at)
        return places

    def minimise(self, search: talbcore.Search) -> None:
        """Add the objective, and each station's load, from which the solver gets its bounds."""
        model, scope, arrays = self.model, self.scope, self.scope.arrays
        bound, best = search.bound, search.best_line
        if best and scope.holds(best):
            self._hint(best)
        stations = range(2 * scope.mated_stations)
        members: list[dict[int, cp_model.IntVar]] = [{} for _ in stations]
        for task, at in enumerate(self._places):
            for station, here in at.items():
                members[station][task] = here
        used = [model.new_bool_var("") for _ in stations if arrays.cycle_time]
        for station, tasks in enumerate(members):
            self._checkpoint()
            capacity = used[station] * scope.cycle_time if used else self.cycle_time
            for times in arrays.times[list(tasks)].T.tolist():
                model.add(cp_model.LinearExpr.weighted_sum(list(tasks.values()), times) <= capacity)
            if used:
                model.add_bool_and([~here for here in tasks.values()]).only_enforce_if(
                    ~used[station]
                )
        if self._choices:
            self._choices.limit_loads(self.cycle_time)
        if not used:
            model.add(self.cycle_time >= bound.value)
            model.minimize(self.cycle_time)
            return
        length = model.new_int_var(0, scope.mated_stations, "")
        for station in stations:
            model.add(length > station // 2).only_enforce_if(used[station])
        model.add(length >= bound.mated_stations)
        model.add_linear_constraint(sum(used), bound.value, len(used))
        model.add(sum(used) <= 2 * length)
        model.minimize(scope.mated_station_weight * length + sum(used))

    def _hint(self, line: talbcore.Assignment) -> None:
        along = line.starts + (self.scope.cycle_time + 1) * line.mated_station[:, None]
        columns = [self.mated_station, self.on_right, *self._starts]
        for variables, values in zip(
            columns, [line.mated_station, line.side, *along.T], strict=False
        ):
            for variable, value in zip(variables, values.tolist(), strict=True):
                self.model.add_hint(variable, value)
        if self._choices:
            self._choices.hint(line)

    def line(self, value: Callable[[cp_model.IntVar], int]) -> Line:
        columns = [self.mated_station, self.on_right, *self._starts]
        table = np.array([list(map(value, variables)) for variables in columns], np.int64)
        options = self._choices.chosen(value) if self._choices else None
        return self.scope.line(table[0], table[1], table[2:].T, options)
