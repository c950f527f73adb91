"""The rule on where a task may go."""

import re
from typing import ClassVar, NamedTuple, Self

import attrs
import numpy as np
import numpy.typing as npt

import talbcore
from talbcore import InputError, Line, Problem, Solution

_ITEM = re.compile(r"(\d{1,5})([LR]?)(?:[-–](\d{1,5})([LR]?))?")


class _Stretch(NamedTuple):
    first: int
    last: int
    sides: str


@attrs.frozen
class Allowed:
    """A task is at one of the stations that a column lists: pits, lifts, fixed equipment.

    Write them as `2, 3L, 5-7` or `5-7R`. A blank is any.
    """

    name: ClassVar[str] = "allowed"
    names_stations: ClassVar[bool] = True
    column: str
    _first: npt.NDArray[np.int64] = attrs.field(default=None, repr=False, eq=False)
    _rows: npt.NDArray[np.int64] = attrs.field(default=None, repr=False, eq=False)
    """From `_first[task]` on: first and last mated station, and a bit for each side."""

    def prepare(self, problem: Problem) -> Self:
        stretches, end = self._stretches(problem), problem.mated_stations
        faults = []
        for task, own in zip(problem.tasks, stretches, strict=True):
            usable = [s for s in own if task.side == "E" or task.side in s.sides]
            if own and not any(s.first <= (end or s.first) for s in usable):
                cause = f"past the line's {end} mated stations" if usable else "on the other side"
                cause = f"task {task.id} is allowed only at stations {cause}"
                faults.append(problem.fault(cause, task.id, self.column))
        if faults:
            raise InputError(*faults)
        rows = [
            (s.first - 1, s.last - 1, (1 if "L" in s.sides else 0) | (2 if "R" in s.sides else 0))
            for own in stretches
            for s in own
        ]
        first = 3 * np.cumsum([0, *map(len, stretches)])
        return attrs.evolve(self, first=first, rows=np.array(rows, np.int64).ravel())

    @talbcore.kernel
    def allows(self, line: Line, task: int, side: int) -> bool:
        rows, here = self._rows, line.mated_station
        for row in range(self._first[task], self._first[task + 1], 3):
            if rows[row] <= here <= rows[row + 1] and rows[row + 2] >> side & 1:
                return True
        return bool(self._first[task] == self._first[task + 1])

    def violations(self, problem: Problem, solution: Solution) -> list[str]:
        placed = {placement.task: placement for placement in solution.placements}
        rows = zip(
            problem.tasks, self._stretches(problem), problem.labels(self.column), strict=True
        )
        return [
            f"task {task.id} is at station {p.mated_station}{p.side}, but allowed only at {text}"
            for task, own, text in rows
            if own
            and (p := placed[task.id])
            and not any(s.first <= p.mated_station <= s.last and p.side in s.sides for s in own)
        ]

    def _stretches(self, problem: Problem) -> list[list[_Stretch]]:
        found, faults = [], []
        for task, text in zip(problem.tasks, problem.labels(self.column), strict=True):
            tight = re.sub(r"\s*([-–])\s*|(?<=\d)\s+(?=[LR]\b)", r"\1", text.upper())
            own = [_stretch(item) for item in re.findall(r"[^,;\s]+", tight)]
            if None in own:
                cause = f"task {task.id} has {text!r} as its {self.column}; write as in 2; 3L; 5-7"
                faults.append(problem.fault(cause, task.id, self.column))
            found.append(list(filter(None, own)))
        if faults:
            raise InputError(*faults)
        return found


def _stretch(item: str) -> _Stretch | None:
    if not (match := _ITEM.fullmatch(item)):
        return None
    first, last, sides = int(match[1]), int(match[3] or match[1]), {match[2], match[4]} - {"", None}
    valid = 1 <= first <= last and len(sides) < 2
    return _Stretch(first, last, "".join(sides) or "LR") if valid else None
