"""What a plugin can add to a problem. It then binds every method alike."""

import builtins
import math
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Protocol

import attrs

from talbcore._protocols.component import Component, Named, Options, PartOptions

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from talbcore._kernels.line import Line
    from talbcore._kernels.schedule import Schedule
    from talbcore._kernels.turn import Turn
    from talbcore._model.problem import Problem
    from talbcore._model.solution import Solution
    from talbcore._model.steps import Added, Step
    from talbcore._model.time import TimeLike


@attrs.frozen
class Option:
    """What a rule that chooses can put at a station, such as a person or a type of robot."""

    name: str
    limit: int | None = 1
    """At how many stations it can be, or `None` for any number."""
    times: "Sequence[Sequence[TimeLike] | None] | None" = attrs.field(default=None, repr=False)
    """For each of `problem.tasks`, its time for each model here, or `None` if it cannot be done.

    Without these, the tasks keep their times.
    """
    current: Sequence[tuple[int, str]] = ()
    """The stations where it is today, as in `[(1, "L")]`."""


class RuleOptions(PartOptions, Options):
    """What a rule may have. It must forbid, take time or choose, or do several of these.

    Forbidding and taking time are each said twice: for the search, on the copy that `prepare`
    returns, and for the checker, in plain Python. Let the two share no code, so that each catches
    the other's mistakes.
    """

    # A rule that forbids

    def allows(self, line: "Line", task: int, side: int) -> bool:
        """Whether a task may go next on this side, judging by the open mated station alone."""
        return True

    def violations(self, problem: "Problem", solution: "Solution") -> list[str]:
        """A sentence for each breach in a finished line."""
        return []

    # A rule that takes time

    def add_time(self, turn: "Turn") -> None:
        """Tell the search of a set-up, a wait or a longer task, by the methods of `turn`."""

    def added_time(self, problem: "Problem", step: "Step", earlier: "Sequence[Step]") -> "Added":
        """Tell the checker the same. `earlier` has the steps so far at that mated station."""
        raise NotImplementedError

    setup_label: ClassVar[str] = ""
    """What a worker's sheet calls its set-ups, if not by its name."""

    def shortest_times(self, problem: "Problem") -> "Sequence[Sequence[TimeLike]]":
        """For a rule that shortens tasks: the least that each can take, for each model.

        talb starts from these times, and the rule adds the rest. It must not use `problem.arrays`.
        """
        raise NotImplementedError

    # A rule that chooses

    def station_options(self, problem: "Problem") -> Sequence[Option]:
        """Each station in use gets one of these. It must not use `problem.arrays`.

        A problem has one such rule at most. Every rule and goal can see a station's choice.
        """
        raise NotImplementedError

    # What helps the search

    def time_step(self, problem: "Problem") -> "TimeLike":
        """A time of which all that it adds is a multiple. Without it, the tick is a fine one."""
        raise NotImplementedError

    def least_time(self, problem: "Problem") -> "ArrayLike":
        """For each task, the least that it adds wherever the task goes. It raises the bound."""
        raise NotImplementedError

    # A rule about particular stations

    names_stations: ClassVar[bool] = False
    """It speaks of particular stations, as of 3L, so talb never renumbers the current line's."""

    def fixed_tasks(self, problem: "Problem") -> Iterable[tuple[str, int, str]]:
        """The tasks that it leaves only one place, as in `("A10", 3, "L")`.

        Decoders and bounds can plan ahead for a fixed task, which they cannot do for a rule.
        """
        return ()

    def implied_precedence(self, problem: "Problem") -> Iterable[tuple[str, str]]:
        """Pairs of tasks of which it lets the second start only after the first has ended."""
        return ()

    def reserved_stations(self, problem: "Problem") -> Iterable[tuple[int, str]]:
        """Stations, as in `(3, "L")`, where it allows no task but its own `fixed_tasks`."""
        return ()


class Rule(RuleOptions, Component, Protocol):  # type: ignore[misc]
    """One more condition on a valid line. It can forbid, take time and choose."""


class ObjectiveOptions(PartOptions, Options):
    """What an objective may have."""

    penalises_restrictions: ClassVar[bool] = False
    """It prices `schedule.broken` itself, so talb adds no penalty."""
    lowest_cost: ClassVar[float] = -math.inf
    """No line can cost less. As a goal, it is proven for a line that gets there."""
    plain_figure: ClassVar["Objective | None"] = None
    """Stands in for it in a front or a cap, if its own cost is only made to guide a search."""
    counts_moves: ClassVar[bool] = False
    """Its cost is the number of `talbcore.moves`, so methods may count that in their own way."""

    def as_rule(self, problem: "Problem", most: float) -> "Named[Rule] | None":
        """A rule that says the same as a cap of `most` on this goal, if there is one.

        A decoder heeds a rule while it builds a line, but a cap only judges the finished line.
        """
        return None


class Objective(ObjectiveOptions, Component, Protocol):  # type: ignore[misc]
    """Guides the search, or, as one of the problem's goals, judges which line is the best."""

    def cost(self, schedule: "Schedule") -> float:
        """Lower is better."""


@attrs.frozen
class Setting:
    """Something that users can say about a problem.

    `Setting("most_tasks", ...)` gives the flag `--most-tasks`, the keyword `most_tasks` of `read`
    and `amend`, and that key in an experiment. Its value stands in `problem.settings`, and is saved
    with each plan. It acts through the rules that it brings, which may read other settings too.
    """

    name: str
    """A Python name, in lower case."""
    help: str
    """One sentence for `--help`."""
    type: builtins.type = attrs.field(default=str, kw_only=True)
    """`str`, `int` or `float`; or `bool` for a flag without a value."""
    metavar: str = attrs.field(default="VALUE", kw_only=True)
    """What `--help` calls the value."""
    repeats: bool = attrs.field(default=False, kw_only=True)
    """The flag can be given several times, and the value is a list."""
    carries: bool = attrs.field(default=True, kw_only=True)
    """`--from` takes it over from a saved plan. False if it is about one occasion."""
    read: Callable[[Path], Any] | None = attrs.field(default=None, kw_only=True)
    """For a flag that names a file. What it returns is the value, and JSON must be able to hold it.

    So a saved plan opens without the file. Without the flag, it is given the problem's own
    workbook, if that has a sheet of the setting's name. `talbcore.read_table` reads either.
    """
    rules: Callable[[Any], Iterable[Named[Rule]]] = attrs.field(default=lambda _: (), kw_only=True)
    """The rules for a value. It raises `ValueError` or `InputError` for a bad one."""
    columns: Callable[[Any], Iterable[str]] | None = attrs.field(default=None, kw_only=True)
    """For a value, the headings in a task table that are its data, whatever else they may mean."""
