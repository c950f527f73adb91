"""A line under construction: where a task may go by the restrictions and rules, and placing it.

Decoders reach it through `Line`.
"""

from talbcore._kernels.jit import LANES
from talbcore._kernels.jit.intrinsics import call
from talbcore._kernels.jit.kernel import inlined_kernel
from talbcore._kernels.jit.struct import inlined, struct
from talbcore._kernels.ready import VACANT, Ready, insert, remove
from talbcore._kernels.records import (
    BROKEN_FIXED,
    BROKEN_OTHER,
    BROKEN_TOGETHER,
    CHOSEN,
    FIRST_STEP,
    LOADS,
    OVERRUNS,
    RESTRICTED,
    TASK_COUNT,
    Decode,
    Indices,
    ProblemTables,
)
from talbcore._kernels.timing import STATION_SPAN, Timing
from talbcore._model.arrays import Ints

PLACED = -1


@struct
class Rules:
    """The addresses of each rule's `allows` and `self`, and of the `Line` that they are shown."""

    functions: Ints
    owners: Ints
    count: int
    line: int = 0
    asking: int = -1
    """The rule that is running, and so is to blame for an error."""
    heed_cycle: bool = False
    """Whether a rule has ever looked at the cycle time."""


@inlined_kernel
def _allowed(rules: Rules, task: int, side: int) -> bool:
    """Every rule is asked, even after a refusal, so that one may keep running totals."""
    allowed = True
    for rule in range(rules.count):
        rules.asking = rule
        allowed &= call(rules.functions[rule], rules.owners[rule], rules.line, task, side) != 0
    rules.asking = -1
    return allowed


@struct
class PartialLine:
    tables: ProblemTables
    decode: Decode
    timing: Timing
    rules: Rules
    waiting: Indices
    """[task]: its unplaced predecessors, or PLACED."""
    ready: Ready
    found: Indices
    moved: Indices
    """These two are scratch space."""
    work: Indices
    """[index, side]: the tasks of the open mated station."""
    step: int = 0
    mated_station: int = 0
    row: int = 0
    limit: int = 0
    """When the open mated station's work must end."""
    cycle_time: int = 0
    ignores_cycle: bool = False
    order_seen: bool = False
    """Whether the decoder has ever learnt more of the order than which task to place next."""
    queue_seen: bool = False
    """Whether foresight has ever looked at what is ahead of a restricted task in the order."""
    chosen: int = -1
    """2 × task + side, from when `choose` returns a task until one is placed."""

    def reset(self) -> None:
        for task in range(self.tables.size):
            self.waiting[task] = self.tables.predecessor_count[task]
        self.step = 0

    def skip_to(self, step: int) -> None:
        """Take over the decode's placements up to `step`, at which a mated station opens."""
        tables, decode, waiting = self.tables, self.decode, self.waiting
        for index in range(self.step, step):
            task = decode.sequence[index]
            waiting[task] = PLACED
            for arc in range(tables.first_successor[task], tables.first_successor[task + 1]):
                waiting[tables.successors[arc]] -= 1
        ready, count = self.ready, 0
        for rank in range(tables.size):
            self.found[count] = decode.order[rank]
            count += int(waiting[decode.order[rank]] == 0)
        for index in range(max(count, ready.count)):
            task, slot = self.found[index], ready.slot(index)
            ready.slots[slot] = self.key(task) if index < count else VACANT
            ready.slots[slot + LANES] = tables.short_times[task]
        self.step, ready.count = step, count

    def key(self, task: int) -> int:
        return self.ready.key(task, self.decode.rank[task], self.decode.permit[task])

    def open(self, mated_station: int) -> None:
        tables = self.tables
        self.row = mated_station * tables.row_width
        self.move_to(mated_station)
        self.timing.open()
        unlimited = self.ignores_cycle or mated_station == tables.length - 1
        self.limit = STATION_SPAN if unlimited else self.cycle_time
        for column in range(tables.row_width):
            self.decode.rows[self.row + column] = 0
        self.decode.rows[self.row + FIRST_STEP] = self.step
        if tables.option_count > 0:
            self.decode.rows[self.row + CHOSEN] = tables.chosen(mated_station)
        for index in range(self.ready.count):
            self.ready.slots[self.ready.slot(index) + 2 * LANES] = 0

    def move_to(self, mated_station: int) -> None:
        """Give the open mated station this number."""
        self.mated_station = mated_station
        self.timing.added.move_to(mated_station)

    def close(self) -> None:
        self.order_seen |= self.chosen >= 0
        self.chosen = -1
        self.timing.close()
        timing, width = self.timing, 2 * self.tables.stride
        for index in range(width):
            self.decode.rows[self.row + LOADS + width + index] = timing.ends[index] - timing.origin
        if self.decode.rows[self.row + OVERRUNS] > 0:
            self.forgive_overruns()

    def forgive_overruns(self) -> None:
        """A closing set-up that was too long does no harm if a later task has replaced it."""
        timing, rows = self.timing, self.decode.rows
        for index in range(2 * self.tables.stride):
            if timing.ends[index] - timing.origin > self.limit:
                return
        rows[self.row + BROKEN_OTHER] -= rows[self.row + OVERRUNS]
        rows[self.row + OVERRUNS] = 0

    def count_here(self, first: Indices, tasks: Indices, key: int, sides: int) -> int:
        """How many of the tasks listed under `key` are at this mated station, on these sides."""
        count = 0
        # Most lists hold at most two tasks, which is too few to repay the set-up of a loop.
        if first[key] < first[key + 1]:
            count = self._is_here(tasks[first[key]], sides)
            if first[key] + 1 < first[key + 1]:
                count += self._is_here(tasks[first[key] + 1], sides)
                if first[key] + 2 < first[key + 1]:
                    count += self._count_here(tasks, first[key] + 2, first[key + 1], sides)
        return count

    def _count_here(self, tasks: Indices, first: int, end: int, sides: int) -> int:
        count = 0
        for index in range(first, end):
            count += self._is_here(tasks[index], sides)
        return count

    def _is_here(self, task: int, sides: int) -> int:
        decode = self.decode
        here = (self.waiting[task] == PLACED) & (decode.mated_station[task] == self.mated_station)
        return int(here & sides >> decode.side[task])

    def zoned_here(self, task: int, side: int) -> int:
        tables = self.tables
        if tables.zone[task] < 0:
            return 0
        return self.count_here(tables.first_member, tables.members, tables.zone[task], 1 << side)

    def conflicts(self, task: int, side: int) -> int:
        tables = self.tables
        apart = self.count_here(tables.first_apart, tables.apart, task, 3)
        return apart + self.count_here(tables.first_separate, tables.separate, task, 1 << side)

    def fits(self, task: int, side: int) -> bool:
        """Whether a ready task, with its synchronous partner, may go here."""
        if self.waiting[task] != 0 or not self.decode.permit[task] >> side & 1:
            return False
        return self.timing.finish(task, side) <= self.limit and self.admits(task, side)

    def admits(self, task: int, side: int) -> bool:
        """As `fits`, for a task whose own side and time are known to do."""
        if self.decode.permit[task] & RESTRICTED and (
            self.tables.fixed[task] > self.mated_station or not self.meets_restrictions(task, side)
        ):
            return False
        return self.rules.count + self.tables.option_count == 0 or self.obeys_rules(task, side)

    def meets_restrictions(self, task: int, side: int) -> bool:
        tables, decode, partner = self.tables, self.decode, self.tables.partner[task]
        if partner >= 0 and (
            self.waiting[partner] != 0
            or not decode.permit[partner] >> 1 - side & 1
            or self.timing.finish(partner, 1 - side) > self.limit
        ):
            return False
        for _ in range(1 + int(partner >= 0)):
            if max(tables.fixed[task], decode.planned[task]) > self.mated_station:
                return False
            if self.conflicts(task, side) + self.zoned_here(task, 1 - side) > 0:
                return False
            task, side = partner, 1 - side
        return True

    def obeys_rules(self, task: int, side: int) -> bool:
        allowed = _allowed(self.rules, task, side) & self.is_able(task, side)
        partner = int(self.tables.partner[task])
        if partner >= 0:
            # A rule may look at both sides, so the second of a pair must see the first.
            rows, column = self.decode.rows, self.row + TASK_COUNT + side
            self.work[2 * rows[column] + side] = task
            rows[column] += 1
            allowed &= _allowed(self.rules, partner, 1 - side) & self.is_able(partner, 1 - side)
            rows[column] -= 1
        return allowed

    def is_able(self, task: int, side: int) -> bool:
        """Whether the option on this side can do a task."""
        tables = self.tables
        return (
            tables.option_count == 0 or tables.option_time(task, self.mated_station, side, 0) >= 0
        )

    def place(self, task: int, side: int) -> None:
        """Place a task, and its synchronous partner opposite, counting what restrictions break."""
        self.timing.begin(task, side)
        for _ in range(1 + int(self.tables.partner[task] >= 0)):
            if self.decode.permit[task] & RESTRICTED:
                self.count_violations(task, side)
            self.perform(task, side)
            self.advance(task, 0)
            task, side = self.tables.partner[task], 1 - side

    def place_plain(self, task: int, side: int) -> None:
        """As `place`, with one model, no partner and no added time, and without counting."""
        self.place_taking(task, side, self.tables.times[task])

    @inlined
    def place_taking(self, task: int, side: int, time: int) -> None:
        timing = self.timing
        finish = timing.ends[side] = max(timing.ends[side], timing.earliest[task]) + time
        self.decode.rows[self.row + LOADS + side] += time
        self.enter(task, side)
        self.advance(task, finish)

    def place_by_matrix(self, task: int, side: int) -> None:
        """As `place_plain`, with the set-ups of a matrix."""
        timing, added, size = self.timing, self.timing.added, self.tables.size
        count, first = self.decode.rows[self.row + TASK_COUNT + side], task
        if count > 0:
            first = self.work[side]
            timing.ends[side] += added.forward[self.work[2 * count - 2 + side] * size + task]
        self.place_plain(task, side)
        added.closed[side] = timing.ends[side] + added.backward[task * size + first]
        added.turn._note(0, task, side, timing.ends[side] - timing.origin)
        added.proposed = -1

    def place_regardless(self, task: int, side: int) -> None:
        """As `place`, for a task that the rules have not been asked about."""
        self.decode.rows[self.row + BROKEN_OTHER] += not self.obeys_rules(task, side)
        if self.timing.added.is_used:
            overruns = self.overruns(task, side)
            self.decode.rows[self.row + BROKEN_OTHER] += overruns
            self.decode.rows[self.row + OVERRUNS] += overruns
        self.place(task, side)

    def overruns(self, task: int, side: int) -> bool:
        finish, partner = self.timing.finish(task, side), self.tables.partner[task]
        if partner >= 0:
            finish = max(finish, self.timing.finish(partner, 1 - side))
        return finish > self.limit

    def perform(self, task: int, side: int) -> None:
        loads = self.row + LOADS + side * self.tables.stride
        self.timing.perform(task, side, self.decode.rows, loads)
        self.enter(task, side)

    def enter(self, task: int, side: int) -> None:
        decode, count = self.decode, self.decode.rows[self.row + TASK_COUNT + side]
        decode.mated_station[task], decode.side[task] = self.mated_station, side
        self.work[2 * count + side] = task
        decode.rows[self.row + TASK_COUNT + side] = count + 1

    @inlined
    def advance(self, task: int, finish: int) -> None:
        """Take a step past a task, and make ready those that waited only for it.

        `place_plain` gives the task's `finish`, to delay them. Otherwise it is 0.
        """
        tables, decode, waiting, timing = self.tables, self.decode, self.waiting, self.timing
        step, mated_station = self.step, self.mated_station
        decode.sequence[step], decode.step[task] = task, step
        waiting[task] = PLACED
        self.step = step + 1
        remove(self.ready, self.key(task))
        for arc in range(tables.first_successor[task], tables.first_successor[task + 1]):
            after, earliest = int(tables.successors[arc]), timing.origin
            if finish > 0 or (tables.is_short and tables.stride == 1):
                earliest = timing.earliest[after] = max(timing.earliest[after], finish)
            waiting[after] -= 1
            if waiting[after] == 0:
                decode.ready_step[after], decode.ready_station[after] = step + 1, mated_station
                time = tables.short_times[after]
                insert(self.ready, self.key(after), time, earliest - timing.origin)

    def count_violations(self, task: int, side: int) -> None:
        tables, rows = self.tables, self.decode.rows
        rows[self.row + BROKEN_FIXED] += 0 <= tables.fixed[task] != self.mated_station
        rows[self.row + BROKEN_OTHER] += self.conflicts(task, side)
        zone = tables.zone[task]
        if zone >= 0 and self.zoned_here(task, side) == 0:
            for index in range(tables.first_member[zone], tables.first_member[zone + 1]):
                if self.waiting[tables.members[index]] == PLACED:
                    rows[self.row + BROKEN_TOGETHER] += 1
                    break

    def rewind(self, kept: int) -> None:
        """Take back all but the first `kept` placements of this mated station."""
        decode = self.decode
        first = decode.rows[self.row + FIRST_STEP]
        self.order_seen, self.chosen = True, -1
        decode.trial = 0  # Choices were made among tasks that the decode no longer shows as ready.
        self.reset()
        self.skip_to(first)
        self.open(self.mated_station)
        while self.step < first + kept:
            task = decode.sequence[self.step]
            self.place_regardless(task, decode.side[task])

    def merge(self, side: int) -> bool:
        """Move all work of this mated station to one side, if the line stays valid."""
        tables, decode, loads = self.tables, self.decode, self.row + LOADS
        for model in range(loads, loads + tables.models):
            if decode.rows[model] + decode.rows[model + tables.stride] > self.cycle_time:
                return False
        first, last = decode.rows[self.row + FIRST_STEP], self.step
        for step in range(first, last):
            task = decode.sequence[step]
            if not decode.permit[task] >> side & 1 or tables.partner[task] >= 0:
                return False
            if self.count_here(tables.first_separate, tables.separate, task, 3) > 0:
                return False
        broken = decode.rows[self.row + BROKEN_OTHER]
        count, moved = decode.rows[self.row + TASK_COUNT + 1 - side], self.moved
        for index in range(count):
            moved[index] = self.work[2 * index + 1 - side]
        for target in (side, 1 - side):  # and back again if a rule objects
            for index in range(count):
                decode.side[moved[index]] = target
            self.rewind(last - first)
            if target == side and decode.rows[self.row + BROKEN_OTHER] <= broken:
                return True
        return False
