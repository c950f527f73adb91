"""Set-ups that follow from a column: walking along the product, and changing tools.

A task with a blank cell leaves the worker where they are, with the tool they hold. The set-up
comes just before the task that needs it. The closing one leads from the station's last filled cell
back to its first.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, ClassVar, Self

import attrs
import numpy as np
import numpy.typing as npt

import talbcore
from talbcore import Added, InputError, Problem, Step, Turn

_AMOUNT = [attrs.validators.ge(0.0), attrs.validators.lt(1e9)]
_MILLIONTHS = 10**6


@attrs.frozen
class Walk:
    """Going between two positions along the product takes `pace` for each unit of distance."""

    name: ClassVar[str] = "walk"
    column: str
    pace: float = attrs.field(default=1.0, validator=_AMOUNT)
    _values: npt.NDArray[np.float64] = attrs.field(default=None, repr=False, eq=False)
    """[task]: its position, or NaN."""

    def prepare(self, problem: Problem) -> Self:
        return attrs.evolve(self, values=self._positions(problem))

    def time_step(self, problem: Problem) -> float:
        positions = self._positions(problem)
        distances = np.diff(np.unique(positions[~np.isnan(positions)]))
        step = math.gcd(*(round(d * self.pace * _MILLIONTHS) for d in distances.tolist()))
        return step / _MILLIONTHS

    @talbcore.kernel
    def add_time(self, turn: Turn) -> None:
        first, last, here = _ends(self._values, turn)
        turn.add_setup(self.pace * abs(here - last))
        turn.add_closing(self.pace * abs(first - here))

    def added_time(self, problem: Problem, step: Step, earlier: Sequence[Step]) -> Added:
        def walk(start: Any, end: Any) -> float:
            return self.pace * abs(float(end) - float(start))

        return _along(problem, self.column, step, earlier, walk)

    def _positions(self, problem: Problem) -> npt.NDArray[np.float64]:
        try:
            numbers = problem.numbers(self.column)
        except InputError as error:
            if not error.faults[0].subject:
                raise
            advice = (
                "For walk, give each position as a number: its distance from the front of the "
                "product, such as 2.5. For named places, use change: one time for any way."
            )
            raise InputError(*error.faults[:3], advice) from None
        return np.where(np.array(problem.labels(self.column)) == "", np.nan, numbers)


@attrs.frozen
class Change:
    """Going on with another label of a column takes `time`: a tool, a fixture, a colour.

    Labels that differ only in case are the same.
    """

    name: ClassVar[str] = "change"
    column: str
    time: float = attrs.field(validator=_AMOUNT)
    _values: npt.NDArray[np.float64] = attrs.field(default=None, repr=False, eq=False)
    """[task]: a number for its label, or NaN."""

    @property
    def setup_label(self) -> str:
        return f"change {self.column}"

    def prepare(self, problem: Problem) -> Self:
        labels = np.array([label.casefold() for label in problem.labels(self.column)])
        kinds = np.unique(labels, return_inverse=True)[1]
        return attrs.evolve(self, values=np.where(labels == "", np.nan, kinds))

    def time_step(self, problem: Problem) -> float:
        return self.time

    @talbcore.kernel
    def add_time(self, turn: Turn) -> None:
        first, last, here = _ends(self._values, turn)
        turn.add_setup(self.time * (here != last))
        turn.add_closing(self.time * (first != here))

    def added_time(self, problem: Problem, step: Step, earlier: Sequence[Step]) -> Added:
        def change(old: Any, new: Any) -> float:
            return 0.0 if str(old).casefold() == str(new).casefold() else self.time

        return _along(problem, self.column, step, earlier, change)


@talbcore.kernel
def _ends(values: npt.NDArray[np.float64], turn: Turn) -> tuple[float, float, float]:
    """The station's first filled cell, its last before this task, and its last with this task."""
    count, here = turn.task_count(turn.side), values[turn.task]
    first, last = math.nan, math.nan
    for index in range(count):
        first = values[turn.task_at(turn.side, index)]
        if not math.isnan(first):
            break
    for index in range(count - 1, -1, -1):
        last = values[turn.task_at(turn.side, index)]
        if not math.isnan(last):
            break
    if math.isnan(first):  # The worker has nowhere to come from, and nowhere to return to.
        return 0.0, 0.0, 0.0
    return first, last, last if math.isnan(here) else here


def _along(
    problem: Problem,
    column: str,
    step: Step,
    earlier: Sequence[Step],
    between: Callable[[Any, Any], float],
) -> Added:
    """The time that either rule adds to a step, as the checker works it out."""

    def first_filled(steps: Iterable[Step]) -> Any:
        cells = (problem.cell(other.task, column) for other in steps if other.side == step.side)
        return next((cell for cell in cells if cell is not None), None)

    first, last = first_filled(earlier), first_filled(reversed(earlier))
    if first is None:
        return Added()
    if (here := first_filled([step])) is None:
        return Added(closing=between(last, first))
    return Added(setup=between(last, here), closing=between(here, first))
