"""Lets a method that builds lines itself ask any rule and any goal."""

from talbcore._kernels.goals import Goals
from talbcore._kernels.jit.kernel import kernel
from talbcore._kernels.jit.struct import struct
from talbcore._kernels.line import Line
from talbcore._kernels.records import LOADS
from talbcore._kernels.schedule import Schedule
from talbcore._model.arrays import Ints


@struct
class Judge:
    """Holds a line, one mated station at a time, for the rules and goals to look at.

    It works in Python and in kernels, and serves one thread. It checks neither precedence, the
    cycle time, the restrictions nor the limits of options.
    """

    _line: Line
    _schedule: Schedule
    _goals: Goals
    capacity: int
    """The most mated stations that it can hold."""
    cycle_time: int
    """In ticks, as rules see it. Set it for type II."""
    length: int = 0
    """Set it to the number of mated stations in use."""

    def choose(self, mated_station: int, side: int, option: int) -> None:
        """Put one of `problem.options`, or -1 for nobody, at a station that is yet to be set."""
        tables = self._schedule._tables
        if not (0 <= mated_station < self.capacity and -1 <= option < tables.option_count):
            raise ValueError("it gave the judge a mated station or an option that does not exist")
        if tables.option_count > 0:
            tables.choices[2 * mated_station + (side & 1)] = option

    def set_station(self, mated_station: int, tasks: Ints, sides: Ints, count: int) -> int:
        """Give a mated station its first `count` tasks, and count the placements that rules refuse.

        Their order follows precedence, with synchronous partners next to each other. It also says
        who goes first where a rule makes one worker wait for the other.
        """
        if not 0 <= mated_station < self.capacity:
            raise ValueError("it gave the judge a mated station that no line needs")
        partial, refused = self._line._partial, 0
        partial.cycle_time = self.cycle_time
        partial.open(mated_station)
        for index in range(count):
            task, side = int(tasks[index]), int(sides[index])
            if index == 0 or partial.tables.partner[task] != tasks[index - 1]:
                refused += not partial.obeys_rules(task, side)
                partial.timing.begin(task, side)
            partial.perform(task, side)
        partial.close()
        return refused

    def end(self, mated_station: int, side: int, model: int = -1) -> int:
        """When the work at a station that is set ends, with all that set-ups and rules add.

        `model` is a column of `Arrays.times`. Without one, it is the latest of them.
        """
        return self._largest(mated_station, 2 + (side & 1), model)

    def load(self, mated_station: int, side: int, model: int = -1) -> int:
        """As `end`, the summed times of a station's tasks, as rules have lengthened them."""
        return self._largest(mated_station, side & 1, model)

    def finish(self, side: int, model: int) -> int:
        """When a side's last task ends at the mated station that was set last.

        Unlike `end`, it leaves out the closing set-up, which a further task would replace.
        """
        partial = self._line._partial
        end, added = self.end(partial.mated_station, side, max(model, 0)), partial.timing.added
        if not added.is_used:
            return end
        added.turn._column = max(model, 0)
        count = added.turn.task_count(side)
        return added.turn._ticks_at(side, count - 1) if count else 0

    @property
    def has_rounded(self) -> bool:
        """Whether a rule has ever added a time that had to be rounded up to whole ticks."""
        return self._line._partial.timing.added.has_rounded

    def _largest(self, mated_station: int, block: int, model: int) -> int:
        tables = self._schedule._tables
        if not (0 <= mated_station < self.capacity and model < tables.models):
            raise ValueError(
                "it asked the judge for a mated station or a model that does not exist"
            )
        first = mated_station * tables.row_width + LOADS + block * tables.stride
        latest = 0
        for column in range(max(model, 0), model + 1 if model >= 0 else tables.models):
            latest = max(latest, int(self._schedule._decode.rows[first + column]))
        return latest

    def goal(self, index: int) -> float:
        """The value of `search.goals[index]`, once all mated stations in use are set."""
        return self._value_of(index, 0, self._goals.count)

    def cap(self, index: int) -> float:
        """The same for the goal of `problem.caps[index]`."""
        return self._value_of(index, self._goals.count, self._goals.cap_count)

    def _value_of(self, index: int, first: int, count: int) -> float:
        if not (0 <= index < count and 0 < self.length <= self.capacity):
            raise ValueError("it asked the judge for a goal or a length that does not exist")
        self._schedule._decode.length = self.length
        self._schedule._summarise(self.cycle_time)
        return _value(self._goals, first + index, self._schedule)


@kernel
def _value(goals: Goals, index: int, schedule: Schedule) -> float:
    return goals.value(index, schedule)
