"""Set-up times that are given for each pair of tasks, as the field's benchmarks have them."""

import functools
from collections.abc import Mapping, Sequence
from typing import ClassVar

import attrs

from talbcore._model.steps import Added, Step
from talbcore._model.time import Time, TimeLike, as_time

MAX_TASKS_WITH_SETUPS = 2000
"""Solvers hold two full matrices, which at this size take 64 MB."""


def _matrix(times: Mapping[tuple[object, object], TimeLike]) -> Mapping[tuple[str, str], Time]:
    return {(str(a), str(b)): as_time(time) for (a, b), time in times.items()}


@attrs.frozen(slots=False, repr=False)
class Setups:
    """Set-up times by pairs of task ids. A pair that is left out has none."""

    name: ClassVar[str] = "setups"
    forward: Mapping[tuple[str, str], Time] = attrs.field(
        factory=dict, converter=_matrix, hash=False
    )
    """Between a task and the one that comes next at its station."""
    backward: Mapping[tuple[str, str], Time] = attrs.field(
        factory=dict, converter=_matrix, hash=False
    )
    """From a station's last task to its first, for the next product. A lone task has (id, id)."""

    def __repr__(self) -> str:
        return f"<Setups: {len(self.forward)} forward, {len(self.backward)} backward>"

    def added_time(self, problem: object, step: Step, earlier: Sequence[Step]) -> Added:
        """As that of a rule."""
        first, last = (
            next((other.task.id for other in steps if other.side == step.side), step.task.id)
            for steps in (earlier, reversed(earlier))
        )
        return Added(
            setup=self.forward.get((last, step.task.id), 0),
            closing=self.backward.get((step.task.id, first), 0),
        )

    def shared(self, twins: Mapping[str, str]) -> "Setups":
        """With the same times for further tasks, each of which is the twin of one."""

        def widened(times: Mapping[tuple[str, str], Time]) -> dict[tuple[object, object], Time]:
            return {
                (first, second): time
                for (a, b), time in times.items()
                for first in (a, twins.get(a, a))
                for second in (b, twins.get(b, b))
            }

        return Setups(widened(self.forward), widened(self.backward))

    # Each copy of a problem is validated anew, so these spare it a pass over the matrices.

    @functools.cached_property
    def _tasks(self) -> set[str]:
        return {task for times in (self.forward, self.backward) for pair in times for task in pair}

    @functools.cached_property
    def _times(self) -> set[Time]:
        return {*self.forward.values(), *self.backward.values()}
