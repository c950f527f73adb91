"""Pheromone trails."""

import numpy as np
import numpy.typing as npt

# The weakest trail that single precision holds at full speed.
_FAINTEST = 1e-30


class Trails:
    """`strength[task before, task]` lies between `floor` and 1. The last row is for first tasks."""

    def __init__(self, size: int, floor: float) -> None:
        self.strength = np.ones((size + 1, size), np.float32)
        self._floor = max(floor, _FAINTEST)

    def evaporate(self, share: float) -> None:
        self.strength *= 1 - share
        np.maximum(self.strength, self._floor, out=self.strength)

    def deposit(self, previous: npt.NDArray[np.int64], amount: float) -> None:
        """Mark the path on which each task came after `previous[task]`."""
        self.strength[previous, np.arange(len(previous))] += amount
