"""One thread's work on a line with set-ups."""

from collections.abc import Iterator

import numpy as np

import talbcore
from talb_beam._common.facts import is_restricted
from talb_beam._setups.annealer import SetupAnnealer
from talb_beam._setups.prover import prove
from talb_beam._setups.sweeper import Sweeper
from talb_beam._setups.tasks import SetupTasks

_HEAD_START = 20_000
"""In changes. The sweeper settles most small lines in less, without the prover."""


def suits(problem: talbcore.Problem) -> bool:
    """Tasks of no time are left to the general annealer, since set-ups pass them by."""
    arrays = problem.arrays
    is_plain = arrays.times.shape[1] == 1 and arrays.times.all() and not is_restricted(arrays)
    return bool(problem.features == {"setups"} and is_plain)


class SetupWorker:
    def __init__(self, search: talbcore.Search, rng: np.random.Generator, proves: bool) -> None:
        """One worker of a run `proves`, since a second would only repeat it."""
        arrays = search.problem.arrays
        self._search, self._size, self._changes = search, len(arrays.times), 0
        self._is_sure_of_a_line = SetupTasks.of(arrays).can_be_alone(arrays.cycle_time or 0)
        # Each search pauses every few milliseconds, and tells its effort in changes.
        self._efforts: dict[Iterator[int], int]
        if arrays.side_count == 2 or arrays.cycle_time is None:
            self._efforts = {SetupAnnealer(search, rng).run(): 0}
        else:
            self._efforts = {Sweeper(search, rng).run(): 0}
            if proves:
                self._efforts[prove(search, rng)] = _HEAD_START

    def step(self) -> None:
        """Go on with the search that has had the least effort. A line that is sure comes first."""
        steps = next(iter(self._efforts))
        if self._search.best_line or not self._is_sure_of_a_line:
            steps = min(self._efforts, key=self._efforts.__getitem__)
        changes = next(steps, None)
        if changes is None:
            del self._efforts[steps]
            return
        self._efforts[steps] += changes
        evaluations, self._changes = divmod(self._changes + changes, self._size)
        self._search.checkpoint(evaluations)
