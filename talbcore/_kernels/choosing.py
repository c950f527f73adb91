"""`Line.choose` for lines with models, restrictions or rules. `ready.choose` is the plain case.

A task's grade is 2 if it need not wait, plus 1 if it ends at `reach` or later. The first task of
the highest grade wins. Restrictions, rules and foresight are asked only about one that would.
"""

from talbcore._kernels.foresight import FULL, Foresight
from talbcore._kernels.jit import BLOCK, LANES
from talbcore._kernels.jit.kernel import inlined_kernel, kernel
from talbcore._kernels.partial_line import PartialLine
from talbcore._kernels.ready import (
    ALL_LANES,
    LONGEST_TIME,
    VACANT,
    first_task,
    preferred,
    shortlist,
)
from talbcore._kernels.records import PAIRED, RESTRICTED, TASK_COUNT

_NO_LIMIT = 2 * LONGEST_TIME - 1


@inlined_kernel
def by_lanes(foresight: Foresight, side: int, end: int, avoid_waiting: bool, reach: int) -> int:
    """With one model and short times, the lanes grade all tasks but the synchronous ones."""
    partial, ready = foresight.partial, foresight.partial.ready
    limit, reach = min(partial.limit, LONGEST_TIME), max(0, min(reach, LONGEST_TIME))
    is_lax = (partial.rules.count == 0) & (foresight.strength != FULL)
    best, best_grade, block = -1, -1, BLOCK
    while True:
        masks = shortlist(ready, block, 1 << side, end, limit, reach)
        pairs = masks & shortlist(ready, block, PAIRED, end, limit, reach) & ALL_LANES
        if pairs:
            masks = _regraded(foresight, block, masks, pairs, side, reach)
        lanes = masks & ALL_LANES
        while lanes:
            among, grade = preferred(masks, lanes, avoid_waiting)
            if grade <= best_grade:
                break
            task = first_task(ready, block, among)
            # The case in which both calls below say yes at once, without their cost.
            is_free = is_lax and partial.decode.permit[task] < RESTRICTED
            if is_free or (partial.admits(task, side) and foresight.allows(task, side)):
                best, best_grade = task, grade
                break
            lanes ^= among & -among
        block += BLOCK
        if ready.slots[block] == VACANT or best_grade == 3:
            return best


@kernel
def _regraded(
    foresight: Foresight, block: int, masks: int, pairs: int, side: int, reach: int
) -> int:
    partial = foresight.partial
    while pairs:
        lane, task = pairs & -pairs, first_task(partial.ready, block, pairs)
        pairs ^= lane
        masks &= ~(lane | lane << LANES | lane << 2 * LANES)
        if partial.waiting[partial.tables.partner[task]] == 0:
            finish = partial.timing.finish(task, side)
            masks |= lane * (finish <= partial.limit) | lane * (finish >= reach) << 2 * LANES
            masks |= lane * (partial.timing.wait(task, side) == 0) << LANES
    return masks


@kernel
def by_timing(foresight: Foresight, side: int, avoid_waiting: bool, reach: int) -> int:
    """Otherwise the lanes only rule some tasks out, and each of the others is timed."""
    partial, timing, ready = foresight.partial, foresight.partial.timing, foresight.partial.ready
    end, near, limit = 0, 0, _NO_LIMIT
    if partial.tables.is_short and not timing.added.is_used:
        end, near = timing.end(side), max(0, min(reach, LONGEST_TIME))
    elif partial.tables.is_short and partial.tables.models == 1 and partial.limit < LONGEST_TIME:
        end, limit = min(timing.end(side), LONGEST_TIME), partial.limit  # Time is only ever added.
    best, best_grade, block = -1, -1, BLOCK
    while ready.slots[block] != VACANT:
        masks = shortlist(ready, block, 1 << side, end, limit, near)
        lanes = masks & ALL_LANES
        while True:
            if best_grade == 2 and avoid_waiting:
                lanes &= masks >> 2 * LANES
            if not lanes:
                break
            task, lanes = first_task(ready, block, lanes), lanes & lanes - 1
            finish = timing.finish(task, side)
            grade = int(finish >= reach)
            grade += 2 * int(not avoid_waiting or timing.wait(task, side) == 0)
            wins = (grade > best_grade) & (finish <= partial.limit)
            if wins and partial.admits(task, side) and foresight.allows(task, side):
                best, best_grade = task, grade
                if grade == 3:
                    return best
        block += BLOCK
    return best


@inlined_kernel
def by_matrix(partial: PartialLine, side: int, avoid_waiting: bool, reach: int) -> int:
    """For one model with a set-up matrix and nothing else: `AddedTime` without asking anyone."""
    timing, ready, tables = partial.timing, partial.ready, partial.tables
    added, count = timing.added, partial.decode.rows[partial.row + TASK_COUNT + side]
    end, limit = timing.ends[side] - timing.origin, min(partial.limit, LONGEST_TIME)
    first = partial.work[side]
    setups = partial.work[2 * count - 2 + side] * tables.size if count else 0
    best, best_grade, block = -1, -1, BLOCK
    while True:
        lanes = shortlist(ready, block, 1 << side, end, limit, 0) & ALL_LANES
        while lanes:
            task, lanes = first_task(ready, block, lanes), lanes & lanes - 1
            prompt = end + added.forward[setups + task] * (count > 0)
            start = max(prompt, timing.earliest[task] - timing.origin)
            closing = added.backward[task * tables.size + (first if count else task)]
            finish = start + tables.times[task] + closing
            grade = int(finish >= reach) + 2 * int((start == prompt) | (not avoid_waiting))
            if (grade > best_grade) & (finish <= limit):
                best, best_grade = task, grade
                if grade == 3:
                    return best
        block += BLOCK
        if ready.slots[block] == VACANT:
            return best


@inlined_kernel
def by_choice(partial: PartialLine, side: int, avoid_waiting: bool, reach: int) -> int:
    """For one model whose times depend on the station's option, and nothing else."""
    timing, ready, tables = partial.timing, partial.ready, partial.tables
    end, limit = timing.ends[side] - timing.origin, min(partial.limit, LONGEST_TIME)
    times = (tables.choices[2 * partial.mated_station + side] + 1) * tables.size
    best, best_grade, block = -1, -1, BLOCK
    while True:
        lanes = shortlist(ready, block, 1 << side, end, limit, 0) & ALL_LANES
        while lanes:
            task, lanes = first_task(ready, block, lanes), lanes & lanes - 1
            start, time = (
                max(end, timing.earliest[task] - timing.origin),
                tables.option_times[times + task],
            )
            grade = int(start + time >= reach) + 2 * int((start == end) | (not avoid_waiting))
            if (grade > best_grade) & (time > 0) & (start + time <= limit):
                best, best_grade = task, grade
                if grade == 3:
                    return best
        block += BLOCK
        if ready.slots[block] == VACANT:
            return best
