"""What a swarm has learnt about which task should follow which."""

import numpy as np
import numpy.typing as npt

# The least chance that single precision holds at full speed.
_FAINTEST = 1e-30


class Knowledge:
    """`chances[task before, task]`, each row summing to 1. The last row is for first tasks.

    A path is given as the task before each task.
    """

    def __init__(self, size: int, floor: float) -> None:
        self.chances = np.full((size + 1, size), 1 / size, np.float32)
        self._tasks, self._floor = np.arange(size), max(floor, _FAINTEST)

    def learn(self, best: npt.NDArray[np.int64], worst: npt.NDArray[np.int64], rate: float) -> None:
        """Add `rate` to the best path's links, and take that share from the worst path's others."""
        self.chances[worst, self._tasks] *= np.where(worst == best, 1, 1 - rate)
        self.chances[best, self._tasks] += rate

    def normalise(self) -> None:
        np.maximum(self.chances, self._floor, out=self.chances)
        self.chances /= self.chances.sum(axis=1, keepdims=True)
