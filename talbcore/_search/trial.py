"""Steers the trial cycle time: the one to which a decoder fills the stations of a type-II line."""

import math

# The review starts from a multiple of the mean load and leaves the factor open.
_FIRST = 1.2
# Restrictions can rule out every line at the first trial cycle time, so it grows if none is found.
_PATIENCE, _GROWTH = 2000, 1.15


class TrialCycleTime:
    """All times are in ticks. `total` is the work of the busiest model."""

    def __init__(self, mean_load: float, bound: int, total: int) -> None:
        self._firsts = [math.ceil(max(_FIRST * mean_load, bound))]
        while self._firsts[-1] < total:
            self._firsts.append(math.ceil(self._firsts[-1] * _GROWTH))

    def at(self, evaluations: int, best: int | None) -> tuple[int, float]:
        """The trial cycle time, and the count of evaluations at which to ask again."""
        if best is not None:
            return max(1, best - 1), math.inf
        rounds = evaluations // _PATIENCE
        return self._firsts[rounds % len(self._firsts)], (rounds + 1) * _PATIENCE
