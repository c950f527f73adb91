"""A line that meets a target except for a gap, which beam searches try to close."""

import math

import attrs
import numpy as np

import talbcore
from talb_beam._common.codes import STATION_SHIFT, UNPLACED, Outcome, Target, pack
from talb_beam._common.types import Codes, Flags, Ints


@attrs.define
class GappedLine:
    """A line with a stretch of mated stations still to be filled.

    The unplaced tasks belong to the mated stations from `start` up to `end`.
    """

    target: Target
    line: Codes
    start: int
    end: int
    overfull: Flags
    """[mated station]: whether it has yet to be brought down to the target's cycle time."""
    failures: int = 0
    """Since the gap was last at its narrowest."""
    narrowest: float = math.inf

    @classmethod
    def blank(cls, size: int, target: Target) -> "GappedLine":
        line, length = np.full(size, UNPLACED, np.int32), target.mated_stations
        return cls(target, line, 0, length, np.zeros(length, np.bool_))

    @classmethod
    def of(
        cls,
        arrays: talbcore.Arrays,
        line: talbcore.Assignment,
        target: Target,
        rng: np.random.Generator,
    ) -> "GappedLine":
        """Open a gap in a line that just misses the target."""
        codes, length = pack(line), target.mated_stations
        overfull = np.zeros(length, np.bool_)
        if line.cycle_time > target.cycle_time:
            late = (line.starts + arrays.times).max(axis=1) > target.cycle_time
            overfull[line.mated_station[late]] = True
            start = int(rng.choice(np.flatnonzero(overfull)))
            return cls(target, codes, start, start + 1, overfull)
        surplus = max(0, line.mated_stations - length)
        # What follows the gap shifts forward, which a fixed task cannot do.
        start = int(rng.integers(max(0, arrays.fixed.max()) if surplus else 0, length))
        codes[line.mated_station > start + surplus] -= surplus << STATION_SHIFT
        codes[(line.mated_station >= start) & (line.mated_station <= start + surplus)] = UNPLACED
        return cls(target, codes, start, start + 1, overfull)

    @property
    def complete(self) -> bool:
        return self.start == self.end

    @property
    def unplaced(self) -> Ints:
        return np.flatnonzero(self.line == UNPLACED)

    @property
    def target_of_gap(self) -> Target:
        placed = self.line[self.line != UNPLACED]
        in_use = np.count_nonzero(np.bincount(placed >> STATION_SHIFT << 1 | placed & 1))
        return Target(
            self.target.cycle_time, self.end - self.start, self.target.stations - int(in_use)
        )

    def widen(self, arrays: talbcore.Arrays, before: int, after: int) -> None:
        """Take in mated stations on both sides, and more until the gap can hold its work."""
        sides, length = arrays.side_count, self.target.mated_stations
        while True:
            self.start, self.end = max(0, self.start - before), min(length, self.end + after)
            mated_station = self.line >> STATION_SHIFT
            self.line[(mated_station >= self.start) & (mated_station < self.end)] = UNPLACED
            target = self.target_of_gap
            capacity = min(target.stations, sides * target.mated_stations) * target.cycle_time
            work = arrays.times[self.unplaced].sum(axis=0).max()
            if target.mated_stations == length or work <= capacity:
                break
            before = after = 1 + target.mated_stations // 4
        self.overfull[self.start : self.end] = False

    def take(self, outcome: Outcome, backward: bool) -> None:
        """Adopt what a search of the gap has placed."""
        shifted = outcome.line + (self.start << STATION_SHIFT)
        self.line[self.unplaced] = np.where(outcome.line == UNPLACED, UNPLACED, shifted)
        if not outcome.found:
            self.start += outcome.filled * (not backward)
            self.end -= outcome.filled * backward
            self.failures = 0 if self.end - self.start < self.narrowest else self.failures + 1
            self.narrowest = min(self.narrowest, self.end - self.start)
        elif self.overfull.any():
            self.start = int(self.overfull.argmax())
            self.end, self.failures, self.narrowest = self.start + 1, 0, math.inf
        else:
            self.start = self.end
