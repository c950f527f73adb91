"""The state of a line under construction, and the rules of models and restrictions."""

from talbcore._kernels.jit.struct import inlined, struct
from talbcore._kernels.ready import LANES, VACANT, Ready, insert, remove
from talbcore._kernels.records import (
    BROKEN_APART,
    BROKEN_FIXED,
    BROKEN_TOGETHER,
    FIRST_STEP,
    LOADS,
    TASK_COUNT,
    Facts,
    Indices,
    Trail,
)
from talbcore._model.arrays import Ints

# Each mated station's clock starts this much later than the last one's, so that the finish
# of a predecessor upstream never delays a task and nothing has to be cleared.
STATION_SPAN = 1 << 42
PLACED = -1


@struct
class Builder:
    facts: Facts
    trail: Trail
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
        facts = self.facts
        for task in range(facts.size):
            self.waiting[task] = facts.predecessor_count[task]
        for index in range(facts.size * facts.models):
            self.earliest[index] = 0
        self.step = 0

    def skip_to(self, step: int) -> None:
        """Take over the trail's placements up to `step`, at which a mated station opens."""
        facts, trail, waiting = self.facts, self.trail, self.waiting
        for index in range(self.step, step):
            task = trail.sequence[index]
            waiting[task] = PLACED
            for arc in range(facts.first_successor[task], facts.first_successor[task + 1]):
                waiting[facts.successors[arc]] -= 1
        ready, count = self.ready, 0
        for rank in range(facts.size):
            self.found[count] = trail.order[rank]
            count += int(waiting[trail.order[rank]] == 0)
        for index in range(max(count, ready.count)):
            task, slot = self.found[index], ready.slot(index)
            ready.slots[slot] = self.key(task) if index < count else VACANT
            ready.slots[slot + LANES] = facts.short_times[task]
        self.step, ready.count = step, count

    def key(self, task: int) -> int:
        return self.ready.key(task, self.trail.rank[task], self.trail.gate[task])

    def open(self, mated_station: int) -> None:
        facts = self.facts
        self.mated_station, self.row = mated_station, mated_station * facts.row_width
        self.origin = (mated_station + 1) * STATION_SPAN
        unlimited = self.ignores_cycle or mated_station == facts.length - 1
        self.deadline = self.origin + (STATION_SPAN if unlimited else self.cycle_time)
        for column in range(facts.row_width):
            self.trail.rows[self.row + column] = 0
        self.trail.rows[self.row + FIRST_STEP] = self.step
        for index in range(2 * facts.models):
            self.ends[index] = self.origin
        for index in range(self.ready.count):
            self.ready.slots[self.ready.slot(index) + 2 * LANES] = 0

    def close(self) -> None:
        self.order_seen |= self.chosen >= 0
        self.chosen = -1
        blocks = 2 * self.facts.models
        for index in range(blocks):
            self.trail.rows[self.row + LOADS + blocks + index] = self.ends[index] - self.origin

    def start(self, task: int, side: int, model: int) -> int:
        models, partner = self.facts.models, self.facts.partner[task]
        start = max(self.ends[side * models + model], self.earliest[task * models + model])
        if partner >= 0:
            opposite = self.ends[(1 - side) * models + model]
            start = max(start, opposite, self.earliest[partner * models + model])
        return int(start)

    def finish(self, task: int, side: int) -> int:
        models, latest = self.facts.models, 0
        for model in range(models):
            finish = self.start(task, side, model) + self.facts.times[task * models + model]
            latest = max(latest, finish)
        return latest

    def wait(self, task: int, side: int) -> int:
        models, longest = self.facts.models, 0
        for model in range(models):
            longest = max(longest, self.start(task, side, model) - self.ends[side * models + model])
        return longest

    def end(self, side: int) -> int:
        models, latest = self.facts.models, 0
        for model in range(models):
            latest = max(latest, self.ends[side * models + model])
        return latest

    def count_here(self, first: Indices, tasks: Indices, key: int, sides: int) -> int:
        """How many of the tasks listed under `key` are at this mated station, on these sides."""
        trail, count = self.trail, 0
        for index in range(first[key], first[key + 1]):
            task = tasks[index]
            if self.waiting[task] == PLACED and trail.mated_station[task] == self.mated_station:
                count += sides >> trail.side[task] & 1
        return count

    def zoned_here(self, task: int, side: int) -> int:
        facts = self.facts
        if facts.zone[task] < 0:
            return 0
        return self.count_here(facts.first_member, facts.members, facts.zone[task], 1 << side)

    def conflicts(self, task: int, side: int) -> int:
        facts = self.facts
        apart = self.count_here(facts.first_apart, facts.apart, task, 3)
        return apart + self.count_here(facts.first_separate, facts.separate, task, 1 << side)

    def fits(self, task: int, side: int) -> bool:
        """Whether a ready task, with its synchronous partner, may go here."""
        facts, trail = self.facts, self.trail
        for _ in range(1 + int(facts.partner[task] >= 0)):
            if not trail.gate[task] >> side & 1 or trail.planned[task] > self.mated_station:
                return False
            if self.finish(task, side) > self.deadline:
                return False
            if (
                self.waiting[task] != 0
                or facts.fixed[task] > self.mated_station
                or self.conflicts(task, side) + self.zoned_here(task, 1 - side) > 0
            ):
                return False
            task, side = facts.partner[task], 1 - side
        return True

    def place(self, task: int, side: int) -> None:
        """Place a task, and its synchronous partner opposite, counting what that breaks."""
        facts, models = self.facts, self.facts.models
        for model in range(models):
            self.starts[model] = self.start(task, side, model)
        for _ in range(1 + int(facts.partner[task] >= 0)):
            self.count_violations(task, side)
            for model in range(models):
                time = facts.times[task * models + model]
                finish = self.ends[side * models + model] = self.starts[model] + time
                self.trail.rows[self.row + LOADS + side * models + model] += time
                for arc in range(facts.first_successor[task], facts.first_successor[task + 1]):
                    index = facts.successors[arc] * models + model
                    self.earliest[index] = max(self.earliest[index], finish)
            self.record(task, side, 0)
            task, side = facts.partner[task], 1 - side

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
    def record(self, task: int, side: int, finish: int) -> None:
        """Note a placement, and make ready the tasks that waited only for it.

        `finish` delays the successors if there is one model. Otherwise it is 0.
        """
        facts, trail, waiting = self.facts, self.trail, self.waiting
        step, mated_station = self.step, self.mated_station
        trail.sequence[step], trail.step[task] = task, step
        trail.mated_station[task], trail.side[task] = mated_station, side
        trail.rows[self.row + TASK_COUNT + side] += 1
        waiting[task] = PLACED
        self.step = step + 1
        remove(self.ready, self.key(task))
        for arc in range(facts.first_successor[task], facts.first_successor[task + 1]):
            after = int(facts.successors[arc])
            earliest = self.earliest[after] = max(self.earliest[after], finish)
            waiting[after] -= 1
            if waiting[after] == 0:
                trail.ready_step[after], trail.ready_station[after] = step + 1, mated_station
                insert(
                    self.ready, self.key(after), facts.short_times[after], earliest - self.origin
                )

    def count_violations(self, task: int, side: int) -> None:
        facts, rows = self.facts, self.trail.rows
        rows[self.row + BROKEN_FIXED] += 0 <= facts.fixed[task] != self.mated_station
        rows[self.row + BROKEN_APART] += self.conflicts(task, side)
        zone = facts.zone[task]
        if zone >= 0 and self.zoned_here(task, side) == 0:
            for index in range(facts.first_member[zone], facts.first_member[zone + 1]):
                if self.waiting[facts.members[index]] == PLACED:
                    rows[self.row + BROKEN_TOGETHER] += 1
                    break

    def rewind(self, kept: int) -> None:
        """Take back all but the first `kept` placements of this mated station."""
        trail = self.trail
        first = trail.rows[self.row + FIRST_STEP]
        self.order_seen, self.chosen = True, -1
        trail.trial = 0  # Choices were made among tasks that the trail no longer shows as ready.
        self.reset()
        self.skip_to(first)
        self.open(self.mated_station)
        while self.step < first + kept:
            self.place(trail.sequence[self.step], trail.side[trail.sequence[self.step]])

    def merge(self, side: int) -> bool:
        """Move all work of this mated station to one side, if the line stays valid."""
        facts, trail, models = self.facts, self.trail, self.facts.models
        loads = self.row + LOADS
        for model in range(models):
            if trail.rows[loads + model] + trail.rows[loads + models + model] > self.cycle_time:
                return False
        first = trail.rows[self.row + FIRST_STEP]
        for step in range(first, self.step):
            task = trail.sequence[step]
            if not trail.gate[task] >> side & 1 or facts.partner[task] >= 0:
                return False
            if self.count_here(facts.first_separate, facts.separate, task, 3) > 0:
                return False
        for step in range(first, self.step):
            trail.side[trail.sequence[step]] = side
        self.rewind(self.step - first)
        return True
