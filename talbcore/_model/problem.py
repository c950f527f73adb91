"""The one problem type: either goal, any number of models, all five restrictions."""

import functools
import re
from collections.abc import Container
from decimal import Decimal
from typing import TYPE_CHECKING

import attrs

from talbcore._errors import Fault, InputError, suggestion
from talbcore._model.fingerprint import fingerprint_of
from talbcore._model.statement import Statement
from talbcore._model.task import Task
from talbcore._model.time import Time, TimeLike
from talbcore._model.twins import with_twins
from talbcore._model.validation import faults_of

if TYPE_CHECKING:
    from talbcore._model.arrays import Arrays, Floats


@attrs.frozen(slots=False, repr=False)
class Problem(Statement):
    """A line to balance, in the user's ids and units. Raises `InputError` if it is unsound.

    Give `cycle_time` for type I (fewest mated stations, then fewest stations) or
    `mated_stations` for type II (shortest cycle time). Mated stations count from 1.
    """

    def __attrs_post_init__(self) -> None:
        if faults := faults_of(self):
            raise InputError(*faults)
        self._split  # noqa: B018 - the pairs that stand for tasks for two must be sound as well

    def __repr__(self) -> str:
        return f"<Problem {self.name!r}: {len(self.tasks)} tasks, type {self.type}>"

    @functools.cached_property
    def arrays(self) -> "Arrays":
        """The problem as solvers see it: task numbers, whole times, restrictions propagated."""
        from talbcore._model.arrays import Arrays  # with numpy, which `talb --help` can do without

        return Arrays.of(self)

    @functools.cached_property
    def fingerprint(self) -> str:
        """A hash of what makes a line valid or best. Names and the order of rows do not count."""
        return fingerprint_of(self)

    @functools.cached_property
    def _split(self) -> "Problem | None":
        return with_twins(self)

    def cell(self, task: Task, column: str) -> Time | str | None:
        """One task's data in a column, or `None` for a blank. The heading is as in `labels`."""
        return task.data.get(self._heading(column))

    def labels(self, column: str) -> list[str]:
        """Each task's data in a column, as text; a blank is "". The heading may be in any case.

        Raises `InputError` if no task has that column.
        """
        heading = self._heading(column)
        return [str(task.data.get(heading, "")) for task in self.tasks]

    def numbers(self, column: str) -> "Floats":
        """As `labels`, for a column of numbers. A blank is 0, and text raises `InputError`."""
        import numpy as np

        heading = self._heading(column)
        values = {task.id: task.data.get(heading, 0) for task in self.tasks}
        distinct = set(values.values())
        if faults := [
            self.fault(f"task {task} has {value!r} as its {heading}, {why}", task, heading)
            for task, value in values.items()
            if isinstance(value, str) and (why := _why_no_number(value, distinct))
        ]:
            raise InputError(*faults)
        return np.array(list(values.values()), np.float64)

    def fault(self, cause: str, task: str, column: str) -> Fault:
        """For an `InputError` about a task's data, which then names the cell."""
        subject = ("data", self._heading(column), task)
        return Fault(cause, self._place(subject, ("task", task)), subject)

    def _place(self, *subjects: tuple[str, ...]) -> str:
        return next(filter(None, map(self.places.get, (*subjects, ("file",)))), "")

    def _heading(self, column: str) -> str:
        if column in self._columns:
            return column
        known = {heading.casefold(): heading for heading in self._columns}
        if column.casefold() not in known:
            hint = suggestion(column, known) + f" It has: {', '.join(self._columns) or 'none'}."
            raise InputError(
                Fault(f"no column of task data is called {column!r}.{hint}", self._place())
            )
        return known[column.casefold()]

    @functools.cached_property
    def _columns(self) -> list[str]:
        return list(dict.fromkeys(column for task in self.tasks for column in task.data))

    def with_goal(
        self, *, cycle_time: TimeLike | None = None, mated_stations: int | None = None
    ) -> "Problem":
        """The same tasks with another cycle time or another number of mated stations."""
        return attrs.evolve(self, cycle_time=cycle_time, mated_stations=mated_stations)


def _why_no_number(text: str, others: Container[object]) -> str:
    """A reader keeps 4.10 as text beside 4.1, as they may be two labels. It is a number too."""
    if re.fullmatch(r"-?\d+\.\d*0", text, re.ASCII) and Decimal(text) in others:
        return ""
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", text):
        return "which could be near one or near a thousand; give --decimal point or --decimal comma"
    return "not a number"
