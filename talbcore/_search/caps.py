"""Upper limits on goals. A cap belongs to the problem, and a line that passes it is invalid."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import attrs

from talbcore._errors import InputError
from talbcore._kernels.goals import TOLERANCE
from talbcore._model.assignment import as_assignment
from talbcore._model.problem import Problem
from talbcore._model.solution import Solution
from talbcore._plugins.components import spec
from talbcore._plugins.registry import registry
from talbcore._protocols.component import Named, declared
from talbcore._protocols.problem import Objective
from talbcore._search.judging import values_of
from talbcore._words import quoted

AtMost: TypeAlias = Mapping[Any, Any] | Iterable[tuple[Any, Any]]


@attrs.frozen
class Cap:
    """A line is valid only if an objective is at most this value. `amend` adds caps by name."""

    goal: Objective
    most: float

    def __str__(self) -> str:
        return f"{spec(self.goal)} at most {self.most:.12g}"

    def violations(self, problem: Problem, solution: Solution) -> list[str]:
        """As a rule's."""
        try:
            line = as_assignment(problem, solution)
        except InputError:  # Its tasks wait for each other, which the checker says as well.
            return []
        (value,) = values_of(problem, line, [self.goal])
        if value - self.most <= TOLERANCE * abs(value):
            return []
        return [f"{spec(self.goal)} is {value:.12g}, more than the given {self.most:.12g}"]


def as_figure(goal: Named[Objective]) -> Objective:
    """The objective as it counts in a front or a cap."""
    objective: Objective = registry().create("objective", goal)
    return declared(Objective, objective).plain_figure or objective


def caps_from(problem: Problem, at_most: AtMost) -> list[Cap]:
    """`cycle-time` and `stations` are the plain figures. Of two caps on a goal, the lower holds."""
    caps: list[Cap] = []
    for pair in at_most.items() if isinstance(at_most, Mapping) else at_most:
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise InputError('at_most gives each goal its value, as in {"smoothness": 40}')
        name, value = pair
        if name in problem._columns and name not in registry().names("objective"):
            raise InputError(
                f"--at-most: {name!r} is a column, not a goal. "
                f"To cap its sum at each station, give {quoted(f'peak:column={name}')}"
            )
        goal = registry().create("objective", name)
        try:
            most = float(value)
        except (TypeError, ValueError):
            most = math.nan
        if not math.isfinite(most):
            raise InputError(f"--at-most {spec(goal)}: {value!r} is not a plain number")
        caps.append(Cap(as_figure(goal), most))
    lowest = [min((c for c in caps if c.goal == cap.goal), key=lambda c: c.most) for cap in caps]
    return [cap for index, cap in enumerate(lowest) if cap not in lowest[:index]]
