"""What to try next: from which line, on how many stations, and with which goals held."""

import math
from typing import Any

import attrs
import numpy as np

import talbcore
from talb_beam._annealer.annealer import Purpose
from talb_beam._annealer.current import CurrentLine
from talb_beam._annealer.kernels import MOVES, OWN, STATIONS
from talb_beam._annealer.layouts import Layout, Layouts
from talb_beam._annealer.ranking import Ranking
from talb_beam._common.types import Flags, Ints

ENDLESS = 1 << 41
"""A cycle time that any line meets."""
_WINDOW_TASKS = 150
_FEW_TASKS, _VERY_FEW_TASKS = 4, 2.5  # to a station
_WHOLE_LINE = 0.7
"""How often an attempt to save a station may draw on all the idle time of the line."""


class Purposes:
    """Chooses the starting line, the target and the limits of the annealer's next attempt.

    To improve on the best line in one respect, all that rank higher are held.
    """

    def __init__(
        self,
        search: talbcore.Search,
        relaxed: talbcore.Search,
        rng: np.random.Generator,
        judge: Any,
        ranking: Ranking,
    ) -> None:
        """The best line of `relaxed` may break rules or limits, but serves as a start."""
        self._search, self._relaxed, self._rng = search, relaxed, rng
        problem, self._arrays = search.problem, search.problem.arrays
        self.layouts = Layouts(problem, rng, judge if problem.rules else None)
        self.current = CurrentLine(problem, self.layouts) if problem.current else None
        self._ranking = ranking
        last_named = max(self._arrays.fixed.max(), self._arrays.current_station.max())
        enough = last_named + 1 + len(problem.tasks)
        self._longest = int(enough if judge is None else judge.capacity)
        self._longest = min(self._longest, problem.longest_line or self._longest)
        self._stretch = 0
        self.in_parts = False
        """Whether goals may be refined on a window of the line."""
        self.boldness = 1
        """By how many mated stations a line is to be shortened at once, at the most."""

    def next(self, aim: int) -> Purpose:
        best, limits = self._search.best_line, {}
        if best is not None:
            values = self._ranking.values()
            for goal in self._ranking.order[: self._ranking.order.index(aim) + 1]:
                if goal != OWN:
                    rounding = 1e-9 * max(1, abs(values[goal]))
                    limits[goal] = values[goal] + (-rounding if goal == aim else rounding)
        for goal, most in self._ranking.caps.items():
            limits[goal] = min(most, limits.get(goal, most))
        if best is None:
            purpose = self._first_line()
        elif aim != OWN:
            purpose = self._refined(best, aim, limits)
        elif self._arrays.mated_stations:
            purpose = self._quicker(best, limits)
        else:
            purpose = self._smaller(best, limits)
        if self.current and MOVES in limits and purpose.homes is None:
            homes = self.current.homes(self.current.best_alignment(purpose.layout))
            purpose = attrs.evolve(purpose, homes=homes)
        is_all_open = purpose.closed is None and not purpose.limits
        if STATIONS in limits and is_all_open and self._rng.random() < 0.8:
            stations = int(np.clip(limits[STATIONS], 1, 2 * purpose.layout.length))
            purpose = self._closing(purpose, stations)
        limits |= {goal: min(most, limits.get(goal, most)) for goal, most in purpose.limits.items()}
        return attrs.evolve(purpose, aim=aim, limits=limits, first_cap=self._ranking.first_cap)

    def _first_line(self) -> Purpose:
        """Type I tries ever longer lines, and starts again when more length cannot help."""
        problem, arrays = self._search.problem, self._arrays
        length, hint = arrays.mated_stations, self._relaxed.best_line
        if length is None and problem.caps and self._rng.random() < 0.6:
            # More length does not help to meet every cap. Level loads are easier on a short line.
            low = hint.mated_stations if hint else self._search.bound.mated_stations
            length = min(self._longest, low + int(self._rng.geometric(0.5)) - 1)
        elif length is None:
            low = max(self._search.bound.mated_stations, int(arrays.fixed.max()) + 1)
            longest = self._longest
            if problem.max_moves is not None and self.current and not problem.rules:
                longest = min(longest, max(low, self.current.length) + len(arrays.times) // 4 + 1)
            low = max(low, self.current.length if self.current else low + low // 2 + 1)
            length = min(longest, low + self._stretch)
            self._stretch = 0 if length == longest else self._stretch + 1 + self._stretch // 2
        target = arrays.cycle_time or ENDLESS
        if self.current and (problem.max_moves is not None or self._rng.random() < 0.7):
            return self._from_current(length, target)
        return Purpose(self._afresh(length), target)

    def _quicker(self, best: talbcore.Assignment, limits: dict[int, float]) -> Purpose:
        layout, target = Layout.of(self._arrays, best), best.cycle_time - 1
        if self.current and self._rng.random() < 0.4:
            return self._from_current(layout.length, target)
        if MOVES not in limits and self._rng.random() < 0.25:
            layout = self._afresh(layout.length)
        return Purpose(layout, target)

    def _smaller(self, best: talbcore.Assignment, limits: dict[int, float]) -> Purpose:
        rng, bound, target = self._rng, self._search.bound, self._arrays.cycle_time or 0
        layout = Layout.of(self._arrays, best)
        spare = layout.length - max(bound.mated_stations, int(self._arrays.fixed.max()) + 1)
        # On a one-sided line without gaps, a station fewer is a mated station fewer.
        can_thin = best.stations > bound.value and (
            self._arrays.side_count == 2 or self._search.problem.rules
        )
        if spare <= 0 or (can_thin and rng.random() < 0.3):
            window = self._idle_window(layout, 1)
            purpose = Purpose(layout, target, window=window)
            if self.current and rng.random() < 0.4:
                purpose = self._from_current(layout.length, target)
            return self._closing(purpose, best.stations - 1)
        if self._search.problem.caps and rng.random() < 0.3:
            # A cap can be harder to meet on the lengths in between than on the shortest.
            return Purpose(self._afresh(layout.length - int(rng.integers(1, spare + 1))), target)
        fewer = min((spare + 1) // 2, self.boldness)
        if self.current and rng.random() < 0.4:
            return self._from_current(layout.length - fewer, target)
        if MOVES not in limits and rng.random() < 0.1:
            return Purpose(self._afresh(layout.length - fewer), target)
        low, high = self._idle_window(layout, 2 * fewer)
        first, last = low, high
        if fewer == 1 and rng.random() < 0.25:
            # Merge two neighbours, and leave the others as they are.
            work = np.bincount(layout.place >> 1, self.layouts.tasks.work)[low : high + 1]
            first = low + int(np.argmin((work[1:] + work[:-1]) * rng.uniform(1, 1.3, high - low)))
            last = first + 1
        shorter = self.layouts.dealt(layout, first, last, last - first + 1 - fewer)
        return Purpose(shorter, target, window=(low, high - fewer))

    def _refined(self, best: talbcore.Assignment, aim: int, limits: dict[int, float]) -> Purpose:
        rng, arrays = self._rng, self._arrays
        layout = Layout.of(arrays, best)
        holds_own = self._ranking.is_above(OWN, aim)
        target = arrays.cycle_time or (best.cycle_time if holds_own else ENDLESS)
        length = layout.length
        if not holds_own and not arrays.mated_stations:
            length = self._search.problem.longest_line or length + int(rng.integers(3))
            length = max(layout.length, min(length, self._longest))
        if MOVES in limits and rng.random() < (0.6 if aim == MOVES else 0.1):
            purpose = self._from_current(length, target, like=layout)
        elif length > layout.length:
            gaps = rng.integers(layout.length + 1, size=length - layout.length)
            purpose = Purpose(self.layouts.sound(layout.with_gaps(gaps)), target)
        else:
            purpose = Purpose(layout, target, window=self._some_window(layout))
        return self._closing(purpose, best.stations) if holds_own and arrays.cycle_time else purpose

    def _afresh(self, length: int) -> Layout:
        hint = self._relaxed.best_line
        if hint is None or hint is self._search.best_line or self._rng.random() < 0.2:
            return self.layouts.random(length)
        layout = Layout.of(self._arrays, hint)
        if layout.length == length:
            return self.layouts.sound(layout)
        return self.layouts.dealt(layout, 0, layout.length - 1, length)

    def _from_current(self, length: int, target: int, like: Layout | None = None) -> Purpose:
        assert self.current is not None
        if self._arrays.mated_stations and self._rng.random() < 0.2:
            # A type-II line may leave mated stations unused, and is then aligned without them.
            shorter = self._rng.choice((self.current.length, length - 1))
            length = int(np.clip(shorter, max(0, self._arrays.fixed.max()) + 1, length))
        if like is not None and like.length == length and self._rng.random() < 0.3:
            alignment = self.current.best_alignment(like)
        else:
            alignment = self.current.some_alignment(length, self._rng)
        layout = self.current.layout(alignment, length, self._rng)
        return Purpose(layout, target, homes=self.current.homes(alignment))

    def _closing(self, purpose: Purpose, stations: int) -> Purpose:
        """Leave only so many stations open: mostly the busiest, and at times others."""
        layout, rng = purpose.layout, self._rng
        few = _FEW_TASKS if self.current else _VERY_FEW_TASKS * bool(self._search.problem.rules)
        if len(layout.place) < few * stations and rng.random() < 0.5:
            # With few tasks each, stations empty by themselves, so moves and rules decide which.
            return attrs.evolve(purpose, limits={STATIONS: stations})
        work = np.bincount(layout.place, self.layouts.tasks.work + 1e-3, 2 * layout.length)
        low, high = purpose.window or (0, layout.length - 1)
        need = np.where(work > 0, math.inf, -math.inf)
        inside = slice(2 * low, 2 * high + 2)
        noise = rng.choice((0.01, 0.3, 3), p=(0.6, 0.3, 0.1)) * work.max()
        need[inside] = work[inside] + rng.normal(0, noise, 2 * (high - low + 1))
        need[self.layouts.closed(layout.length)] = -math.inf
        need[layout.place[self._arrays.fixed >= 0]] = math.inf
        need[np.tile(~self._arrays.sides.any(axis=0), layout.length)] = -math.inf
        closed: Flags = np.zeros(len(work), np.bool_)
        closed[np.argsort(need)[: len(work) - stations]] = True
        return attrs.evolve(purpose, closed=closed)

    def _some_window(self, layout: Layout) -> tuple[int, int] | None:
        """On a long line, what one part gains is otherwise lost in the ups and downs of others."""
        tasks = _WINDOW_TASKS * self._rng.uniform(0.3, 1.5)
        span = 2 + int(layout.length * tasks / len(layout.place))
        if not self.in_parts or 2 * span > layout.length or self._rng.random() < 0.2:
            return None
        low = int(self._rng.integers(1 - span // 2, layout.length - span // 2))
        return max(0, low), min(layout.length, low + span) - 1

    def _idle_window(self, layout: Layout, stations: int) -> tuple[int, int]:
        """The whole line, or a stretch with more idle time than this many stations could hold."""
        arrays = self._arrays
        if self._rng.random() < _WHOLE_LINE:
            return 0, layout.length - 1
        sides = arrays.side_count
        staffed = layout.staffed.reshape(-1, 2).sum(axis=1) if stations == 1 else sides
        idle: Ints = np.zeros((layout.length, arrays.times.shape[1]), np.int64)
        np.subtract.at(idle, layout.place >> 1, arrays.times)
        idle += np.reshape(staffed, (-1, 1)) * (arrays.cycle_time or 0)
        capacity = -(-stations * sides // 2) * (arrays.cycle_time or 0)
        wanted = capacity * 2 ** self._rng.uniform(0.2, 2.5)
        running = np.vstack([idle[:1] * 0, np.cumsum(idle, axis=0)])
        middle = int(self._rng.integers(layout.length))
        reach = np.arange(1 + stations // 2, layout.length + 2 + stations // 2)
        low, high = np.maximum(0, middle - reach), np.minimum(layout.length - 1, middle + reach)
        enough = (running[high + 1] - running[low]).min(axis=1) >= wanted
        index = int(enough.argmax()) if enough.any() else -1
        return int(low[index]), int(high[index])
