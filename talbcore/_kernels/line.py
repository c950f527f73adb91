"""The primitives from which a decoder builds a line."""

from talbcore._kernels.choosing import by_choice, by_lanes, by_matrix, by_timing
from talbcore._kernels.foresight import Foresight
from talbcore._kernels.jit.struct import struct
from talbcore._kernels.partial_line import PartialLine
from talbcore._kernels.ready import (
    LONGEST_TIME,
    choose,
)
from talbcore._kernels.records import PAIRED, RESTRICTED, TASK_COUNT
from talbcore._kernels.stream import Stream, uniform


@struct
class Line:
    """The mated station that a decoder is filling, and that a rule is asked about.

    Tasks are numbers, sides are `LEFT` (0) and `RIGHT` (1), and times are ticks from the start of
    the cycle. With several models, a time is the largest over the models.
    """

    _partial: PartialLine
    _foresight: Foresight
    _stream: Stream

    @property
    def ready_count(self) -> int:
        """How many unplaced tasks have all their predecessors placed."""
        return self._partial.ready.count

    def ready(self, index: int) -> int:
        """A ready task. They stand in the plan's order, so index 0 has the highest priority."""
        if not 0 <= index < self._partial.ready.count:
            raise ValueError("it asked line.ready() for an index outside 0 to ready_count - 1")
        self._partial.order_seen = True
        return self._partial.ready.task(index)

    def fits(self, task: int, side: int) -> bool:
        """Whether a ready task may go next on this side.

        That is by side, plan, cycle, restrictions and rules, and by the run's foresight.
        """
        return self._partial.fits(task, side) and self._foresight.allows(task, side)

    def choose(self, side: int, avoid_waiting: bool, reach: int) -> int:
        """The first ready task that fits this side, or -1; several times faster than a loop.

        With `avoid_waiting`, tasks that need not wait go first. Next, those that would end at
        `reach` or later do; 0 makes no difference between them.
        """
        if not 0 <= side <= 1:
            raise ValueError("it used a side that does not exist")
        partial, task = self._partial, self._choose(side, avoid_waiting, reach)
        partial.order_seen |= partial.chosen >= 0
        partial.chosen = 2 * task + side
        return task

    def finish(self, task: int, side: int) -> int:
        """When a ready task would end if it went next on this side, with any closing set-up."""
        return self._partial.timing.finish(task, side)

    def wait(self, task: int, side: int) -> int:
        """How long this side would stand idle before a ready task could start."""
        return self._partial.timing.wait(task, side)

    def end(self, side: int) -> int:
        """When this side's work so far ends."""
        return self._partial.timing.end(side)

    def time(self, task: int) -> int:
        """How long a task takes, before any rule or choice lengthens it."""
        return int(self._partial.tables.longest[task])

    def place(self, task: int, side: int) -> None:
        """Put a task that fits next on this side, and its synchronous partner opposite."""
        partial = self._partial
        if partial.chosen != 2 * task + side or not 0 <= side <= 1 or task < 0:
            partial.order_seen = True
            self._refuse_misplacement(task, side)
        partial.chosen = -1
        self._place(task, side)

    def task_count(self, side: int) -> int:
        """How many tasks this side has so far."""
        return int(self._partial.decode.rows[self._partial.row + TASK_COUNT + (side & 1)])

    def task_at(self, side: int, index: int) -> int:
        """One of this side's tasks, which stand in their order of work."""
        if not 0 <= index < self.task_count(side):
            raise ValueError("it asked line.task_at() for an index outside 0 to task_count - 1")
        return int(self._partial.work[2 * index + (side & 1)])

    def choice(self, side: int) -> int:
        """This side's place in `problem.options`. Where nobody is, no task fits, and it is 0."""
        return self._partial.tables.choice(self._partial.mated_station, side)

    @property
    def mated_station(self) -> int:
        """Its number, from 0."""
        return self._partial.mated_station

    @property
    def cycle_time(self) -> int:
        """The given cycle time, or the trial one, which a type-II line's last station may pass."""
        self._partial.rules.heed_cycle |= self._partial.rules.asking >= 0
        return self._partial.cycle_time

    @property
    def mean_load(self) -> float:
        """The work per station of a line without idle time."""
        return self._partial.tables.mean_load

    @property
    def placed_count(self) -> int:
        """How many tasks are at this mated station."""
        return self.task_count(0) + self.task_count(1)

    def rewind(self, placed_count: int) -> None:
        """Take back the latest placements, to return to an earlier `placed_count`."""
        if not 0 <= placed_count <= self.placed_count:
            raise ValueError("it rewound to a count that this mated station never had")
        self._partial.rewind(placed_count)

    def merge_last_station(self) -> None:
        """If this mated station ends a type-I line, move its work to one side if that is valid."""
        partial, two_sided = self._partial, self.task_count(0) > 0 and self.task_count(1) > 0
        if partial.tables.length == 0 and partial.ready.count == 0 and two_sided:
            for side in range(2):
                if partial.merge(side):
                    return

    def is_fixed_here(self, task: int) -> bool:
        """Whether a task is fixed at this mated station."""
        return bool(self._partial.tables.fixed[task] == self._partial.mated_station)

    def is_synchronous(self, task: int) -> bool:
        """Whether a task has a synchronous partner."""
        return bool(self._partial.tables.partner[task] >= 0)

    def zoned_here(self, task: int, side: int) -> int:
        """How many tasks that must share this task's station are already on this side."""
        return self._partial.zoned_here(task, side)

    def random(self, count: int) -> int:
        """A whole number from 0 to count - 1, from the run's seeded stream."""
        self._partial.decode.trial = 0  # Another decode would draw another number.
        return int(uniform(self._stream) * count)

    def _refuse_misplacement(self, task: int, side: int) -> None:
        if not (0 <= task < self._partial.tables.size and 0 <= side <= 1):
            raise ValueError("it placed a task or used a side that does not exist")
        if self._partial.waiting[task] != 0:
            raise ValueError("it placed a task that is not ready; choose from line.ready()")
        if not self.fits(task, side):
            raise ValueError("it placed a task where it breaks a rule; ask line.fits() first")

    def _place(self, task: int, side: int) -> None:
        self._partial.place(task, side)
        self._foresight.note(task)

    def _choose(self, side: int, avoid_waiting: bool, reach: int) -> int:
        return by_timing(self._foresight, side, avoid_waiting, reach)


@struct
class OneModelLine(Line):
    """For one model whose times fit 32 bits, and no added time: the rest compiles away."""

    def end(self, side: int) -> int:
        return int(self._partial.timing.ends[side]) - self._partial.timing.origin

    def _place(self, task: int, side: int) -> None:
        partial = self._partial
        if partial.decode.permit[task] & RESTRICTED:
            self._foresight.note(task)
            if partial.decode.permit[task] & PAIRED:
                partial.place(task, side)
                return
            partial.count_violations(task, side)
        partial.place_plain(task, side)

    def _choose(self, side: int, avoid_waiting: bool, reach: int) -> int:
        return by_lanes(self._foresight, side, self.end(side), avoid_waiting, reach)


@struct
class PlainLine(OneModelLine):
    """For such a line without restrictions, rules or planned stations."""

    def fits(self, task: int, side: int) -> bool:
        allowed = self._partial.decode.permit[task] >> side & 1 == 1
        return bool(allowed & (self.finish(task, side) <= self._partial.limit))

    def finish(self, task: int, side: int) -> int:
        timing = self._partial.timing
        start = max(timing.ends[side], timing.earliest[task])
        return int(start + self._partial.tables.times[task] - timing.origin)

    def wait(self, task: int, side: int) -> int:
        return int(max(self._partial.timing.earliest[task] - self._partial.timing.ends[side], 0))

    def _place(self, task: int, side: int) -> None:
        self._partial.place_plain(task, side)

    def _choose(self, side: int, avoid_waiting: bool, reach: int) -> int:
        limit, reach = min(self._partial.limit, LONGEST_TIME), max(0, min(reach, LONGEST_TIME))
        return choose(self._partial.ready, side, self.end(side), limit, avoid_waiting, reach)


@struct
class MatrixLine(Line):
    """For what would be a `PlainLine` but for a set-up matrix, if every task takes time."""

    def end(self, side: int) -> int:
        return int(self._partial.timing.ends[side]) - self._partial.timing.origin

    def _place(self, task: int, side: int) -> None:
        self._partial.place_by_matrix(task, side)

    def _choose(self, side: int, avoid_waiting: bool, reach: int) -> int:
        return by_matrix(self._partial, side, avoid_waiting, reach)


@struct
class ChoiceLine(Line):
    """For what would be a `PlainLine` but for the times of options, if every task takes time."""

    def fits(self, task: int, side: int) -> bool:
        partial = self._partial
        is_able = partial.tables.option_time(task, partial.mated_station, side, 0) > 0
        allowed = partial.decode.permit[task] >> side & 1 == 1
        return bool(allowed & is_able & (self.finish(task, side) <= partial.limit))

    def finish(self, task: int, side: int) -> int:
        time = self._partial.tables.time_at(task, self._partial.mated_station, side, 0)
        return self.end(side) + self.wait(task, side) + time

    def wait(self, task: int, side: int) -> int:
        return int(max(self._partial.timing.earliest[task] - self._partial.timing.ends[side], 0))

    def end(self, side: int) -> int:
        return int(self._partial.timing.ends[side]) - self._partial.timing.origin

    def _place(self, task: int, side: int) -> None:
        partial = self._partial
        time = partial.tables.option_time(task, partial.mated_station, side, 0)
        partial.place_taking(task, side, time)
        partial.timing.added.proposed = -1

    def _choose(self, side: int, avoid_waiting: bool, reach: int) -> int:
        return by_choice(self._partial, side, avoid_waiting, reach)
