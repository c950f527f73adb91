"""A file while it is being read, which the core and every reader fill in together."""

import sys
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

import attrs

from talb_app._files.decoding import decode
from talb_app._files.quantities import NOISE, Quantity, rounded_down
from talbcore._errors import Fault, InputError
from talbcore._model.problem import Problem
from talbcore._model.statement import set_fields
from talbcore._model.task import Task
from talbcore._model.time import DECIMALS, Time
from talbcore._model.validation import MAX_TASKS, PAIRS
from talbcore._plugins.registry import registry
from talbcore._plugins.settings import _plain, _rules_of
from talbcore._protocols.component import offers

MAX_FILE_BYTES = 20_000_000
MAX_FAULTS = 200


class Figure(NamedTuple):
    quantity: Quantity
    place: str
    period: str = ""
    fault: str = ""


class Draft:
    """A file, and what a reader has found in it so far, each part with the place it came from.

    It may be unsound. talb applies the user's flags to it, and then reports all faults at once.
    """

    path: Path
    data: bytes
    frame: Any = None
    """The pandas DataFrame that was given in place of a file. `data` is then empty."""
    tasks: list[Task]
    links: dict[str, list[tuple[str, str]]]
    fixed: list[tuple[str, int, str]]
    models: tuple[str, ...] = ()
    demands: tuple[Time, ...] = ()
    unit: str = ""
    has_sides: bool = True
    one_sided: bool = False
    """Whether the user has said that the line has one side."""
    given: Mapping[str, Any] = MappingProxyType({})
    """The user's `demand`, `overload` and `current`, which may decide how a column is read."""
    terms: dict[str, Any]
    """Keywords for `amend` that the file gives, such as `rules` or `current`."""
    starts: dict[str, tuple[Time, ...]]
    finishes: dict[str, tuple[Time, ...]]
    """Of a saved line, by task: the times that it shows for each model."""
    saved_at: dict[str, tuple[int, str]]
    """Likewise, the station at which talb wrote it, before any edit."""
    workers: dict[str, str]
    """Likewise, who does it. The cell is in `places`, under `("worker", task)`.

    If the name is not the one that talb wrote, the cell is also under `("new worker", task)`.
    """
    places: dict[tuple[str, ...], str]
    """By `Fault.subject`."""
    faults: list[Fault]
    understood: list[str]
    """Clauses for the line that tells the user how the file was read."""
    notices: list[str]

    def __init__(self, path: str | Path | Any) -> None:
        # Whoever has a DataFrame has imported pandas.
        if isinstance(path, getattr(sys.modules.get("pandas"), "DataFrame", ())):
            self.frame, self.data, path = path, b"", "DataFrame"
        self.path = Path(path)
        self.tasks, self.fixed, self.faults, self.understood, self.notices = [], [], [], [], []
        self.links, self.places = {kind: [] for kind in ("precedence", *PAIRS)}, {}
        self._figures: dict[str, list[Figure]] = defaultdict(list)
        self._fields: dict[str, Any] = {}
        """Further fields of the problem."""
        self.terms, self._has_rounded = {}, False
        self.starts, self.finishes, self.saved_at, self.workers = {}, {}, {}, {}
        if self.frame is not None:
            return
        if self.path.is_dir():
            raise self.error("this is a folder, not a file")
        try:
            with self.path.open("rb") as file:
                self.data = file.read(MAX_FILE_BYTES + 1)
        except FileNotFoundError:
            raise self.error("there is no such file") from None
        except (OSError, ValueError) as error:
            raise self.error(f"it cannot be read: {getattr(error, 'strerror', error)}") from None
        if len(self.data) > MAX_FILE_BYTES:
            raise self.error(f"the file is larger than the limit of {MAX_FILE_BYTES / 1e6:g} MB")
        if not self.data.strip():
            raise self.error("the file is empty")

    def text(self, encoding: str = "", recognise: Callable[[str], int] = lambda _: 0) -> str:
        """With Unix line ends. `recognise` counts known words, which tells code pages apart."""
        try:
            text, notice = decode(self.data, encoding, recognise)
        except ValueError as error:
            raise self.error(str(error)) from None
        if notice:
            self.notices.append(f"{self.path}: {notice}")
        return text

    def error(self, cause: str, place: str = "") -> InputError:
        """To raise where reading cannot go on."""
        return InputError(Fault(cause, place or str(self.path)))

    def fault(self, place: str, cause: str) -> None:
        """Notes a fault after which reading goes on."""
        self.faults.append(Fault(cause, place))

    @contextmanager
    def at(self, place: str, subject: str = "") -> Iterator[None]:
        """Notes a `ValueError` as a fault at `place`, and carries on."""
        try:
            yield
        except ValueError as error:
            if isinstance(error, InputError) and all(fault.place for fault in error.faults):
                self.faults += error.faults
            else:
                self.fault(place, f"{subject}: {error}" if subject else str(error))

    def time(self, value: Decimal, place: str, unit: str = "") -> Time:
        """In the draft's unit, and rounded down to six decimals."""
        value = Quantity(value, unit).to(self.unit)
        time = rounded_down(value)
        if not self._has_rounded and value - time > NOISE:
            self._has_rounded = True
            self.notices.append(
                f"{place}: times are rounded down to {DECIMALS} decimals, this one to {time}. "
                "In a smaller unit they may be exact."
            )
        return time

    def add_task(self, task: Task, place: str) -> None:
        if len(self.tasks) == MAX_TASKS:
            raise self.error(f"there are more than {MAX_TASKS:,} tasks, the limit", place)
        self.tasks.append(task)
        self.places["task", task.id] = place

    def link(self, kind: str, first: str, second: str, place: str) -> None:
        """`kind` is `precedence`, or another field of `Problem` that holds pairs."""
        self.links[kind].append((first, second))
        self.places.setdefault((kind, first, second), place)

    def fix(self, task: str, mated_station: int, side: str, place: str) -> None:
        self.fixed.append((task, mated_station, side))
        self.places["fixed", task] = place

    def state(
        self, name: str, value: Time | ValueError, place: str, unit: str = "", period: str = ""
    ) -> None:
        """Notes the line's `cycle_time`, `mated_stations`, `demand` or `available_time`.

        An error counts only if the figure is needed. `period` is the shift or day it is for.
        """
        fault, number = (str(value), 0) if isinstance(value, ValueError) else ("", value)
        self._figures[name].append(Figure(Quantity(Decimal(number), unit), place, period, fault))


def figures(draft: Draft) -> dict[str, list[Figure]]:
    return draft._figures


def take_over(draft: Draft, problem: Problem) -> None:
    """For a reader that only has `read`."""
    draft.tasks, draft.fixed = list(problem.tasks), list(problem.fixed)
    draft.links = {kind: list(getattr(problem, kind)) for kind in draft.links}
    draft.models, draft.demands, draft.unit = problem.models, problem.demands, problem.unit
    draft.places |= problem.places
    held = {"tasks", "fixed", "models", "demands", "cycle_time", "mated_stations", *draft.links}
    draft._fields = {name: v for name, v in set_fields(problem).items() if name not in held}
    for given in ("cycle_time", "mated_stations"):
        if (value := getattr(problem, given)) is not None:
            draft.state(given, value, str(draft.path))


def build(
    draft: Draft,
    cycle_time: Time | None,
    mated_stations: int | None,
    rules: Iterable[Any],
    settings: Mapping[str, Any],
) -> Problem:
    """Raises one `InputError` with the reader's faults and the problem's own."""
    fields: dict[str, Any] = draft.links | draft._fields
    if "overload" in draft.terms:  # It decides which tasks are too long, so it cannot wait.
        fields["overload"] = draft.terms["overload"]
    try:
        if cycle_time is not None and not draft.faults:
            fields |= _what_makes_tasks_quicker(rules, settings)
        problem = Problem(
            draft.tasks,
            **fields,
            cycle_time=cycle_time,
            mated_stations=mated_stations,
            fixed=draft.fixed,
            models=draft.models,
            demands=draft.demands,
            places={("file",): str(draft.path)} | draft.places,
            unit=draft.unit,
            name=draft.path.stem,
        )
    except InputError as error:
        # What is said of the line as a whole may only follow from a cell that was unreadable.
        draft.faults += [_placed(draft, f) for f in error.faults if f.subject or not draft.faults]
    raise_faults(draft)
    return problem


def _what_makes_tasks_quicker(rules: Iterable[Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """Rules that choose or shorten, and their settings, also decide which tasks are too long."""
    plain = {name: _plain(name, value) for name, value in settings.items()}
    every = [*(registry().create("rule", rule) for rule in rules), *_rules_of(plain)]
    made = [rule for index, rule in enumerate(every) if rule not in every[:index]]
    quicker = [r for r in made if offers(r, "station_options") or offers(r, "shortest_times")]
    early = [rule for rule in made if rule in quicker or rule in _rules_of(plain)]
    return {"rules": early, "settings": plain} if quicker else {}


def _placed(draft: Draft, fault: Fault) -> Fault:
    if fault.place:
        return fault
    kind, *ids = fault.subject or ("",)
    subjects = [fault.subject, (kind, *ids[::-1]), ("task", *ids[:1])]
    place = next((draft.places[s] for s in subjects if s in draft.places), str(draft.path))
    return attrs.evolve(fault, place=place)


def raise_faults(draft: Draft) -> None:
    if faults := list(dict.fromkeys(draft.faults)):
        if (more := len(faults) - MAX_FAULTS) > 0:
            faults[MAX_FAULTS:] = [Fault(f"and {more:,} more faults")]
        raise InputError(*faults)
