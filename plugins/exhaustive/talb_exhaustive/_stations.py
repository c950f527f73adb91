"""Fills one mated station with a set of tasks, and remembers how that went.

A rule sees only its own mated station, so the answer holds whatever the rest of the line does.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
import numpy.typing as npt

import talbcore
from talb_exhaustive._orders import ENDED, FOUND, STEPS, Ints, new_orders, next_order

NOBODY = -1
Crew: TypeAlias = tuple[int, int]
"""The options on the left and on the right. Where no rule chooses, every worker is option 0."""

MOST_REMEMBERED = 200_000
"""A table that is this full is emptied. That costs time, and loses no line."""
_STEPS_PER_EVALUATION = 16
_TIGHTENING_PAUSES = 20


class Place(NamedTuple):
    number: int
    """Of the mated station, from 0."""
    tasks: int
    """A set, with a bit for each."""
    crew: Crew


class Filling(NamedTuple):
    place: Place
    order: Ints
    sides: Ints
    slowness: tuple[int, int]
    """When the last worker is done with the slowest model, and the sum of all such ends."""


class Stations:
    def __init__(self, search: talbcore.Search) -> None:
        self._search, self._arrays = search, search.problem.arrays
        self._orders = new_orders(search)
        self.judge = self._orders.judge
        self.capacity = self.judge.capacity
        """The most mated stations that a line can have here."""
        self._apart = [1 << a | 1 << b for a, b in self._arrays.apart.tolist()]
        options = range(len(search.problem.options) or 1)
        self._times = [
            {option: self._times_of(option, side) for option in (*options, NOBODY)}
            for side in range(2)
        ]
        self._skills = [
            {option: _as_set(times[:, 0] >= 0) for option, times in side.items()}
            for side in self._times
        ]
        self._too_short: dict[Place, int] = {}
        """The longest cycle time at which there is no filling."""
        self._found: dict[Place, tuple[int, Filling]] = {}
        """With the cycle time at which it is valid. A longer one makes no rule stricter."""
        self._listed: dict[tuple[Place, int], list[Filling]] = {}
        self._listed_count = self._steps = 0

    def count(self, steps: int) -> None:
        """Charge some work to the budget, which may end the run."""
        self._steps += steps
        if self._steps >= _STEPS_PER_EVALUATION:
            evaluations, self._steps = divmod(self._steps, _STEPS_PER_EVALUATION)
            self._search.checkpoint(evaluations)

    def crews(self, tasks: int, options: list[int], most: int) -> Iterator[Crew]:
        """Those of up to `most` workers who, between them, can do each task."""
        if not tasks:
            yield NOBODY, NOBODY
        if not tasks or any(tasks & pair == pair for pair in self._apart):
            return
        left, right = (
            [NOBODY, *(option for option in options if skills[option] & tasks)]
            for skills in self._skills
        )
        for crew in itertools.product(left, right):
            self.count(1)
            is_able = not tasks & ~(self._skills[0][crew[0]] | self._skills[1][crew[1]])
            if is_able and 2 - crew.count(NOBODY) <= most:
                yield crew

    def any_filling(self, place: Place, cycle_time: int) -> Filling | None:
        if self._too_short.get(place, -1) >= cycle_time:
            return None
        if place in self._found and self._found[place][0] <= cycle_time:
            return self._found[place][1]
        if len(self._too_short) + len(self._found) >= MOST_REMEMBERED:
            self._too_short.clear()
            self._found.clear()
        filling = next(filter(None, self._fillings(place, cycle_time)), None)
        if filling is None:
            self._too_short[place] = cycle_time
        else:
            self._found[place] = cycle_time, filling
        return filling

    def distinct_fillings(self, place: Place, cycle_time: int) -> list[Filling]:
        """One for each outcome that a goal could tell from the others, the quickest first."""
        if (place, cycle_time) not in self._listed:
            if self._listed_count >= MOST_REMEMBERED:
                self._listed.clear()
                self._listed_count = 0
            orders, distinct = self._orders, dict[tuple[int, bytes, bytes], Filling]()
            for filling in filter(None, self._fillings(place, cycle_time)):
                outcome = int(orders.held[0]), orders.loads.tobytes(), orders.ends.tobytes()
                distinct.setdefault(outcome, filling)
                if len(distinct) > MOST_REMEMBERED:
                    raise TooLargeError
            self._listed[place, cycle_time] = sorted(
                distinct.values(), key=lambda one: one.slowness
            )
            self._listed_count += len(distinct)
        return self._listed[place, cycle_time]

    def tightened(self, filling: Filling, cycle_time: int) -> Filling:
        """The quickest that a short search finds, so that nobody waits or walks for nothing."""
        pauses = 0
        for quicker in self._fillings(filling.place, cycle_time, may_end_run=False):
            pauses += quicker is None
            if quicker is not None and quicker.slowness < filling.slowness:
                filling = quicker
            self._orders.limit = filling.slowness[0]
            if pauses == _TIGHTENING_PAUSES:
                break
        return filling

    def _fillings(
        self, place: Place, cycle_time: int, *, may_end_run: bool = True
    ) -> Iterator[Filling | None]:
        """With `None` for each pause. The next call abandons this search."""
        orders, (left, right) = self._orders, place.crew
        if not place.tasks:
            yield Filling(place, orders.tasks[:0], orders.sides[:0], (0, 0))
            return
        orders.mated_station, orders.wanted = place.number, place.tasks
        orders.limit = orders.judge.cycle_time = cycle_time
        times = orders.times.reshape(2, orders.size, orders.models)
        times[0], times[1] = self._times[0][left], self._times[1][right]
        is_new = True
        while (outcome := next_order(orders, left, right, is_new)) != ENDED:
            is_new = False
            if outcome == FOUND:
                order, sides = orders.tasks[: orders.count], orders.sides[: orders.count]
                ends = orders.ends.tolist()
                yield Filling(place, order.copy(), sides.copy(), (max(ends), sum(ends)))
                continue
            if may_end_run:
                self.count(STEPS)
            yield None

    def _times_of(self, option: int, side: int) -> Ints:
        arrays = self._arrays
        times = arrays.times if arrays.option_times is None else arrays.option_times[option]
        return np.where(arrays.sides[:, [side]] & (option != NOBODY), times, -1)


class TooLargeError(Exception):
    """What would have to be listed does not fit the memory that is set aside for it."""


def _as_set(flags: npt.NDArray[np.bool_]) -> int:
    return sum(1 << task for task in np.flatnonzero(flags).tolist())
