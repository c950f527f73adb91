"""The one problem type: either goal, any number of models, all five restrictions."""

import functools
import hashlib
import json
from typing import TYPE_CHECKING

import attrs

from talbcore._errors import InputError
from talbcore._model.statement import Statement, Task
from talbcore._model.time import TimeLike
from talbcore._model.validation import PAIRS, faults_of

if TYPE_CHECKING:
    from talbcore._model.arrays import Arrays

__all__ = ["Problem", "Task"]


@attrs.frozen(slots=False, repr=False)
class Problem(Statement):
    """A line to balance, in the user's ids and units. Raises `InputError` if it is unsound.

    Give `cycle_time` for type I (fewest mated stations, then fewest stations) or
    `mated_stations` for type II (shortest cycle time). Mated stations count from 1.
    """

    def __attrs_post_init__(self) -> None:
        if faults := faults_of(self):
            raise InputError(*faults)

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
        content = {
            "tasks": sorted(
                (task.id, list(map(str, task.times)), task.side) for task in self.tasks
            ),
            "precedence": sorted(self.precedence),
            "goal": [str(self.cycle_time), self.mated_stations],
            "fixed": sorted(self.fixed),
            **{kind: sorted({tuple(sorted(p)) for p in getattr(self, kind)}) for kind in PAIRS},
        }
        return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16]

    def with_goal(
        self, *, cycle_time: TimeLike | None = None, mated_stations: int | None = None
    ) -> "Problem":
        """The same tasks with another cycle time or another number of mated stations."""
        return attrs.evolve(self, cycle_time=cycle_time, mated_stations=mated_stations)
