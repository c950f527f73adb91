"""The best partial lines that earlier searches found for one target, from one end of the line."""

import numpy as np

from talb_beam._common.codes import UNPLACED, Target
from talb_beam._common.types import Codes, Ints

_MAX_LINES = 48
_MAX_CELLS = 1_000_000


class Archive:
    """Keeps the best partial lines of each length, for later searches to go on from.

    A search that gets past a bottleneck by luck thus takes all later ones past it too.
    """

    def __init__(self, target: Target, times: Ints) -> None:
        self._work, self._capacity = times.sum(axis=1), target.cycle_time * times.shape[1]
        self._target = target
        self._size = min(_MAX_LINES, _MAX_CELLS // (len(times) * target.mated_stations))
        self._keys = np.random.default_rng(0).integers(2**62, size=len(times))
        self._levels: list[tuple[Codes, Ints]] = []

    @property
    def depth(self) -> int:
        """The most mated stations that a line of it has filled."""
        return len(self._levels)

    def draw(self, filled: int, count: int, rng: np.random.Generator) -> tuple[Codes, Ints]:
        """Lines of so many mated stations, and the stations that each has yet to open."""
        lines, spare = self._levels[filled - 1]
        chosen = np.argsort(np.arange(1, len(lines) + 1) * rng.random(len(lines)))[:count]
        return lines[chosen], spare[chosen]

    def exchange(
        self, filled: int, lines: Codes, spare: Ints, count: int, rng: np.random.Generator
    ) -> tuple[Codes, Ints]:
        """Take note of a search's lines, and return them with `count` older ones."""
        noted = lines[: self._size], spare[: self._size]
        if filled <= self.depth:
            noted = _joined(noted, self._levels[filled - 1])
            lines, spare = _joined((lines, spare), self.draw(filled, count, rng))
        if len(noted[0]):
            # Keep those with the least idle time, and of equals the newest.
            keys = (noted[0] != UNPLACED) @ self._keys + noted[1]
            unique = np.sort(np.unique(keys, return_index=True)[1])
            kept = unique[np.argsort(self._idle(*noted)[unique], kind="stable")[: self._size]]
            self._levels[filled - 1 : filled] = [(noted[0][kept], noted[1][kept])]
        return lines, spare

    def bottleneck(self) -> tuple[float, int]:
        """(excess, mated stations) of the start that most exceeds twice its share of idle time."""
        budget = max(1, self._target.stations * self._capacity - self._work.sum())
        shares = np.array([0, *(self._idle(a[:1], b[:1])[0] / budget for a, b in self._levels)])
        excess = shares - 2 * np.arange(len(shares)) / self._target.mated_stations
        return float(excess.max()), int(excess.argmax())

    def _idle(self, lines: Codes, spare: Ints) -> Ints:
        work = (lines != UNPLACED) @ self._work
        idle: Ints = (self._target.stations - spare) * self._capacity - work
        return idle


def _joined(first: tuple[Codes, Ints], second: tuple[Codes, Ints]) -> tuple[Codes, Ints]:
    return np.concatenate((first[0], second[0])), np.concatenate((first[1], second[1]))
