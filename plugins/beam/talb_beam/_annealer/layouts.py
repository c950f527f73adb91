"""Lines to start from. They may overrun the cycle, but keep all that `kernels.line.Line` needs."""

from typing import Any

import attrs
import numpy as np

import talbcore
from talb_beam._annealer.kernels.tasks import EITHER, follow, seek_welcome, settle, tasks_of
from talb_beam._common.types import Flags, Floats, Ints


@attrs.frozen(eq=False)
class Layout:
    place: Ints
    """[task]: twice its mated station, plus its side."""
    turn: Ints | Floats
    """[task]: within a mated station, lower turns come first."""
    length: int
    choices: Ints | None = None
    """[mated station, side], for a line that the annealer has found under a rule that chooses."""

    @classmethod
    def of(cls, arrays: talbcore.Arrays, line: talbcore.Assignment) -> "Layout":
        length = arrays.mated_stations or line.mated_stations
        return cls(2 * line.mated_station + line.side, np.argsort(line.order), length)

    @property
    def staffed(self) -> Flags:
        """[place]: whether it has a task."""
        return np.bincount(self.place, minlength=2 * self.length) > 0

    def with_gaps(self, before: Ints) -> "Layout":
        """The line with an empty mated station before each of these."""
        place = self.place + 2 * np.searchsorted(np.sort(before), self.place >> 1, "right")
        return Layout(place, self.turn, self.length + len(before))


class Layouts:
    def __init__(self, problem: talbcore.Problem, rng: np.random.Generator, judge: Any) -> None:
        """`judge` is `None` if there are no rules."""
        self._judge = judge
        self.tasks, self._arrays, self._rng = tasks_of(problem), problem.arrays, rng
        self._rank = np.argsort(self.tasks.order)
        self._work = self._arrays.times.sum(axis=1) + 1e-3

    def order(self, layout: Layout) -> Ints:
        """All tasks along the line, by their turns as far as precedence allows."""
        mated, turn = layout.place >> 1, np.empty(self.tasks.size)
        turn[np.lexsort((self._rank, layout.turn, mated))] = np.arange(self.tasks.size)
        follow(self.tasks, turn)
        return np.lexsort((self._rank, turn, mated))

    def closed(self, length: int) -> Flags:
        """[place]: whether the user has locked or closed it."""
        return np.isin(np.arange(2 * length), self._arrays.closed @ (2, 1))

    def random(self, length: int) -> Layout:
        size = self.tasks.size
        turn = self._rank + self._rng.normal(0, 1 + size / 20, size)
        unsorted = Layout(self._rng.integers(2, size=size), turn, 1)
        return self.dealt(unsorted, 0, 0, length)

    def dealt(self, layout: Layout, low: int, high: int, count: int) -> Layout:
        """Share the work of the mated stations from `low` to `high` evenly among `count` others."""
        order, mated = self.order(layout), layout.place >> 1
        inside = order[(mated[order] >= low) & (mated[order] <= high)]
        growth = count - (high - low + 1)
        mated[mated > high] += growth
        work, turn = self._work[inside], np.empty(len(order))
        mated[inside] = low + (np.cumsum(work) - work / 2) / work.sum() * count
        turn[order] = np.arange(len(order))
        return self.sound(Layout(2 * mated + (layout.place & 1), turn, layout.length + growth))

    def sound(self, wish: Layout, loose: Flags | None = None) -> Layout:
        """A line near this one in which sides, precedence, `fixed` and the groups hold.

        The `loose` tasks give way first, then those that break the most arcs, and last those
        that a rule keeps from some mated station.
        """
        tasks, arcs, fixed = self.tasks, self._arrays.arcs, self._arrays.fixed
        place, ends = self._welcome(wish.place, wish.length), (0, 2 * wish.length - 1)
        mated = np.where(fixed >= 0, fixed, place >> 1)
        broken = arcs[mated[arcs[:, 0]] > mated[arcs[:, 1]]]
        doubt = np.bincount(broken.ravel(), minlength=tasks.size) + self._rng.random(tasks.size)
        if loose is not None:
            doubt[loose] += len(arcs) + 1
        doubt[place >> 1 != wish.place >> 1] = -0.5
        for start in (np.full(tasks.size, end) for end in ends):
            doubt[self._welcome(start, wish.length) >> 1 != start >> 1] = -0.5
        queue = np.argsort(np.where(fixed >= 0, -1, doubt))
        limits = np.repeat([[0], [1 - wish.length]], tasks.size, axis=1)
        settle(tasks, np.tile(queue, 2), mated, limits, np.empty(tasks.size + 1, np.int64))
        side = np.where(
            tasks.sides == EITHER, place[tasks.leader] & 1 ^ tasks.facing, tasks.sides >> 1
        )
        return Layout(2 * limits[0] + side, wish.turn, wish.length)

    def _welcome(self, place: Ints, length: int) -> Ints:
        """The nearest places at which the rules would take each task alone."""
        if self._judge is not None:
            place, (pair, sides) = place.copy(), np.zeros((2, 2), np.int64)
            seek_welcome(self.tasks, self._judge, length, place, pair, sides)
        return place
