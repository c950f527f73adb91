"""Extends partial lines by one load after another, keeping the children that are worth most.

Only loads to which nothing can be added, and which no exchange of two tasks improves, are needed
(Jackson's dominance).
"""

import talbcore
from talb_beam._common.lanes import lowest_bit, without_lowest_bit
from talb_beam._common.types import Codes, Flags, Floats, Ints

# A partial line is a row: these fields, what is left by each measure, and two bit sets of tasks.
KEY, TRAIL, PARENT, LEFT_OVER = range(4)

_STEPS_PER_CALL = 3_000_000


@talbcore.struct
class LoadTasks:
    """The tasks' times, prices and arcs, in flat arrays for the kernels.

    Tasks are numbered in the order in which they are tried. Lists are as in `Graph`.
    """

    size: int
    times: Ints
    prices: Floats
    """A partial line is worth the sum of these."""
    density: float
    """The price that the rest of a load is expected to reach at most, for each tick."""
    keys: Ints
    tails: Ints
    """How many stations must follow the task's own."""
    first_successor: Ints
    successors: Ints
    first_predecessor: Ints
    predecessors: Ints
    shortest_successor: Ints
    measures: int
    weights: Ints
    """[task * measures + measure]. No station holds more than `capacities`. The first is time."""
    capacities: Ints
    names: Ints
    """[task]: its number in the problem."""
    replaces: Flags
    """[name * size + name]: whether it is never worse to place the second than the first."""


@talbcore.struct
class Front:
    """The partial lines of `filled` stations, and the best of their children so far."""

    stations: int
    width: int
    words: int
    row_size: int
    rows: Ints
    """Parents in one half and children in the other, by turns."""
    worth: Floats
    parents: Ints
    """Row numbers, the best first."""
    children: Ints
    """Row numbers, as a heap with the worst on top."""
    trail: Codes
    """Pairs of an earlier entry and a task, negated by `~` if it is the first of its station."""
    seen: Ints
    slot_mask: int
    trail_capacity: int
    # The depth-first search for loads.
    placed: Ints
    ready: Ints
    shortest: Ints
    """[position]: the shortest time from there on among the parent's ready tasks."""
    frames: Ints
    sums: Floats
    salt: int = 0
    quota: int = 0
    """After this many children of one parent, only better ones are wanted."""
    patience: int = 0
    """The most steps to spend on one parent."""
    revisable: int = 0
    """So many of a load's last tasks are tested for an exchange; patience may reach no more."""
    parent_count: int = 1
    next_parent: int = 0
    child_count: int = 0
    filled: int = 0
    trail_length: int = 1
    complete: bool = True
    """No partial line has been left out that might meet the target."""
    found: bool = False
    largest: int = 0
    """The most tasks in any child's load."""
    steps: int = 0


# A frame of that search.
_POSITION, _END, _ROOM, _SKIPPED, _RELEASED = range(5)
FRAME_SIZE = 5


@talbcore.kernel
def advance(tasks: LoadTasks, front: Front) -> bool:
    """Search for a while. False once a line is found, or no partial line can be extended."""
    front.steps = 0
    while front.steps < _STEPS_PER_CALL:
        if front.next_parent < front.parent_count and not front.found:
            _extend(tasks, front, front.parents[front.next_parent])
            front.next_parent += 1
        elif not front.child_count or not _turn_over(front) or front.found:
            return False
    return True


@talbcore.kernel
def _extend(tasks: LoadTasks, front: Front, parent: int) -> None:
    """Try each load once: a task that is passed over stays out of the load."""
    frames, count = front.frames, _begin_load(tasks, front, parent)
    room_left = (front.stations - front.filled) * tasks.capacities[0]
    most_idle = room_left - front.rows[parent * front.row_size + LEFT_OVER]
    wanted = front.worth[front.children[0]] if front.child_count == front.width else -1.0
    quota = front.quota * (1 + front.width // (2 * front.parent_count))
    depth, steps, best = 0, 50, 0.0
    while depth >= 0:
        frame = depth * FRAME_SIZE
        steps += 10
        if steps > front.patience + 40 * frames[frame + _END] * (not front.child_count):
            front.complete, frames[frame + _POSITION] = False, frames[frame + _END]
        task, position, skipped = _next_task(tasks, front, depth, count, most_idle, wanted)
        steps += position - frames[frame + _POSITION]
        if task < 0:
            depth -= 1
            if depth >= 0:
                _flip(front, front.ready[frames[frame - FRAME_SIZE + _POSITION] - 1])
            continue
        steps += _add_task(tasks, front, depth, task, position, skipped)
        depth, frame = depth + 1, frame + FRAME_SIZE
        room, worth = frames[frame + _ROOM], front.sums[depth]
        if room > most_idle or room >= min(skipped, front.shortest[min(position, count)]):
            continue  # The load is not full yet.
        if worth <= wanted:
            front.complete = False
            continue
        steps += 20 + frames[frame + _END]
        if _is_needed(tasks, front, depth) and _keep(tasks, front, parent, depth):
            steps += 60
            quota, best = quota - 1, max(best, worth)
            if front.child_count == front.width:
                wanted = max(wanted, front.worth[front.children[0]])
            if quota <= 0:
                wanted = max(wanted, best)
    front.steps += steps


@talbcore.kernel
def _begin_load(tasks: LoadTasks, front: Front, parent: int) -> int:
    """Set up an empty load after a partial line, and count the tasks that are ready for it."""
    frames, ready, cycle, count = front.frames, front.ready, tasks.capacities[0], 0
    bits_at = parent * front.row_size + LEFT_OVER + tasks.measures
    for word in range(front.words):
        front.placed[word] = front.rows[bits_at + word]
        bits = front.rows[bits_at + front.words + word]
        while bits:
            ready[count] = 64 * word + lowest_bit(bits)
            count += 1
            bits = without_lowest_bit(bits)
    front.shortest[count] = cycle + 1
    for position in range(count - 1, -1, -1):
        front.shortest[position] = min(front.shortest[position + 1], tasks.times[ready[position]])
    frames[_POSITION], frames[_END], frames[_ROOM] = 0, count, cycle
    frames[_SKIPPED] = frames[_RELEASED] = cycle + 1
    front.sums[0] = front.worth[parent]
    return count


@talbcore.kernel
def _next_task(
    tasks: LoadTasks, front: Front, depth: int, count: int, most_idle: int, wanted: float
) -> tuple[int, int, int]:
    """The next ready task that can lead to a full load worth more than `wanted`, or -1.

    With it come the position after it, and the shortest time that was passed over before it.
    """
    frames, frame, later = front.frames, depth * FRAME_SIZE, front.stations - front.filled - 1
    position, end, room = frames[frame + _POSITION], frames[frame + _END], frames[frame + _ROOM]
    skipped, task = frames[frame + _SKIPPED], -1
    while position < end and task < 0 and skipped:
        other = front.ready[position]
        position += 1
        rest = room - tasks.times[other]
        if rest >= 0:
            shortest = min(front.shortest[min(position, count)], frames[frame + _RELEASED])
            goes_on = rest >= min(shortest, tasks.shortest_successor[other])
            if goes_on or (rest <= most_idle and rest < skipped):
                hope = tasks.prices[other] + goes_on * rest * tasks.density
                if front.sums[depth] + hope > wanted:
                    task = other
                else:
                    front.complete = False
            frames[frame + _SKIPPED] = min(skipped, tasks.times[other])
        if tasks.tails[other] >= later:
            frames[frame + _SKIPPED] = 0  # no load may go without it
        if task < 0:
            skipped = frames[frame + _SKIPPED]
    return task, position, skipped


@talbcore.kernel
def _add_task(
    tasks: LoadTasks, front: Front, depth: int, task: int, position: int, skipped: int
) -> int:
    """Put a task in the load, list those that it frees, and open a frame. Returns the steps."""
    frames, frame, placed, steps = front.frames, depth * FRAME_SIZE, front.placed, 0
    end, released = frames[frame + _END], frames[frame + _RELEASED]
    room = frames[frame + _ROOM] - tasks.times[task]
    frames[frame + _POSITION] = position
    _flip(front, task)
    for arc in range(tasks.first_successor[task], tasks.first_successor[task + 1]):
        after, free = tasks.successors[arc], 1
        for entry in range(tasks.first_predecessor[after], tasks.first_predecessor[after + 1]):
            free &= placed[tasks.predecessors[entry] >> 6] >> (tasks.predecessors[entry] & 63)
        steps += 3
        if free:
            front.ready[end], released = after, min(released, tasks.times[after])
            end += 1
    frame += FRAME_SIZE
    frames[frame + _POSITION], frames[frame + _END], frames[frame + _ROOM] = position, end, room
    frames[frame + _SKIPPED], frames[frame + _RELEASED] = skipped, released
    front.sums[depth + 1] = front.sums[depth] + tasks.prices[task]
    return steps


@talbcore.kernel
def _flip(front: Front, task: int) -> None:
    """Mark a task as placed, or take the mark back."""
    front.placed[task >> 6] ^= 1 << (task & 63)


@talbcore.kernel
def _is_needed(tasks: LoadTasks, front: Front, depth: int) -> bool:
    """Whether the load leaves out no task that is due, fits, or could replace one of its own."""
    frames, later = front.frames, front.stations - front.filled - 1
    room = frames[depth * FRAME_SIZE + _ROOM]
    for position in range(frames[depth * FRAME_SIZE + _END]):
        other = front.ready[position]
        if front.placed[other >> 6] >> (other & 63) & 1:
            continue
        if tasks.times[other] <= room or tasks.tails[other] >= later:
            return False
        for level in range(max(0, depth - front.revisable), depth):
            task = front.ready[frames[level * FRAME_SIZE + _POSITION] - 1]
            if (
                0 <= tasks.times[other] - tasks.times[task] <= room
                and tasks.replaces[tasks.names[task] * tasks.size + tasks.names[other]]
            ):
                return False
    return True


@talbcore.kernel
def _keep(tasks: LoadTasks, front: Front, parent: int, depth: int) -> bool:
    """Make the load a child, unless it is known already or leaves too much by some measure."""
    frames, rows, source = front.frames, front.rows, parent * front.row_size
    key = rows[source + KEY]
    for level in range(depth):
        key ^= tasks.keys[front.ready[frames[level * FRAME_SIZE + _POSITION] - 1]]
    if front.seen[key & front.slot_mask] == key ^ front.salt:
        return False
    spare = 2 * front.width * front.row_size
    for measure in range(tasks.measures):
        left = rows[source + LEFT_OVER + measure]
        for level in range(depth):
            task = front.ready[frames[level * FRAME_SIZE + _POSITION] - 1]
            left -= tasks.weights[task * tasks.measures + measure]
        if left > (front.stations - front.filled - 1) * tasks.capacities[measure]:
            return False
        rows[spare + measure] = left
    front.seen[key & front.slot_mask] = key ^ front.salt

    if front.child_count == front.width:
        front.complete = False
        child = _pop_worst(front)
    else:
        child = (1 - front.filled % 2) * front.width + front.child_count
    worth, hole = front.sums[depth], front.child_count
    while hole and front.worth[front.children[(hole - 1) >> 1]] > worth:
        front.children[hole] = front.children[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    front.children[hole], front.worth[child] = child, worth
    front.child_count += 1
    front.largest = max(front.largest, depth)

    row = child * front.row_size
    rows[row + KEY], rows[row + PARENT] = key, parent
    for measure in range(tasks.measures):
        rows[row + LEFT_OVER + measure] = rows[spare + measure]
    bits_at, is_whole = row + LEFT_OVER + tasks.measures, True
    for word in range(front.words):
        rows[bits_at + word], rows[bits_at + front.words + word] = front.placed[word], 0
    for position in range(frames[depth * FRAME_SIZE + _END]):
        task = front.ready[position]
        if not front.placed[task >> 6] >> (task & 63) & 1:
            rows[bits_at + front.words + (task >> 6)] |= 1 << (task & 63)
            is_whole = False
    front.found |= is_whole
    return True


@talbcore.kernel
def _pop_worst(front: Front) -> int:
    heap, worth = front.children, front.worth
    front.child_count -= 1
    worst: int = heap[0]
    last, hole = heap[front.child_count], 0
    while 2 * hole + 1 < front.child_count:
        below = 2 * hole + 1
        below += below + 1 < front.child_count and worth[heap[below + 1]] < worth[heap[below]]
        if worth[heap[below]] >= worth[last]:
            break
        heap[hole], hole = heap[below], below
    heap[hole] = last
    return worst


@talbcore.kernel
def _turn_over(front: Front) -> bool:
    """The children become the parents, and their loads are noted. False if the trail is full."""
    rows, bits_at = front.rows, front.row_size - 2 * front.words
    if front.trail_length + front.child_count * front.largest > front.trail_capacity:
        front.complete = front.found = False
        return False
    front.parent_count, front.next_parent, front.largest = front.child_count, 0, 0
    front.steps += 60 * front.child_count
    while front.child_count:
        child = _pop_worst(front)
        front.parents[front.child_count] = child
        row = child * front.row_size
        source = rows[row + PARENT] * front.row_size
        entry, first = rows[source + TRAIL], -1
        for word in range(front.words):
            bits = rows[row + bits_at + word] ^ rows[source + bits_at + word]
            while bits:
                front.trail[2 * front.trail_length] = entry
                front.trail[2 * front.trail_length + 1] = (64 * word + lowest_bit(bits)) ^ first
                entry, first = front.trail_length, 0
                front.trail_length += 1
                bits = without_lowest_bit(bits)
        rows[row + TRAIL] = entry
    front.filled += 1
    return True
