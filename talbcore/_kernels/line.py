"""The primitives from which a decoder builds a line."""

from talbcore._kernels.builder import Builder
from talbcore._kernels.jit.struct import struct
from talbcore._kernels.ready import LONGEST_TIME, choose
from talbcore._kernels.records import FIRST_STEP, INVOLVED, LOADS, TASK_COUNT
from talbcore._kernels.stream import Stream, uniform


@struct
class Line:
    """The mated station that a decoder is filling.

    Tasks are numbers, sides are `LEFT` (0) and `RIGHT` (1), and times are ticks from the start of
    the cycle. With several models, a time is the largest over the models.
    """

    _builder: Builder
    _stream: Stream

    @property
    def ready_count(self) -> int:
        """How many unplaced tasks have all their predecessors placed."""
        return self._builder.ready.count

    def ready(self, index: int) -> int:
        """A ready task. They stand in the plan's order, so index 0 has the highest priority."""
        if not 0 <= index < self._builder.ready.count:
            raise ValueError("it asked line.ready() for an index outside 0 to ready_count - 1")
        self._builder.order_seen = True
        return self._builder.ready.task(index)

    def fits(self, task: int, side: int) -> bool:
        """Whether a ready task may go next on this side: by side, plan, cycle and restrictions."""
        builder = self._builder
        if self._is_plain(task):
            allowed = builder.trail.gate[task] >> side & 1 == 1
            return bool(allowed & (self.finish(task, side) <= builder.deadline - builder.origin))
        return builder.fits(task, side)

    def choose(self, side: int, avoid_waiting: bool, reach: int) -> int:
        """The first ready task that fits this side, or -1; several times faster than a loop.

        With `avoid_waiting`, tasks that need not wait go first. Next, those that would end at
        `reach` or later do; 0 makes no difference between them.
        """
        if not 0 <= side <= 1:
            raise ValueError("it used a side that does not exist")
        builder, task = self._builder, self._choose(side, avoid_waiting, reach)
        builder.order_seen |= builder.chosen >= 0
        builder.chosen = 2 * task + side
        return task

    def finish(self, task: int, side: int) -> int:
        """When a ready task would end, if it went next on this side."""
        builder = self._builder
        if self._is_plain(task):
            start = max(builder.ends[side], builder.earliest[task])
            return int(start + builder.facts.times[task] - builder.origin)
        return builder.finish(task, side) - builder.origin

    def wait(self, task: int, side: int) -> int:
        """How long this side would stand idle before a ready task could start."""
        builder = self._builder
        if self._is_plain(task):
            return int(max(builder.earliest[task] - builder.ends[side], 0))
        return builder.wait(task, side)

    def end(self, side: int) -> int:
        """When this side's work so far ends."""
        builder = self._builder
        return int(builder.ends[side] if self._one_model else builder.end(side)) - builder.origin

    def time(self, task: int) -> int:
        """How long a task takes."""
        return int(self._builder.facts.longest[task])

    def place(self, task: int, side: int) -> None:
        """Put a task that fits next on this side, and its synchronous partner opposite."""
        builder = self._builder
        if builder.chosen != 2 * task + side or not 0 <= side <= 1 or task < 0:
            builder.order_seen = True
            self._refuse_misplacement(task, side)
        builder.chosen = -1
        if self._is_plain(task):
            finish = builder.ends[side] = self.finish(task, side) + builder.origin
            builder.trail.rows[builder.row + LOADS + side] += builder.facts.times[task]
            builder.record(task, side, finish)
        else:
            builder.place(task, side)

    @property
    def mated_station(self) -> int:
        """Its number, from 0."""
        return self._builder.mated_station

    @property
    def cycle_time(self) -> int:
        """The given cycle time, or the trial one, which a type-II line's last station may pass."""
        return self._builder.cycle_time

    @property
    def mean_load(self) -> float:
        """The work per station of a line without idle time."""
        return self._builder.facts.mean_load

    @property
    def placed_count(self) -> int:
        """How many tasks are at this mated station."""
        builder = self._builder
        return int(builder.step - builder.trail.rows[builder.row + FIRST_STEP])

    def rewind(self, placed_count: int) -> None:
        """Take back the latest placements, to return to an earlier `placed_count`."""
        if not 0 <= placed_count <= self.placed_count:
            raise ValueError("it rewound to a count that this mated station never had")
        self._builder.rewind(placed_count)

    def merge_last_station(self) -> None:
        """If this mated station ends a type-I line, move its work to one side if that is valid."""
        builder = self._builder
        counts = builder.row + TASK_COUNT
        two_sided = builder.trail.rows[counts] > 0 and builder.trail.rows[counts + 1] > 0
        if builder.facts.length == 0 and builder.ready.count == 0 and two_sided:
            for side in range(2):
                if builder.merge(side):
                    return

    def is_fixed_here(self, task: int) -> bool:
        """Whether a task is fixed at this mated station."""
        return bool(self._builder.facts.fixed[task] == self._builder.mated_station)

    def is_synchronous(self, task: int) -> bool:
        """Whether a task has a synchronous partner."""
        return bool(self._builder.facts.partner[task] >= 0)

    def zoned_here(self, task: int, side: int) -> int:
        """How many tasks that must share this task's station are already on this side."""
        return self._builder.zoned_here(task, side)

    def random(self, count: int) -> int:
        """A whole number from 0 to count - 1, from the run's seeded stream."""
        self._builder.trail.trial = 0  # Another decode would draw another number.
        return int(uniform(self._stream) * count)

    def _refuse_misplacement(self, task: int, side: int) -> None:
        if not (0 <= task < self._builder.facts.size and 0 <= side <= 1):
            raise ValueError("it placed a task or used a side that does not exist")
        if self._builder.waiting[task] != 0:
            raise ValueError("it placed a task that is not ready; choose from line.ready()")
        if not self.fits(task, side):
            raise ValueError("it placed a task where it breaks a rule; ask line.fits() first")

    def _choose(self, side: int, avoid_waiting: bool, reach: int) -> int:
        return self._builder.choose(side, avoid_waiting, reach)

    def _is_plain(self, task: int) -> bool:
        return bool(self._builder.trail.gate[task] < INVOLVED)

    @property
    def _one_model(self) -> bool:
        return self._builder.facts.models == 1


@struct
class PlainLine(Line):
    """For problems in which no task is involved, so that the other paths are compiled away."""

    def _choose(self, side: int, avoid_waiting: bool, reach: int) -> int:
        builder = self._builder
        limit = min(builder.deadline - builder.origin, LONGEST_TIME)
        reach = max(0, min(reach, LONGEST_TIME))
        return choose(builder.ready, side, self.end(side), limit, avoid_waiting, reach)

    def _is_plain(self, task: int) -> bool:
        return True

    @property
    def _one_model(self) -> bool:
        return True
