"""What a run found, and all that is needed to repeat it."""

from typing import Any, Literal, TypeAlias

import attrs

import talbcore
from talbcore._model.problem import Problem
from talbcore._model.solution import Solution
from talbcore._model.time import Time
from talbcore._plugins.method import Method
from talbcore._protocols.component import declared
from talbcore._protocols.problem import Objective

Status: TypeAlias = Literal["optimal", "feasible", "infeasible", "unknown"]


@attrs.frozen
class Improvement:
    """A new best line, and how far into the run it was found."""

    seconds: float
    cpu_seconds: float
    evaluations: int
    cycle_time: Time
    mated_stations: int
    stations: int
    goals: tuple[float, ...] = ()
    """The values of the problem's goals, or of its front's for a line that entered the front."""


@attrs.frozen
class Progress:
    """A running search, as `solve` reports it about ten times a second."""

    seconds: float
    evaluations: int
    best: Improvement | None
    lower_bound: Time
    spent: float
    """The share of the budget that is used up."""
    compiling: bool
    front: tuple[tuple[float, ...], ...] = ()
    """The values of each line of the front, if the problem has one."""


@attrs.frozen(kw_only=True)
class Settings:
    """The arguments of `solve` other than the method and the seed."""

    time_limit: float | None = None
    cpu_limit: float | None = None
    max_evaluations: int | None = None
    workers: int = 1
    iterative: bool = True
    foresight: bool = True
    level: bool = False
    """Whether the line is to be levelled after the search."""
    start: Solution | None = None


@attrs.frozen
class Point:
    """One line of a front."""

    values: tuple[float, ...]
    """One for each goal of the problem's `front`."""
    proven: tuple[bool, ...]
    """For each goal, whether it is proven that no line at all is lower."""
    result: "Result" = attrs.field(repr=False)
    """The line, which can be shown and saved like that of any run."""


@attrs.frozen(kw_only=True)
class Result:
    """`optimal` and `infeasible` are proven. `solution` has passed the checker, or is `None`."""

    problem: Problem
    status: Status
    solution: Solution | None
    lower_bound: Time
    """On stations for type I, on the cycle time for type II."""
    evaluations: int
    seconds: float
    cpu_seconds: float
    seed: int
    method: Method
    settings: Settings
    trace: tuple[Improvement, ...] = attrs.field(default=(), repr=False)
    interrupted: bool = False
    reason: str = ""
    """Why no line exists, where that is proven."""
    notices: tuple[str, ...] = ()
    """What the user should know of the run, such as that a part of the method failed."""
    goals: dict[str, float] = attrs.field(factory=dict, hash=False)
    """The line's value in each of the problem's goals, by name."""
    meets_bound: bool = False
    """Whether it is proven best by the problem's own goal, whatever the further goals."""
    records: dict[str, tuple[tuple[float, int, float], ...]] = attrs.field(
        factory=dict, repr=False, hash=False
    )
    """What the algorithm gave `Search.record`, as (seconds, evaluations, value)."""
    front: tuple[Point, ...] = ()
    """If the problem has a `front`, its lines, sorted by the first goal."""

    @classmethod
    def of(cls, problem: Problem, line: Solution) -> "Result":
        """For a valid line that no run has searched for, so that it can be shown and saved."""
        from talbcore._search.archive import goal_values
        from talbcore._search.run import Run

        values = goal_values(problem, line, problem.goals) if problem.goals else ()
        return attrs.evolve(
            Run(problem, Settings(), None).result(Method(None), seed=0),
            status="feasible",
            solution=line,
            goals={goal.name: value for goal, value in zip(problem.goals, values, strict=True)},
            seconds=0.0,
            cpu_seconds=0.0,
        )

    @property
    def cycle_time(self) -> Time | None:
        return self.solution.cycle_time if self.solution else self.problem.cycle_time

    @property
    def mated_stations(self) -> int | None:
        return self.solution.mated_stations if self.solution else None

    @property
    def stations(self) -> int | None:
        return self.solution.stations if self.solution else None

    @property
    def unproven_goals(self) -> list[str]:
        """Those in which the line may not be the lowest."""
        lowest = {goal.name: declared(Objective, goal).lowest_cost for goal in self.problem.goals}
        unproven = [name for name, value in self.goals.items() if value != lowest.get(name)]
        return [] if self.status == "optimal" else unproven

    def to_json(self) -> dict[str, Any]:
        """What `talb solve --json` prints."""
        return talbcore._result_json(self)  # type: ignore[attr-defined]

    def rows(self, table: Literal["placements", "stations", "trace"]) -> list[dict[str, Any]]:
        """Rows of plain numbers and text, as `pandas.DataFrame` takes them. Times are floats.

        `placements` has a row for each task and model, `stations` for each station in use and
        model, and `trace` for each new best line. Without a line there are no rows.
        """
        return talbcore._result_rows(self, table)  # type: ignore[attr-defined]

    def _repr_svg_(self) -> str | None:
        """What a notebook shows."""
        return talbcore._result_svg(self)  # type: ignore[attr-defined]
