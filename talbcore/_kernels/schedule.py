"""What an objective sees of a finished line."""

from talbcore._kernels.jit.struct import struct
from talbcore._kernels.records import (
    BROKEN_FIXED,
    BROKEN_OTHER,
    BROKEN_TOGETHER,
    LOADS,
    TASK_COUNT,
    Decode,
    Indices,
    ProblemTables,
)


@struct
class Schedule:
    """A finished line. Times are in ticks, and mated stations count from 0."""

    _tables: ProblemTables
    _decode: Decode
    _first: Indices
    _listed: Indices
    """The tasks by station, once `task_at` has asked for them."""
    _is_listed: bool = False
    cycle_time: int = 0
    """The given one for type I; the latest finish for type II."""
    latest_finish: int = 0
    mated_stations: int = 0
    """Those in use for type I; the given number for type II."""
    stations: int = 0
    """Those with a task."""
    broken: int = 0
    """How often the line breaks a restriction or a rule."""
    broken_fixed: int = 0
    broken_together: int = 0

    @property
    def mean_load(self) -> float:
        """The work per station of a line without idle time."""
        return self._tables.mean_load

    @property
    def size(self) -> int:
        """The number of tasks."""
        return self._tables.size

    @property
    def tick(self) -> float:
        """One tick in the user's units."""
        return self._tables.tick

    def mated_station_of(self, task: int) -> int:
        """Where a task is."""
        return int(self._decode.mated_station[task])

    def side_of(self, task: int) -> int:
        """`LEFT` or `RIGHT`."""
        return int(self._decode.side[task])

    def task_count(self, mated_station: int, side: int) -> int:
        """How many tasks a station has."""
        if not 0 <= mated_station < self._decode.length:
            return 0
        return int(self._decode.rows[mated_station * self._tables.row_width + TASK_COUNT + side])

    def choice(self, mated_station: int, side: int) -> int:
        """A station's place in `problem.options`, or -1 if it has no task or nobody."""
        if self._tables.option_count == 0 or self.task_count(mated_station, side & 1) == 0:
            return -1
        return int(self._tables.choices[2 * mated_station + (side & 1)])

    def task_at(self, mated_station: int, side: int, index: int) -> int:
        """One of a station's tasks. They stand by their numbers, not in their order of work."""
        if not 0 <= index < self.task_count(mated_station, side & 1):
            raise ValueError("it asked schedule.task_at() for an index outside 0 to task_count - 1")
        if not self._is_listed:
            self._list()
        return int(self._listed[self._first[2 * mated_station + (side & 1)] + index])

    def load(self, mated_station: int, side: int, model: int = -1) -> float:
        """A station's summed task times: for one model, or averaged over the demand."""
        return self._read(mated_station, side, model)

    def end(self, mated_station: int, side: int, model: int = -1) -> float:
        """When a station's work ends, with its closing set-up: for one model, or on average."""
        return self._read(mated_station, 2 + side, model)

    def _read(self, mated_station: int, block: int, model: int) -> float:
        tables = self._tables
        if not 0 <= mated_station < self._decode.length:
            return 0.0
        first = mated_station * tables.row_width + LOADS + block * tables.stride
        if model >= 0:
            if tables.average == 0:
                raise ValueError("it asks about a model, and --overload any times only the average")
            return float(self._decode.rows[first + model]) * tables.stretch
        return float(self._decode.rows[first]) if tables.models == 1 else self._average(first)

    def _average(self, first: int) -> float:
        total = 0.0
        for model in range(self._tables.models):
            total += self._tables.shares[model] * self._decode.rows[first + model]
        return total

    def _list(self) -> None:
        end = 0
        for station in range(2 * self._decode.length):
            end += self.task_count(station // 2, station % 2)
            self._first[station] = end
        for task in range(self.size - 1, -1, -1):
            station = 2 * self.mated_station_of(task) + self.side_of(task)
            if station >= 2 * self._decode.length or self._first[station] == 0:
                raise ValueError("the line does not hold each task once")
            self._first[station] -= 1
            self._listed[self._first[station]] = task
        self._is_listed = True

    def _summarise(self, cycle_time: int) -> None:
        self._is_listed = False
        tables, decode = self._tables, self._decode
        latest = stations = fixed = together = other = 0
        for mated_station in range(decode.length):
            row = mated_station * tables.row_width
            stations += int(decode.rows[row + TASK_COUNT] > 0)
            stations += int(decode.rows[row + TASK_COUNT + 1] > 0)
            fixed += decode.rows[row + BROKEN_FIXED]
            together += decode.rows[row + BROKEN_TOGETHER]
            other += decode.rows[row + BROKEN_OTHER]
            for column in range(LOADS + 2 * tables.stride, tables.row_width):
                latest = max(latest, decode.rows[row + column])
        self.latest_finish, self.stations = latest, stations
        self.cycle_time = latest if tables.length > 0 else cycle_time
        self.mated_stations = tables.length if tables.length > 0 else decode.length
        self.broken_fixed, self.broken_together = fixed, together
        self.broken = fixed + together + other
