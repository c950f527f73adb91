"""A line under construction: how a task is timed and placed, with models and restrictions.

Decoders reach it through `Line`.
"""

from talbcore._kernels.jit import LANES
from talbcore._kernels.jit.struct import inlined, struct
from talbcore._kernels.ready import VACANT, Ready, insert, remove
from talbcore._kernels.records import (
    BROKEN_APART,
    BROKEN_FIXED,
    BROKEN_TOGETHER,
    FIRST_STEP,
    LOADS,
    TASK_COUNT,
    Decode,
    Indices,
    ProblemTables,
)
from talbcore._model.arrays import Ints

# Each mated station's clock starts this much later than the last one's, so that the finish
# of a predecessor upstream never delays a task and nothing has to be cleared.
STATION_SPAN = 1 << 42
PLACED = -1


@struct
class PartialLine:
    tables: ProblemTables
    decode: Decode
    waiting: Indices
    """[task]: its unplaced predecessors, or PLACED."""
    ready: Ready
    found: Indices
    earliest: Ints
    """[task, model]."""
    ends: Ints
    """[side, model]."""
    starts: Ints
    """[model], of the task being placed."""
    step: int = 0
    mated_station: int = 0
    row: int = 0
    origin: int = 0
    deadline: int = 0
    cycle_time: int = 0
    ignores_cycle: bool = False
    order_seen: bool = False
    """Whether the decoder has ever learnt more of the order than which task to place next."""
    chosen: int = -1
    """2 × task + side, from when `choose` returns a task until one is placed."""

    def reset(self) -> None:
        tables = self.tables
        for task in range(tables.size):
            self.waiting[task] = tables.predecessor_count[task]
        for index in range(tables.size * tables.models):
            self.earliest[index] = 0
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
        self.mated_station, self.row = mated_station, mated_station * tables.row_width
        self.origin = (mated_station + 1) * STATION_SPAN
        unlimited = self.ignores_cycle or mated_station == tables.length - 1
        self.deadline = self.origin + (STATION_SPAN if unlimited else self.cycle_time)
        for column in range(tables.row_width):
            self.decode.rows[self.row + column] = 0
        self.decode.rows[self.row + FIRST_STEP] = self.step
        for index in range(2 * tables.models):
            self.ends[index] = self.origin
        for index in range(self.ready.count):
            self.ready.slots[self.ready.slot(index) + 2 * LANES] = 0

    def close(self) -> None:
        self.order_seen |= self.chosen >= 0
        self.chosen = -1
        blocks = 2 * self.tables.models
        for index in range(blocks):
            self.decode.rows[self.row + LOADS + blocks + index] = self.ends[index] - self.origin

    def start(self, task: int, side: int, model: int) -> int:
        models, partner = self.tables.models, self.tables.partner[task]
        start = max(self.ends[side * models + model], self.earliest[task * models + model])
        if partner >= 0:
            opposite = self.ends[(1 - side) * models + model]
            start = max(start, opposite, self.earliest[partner * models + model])
        return int(start)

    def finish(self, task: int, side: int) -> int:
        models, latest = self.tables.models, 0
        for model in range(models):
            finish = self.start(task, side, model) + self.tables.times[task * models + model]
            latest = max(latest, finish)
        return latest

    def wait(self, task: int, side: int) -> int:
        models, longest = self.tables.models, 0
        for model in range(models):
            longest = max(longest, self.start(task, side, model) - self.ends[side * models + model])
        return longest

    def end(self, side: int) -> int:
        models, latest = self.tables.models, 0
        for model in range(models):
            latest = max(latest, self.ends[side * models + model])
        return latest

    def count_here(self, first: Indices, tasks: Indices, key: int, sides: int) -> int:
        """How many of the tasks listed under `key` are at this mated station, on these sides."""
        decode, count = self.decode, 0
        for index in range(first[key], first[key + 1]):
            task = tasks[index]
            if self.waiting[task] == PLACED and decode.mated_station[task] == self.mated_station:
                count += sides >> decode.side[task] & 1
        return count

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
        tables, decode = self.tables, self.decode
        for _ in range(1 + int(tables.partner[task] >= 0)):
            if not decode.permit[task] >> side & 1 or decode.planned[task] > self.mated_station:
                return False
            if self.finish(task, side) > self.deadline:
                return False
            if (
                self.waiting[task] != 0
                or tables.fixed[task] > self.mated_station
                or self.conflicts(task, side) + self.zoned_here(task, 1 - side) > 0
            ):
                return False
            task, side = tables.partner[task], 1 - side
        return True

    def place(self, task: int, side: int) -> None:
        """Place a task, and its synchronous partner opposite, counting what that breaks."""
        tables, models = self.tables, self.tables.models
        for model in range(models):
            self.starts[model] = self.start(task, side, model)
        for _ in range(1 + int(tables.partner[task] >= 0)):
            self.count_violations(task, side)
            for model in range(models):
                time = tables.times[task * models + model]
                finish = self.ends[side * models + model] = self.starts[model] + time
                self.decode.rows[self.row + LOADS + side * models + model] += time
                for arc in range(tables.first_successor[task], tables.first_successor[task + 1]):
                    index = tables.successors[arc] * models + model
                    self.earliest[index] = max(self.earliest[index], finish)
            self.note(task, side, 0)
            task, side = tables.partner[task], 1 - side

    def choose(self, side: int, avoid_waiting: bool, reach: int) -> int:
        best, best_grade = -1, -1
        for index in range(self.ready.count):
            task = self.ready.task(index)
            grade = int(self.finish(task, side) - self.origin >= reach)
            if grade + 2 > best_grade:
                grade += 2 * int(not avoid_waiting or self.wait(task, side) == 0)
                if grade > best_grade and self.fits(task, side):
                    best, best_grade = task, grade
                    if grade == 3:
                        break
        return best

    @inlined
    def note(self, task: int, side: int, finish: int) -> None:
        """Note a placement, and make ready the tasks that waited only for it.

        `finish` delays the successors if there is one model. Otherwise it is 0.
        """
        tables, decode, waiting = self.tables, self.decode, self.waiting
        step, mated_station = self.step, self.mated_station
        decode.sequence[step], decode.step[task] = task, step
        decode.mated_station[task], decode.side[task] = mated_station, side
        decode.rows[self.row + TASK_COUNT + side] += 1
        waiting[task] = PLACED
        self.step = step + 1
        remove(self.ready, self.key(task))
        for arc in range(tables.first_successor[task], tables.first_successor[task + 1]):
            after = int(tables.successors[arc])
            earliest = self.earliest[after] = max(self.earliest[after], finish)
            waiting[after] -= 1
            if waiting[after] == 0:
                decode.ready_step[after], decode.ready_station[after] = step + 1, mated_station
                insert(
                    self.ready, self.key(after), tables.short_times[after], earliest - self.origin
                )

    def count_violations(self, task: int, side: int) -> None:
        tables, rows = self.tables, self.decode.rows
        rows[self.row + BROKEN_FIXED] += 0 <= tables.fixed[task] != self.mated_station
        rows[self.row + BROKEN_APART] += self.conflicts(task, side)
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
            self.place(decode.sequence[self.step], decode.side[decode.sequence[self.step]])

    def merge(self, side: int) -> bool:
        """Move all work of this mated station to one side, if the line stays valid."""
        tables, decode, models = self.tables, self.decode, self.tables.models
        loads = self.row + LOADS
        for model in range(models):
            if decode.rows[loads + model] + decode.rows[loads + models + model] > self.cycle_time:
                return False
        first = decode.rows[self.row + FIRST_STEP]
        for step in range(first, self.step):
            task = decode.sequence[step]
            if not decode.permit[task] >> side & 1 or tables.partner[task] >= 0:
                return False
            if self.count_here(tables.first_separate, tables.separate, task, 3) > 0:
                return False
        for step in range(first, self.step):
            decode.side[decode.sequence[step]] = side
        self.rewind(self.step - first)
        return True
