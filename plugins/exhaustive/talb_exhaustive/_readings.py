"""Two figures of a mated station that a `Judge` works out, and has no method for.

This is the only place that reads a judge's own tables.
"""

from talbcore import Judge, kernel


@kernel
def load(judge: Judge, mated_station: int, side: int, model: int) -> int:
    """The summed times of a station's tasks, as the rules have lengthened them."""
    tables = judge._schedule._tables
    first = (mated_station + 1) * tables.row_width - 4 * tables.stride
    return int(judge._schedule._decode.rows[first + side * tables.stride + model])


@kernel
def finish(judge: Judge, mated_station: int, side: int, model: int) -> int:
    """As `Judge.end` without the closing set-up, for the mated station that was set last."""
    added = judge._line._partial.timing.added
    if not added.is_used:
        return judge.end(mated_station, side, model)
    added.turn._column = model
    count = added.turn.task_count(side)
    return added.turn._ticks_at(side, count - 1) if count else 0
