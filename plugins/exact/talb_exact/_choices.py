"""The part of the constraint program that gives each station one of a rule's options."""

from collections.abc import Callable, Sequence
from typing import TypeAlias

import numpy as np
from ortools.sat.python import cp_model

import talbcore
from talb_exact._scope import Ints, Scope

Flags: TypeAlias = dict[int, cp_model.IntVar]
"""By the number of an option or of a station. Exactly one of them is true."""


class Choices:
    """Each task is done under one option. That sets its times, and its station's option."""

    def __init__(self, model: cp_model.CpModel, scope: Scope, checkpoint: Callable[[], None]):
        assert scope.arrays.option_times is not None
        assert scope.arrays.option_limits is not None
        self._model, self._scope, self._checkpoint = model, scope, checkpoint
        self._times, self._limits = scope.arrays.option_times, scope.arrays.option_limits.tolist()
        fits = (self._times >= 0) & (self._times <= scope.cycle_time)
        self._under: list[Flags] = []
        for task in range(len(scope.times)):
            checkpoint()
            options = np.flatnonzero(fits[:, task].all(axis=1)).tolist()
            self._under.append({option: model.new_bool_var("") for option in options})
            model.add_exactly_one(self._under[task].values())

    def duration(self, task: int, index: int) -> cp_model.IntVar | int:
        """How long a task takes for one model of the product."""
        flags = self._under[task]
        times = self._times[list(flags), task, index].tolist()
        if len(set(times)) < 2:
            return max(times, default=0)
        duration = self._model.new_int_var_from_domain(cp_model.Domain.from_values(times), "")
        self._model.add(duration == cp_model.LinearExpr.weighted_sum(list(flags.values()), times))
        return duration

    def staff_stations(self, places: Sequence[Flags]) -> None:
        """The tasks of a station share their option, and no option is at too many stations."""
        model, stations = self._model, range(2 * self._scope.mated_stations)
        has = [[model.new_bool_var("") for _ in self._limits] for _ in stations]
        for flags in has:
            model.add_at_most_one(flags)
        for option, limit in enumerate(self._limits):
            model.add(sum(flags[option] for flags in has) <= limit)
        for at, under in zip(places, self._under, strict=True):
            for station, here in at.items():
                self._checkpoint()
                for option, chosen in under.items():
                    model.add_bool_or(~here, ~chosen, has[station][option])

    def limit_loads(self, cycle_time: cp_model.IntVar) -> None:
        """An option's work fits into its stations. That is implied, but gives better bounds."""
        for option, limit in enumerate(self._limits):
            self._checkpoint()
            tasks = [task for task, under in enumerate(self._under) if option in under]
            flags = [self._under[task][option] for task in tasks]
            for times in self._times[option, tasks].T.tolist() if limit < len(tasks) else ():
                load = cp_model.LinearExpr.weighted_sum(flags, times)
                self._model.add(load <= limit * cycle_time)

    def hint(self, line: talbcore.Assignment) -> None:
        assert line.choices is not None
        chosen = line.choices[line.mated_station, line.side].tolist()
        for under, own in zip(self._under, chosen, strict=True):
            for option, flag in under.items():
                self._model.add_hint(flag, option == own)

    def chosen(self, value: Callable[[cp_model.IntVar], int]) -> Ints:
        """[task]: its option in a solution."""
        return np.array([next(o for o in under if value(under[o])) for under in self._under])
