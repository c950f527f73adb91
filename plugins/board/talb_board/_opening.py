"""From files and forms to a problem, and to the first `Work` of a board."""

import contextlib
import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import attrs

import talbcore
from talb_board import _options
from talb_board._store import Store
from talb_board._work import BOTH, NO_LINE, Source, Work, rows_of, station_name
from talbcore import InputError, Placement, Problem, Solution

_REMEMBERED = 6


class Problems:
    """Reading a workbook takes longer than a move may, so the latest problems are remembered."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self._known: dict[str, tuple[Problem, list[str]]] = {}

    def read(self, source: Source) -> tuple[Problem, list[str]]:
        """The problem as the files and forms have it, and how they were read."""

        def read() -> tuple[Problem, list[str]]:
            notes: list[str] = []
            return talbcore.read(on_notice=notes.append, **self.keywords(source)), notes

        return self._remembered([attrs.asdict(source)], read)

    def keywords(self, source: Source) -> dict[str, Any]:
        """For `talbcore.read`. The plan is not among them, since it is only read once."""
        paths = {role: self.store.path(key) for role, key in source.files.items() if role != "plan"}
        paths["path"] = paths.pop("tasks")
        return source.carried | _options.keywords(source.options) | paths

    def of(self, work: Work) -> Problem:
        """What the line on the board is judged by. Pins and locks only bind a search."""
        rows = [(p.task, p.mated_station, p.side) for p in work.running.placements]
        names = [(*station, name) for station, name in work.running.choices.items()]
        closed = sorted(map(station_name, work.closed))

        def amended() -> tuple[Problem, list[str]]:
            problem, notes = self.read(work.source)
            problem = talbcore.amend(problem, current=rows or None, close=closed)
            return attrs.evolve(problem, current_names=names) if names else problem, notes

        return self._remembered([attrs.asdict(work.source), rows, names, closed], amended)[0]

    def _remembered(
        self, subject: object, make: Callable[[], tuple[Problem, list[str]]]
    ) -> tuple[Problem, list[str]]:
        key = json.dumps(subject, sort_keys=True)
        found = self._known[key] = self._known.pop(key) if key in self._known else make()
        if len(self._known) > _REMEMBERED:
            del self._known[next(iter(self._known))]
        return found


def opened(problems: Problems, source: Source) -> Work:
    """The plan, or else the task list's own stations, is on the board and is the running line."""
    if "plan" in source.files:
        return _from_plan(problems, source)
    problem, notes = problems.read(source)
    line = on_the_board(problem, talbcore.current_line(problem) or NO_LINE)
    return Work(f"Open {problem.name}", source, about_reading(notes), line, running_of(problem))


def _from_plan(problems: Problems, source: Source) -> Work:
    """As `--from` has it. What the plan carries goes into the forms, where it can be changed."""
    path = problems.store.path(source.files["plan"])
    saved, notes = _read_from(path, problems.keywords(source), source.options.get("without", []))
    options = {key: value for key, value in source.options.items() if key != "without"}
    source = Source(source.files, options | _options.frame_of(saved), _options.settings_of(saved))
    own = problems.read(source)[0]
    source = attrs.evolve(source, options=source.options | _options.beyond(saved, own))
    rules: dict[str, Any] = {rule.name: rule for rule in saved.rules}
    closed = rules["close"].reserved_stations(saved) if "close" in rules else ()
    pins = {row[0] for row in rules["pin"].fixed_tasks(saved)} if "pin" in rules else set()
    work = Work(
        f"Open {saved.name}",
        source,
        about_reading(notes),
        running=running_of(saved),
        pins=frozenset(pins),
        closed=frozenset(closed),
    )
    problem = problems.of(work)
    line = talbcore.read_solution(path, problem)
    # A valid plan keeps its own start times, which say who goes first where one must wait.
    is_as_saved = line.cycle_time == (problem.cycle_time or line.cycle_time)
    if not is_as_saved or talbcore.check(problem, line):
        line = on_the_board(problem, _each_once(line))
    return attrs.evolve(work, line=line)


def _read_from(
    plan: Path, keywords: dict[str, Any], without: list[str]
) -> tuple[Problem, list[str]]:
    """A plan whose edits cannot be pinned is opened all the same, so that they can be mended.

    A plan may name a second file, which talb looks for beside the task list. In the store, only
    that list is there.
    """
    notes: list[str] = []
    keywords = keywords | {"from_plan": plan, "on_notice": notes.append}
    try:
        return talbcore.read(without=without, **keywords), notes
    except InputError as error:
        if "an edit cannot be kept" not in str(error):
            raise
        return talbcore.read(without=[*without, "pin"], **keywords), notes


def about_reading(notes: list[str]) -> tuple[str, ...]:
    """The board shows a line's faults and settings itself, and keeps them up to date."""
    said = []
    for note in notes:
        if note.startswith("Taken over from"):
            said.append("The plan's cycle time, rules and the like are now under Settings.")
        elif not note.startswith(("The current line is not valid", "--")):
            said.append(note)
    return tuple(said)


def running_of(problem: Problem) -> Solution:
    """The problem's current line, with those of its tasks that are no longer listed."""
    placements = tuple(Placement(*row, ()) for row in problem.current)
    return Solution(0, placements, problem.current_choices)


def on_the_board(problem: Problem, line: Solution) -> Solution:
    """A line that was made for other tasks or settings, timed for these."""
    crews = {task.id: task.crew for task in problem.tasks}
    has_two_sides = any(task.side != "L" for task in problem.tasks)
    rows = [
        (task, number, BOTH if crews[task] == 2 else side[0] if has_two_sides else "L")
        for task, number, side in rows_of(line)
        if task in crews
    ]
    names = {option.name for option in problem.options}
    today = line.choices or problem.current_choices
    choices = {station: name for station, name in today.items() if name in names}
    return talbcore.timed_line(problem, rows, choices)


def _each_once(line: Solution) -> Solution:
    """A task that a plan lists twice stays where it is first."""
    first: dict[str, Placement] = {}
    for p in line.placements:
        first.setdefault(p.task, p)
    return attrs.evolve(line, placements=tuple(first.values()))


def role_of(path: Path) -> str:
    """What a file that was dropped on the page is likely to be."""
    if path.suffix.lower() == ".json":
        return "plan"
    with contextlib.suppress(talbcore.PluginError):
        try:
            talbcore.read(path)
        except InputError as error:
            if "this is a saved line" in str(error):
                return "plan"
    return "tasks"
