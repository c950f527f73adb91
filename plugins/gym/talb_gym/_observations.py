"""What a policy sees. The README lists the columns."""

from typing import Any, TypeAlias

import gymnasium
import numpy as np
import numpy.typing as npt

import talbcore

Floats: TypeAlias = npt.NDArray[np.float32]
Ints: TypeAlias = npt.NDArray[np.int64]
Flags: TypeAlias = npt.NDArray[np.bool_]
Observation: TypeAlias = dict[str, Floats]

_HIGHEST = 4.0
# The columns of a task. The last three stand for a pair each: left, then right.
_PLACED, _TIME, _WEIGHT, _FITS, _WAIT, _FINISH, _COLUMNS = 0, 1, 2, 3, 5, 7, 9


@talbcore.kernel
def _fill(
    tasks: Floats, placed: Flags, legal: Flags, waits: Ints, finishes: Ints, unit: int, work: Floats
) -> float:
    """Write the columns that change. Returns the share of the work that is placed."""
    done = 0.0
    for task in range(len(tasks)):
        if placed[task]:
            tasks[task, _PLACED] = 1
            done += work[task]
        for side in range(2):
            if legal[2 * task + side]:
                tasks[task, _FITS + side] = 1
                tasks[task, _WAIT + side] = min(waits[task, side] / unit, _HIGHEST)
                tasks[task, _FINISH + side] = min(finishes[task, side] / unit, _HIGHEST)
    return done


class Observer:
    """`unit` is the number of ticks that a policy sees as 1."""

    def __init__(self, empty: talbcore.LineBuilder, unit: int) -> None:
        arrays = empty.problem.arrays
        work = arrays.times @ arrays.shares
        self._work = (work / (work.sum() or 1)).astype(np.float32)
        self._unit, self._limits = unit, arrays.option_limits
        self._length = arrays.mated_stations or talbcore.lower_bound(empty.problem).mated_stations
        self._tasks = np.zeros((len(work), _COLUMNS), np.float32)
        self._tasks[:, _TIME] = np.minimum(arrays.times.max(axis=1) / unit, _HIGHEST)
        self._tasks[:, _WEIGHT] = self._work + [self._work[row].sum() for row in arrays.precedes]
        self.space: gymnasium.Space[Any] = gymnasium.spaces.Dict(
            {
                name: gymnasium.spaces.Box(0.0, _HIGHEST, values.shape, np.float32)
                for name, values in self.observe(empty, [0, 0], 0).items()
            }
        )

    def observe(self, builder: talbcore.LineBuilder, ends: list[int], latest: int) -> Observation:
        tasks, unit = self._tasks.copy(), self._unit
        done = _fill(
            tasks, builder.placed, builder.legal, builder.waits, builder.finishes, unit, self._work
        )
        position = builder.mated_station / self._length
        line = np.array([ends[0] / unit, ends[1] / unit, latest / unit, position, done], np.float32)
        if max(latest / unit, position) > _HIGHEST:
            line = np.minimum(line, _HIGHEST)
        if self._limits is None:
            return {"line": line, "tasks": tasks}
        return {"line": line, "options": _options(builder.choices, self._limits), "tasks": tasks}


def _options(choices: Ints, limits: Ints) -> Floats:
    options = np.zeros((len(limits), 3), np.float32)
    options[:, :2] = choices[-1] == np.arange(len(limits))[:, None]
    options[:, 2] = np.bincount(choices[choices >= 0], minlength=len(limits)) / limits
    return options
