"""Builds one-sided lines task by task, and keeps the partial lines that have wasted least.

What can follow a partial line depends on its set of tasks, and on the first task, the last task and
the time of its open station. Of those that differ only in that time, the shortest is enough. So
this is dynamic programming, and it is exact for as long as no pool overflows.
"""

import numpy as np

import talbcore
from talb_beam._common.lanes import lowest_bit, without_lowest_bit
from talb_beam._common.types import Codes, Flags, Ints

# A partial line is a row: these fields, what is left by each measure, and two bit sets of tasks,
# the placed and the ready. All from TRAIL on leave out the last task until the row is extended.
KEY, FIRST, LAST, USED, WORTH, TRAIL, LEFT_OVER = range(7)
NO_TASK = -1
EMPTY = (1, NO_TASK, NO_TASK, 0, 0, 0)
"""The fields of a line without tasks."""
_SLOT_BITS = 22
_SLOT = (1 << _SLOT_BITS) - 1
_STEPS_PER_CALL = 1_000_000


@talbcore.struct
class SequenceGraph:
    """The tasks. Lists are as `talbcore.adjacency` gives them, and matrices are flat."""

    size: int
    words: int
    times: Ints
    forward: Ints
    backward: Ints
    first_successor: Ints
    successors: Ints
    predecessors: Ints
    """[task * words + word]: a bit set."""
    measures: int
    weights: Ints
    """[task * measures + measure]. No station holds more than `capacities`. The first is time."""
    capacities: Ints
    tails: Ints
    """How many stations must follow the task's own."""
    removable: Flags
    keys: Ints
    """[3 * task]: random numbers for a task that is placed, that is first, and that is last."""


@talbcore.struct
class Pool:
    """The best `width` partial lines of those offered."""

    width: int
    rows: Ints
    heap: Ints
    """A row's waste above `_SLOT_BITS`, and its number below. Once it is full, the worst on top."""
    count: int = 0


@talbcore.struct
class SequenceFront:
    """One search for a line of `stations` stations."""

    stations: int
    is_whole: bool
    """False if they are a stretch of a longer line, whose other tasks count as placed."""
    row_size: int
    prices: Ints
    """A partial line is worth the sum of these."""
    rent: float
    """The price of a tick at the open station."""
    closing: Ints
    """[task]: what is set aside for the closing set-up of a station that begins with it."""
    most_work: Ints
    """[count]: the most time that so many stations at the line's end can hold."""
    least_left: Ints
    """[count]: the least time that so many stations leave to the others."""
    parents: Ints
    """The rows that are being extended."""
    longer: Pool
    """Their children, with one more task at the open station."""
    closed: Pool
    """The partial lines with which the next station will begin."""
    seen: Ints
    """A hash table of pairs: a key, and the least time or number of stations that it came with."""
    seen_mask: int
    trail: Codes
    """Pairs of an earlier entry and a task, negated by `~` if it is the last of its station."""
    trail_capacity: int
    exhaustive: bool = False
    """Whether to give up as soon as something has to be left out."""
    trail_length: int = 1
    parent_count: int = 1
    next_parent: int = 0
    filled: int = 0
    complete: bool = True
    """No partial line has been left out that might meet the target."""
    found: int = 0
    """The trail's last entry for the line that was found."""
    steps: int = 0


@talbcore.kernel
def advance(graph: SequenceGraph, front: SequenceFront) -> bool:
    """Search for a while. False once a line is found, or no partial line is left."""
    front.steps = 0
    while front.steps < _STEPS_PER_CALL:
        if front.next_parent < front.parent_count:
            row = front.next_parent * front.row_size
            front.next_parent += 1
            front.steps += 10
            if _is_current(graph, front, row) and _place_last(graph, front, row):
                _extend(graph, front, row)
            if front.found or (front.exhaustive and not front.complete):
                return False
            continue
        pool = front.longer if front.longer.count else front.closed
        if not pool.count:
            return False
        front.filled += not front.longer.count
        front.parent_count, front.next_parent = pool.count, 0
        for place in range(pool.count):  # a heap read backwards has its better rows first
            source = (pool.heap[pool.count - 1 - place] & _SLOT) * front.row_size
            for cell in range(front.row_size):
                front.parents[place * front.row_size + cell] = pool.rows[source + cell]
        pool.count = 0
    return True


@talbcore.kernel
def _is_current(graph: SequenceGraph, front: SequenceFront, row: int) -> bool:
    """False if the same tasks have since been placed in less time."""
    rows = front.parents
    if rows[row + FIRST] == NO_TASK:
        return True
    key = _open_key(graph, front, rows[row + KEY], rows[row + FIRST], rows[row + LAST])
    return not _is_known(front, key, rows[row + USED] - 1)


@talbcore.kernel
def _place_last(graph: SequenceGraph, front: SequenceFront, row: int) -> bool:
    """Bring the row up to date with its last task, and learn whether it is worth extending."""
    rows, task, words = front.parents, front.parents[row + LAST], graph.words
    if task == NO_TASK:
        return True
    placed = row + LEFT_OVER + graph.measures
    ready = placed + words
    rows[placed + (task >> 6)] ^= 1 << (task & 63)
    rows[ready + (task >> 6)] ^= 1 << (task & 63)
    for arc in range(graph.first_successor[task], graph.first_successor[task + 1]):
        after = graph.successors[arc]
        missing = rows[placed + (after >> 6)] >> (after & 63) & 1  # it may be beyond the stretch
        for word in range(words):
            missing |= graph.predecessors[after * words + word] & ~rows[placed + word]
        rows[ready + (after >> 6)] |= int(missing == 0) << (after & 63)
    for measure in range(graph.measures):
        rows[row + LEFT_OVER + measure] -= graph.weights[task * graph.measures + measure]
    is_closed = rows[row + FIRST] == NO_TASK
    if is_closed and not _can_go_on(graph, front, row):
        return False
    entry = min(front.trail_length, front.trail_capacity)  # a full trail still serves a proof
    front.trail[2 * entry], front.trail[2 * entry + 1] = (
        rows[row + TRAIL],
        ~task if is_closed else task,
    )
    front.trail_length, rows[row + TRAIL] = entry + 1, entry
    if is_closed:
        left = rows[row + LEFT_OVER]
        front.found = 0 if left else entry
        front.least_left[front.filled] = min(front.least_left[front.filled], left)
    return not front.found


@talbcore.kernel
def _can_go_on(graph: SequenceGraph, front: SequenceFront, row: int) -> bool:
    """Whether the stations that remain might do, and no known line has the same tasks and more."""
    rows, remaining = front.parents, front.stations - front.filled
    for measure in range(graph.measures):
        if rows[row + LEFT_OVER + measure] > remaining * graph.capacities[measure]:
            return False
    for word in range(graph.words):
        bits = rows[row + LEFT_OVER + graph.measures + graph.words + word]
        while bits:
            task = 64 * word + lowest_bit(bits)
            bits = without_lowest_bit(bits)
            larger = rows[row + KEY] ^ graph.keys[3 * task]
            if (front.is_whole and graph.tails[task] >= remaining) or (
                graph.removable[task] and _is_known(front, larger, front.filled)
            ):
                return False
    return True


@talbcore.kernel
def _extend(graph: SequenceGraph, front: SequenceFront, row: int) -> None:
    """Offer each ready task as the next at the open station, and as its last."""
    rows, size, cycle = front.parents, graph.size, graph.capacities[0]
    opener, last, used = rows[row + FIRST], rows[row + LAST], rows[row + USED]
    # The open station must take this much more, or too much is left for the others.
    due = rows[row + LEFT_OVER] - front.most_work[front.stations - front.filled - 1]
    longer, closed = front.longer, front.closed
    for word in range(graph.words):
        bits = rows[row + LEFT_OVER + graph.measures + graph.words + word]
        while bits:
            task = 64 * word + lowest_bit(bits)
            bits = without_lowest_bit(bits)
            front.steps += 1
            first = task if opener == NO_TASK else opener
            start = 0 if opener == NO_TASK else used + graph.forward[last * size + task]
            finish = start + graph.times[task]
            if finish > cycle or start + due > cycle:
                continue
            key, worth = (
                rows[row + KEY] ^ graph.keys[3 * task],
                rows[row + WORTH] + front.prices[task],
            )
            closing = graph.backward[task * size + first]
            if graph.times[task] >= due and finish + closing <= cycle:
                at = _offer(front, closed, row, -worth, key, front.filled + 1)
                if at >= 0:
                    closed.rows[at + KEY], closed.rows[at + WORTH] = key, worth
                    closed.rows[at + FIRST], closed.rows[at + LAST] = NO_TASK, task
            if finish < cycle:
                waste = int(front.rent * (finish + front.closing[first])) - worth
                at = _offer(
                    front, longer, row, waste, _open_key(graph, front, key, first, task), finish
                )
                if at >= 0:
                    longer.rows[at + KEY], longer.rows[at + WORTH] = key, worth
                    longer.rows[at + FIRST], longer.rows[at + LAST] = first, task
                    longer.rows[at + USED] = finish


@talbcore.kernel
def _offer(front: SequenceFront, pool: Pool, parent: int, waste: int, key: int, cost: int) -> int:
    """Where in the pool the parent's row has been copied for a child, or -1 if it is not wanted."""
    heap, is_full = pool.heap, pool.count == pool.width
    if is_full and waste >= heap[0] >> _SLOT_BITS:
        front.complete = False
        return -1
    front.steps += 3
    if _is_known(front, key, cost):
        return -1
    front.seen[key & front.seen_mask], front.seen[(key & front.seen_mask) + 1] = key, cost
    slot = heap[0] & _SLOT if is_full else pool.count
    heap[0 if is_full else slot] = waste << _SLOT_BITS | slot
    front.complete &= not is_full
    pool.count += not is_full
    if pool.count == pool.width:
        for hole in range(0 if is_full else pool.width // 2, -1, -1):
            _sink(pool, hole)
    front.steps += 15
    at: int = slot * front.row_size
    for cell in range(TRAIL, front.row_size):
        pool.rows[at + cell] = front.parents[parent + cell]
    return at


@talbcore.kernel
def _sink(pool: Pool, hole: int) -> None:
    heap, entry = pool.heap, pool.heap[hole]
    while 2 * hole + 1 < pool.width:
        below = 2 * hole + 1
        below += heap[min(below + 1, pool.width - 1)] > heap[below]
        if heap[below] <= entry:
            break
        heap[hole], hole = heap[below], below
    heap[hole] = entry


@talbcore.kernel
def _open_key(graph: SequenceGraph, front: SequenceFront, key: int, first: int, last: int) -> int:
    ends: int = graph.keys[3 * first + 1] ^ graph.keys[3 * last + 2]
    bits = np.uint64(key ^ ends) + np.uint64(2 * front.filled)  # A signed sum must not overflow.
    return np.int64(bits)  # type: ignore[return-value]


@talbcore.kernel
def _is_known(front: SequenceFront, key: int, cost: int) -> bool:
    """Whether the key has come before, at this cost or less."""
    at = key & front.seen_mask
    return bool(front.seen[at] == key and front.seen[at + 1] <= cost)
