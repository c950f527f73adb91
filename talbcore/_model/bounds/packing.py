"""Stations as bins: how many the tasks need if precedence is ignored."""

import numpy as np
import numpy.typing as npt

from talbcore._model.arrays import LEFT, RIGHT, Arrays, Ints

_ROUNDINGS = 10


class Packing:
    """One model's tasks as items. The tasks of a zone are one item."""

    def __init__(self, arrays: Arrays, model: int) -> None:
        size = len(arrays.times)
        item = np.where(arrays.zone < 0, np.arange(size), size + arrays.zone)

        def items(tasks: npt.NDArray[np.bool_] | slice) -> Ints:
            sizes = np.bincount(item[tasks], arrays.times[tasks, model]).astype(np.int64)
            return np.sort(sizes[sizes > 0])

        self._all = items(slice(None))
        self._left = items(~arrays.sides[:, RIGHT])
        self._right = items(~arrays.sides[:, LEFT])
        self.largest = int(self._all.max(initial=0))

    def needs(self, cycle_time: int) -> tuple[int, int]:
        """(mated stations, stations)."""
        left, right = _bins(self._left, cycle_time), _bins(self._right, cycle_time)
        stations = max(left + right, _bins(self._all, cycle_time))
        return max(left, right, -(-stations // 2)), stations


def _bins(sizes: Ints, capacity: int) -> int:
    """The dual feasible functions of Fekete and Schepers (2001), on sorted sizes."""
    if not len(sizes):
        return 0
    below = np.concatenate(([0], np.cumsum(sizes)))
    # Drop the items under a threshold; those that leave less room than it then fill a bin.
    thresholds = np.append(sizes[2 * sizes <= capacity], [0, (capacity + 1) // 2])
    first = np.searchsorted(sizes, thresholds)
    end = np.searchsorted(sizes, capacity - thresholds, "right")
    bins = int((len(sizes) - end - (below[first] - below[end]) // capacity).max())
    # An item over a half counts as a whole bin, one over a third as half a bin, and so on.
    for parts in range(1, _ROUNDINGS + 1):
        share, rest = np.divmod(sizes * (parts + 1), capacity)
        total = int(np.where(rest, share * (parts + 1), share * parts).sum())
        bins = max(bins, -(-total // (parts * (parts + 1))))
    # Of the longest tasks, a bin holds no more than it does of the shortest among them.
    held = np.searchsorted(below, below[:-1] + capacity, "right") - 1 - np.arange(len(sizes))
    return max(bins, int((-(-np.arange(len(sizes), 0, -1) // held)).max()))
