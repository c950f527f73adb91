"""The sets of tasks that the multi-constraint decoder places as one (section 4.3.2)."""

from typing import TypeAlias

import numpy as np
import numpy.typing as npt

from talbcore import Arrays

Flags: TypeAlias = npt.NDArray[np.bool_]


def units(arrays: Arrays) -> Flags:
    """[unit, task]: the tasks that zoning and synchronism bind to one mated station.

    These are the paper's positive-zoning and positive-synchronism sets, with the tasks that
    precedence puts between their members.
    """
    size = len(arrays.times)
    bound = np.flatnonzero((arrays.zone >= 0) | (arrays.partner >= 0))
    if not len(bound):
        return np.zeros((0, size), np.bool_)

    # no_later[a, b]: bound task a must be at the mated station of b, or at an earlier one.
    zone = arrays.zone[bound, None]
    linked = (zone >= 0) & (zone == zone.T) | (arrays.partner[bound, None] == bound)
    no_later = _closure(linked | arrays.precedes[np.ix_(bound, bound)])
    together = no_later & no_later.T
    firsts = np.unique(together.argmax(axis=1))
    rows = np.zeros((len(firsts), size), np.bool_)
    for row, first in zip(rows, firsts, strict=True):
        members = bound[together[first]]
        row[:] = arrays.precedes[members].any(axis=0) & arrays.precedes[:, members].any(axis=1)
        row[members] = True
    return rows


def _closure(relation: Flags) -> Flags:
    """Warshall's algorithm, on rows of bits."""
    rows = np.packbits(relation, axis=1, bitorder="little")
    for via in range(len(rows)):
        rows[rows[:, via // 8] >> via % 8 & 1 == 1] |= rows[via]
    return np.unpackbits(rows, axis=1, count=len(rows), bitorder="little").view(np.bool_)
