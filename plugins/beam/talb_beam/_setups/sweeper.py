"""Shortens a one-sided line by sweeping its idle time together, until a station is empty.

A beam search packs the stations that it fills first tightly, and leaves what is idle in the last.
So it is run again and again on stretches around the lightest station, from either end.
"""

from collections.abc import Iterator

import numpy as np

import talbcore
from talb_beam._common.styles import Styles
from talb_beam._common.types import Floats
from talb_beam._setups.beam import SequenceStyle, SequenceView, Stretch
from talb_beam._setups.bounds import Stations
from talb_beam._setups.tasks import SetupTasks

_HASTY_WIDTH, _FIRST_WIDTH, _GROWTH = 8, 30, 3
"""The first line is made in haste. Then the usual width grows by so much with each search."""
_SHORTEST = 3
_NEAR_LIGHTEST = 0.8
"""This share of the stretches hold the lightest station. The others keep the rest in flux."""
_TEMPERATURE = 0.01
"""For the sum of the squares of the stations' work, in cycles."""


class Sweeper:
    def __init__(self, search: talbcore.Search, rng: np.random.Generator) -> None:
        arrays = search.problem.arrays
        self._search, self._rng, self._styles = search, rng, Styles(SequenceStyle(), rng)
        tasks = SetupTasks.of(arrays)
        stations = Stations.of(tasks, arrays.cycle_time or 0)
        self._can_be_alone = tasks.can_be_alone(arrays.cycle_time or 0)
        search.raise_bound(stations.fewest)
        self._views = SequenceView(stations, backward=False), SequenceView(stations, backward=True)
        self._shares = stations.tasks.times / stations.cycle
        self._line = Stretch(arrays.topological_order, np.arange(len(arrays.times)))

    def run(self) -> Iterator[int]:
        search, rng, searches = self._search, self._rng, 0
        yield from self._begin()
        while True:
            best = search.best_line
            if best is None or self._length < best.stations:
                self._line.submit(search)
            elif best.stations < self._length:
                self._line = _stretch_of(best)
            length, searches = self._length, searches + 1
            # On a logarithmic scale, and often the whole line.
            count = min(length, int(_SHORTEST * (1.3 * length / _SHORTEST) ** rng.random()))
            is_near = rng.random() < _NEAR_LIGHTEST
            within = self._work(self._line).argmin() if is_near else rng.integers(length)
            first = int(np.clip(within - rng.integers(count), 0, length - count))
            width = (_FIRST_WIDTH + _GROWTH * searches) * 4 ** rng.uniform(-1, 0.5)
            yield from self._repack(first, count, int(width))

    def _begin(self) -> Iterator[int]:
        """A station for each task is a valid line to fall back on only if each can be alone."""
        one_each, width = self._line, _HASTY_WIDTH
        yield from self._repack(0, self._length, width)
        while self._line is one_each and not self._can_be_alone:
            if best := self._search.best_line:
                self._line = _stretch_of(best)
            else:
                width = min(2 * width, self._views[0].widest)
                yield from self._repack(0, self._length, width)

    @property
    def _length(self) -> int:
        return int(self._line.station[-1]) + 1

    def _work(self, stretch: Stretch) -> Floats:
        return np.bincount(stretch.station, self._shares[stretch.order]).astype(float)

    def _repack(self, first: int, count: int, width: int) -> Iterator[int]:
        """Take what the search makes of these stations, if it is fewer or about as uneven."""
        line, rng, style = self._line, self._rng, self._styles.draw()
        start, stop = np.searchsorted(line.station, (first, first + count))
        free = np.zeros(len(line.order), np.bool_)
        free[line.order[start:stop]] = True
        view = self._views[style.backward]
        new = yield from view.fill(view.front(free, count, style, width, rng))
        if new is None:
            return
        before, after = self._work(line)[first : first + count], self._work(new)
        saved = count - len(after)
        if saved or before @ before - after @ after < _TEMPERATURE * rng.exponential():
            self._line = Stretch(
                np.concatenate((line.order[:start], new.order, line.order[stop:])),
                np.concatenate(
                    (line.station[:start], new.station + first, line.station[stop:] - saved)
                ),
            )


def _stretch_of(line: talbcore.Assignment) -> Stretch:
    order = line.order[np.argsort(line.mated_station[line.order], kind="stable")]
    _, station = np.unique(line.mated_station[order], return_inverse=True)
    return Stretch(order, station)
