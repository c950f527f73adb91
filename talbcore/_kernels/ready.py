"""The ready tasks, kept in the plan's order in blocks that one vector instruction handles.

Which task comes next is what a processor cannot predict, so little here branches on it.
A block holds LANES keys, then their tasks' times, then their earliest starts. The starts are 0
with several models. A block of low keys stands ahead of the first, and VACANT ones follow.
"""

from talbcore._kernels.jit import BLOCK, LANES
from talbcore._kernels.jit.intrinsics import grade_lanes, insert_lane, lowest_bit, remove_lane
from talbcore._kernels.jit.kernel import inlined_kernel
from talbcore._kernels.jit.struct import struct
from talbcore._kernels.records import EITHER, PAIRED, Indices

TASK_BITS = 14
VACANT = 0x7FFE0000
LONGEST_TIME = 2**30
ALL_LANES = (1 << LANES) - 1


@struct
class Ready:
    slots: Indices
    count: int = 0

    def slot(self, index: int) -> int:
        return (index // LANES + 1) * BLOCK + index % LANES

    def task(self, index: int) -> int:
        return int(self.slots[self.slot(index)]) & (1 << TASK_BITS) - 1

    def key(self, task: int, rank: int, permit: int) -> int:
        return int((rank << 3 | permit & (EITHER | PAIRED)) << TASK_BITS | task)


@inlined_kernel
def insert(ready: Ready, key: int, time: int, earliest: int) -> None:
    block = (ready.count // LANES + 1) * BLOCK
    while block > BLOCK:
        insert_lane(ready.slots, block, (key, time, earliest))
        block -= BLOCK
        if ready.slots[block + LANES - 1] < key:
            break
    else:
        # The usual case, whose address need not wait for the count.
        insert_lane(ready.slots, BLOCK, (key, time, earliest))
    ready.count += 1


@inlined_kernel
def remove(ready: Ready, key: int) -> None:
    block = BLOCK
    remove_lane(ready.slots, block, (key,))
    while ready.slots[block + BLOCK] != VACANT:
        block += BLOCK
        remove_lane(ready.slots, block, (key,))
    ready.count -= 1


@inlined_kernel
def shortlist(ready: Ready, block: int, permit: int, end: int, limit: int, reach: int) -> int:
    """Three masks of LANES bits, for a side that is busy until `end`.

    They mark the tasks that have the permit and end in time, need not wait, and reach `reach`.
    """
    return int(grade_lanes(ready.slots, block, (permit << TASK_BITS, end, limit, reach)))


@inlined_kernel
def preferred(masks: int, lanes: int, avoid_waiting: bool) -> tuple[int, int]:
    """The best of these lanes, and their grade: 2 for not waiting, plus 1 for reaching."""
    prompt = lanes & masks >> LANES if avoid_waiting else lanes
    lanes = prompt if prompt else lanes
    reaching = lanes & masks >> 2 * LANES
    return reaching if reaching else lanes, 2 * int(prompt != 0) + int(reaching != 0)


@inlined_kernel
def first_task(ready: Ready, block: int, lanes: int) -> int:
    return int(ready.slots[block + lowest_bit(lanes)] & (1 << TASK_BITS) - 1)


@inlined_kernel
def choose(ready: Ready, side: int, end: int, limit: int, avoid_waiting: bool, reach: int) -> int:
    """As `Line.choose`, where sides and times alone decide."""
    best, best_grade, block = -1, -1, BLOCK
    while True:
        masks = shortlist(ready, block, 1 << side, end, limit, reach)
        lanes, grade = preferred(masks, masks & ALL_LANES, avoid_waiting)
        if lanes and grade > best_grade:
            best, best_grade = first_task(ready, block, lanes), grade
        block += BLOCK
        if ready.slots[block] == VACANT or best_grade == 3:
            return int(best)
