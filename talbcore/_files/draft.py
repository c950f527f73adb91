"""A problem as a reader found it: perhaps unsound, with the place that each part came from."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

import attrs

from talbcore._errors import Fault, InputError
from talbcore._files.quantities import Quantity, rounded_down, was_cut
from talbcore._model.problem import Problem, Task
from talbcore._model.time import DECIMALS, Time
from talbcore._model.validation import MAX_TASKS, PAIRS

LINKS = ("precedence", *PAIRS)
MAX_FAULTS = 200


class Fact(NamedTuple):
    """A figure about the whole line, such as its cycle time."""

    quantity: Quantity
    place: str
    period: str = ""
    """The shift, day or week that a demand or an available time is for."""


@attrs.define
class Draft:
    path: Path
    tasks: list[Task] = attrs.Factory(list)
    links: dict[str, list[tuple[str, str]]] = attrs.Factory(lambda: {kind: [] for kind in LINKS})
    fixed: list[tuple[str, int, str]] = attrs.Factory(list)
    models: tuple[str, ...] = ()
    demands: tuple[Time, ...] = ()
    unit: str = ""
    has_sides: bool = True
    facts: dict[str, list[Fact]] = attrs.Factory(lambda: defaultdict(list))
    """By `cycle_time`, `mated_stations`, `demand` and `available_time`."""
    goal_faults: list[Fault] = attrs.Factory(list)
    """They count only if the goal is taken from the file."""
    places: dict[tuple[str, ...], str] = attrs.Factory(dict)
    """By `Fault.subject`."""
    faults: list[Fault] = attrs.Factory(list)
    understood: list[str] = attrs.Factory(list)
    """Clauses for the line that tells the user how the file was read."""
    notices: list[str] = attrs.Factory(list)
    _has_cut: bool = False

    @classmethod
    def of(cls, problem: Problem, path: Path) -> "Draft":
        links = {kind: list(getattr(problem, kind)) for kind in LINKS}
        draft = cls(path, list(problem.tasks), links, list(problem.fixed), problem.models)
        draft.demands, draft.unit = problem.demands, problem.unit
        for goal in ("cycle_time", "mated_stations"):
            if (value := getattr(problem, goal)) is not None:
                draft.facts[goal].append(Fact(Quantity(Decimal(value)), str(path)))
        return draft

    def fault(self, place: str, cause: str) -> None:
        self.faults.append(Fault(cause, place))

    @contextmanager
    def at(self, place: str, subject: str = "") -> Iterator[None]:
        """Notes a `ValueError` as a fault at `place`, and carries on."""
        try:
            yield
        except ValueError as error:
            self.fault(place, f"{subject}: {error}" if subject else str(error))

    def time(self, value: Decimal, place: str) -> Time:
        time = rounded_down(value)
        if not self._has_cut and was_cut(value):
            self._has_cut = True
            self.notices.append(
                f"{place}: times are rounded down to {DECIMALS} decimals, this one to {time}. "
                "In a smaller unit they may be exact."
            )
        return time

    def add_task(self, task: Task, place: str) -> None:
        if len(self.tasks) == MAX_TASKS:
            raise InputError(Fault(f"there are more than {MAX_TASKS:,} tasks, the limit", place))
        self.tasks.append(task)
        self.places["task", task.id] = place

    def link(self, kind: str, first: str, second: str, place: str) -> None:
        self.links[kind].append((first, second))
        self.places.setdefault((kind, first, second), place)

    def fix(self, task: str, mated_station: int, side: str, place: str) -> None:
        self.fixed.append((task, mated_station, side))
        self.places["fixed", task] = place

    def build(self, cycle_time: Time | None = None, mated_stations: int | None = None) -> Problem:
        """Raises one `InputError` with the reader's faults and the problem's own."""
        faults = list(self.faults)
        try:
            problem = Problem(
                self.tasks,
                **self.links,
                cycle_time=cycle_time,
                mated_stations=mated_stations,
                fixed=self.fixed,
                models=self.models,
                demands=self.demands,
                unit=self.unit,
                name=self.path.stem,
            )
        except InputError as error:
            # What is said of the line as a whole may only follow from a cell that was unreadable.
            faults += [self._placed(f) for f in error.faults if f.subject or not self.faults]
        if faults:
            raise refusal(faults)
        return problem

    def _placed(self, fault: Fault) -> Fault:
        kind, *ids = fault.subject or ("",)
        subjects = [fault.subject, (kind, *ids[::-1]), ("task", *ids[:1])]
        place = next((self.places[s] for s in subjects if s in self.places), str(self.path))
        return attrs.evolve(fault, place=place)


def refusal(faults: list[Fault]) -> InputError:
    faults = list(dict.fromkeys(faults))
    more = [f"and {len(faults) - MAX_FAULTS:,} more faults"] * (len(faults) > MAX_FAULTS)
    return InputError(*faults[:MAX_FAULTS], *more)
