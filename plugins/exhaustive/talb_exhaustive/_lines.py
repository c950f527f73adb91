"""Goes through the lines that keep some limits, one mated station at a time.

A *stage* is a set of tasks that can be all that is done after some mated station. A line leads
from the empty stage to the full one.
"""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np

import talbcore
from talb_exhaustive._orders import Ints, related
from talb_exhaustive._stations import (
    MOST_REMEMBERED,
    NOBODY,
    Filling,
    Place,
    Stations,
    TooLargeError,
)

Line: TypeAlias = tuple[Filling, ...]

_MOST_TASKS = 62
"""So that a set of them is one number."""
_MOST_LOADS = 2**18
"""Stages times models."""
_STAGES_PER_STEP = 64


class Limits(NamedTuple):
    cycle_time: int
    mated_stations: int
    stations: int


class _State(NamedTuple):
    """All that matters of the line so far, for the rest of it."""

    length: int
    stage: int
    stations_left: int
    options_left: tuple[int, ...]


class Lines:
    def __init__(self, search: talbcore.Search) -> None:
        """Raises `TooLargeError` if there are too many stages to list."""
        arrays = self._arrays = search.problem.arrays
        self._stages = _stages(arrays)
        self.stations = Stations(search)
        models = arrays.times.shape[1]
        self._work_left = np.zeros((len(self._stages), 3, models), np.int64)
        """[stage, kind, model]: of all tasks, and of those bound to the left and to the right."""
        self._first_length = np.zeros(len(self._stages), np.int64)
        self._last_length = np.full(len(self._stages), self.stations.capacity)
        """[stage]: after how many mated stations the fixed tasks let a line be there."""
        for task, (left, right) in enumerate(arrays.sides.tolist()):
            is_done = self._stages >> task & 1 == 1
            self._work_left[~is_done] += np.outer([1, not right, not left], arrays.times[task])
            if (fixed := arrays.fixed[task]) >= 0:
                self._first_length[is_done] = self._first_length[is_done].clip(min=fixed + 1)
                self._last_length[~is_done] = self._last_length[~is_done].clip(max=fixed)
        self._limits, self._lists_all = Limits(0, 0, 0), False
        self._dead_ends: set[_State] = set()

    def within(self, limits: Limits, *, lists_all: bool) -> Iterator[Line]:
        """The valid lines, caps aside. The next call abandons this search.

        Unless it `lists_all`, it takes just one way to do each mated station's tasks.
        """
        self._limits, self._lists_all = limits, lists_all
        self._dead_ends.clear()
        given = self._arrays.option_limits
        options = [2 * limits.mated_stations] if given is None else given.tolist()
        return self._completions(_State(0, 0, limits.stations, tuple(options)))

    def _completions(self, state: _State) -> Iterator[Line]:
        if state.stage == len(self._stages) - 1:
            yield ()
            return
        is_dead_end, cycle_time = True, self._limits.cycle_time
        for place, after in self._steps(state):
            if after in self._dead_ends:
                continue
            if (first := self.stations.any_filling(place, cycle_time)) is None:
                continue
            fillings = None if self._lists_all else [first]
            for rest in self._completions(after):
                is_dead_end = False
                fillings = fillings or self.stations.distinct_fillings(place, cycle_time)
                for filling in fillings:
                    yield filling, *rest
        if is_dead_end:
            if len(self._dead_ends) * len(state.options_left) >= MOST_REMEMBERED:
                self._dead_ends.clear()
            self._dead_ends.add(state)

    def _steps(self, state: _State) -> Iterator[tuple[Place, _State]]:
        """What the next mated station could hold, by the tasks' least times."""
        done, length = int(self._stages[state.stage]), state.length + 1
        options = [option for option, left in enumerate(state.options_left) if left]
        usable = self._arrays.side_count * (self._limits.mated_stations - length)
        for stage, needed in self._next_stages(state, usable):
            tasks = int(self._stages[stage]) & ~done
            for crew in self.stations.crews(tasks, options, state.stations_left - needed):
                workers = [option for option in crew if option != NOBODY]
                left = list(state.options_left)
                for option in workers:
                    left[option] -= 1
                if min(left) >= 0:
                    # More than can be used makes no difference, so such states are one.
                    stations = min(state.stations_left - len(workers), usable)
                    after = _State(length, stage, stations, tuple(min(n, stations) for n in left))
                    yield Place(state.length, tasks, crew), after

    def _next_stages(self, state: _State, usable: int) -> Iterator[tuple[int, int]]:
        """Each with the fewest stations that the work after it needs. The likeliest come first."""
        done, length = self._stages[state.stage], state.length + 1
        cycle_time, ahead = self._limits.cycle_time, self._limits.mated_stations - length
        self.stations.count(4 + len(self._stages) // _STAGES_PER_STEP)
        stages = np.flatnonzero(self._stages & done == done)
        left = self._work_left[stages]
        here = (self._work_left[state.stage] - left).max(axis=2)
        needed = -(-left.max(axis=2) // cycle_time)
        fits = (here[:, 0] <= 2 * cycle_time) & (here[:, 1:].max(axis=1) <= cycle_time)
        fits &= needed[:, 0] <= min(usable, state.stations_left)
        fits &= needed[:, 1:].max(axis=1) <= ahead
        fits &= (self._first_length[stages] <= length) & (length <= self._last_length[stages])
        if ahead == 0:
            fits &= stages == len(self._stages) - 1
        stages, needed = stages[fits], needed[fits, 0]
        fair_share = self._work_left[state.stage, 0].max() / (ahead + 1)
        order = np.lexsort((abs(here[fits, 0] - fair_share), stages == state.stage))
        return zip(map(int, stages[order]), map(int, needed[order]), strict=True)


def _stages(arrays: talbcore.Arrays) -> Ints:
    """The empty one is the first, and the full one the last."""
    size, models = arrays.times.shape
    if size > _MOST_TASKS:
        raise TooLargeError
    predecessors, stages = related(size, arrays.arcs), np.zeros(1, np.int64)
    for task in arrays.topological_order:
        ready = stages[stages & predecessors[task] == predecessors[task]]
        stages = np.r_[stages, ready | 1 << task]
        if len(stages) * models > _MOST_LOADS:
            raise TooLargeError
    for task in range(size):
        is_zoned = (arrays.zone == arrays.zone[task]) & (arrays.zone >= 0)
        for other in np.flatnonzero(is_zoned | (arrays.partner == task)):
            stages = stages[stages >> task & 1 == stages >> other & 1]
    return stages
