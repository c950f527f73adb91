"""Asks the goals and the caps about whole lines."""

import math

import talbcore
from talb_exhaustive._lines import Line
from talb_exhaustive._orders import Ints
from talb_exhaustive._scope import TOLERANCE, is_limit
from talb_exhaustive._stations import NOBODY
from talbcore import LEFT, RIGHT, Judge, kernel


class Appraiser:
    def __init__(self, search: talbcore.Search) -> None:
        problem = search.problem
        self.caps = [
            (index, cap.most)
            for index, cap in enumerate(problem.caps)
            if not is_limit(problem, cap)
        ]
        """Those that only a whole line can be held to, as (the judge's number, the most)."""
        if problem.max_moves is not None:
            self.caps.append((len(problem.caps), problem.max_moves))
        self._judge, self._has_options = search.judge(), bool(problem.options)
        self._shown: Line = ()

    def show(self, line: Line, cycle_time: int) -> None:
        """Make this the line that the other methods speak of."""
        self._judge.cycle_time, self._judge.length = cycle_time, len(line)
        for number, filling in enumerate(line):
            if number >= len(self._shown) or filling is not self._shown[number]:
                crew = filling.place.crew if self._has_options else (NOBODY, NOBODY)
                _set(self._judge, number, filling.order, filling.sides, *crew)
        self._shown = line

    def keeps_caps(self) -> bool:
        return not any(exceeds(_cap(self._judge, index), most) for index, most in self.caps)

    def goal(self, index: int) -> float:
        return _goal(self._judge, index)


def exceeds(value: float, other: float) -> bool:
    if not math.isfinite(value):
        raise talbcore.PluginError("a goal returned a cost that is NaN or infinite")
    return value - other > TOLERANCE * abs(value)


# Called from Python, a judge's own methods would run as Python.


@kernel
def _set(judge: Judge, number: int, order: Ints, sides: Ints, left: int, right: int) -> None:
    judge.choose(number, LEFT, left)
    judge.choose(number, RIGHT, right)
    judge.set_station(number, order, sides, len(order))


@kernel
def _goal(judge: Judge, index: int) -> float:
    return judge.goal(index)


@kernel
def _cap(judge: Judge, index: int) -> float:
    return judge.cap(index)
