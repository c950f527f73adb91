"""Anneals a whole line towards a target, and lowers the target each time that it is met."""

from collections.abc import Callable, Generator

import numpy as np

from talb_staff._search.beam import SLICE
from talb_staff._search.kernels import Ints
from talb_staff._search.kernels.annealing import LUCK, Line, anneal, assess
from talb_staff._search.kernels.graph import Dice
from talb_staff._search.tables import Layout, Tables

# No value suits all lines, so each cooling draws its own from a range.
_HOT, _COLD = (0.12, 0.7), (0.005, 0.015)
"""The first and the last temperature, in the time that a task usually takes."""
_THRIFT, _WAITING = (0.08, 0.6), 0.25
"""As in `Line`. The second is a share of the first."""
_THRIFT_IN_COSTS = 0.2


class Annealer:
    """Serves one thread."""

    def __init__(self, tables: Tables, rng: np.random.Generator) -> None:
        self._tables, self._rng, size, length = tables, rng, tables.size, tables.length
        place, finish, earliest, latest, marks = np.zeros((5, size), np.int64)
        choice, loads, ends = np.zeros((3, 2 * length), np.int64)
        self._line = Line(
            graph=tables.graph,
            dice=Dice(state=int(rng.integers(2**63))),
            times=tables.times.copy(),
            target=0,
            thrift=0.0,
            waiting=0.0,
            luck=-np.log((np.arange(LUCK) + 0.5) / LUCK),
            place=place,
            finish=finish,
            earliest=earliest,
            latest=latest,
            choice=choice,
            loads=loads,
            ends=ends,
            left=tables.limits.copy(),
            sequence=np.zeros((length + 2) * size + 1, np.int64),
            counts=np.zeros(length + 2, np.int64),
            new_ends=np.zeros(4, np.int64),
            marks=marks,
        )

    def cost(self, layout: Layout, target: int) -> float:
        """Of two lines, the cheaper is the more likely to be brought down to the target."""
        self._load(layout, target)
        return self._line.overrun + _THRIFT_IN_COSTS * self._line.total

    def ends(self, layout: Layout, target: int) -> Ints:
        """[mated station]: when its work ends."""
        self._load(layout, target)
        return np.maximum(self._line.ends[::2], self._line.ends[1::2])

    def cool(
        self,
        layout: Layout,
        target: int,
        effort: int,
        report: Callable[[Layout, int], None],
    ) -> Generator[int, None, Layout]:
        """Return the cold line, and report those that met the target, with their cycle times."""
        self._load(layout, target)
        line = self._line
        line.thrift, line.effort = self._draw(_THRIFT), 0
        line.waiting = _WAITING * line.thrift
        unit = max(1, target) * self._tables.stations / self._tables.size
        hot, cold = unit * self._draw(_HOT), unit * self._draw(_COLD)
        while line.effort < effort and line.target >= 0:
            before, pause = line.effort, min(effort, line.effort + SLICE)
            while line.effort < pause and line.target >= 0:
                anneal(line, hot, cold, effort, pause)
                if not line.overrun:
                    line.target = int(line.ends.max()) - 1
                    report(self._layout(), line.target + 1)
                    assess(line)
            yield line.effort - before
        return self._layout()

    def _draw(self, ends: tuple[float, float]) -> float:
        return float(ends[0] * (ends[1] / ends[0]) ** self._rng.random())

    def _load(self, layout: Layout, target: int) -> None:
        tables, line = self._tables, self._line
        line.target = target
        too_long = target + 1 + target // 4
        line.times[:] = np.where(tables.times <= target, tables.times, too_long).ravel()
        line.place[:], line.choice[:] = layout.place, layout.choice
        line.left[:] = tables.left_over(layout.choice)
        mated = layout.place[layout.order] >> 1
        counts = line.counts[: tables.length] = np.bincount(mated, minlength=tables.length)
        turns = np.arange(tables.size) - (np.cumsum(counts) - counts)[mated]
        line.sequence[mated * tables.size + turns] = layout.order
        assess(line)

    def _layout(self) -> Layout:
        line, size = self._line, self._tables.size
        counts = line.counts[: self._tables.length].tolist()
        rows = [line.sequence[at * size : at * size + count] for at, count in enumerate(counts)]
        return Layout(line.place.copy(), np.concatenate(rows), line.choice.copy())
