"""What a rule that takes time is shown while a line is built, and how it answers."""

from talbcore._kernels.jit.struct import struct
from talbcore._kernels.records import Indices, ProblemTables
from talbcore._model.arrays import Floats, Ints

_LONGEST = 1e12


@struct
class Turn:
    """A task that may go next on a side of the open mated station, for one model.

    Times are in the user's units, from the start of the cycle. A model skips the tasks that take
    it no time: a rule is not asked about them, and they are not among the tasks so far.
    """

    _tables: ProblemTables
    _units: Floats
    """[column]: one tick in the user's units. A column is one of `Arrays.times`."""
    _counts: Ints
    """[column, side]."""
    _work: Indices
    """[column, side, index]."""
    _finishes: Ints
    """[column, task], in ticks."""
    task: int = 0
    side: int = 0
    """`LEFT` or `RIGHT`."""
    mated_station: int = 0
    """Its number, from 0."""
    _column: int = 0
    _setup: float = 0.0
    _closing: float = 0.0
    _wait: float = 0.0
    _longer: float = 0.0

    @property
    def model(self) -> int:
        """From 0, or -1 for the average product of a problem with an overload."""
        return -1 if self._column == self._tables.average else self._column

    @property
    def time(self) -> float:
        """How long the task takes this model at this station, before any rule lengthens it."""
        ticks = self._tables.time_at(self.task, self.mated_station, self.side, self._column)
        return float(ticks * self._units[self._column])

    def choice(self, side: int) -> int:
        """As `Line.choice`."""
        return self._tables.choice(self.mated_station, side)

    def task_count(self, side: int) -> int:
        """How many tasks a side has so far."""
        return int(self._counts[2 * self._column + (side & 1)])

    def task_at(self, side: int, index: int) -> int:
        """One of a side's tasks so far, which stand in their order of work."""
        if not 0 <= index < self.task_count(side):
            raise ValueError("it asked turn.task_at() for an index outside 0 to task_count - 1")
        return int(self._work[(2 * self._column + (side & 1)) * self._tables.size + index])

    def finish_at(self, side: int, index: int) -> float:
        """When that task ends."""
        return float(self._ticks_at(side, index) * self._units[self._column])

    def add_setup(self, time: float) -> None:
        """The worker is busy this long before the task. The first task of a station has none."""
        self._setup += self._checked(time)

    def add_closing(self, time: float) -> None:
        """The worker is busy this long after the task, if it stays the last of its station."""
        self._closing += self._checked(time)

    def wait_until(self, moment: float) -> None:
        """The task does not start before this moment."""
        self._wait = max(self._wait, self._checked(moment))

    def lengthen(self, time: float) -> None:
        """The task takes this much longer."""
        self._longer += self._checked(time)

    def _checked(self, time: float) -> float:
        if not 0 <= time < _LONGEST:
            raise ValueError("it gave the turn a time that is negative or not finite")
        return 1.0 * time  # numba has no float() of a bool

    def _ticks_at(self, side: int, index: int) -> int:
        return int(self._finishes[self._column * self._tables.size + self.task_at(side, index)])

    def _note(self, column: int, task: int, side: int, finish: int) -> None:
        row, size = 2 * column + side, self._tables.size
        self._work[row * size + self._counts[row]] = task
        self._finishes[column * size + task] = finish
        self._counts[row] += 1
