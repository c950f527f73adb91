"""The primitives from which a decoder builds a line."""

from talbcore._kernels.jit.struct import struct
from talbcore._kernels.partial_line import PartialLine
from talbcore._kernels.ready import LONGEST_TIME, choose
from talbcore._kernels.records import FIRST_STEP, LOADS, SLOW_PATH, TASK_COUNT
from talbcore._kernels.stream import Stream, uniform


@struct
class Line:
    """The mated station that a decoder is filling.

    Tasks are numbers, sides are `LEFT` (0) and `RIGHT` (1), and times are ticks from the start of
    the cycle. With several models, a time is the largest over the models.
    """

    _partial: PartialLine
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
        """Whether a ready task may go next on this side: by side, plan, cycle and restrictions."""
        partial = self._partial
        if self._is_plain(task):
            allowed = partial.decode.permit[task] >> side & 1 == 1
            return bool(allowed & (self.finish(task, side) <= partial.deadline - partial.origin))
        return partial.fits(task, side)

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
        """When a ready task would end, if it went next on this side."""
        partial = self._partial
        if self._is_plain(task):
            start = max(partial.ends[side], partial.earliest[task])
            return int(start + partial.tables.times[task] - partial.origin)
        return partial.finish(task, side) - partial.origin

    def wait(self, task: int, side: int) -> int:
        """How long this side would stand idle before a ready task could start."""
        partial = self._partial
        if self._is_plain(task):
            return int(max(partial.earliest[task] - partial.ends[side], 0))
        return partial.wait(task, side)

    def end(self, side: int) -> int:
        """When this side's work so far ends."""
        partial = self._partial
        return int(partial.ends[side] if self._one_model else partial.end(side)) - partial.origin

    def time(self, task: int) -> int:
        """How long a task takes."""
        return int(self._partial.tables.longest[task])

    def place(self, task: int, side: int) -> None:
        """Put a task that fits next on this side, and its synchronous partner opposite."""
        partial = self._partial
        if partial.chosen != 2 * task + side or not 0 <= side <= 1 or task < 0:
            partial.order_seen = True
            self._refuse_misplacement(task, side)
        partial.chosen = -1
        if self._is_plain(task):
            finish = partial.ends[side] = self.finish(task, side) + partial.origin
            partial.decode.rows[partial.row + LOADS + side] += partial.tables.times[task]
            partial.note(task, side, finish)
        else:
            partial.place(task, side)

    @property
    def mated_station(self) -> int:
        """Its number, from 0."""
        return self._partial.mated_station

    @property
    def cycle_time(self) -> int:
        """The given cycle time, or the trial one, which a type-II line's last station may pass."""
        return self._partial.cycle_time

    @property
    def mean_load(self) -> float:
        """The work per station of a line without idle time."""
        return self._partial.tables.mean_load

    @property
    def placed_count(self) -> int:
        """How many tasks are at this mated station."""
        partial = self._partial
        return int(partial.step - partial.decode.rows[partial.row + FIRST_STEP])

    def rewind(self, placed_count: int) -> None:
        """Take back the latest placements, to return to an earlier `placed_count`."""
        if not 0 <= placed_count <= self.placed_count:
            raise ValueError("it rewound to a count that this mated station never had")
        self._partial.rewind(placed_count)

    def merge_last_station(self) -> None:
        """If this mated station ends a type-I line, move its work to one side if that is valid."""
        partial = self._partial
        counts = partial.row + TASK_COUNT
        two_sided = partial.decode.rows[counts] > 0 and partial.decode.rows[counts + 1] > 0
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

    def _choose(self, side: int, avoid_waiting: bool, reach: int) -> int:
        return self._partial.choose(side, avoid_waiting, reach)

    def _is_plain(self, task: int) -> bool:
        return bool(self._partial.decode.permit[task] < SLOW_PATH)

    @property
    def _one_model(self) -> bool:
        return self._partial.tables.models == 1


@struct
class PlainLine(Line):
    """For problems in which no task takes the slow path, which is then compiled away."""

    def _choose(self, side: int, avoid_waiting: bool, reach: int) -> int:
        partial = self._partial
        limit = min(partial.deadline - partial.origin, LONGEST_TIME)
        reach = max(0, min(reach, LONGEST_TIME))
        return choose(partial.ready, side, self.end(side), limit, avoid_waiting, reach)

    def _is_plain(self, task: int) -> bool:
        return True

    @property
    def _one_model(self) -> bool:
        return True
