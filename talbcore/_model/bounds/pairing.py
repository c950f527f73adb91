"""Tasks of over a third of a cycle: a station holds at most two, so a matching bounds the line.

Whether two can share a station depends on all the models, on sides, precedence and restrictions.
"""

import numpy as np

from talbcore._model.arrays import Arrays
from talbcore._model.bounds.concurrency import lone_work

_MAX_TASKS = 300


def stations_for_pairs(arrays: Arrays, model: int, cycle_time: int, known: int) -> int:
    """How many stations the long tasks of this model need, or `known` if that is more."""
    long = np.flatnonzero(3 * arrays.times[:, model] > cycle_time)
    if not known < len(long) <= _MAX_TASKS:
        return known
    sides, precedes = arrays.sides[long], arrays.precedes[long][:, long].astype(np.float32)
    in_series = precedes @ precedes > 0  # with a third long task between them
    can_share = (sides @ sides.T) & ~in_series & ~in_series.T
    for times in arrays.times[long].T:
        can_share &= times[:, None] + times <= cycle_time
    fixed = arrays.fixed[long]
    can_share &= (fixed[:, None] == fixed) | (np.minimum(fixed[:, None], fixed) < 0)
    can_share &= arrays.partner[long, None] != long
    number = np.full(len(arrays.times), -1)
    number[long] = np.arange(len(long))
    rivals = number[np.concatenate((arrays.apart, arrays.separate))]
    first, second = rivals[(rivals >= 0).all(axis=1)].T
    can_share[first, second] = can_share[second, first] = False
    np.fill_diagonal(can_share, False)
    rows = [int.from_bytes(row, "little") for row in np.packbits(can_share, 1, "little")]
    return max(known, -(-(len(long) + lone_work(rows, [1] * len(long))) // 2))
