"""The objectives that planners want after the problem's own goal."""

import math
from typing import ClassVar, Self

import attrs
import numpy as np

from talb_basics._types import Ints
from talbcore import InputError, Objective, Problem, Schedule, kernel
from talbcore._model.validation import MAX_MATED_STATIONS, MAX_TASKS


@attrs.frozen
class Smoothness(Objective):
    """The root of the summed squares of (largest load − load), over the stations in use."""

    name: ClassVar[str] = "smoothness"
    lowest_cost: ClassVar[float] = 0.0

    @kernel
    def cost(self, schedule: Schedule) -> float:
        largest = squares = 0.0
        for station in range(2 * schedule.mated_stations):
            largest = max(largest, schedule.load(station // 2, station % 2))
        for station in range(2 * schedule.mated_stations):
            if schedule.task_count(station // 2, station % 2) > 0:
                squares += (largest - schedule.load(station // 2, station % 2)) ** 2
        return math.sqrt(squares) * schedule.tick


@attrs.frozen
class Moves(Objective):
    """How many tasks leave their current station, as `talbcore.moves` lists them."""

    name: ClassVar[str] = "moves"
    counts_moves: ClassVar[bool] = True
    lowest_cost: ClassVar[float] = 0.0
    _may_renumber: bool = attrs.field(default=True, repr=False, eq=False)
    _length: int = attrs.field(default=0, repr=False, eq=False)
    _count: int = attrs.field(default=0, repr=False, eq=False)
    _rows: Ints = attrs.field(default=None, repr=False, eq=False)
    """(task, mated station, side), along the current line."""
    _kept: Ints = attrs.field(default=None, repr=False, eq=False)
    """Scratch space: two numbers for each shift between the lines' numberings."""

    def prepare(self, problem: Problem) -> Self:
        if not problem.current:
            raise InputError("moves are counted from the current line; give it with --current")
        station, side = problem.arrays.current_station, problem.arrays.current_side
        tasks = np.argsort(station, kind="stable")[np.count_nonzero(station < 0) :]
        length = max(number for _, number, _ in problem.current)
        return attrs.evolve(
            self,
            may_renumber=not problem.has_plant_numbers,
            length=length,
            count=len(tasks),
            rows=np.c_[tasks, station[tasks], side[tasks]].ravel(),
            kept=np.zeros(2 * (MAX_MATED_STATIONS + MAX_TASKS + 2), np.int64),
        )

    @kernel
    def cost(self, schedule: Schedule) -> float:
        length = schedule.mated_stations
        while schedule.task_count(length - 1, 0) + schedule.task_count(length - 1, 1) == 0:
            length -= 1
        growth = length - self._length if self._may_renumber else 0
        shifts, sign = abs(growth) + 1, 1 if growth >= 0 else -1
        kept, row = self._kept, 0
        for index in range(2 * shifts):
            kept[index] = 0
        for station in range(self._length):
            while row < self._count and self._rows[3 * row + 1] == station:
                task = self._rows[3 * row]
                shift = sign * (schedule.mated_station_of(task) - station)
                if 0 <= shift < shifts and schedule.side_of(task) == self._rows[3 * row + 2]:
                    kept[shifts + shift] += 1
                row += 1
            # A station is added between two current ones; dropping one loses its tasks.
            before = 0
            for shift in range(shifts):
                was, gain = kept[shift], kept[shifts + shift]
                if sign > 0:
                    before = max(was, before)
                    kept[shift] = before + gain
                else:
                    kept[shift], before = max(was + gain, before), was
                kept[shifts + shift] = 0
        most = 0
        for shift in range(shifts):
            most = max(most, kept[shift])
        return self._count - most


@attrs.frozen
class Changes(Objective):
    """How many stations lose the person, or other option, that they have today."""

    name: ClassVar[str] = "changes"
    lowest_cost: ClassVar[float] = 0.0
    _count: int = attrs.field(default=0, repr=False, eq=False)
    _rows: Ints = attrs.field(default=None, repr=False, eq=False)
    """(mated station, side, option)."""

    def prepare(self, problem: Problem) -> Self:
        number = {option.name: index for index, option in enumerate(problem.options)}
        today = problem.current_choices.items()
        rows = [(mated - 1, side == "R", number[name]) for (mated, side), name in today]
        return attrs.evolve(self, count=len(rows), rows=np.array(rows, np.int64).ravel())

    @kernel
    def cost(self, schedule: Schedule) -> float:
        rows, changes = self._rows, 0
        for row in range(0, 3 * self._count, 3):
            changes += schedule.choice(rows[row], rows[row + 1]) != rows[row + 2]
        return changes
