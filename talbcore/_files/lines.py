"""Reads a line back: from the solution JSON, or through a reader's `read_line`."""

import json
from collections.abc import Callable, Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

import attrs

from talbcore._files.decoding import cleaned
from talbcore._files.draft import Draft, raise_faults
from talbcore._model.change import faults_today
from talbcore._model.problem import Problem
from talbcore._model.slack import with_slack
from talbcore._model.solution import Placement, Solution
from talbcore._model.time import Time, as_time
from talbcore._model.timetable import Stop, timetable
from talbcore._model.today import current_line
from talbcore._plugins.amending import amend
from talbcore._plugins.registry import CORE, registry
from talbcore._search.result import FORMAT
from talbcore._words import counted


def read_solution(
    path: str | Path, problem: Problem, *, on_notice: Callable[[str], object] | None = None
) -> Solution:
    """Read a line for `problem`. It may break rules, lack tasks or have others: `check` tells.

    JSON gives the start times. A table gives stations and the order of work, and each task
    starts as early as it can.
    """
    return _read(Draft(path), problem, on_notice)


def read_under_its_rules(
    path: str | Path, problem: Problem, on_notice: Callable[[str], object]
) -> tuple[Problem, Solution]:
    """As `read_solution`, with the problem amended by the rules that the line was saved under."""
    line = _read(draft := Draft(path), problem, on_notice)
    if rules := draft.terms.get("rules"):
        on_notice(f"{path} was saved under {' and '.join(rules)}, and is held to that.")
        with draft.at(str(path), "a rule that it was saved under"):
            problem = amend(problem, rules=rules)
        raise_faults(draft)
    return problem, line


def read_current(path: str | Path, problem: Problem, notify: Callable[[str], object]) -> Solution:
    """Today's line. A task that it lists twice stays where it is listed first."""
    line = _read(draft := Draft(path), problem, notify)
    first = {placement.task: placement for placement in reversed(line.placements)}
    if not any(task.id in first for task in problem.tasks):
        raise draft.error(
            f"none of its tasks, such as {line.placements[0].task}, is in the problem"
        )
    if twice := [p.task for p in line.placements if p is not first[p.task]]:
        notify(f"{path}: listed more than once, and taken at the first station: {_some(twice)}.")
    return attrs.evolve(line, placements=tuple(p for p in line.placements if p is first[p.task]))


def about_current(problem: Problem) -> Iterator[str]:
    """In a line or two, how today's line falls short of the problem."""
    if not (line := current_line(problem)):
        return
    ids, placed = [task.id for task in problem.tasks], [task for task, _, _ in problem.current]
    new, gone = _without(ids, placed), _without(placed, ids)
    size = f"{counted(line.mated_stations, 'mated station')}, {counted(line.stations, 'station')}"
    parts = [size, *[f"new tasks: {_some(new)}"] * bool(new)]
    parts += [f"no longer in the list: {_some(gone)}"] * bool(gone)
    yield f"Today's line: {'; '.join(parts)}."
    if violations := list(map(str, faults_today(problem, line))):
        yield f"Today's line is not valid: {_some(violations, 3, '; ')}."


def _without(tasks: list[str], others: list[str]) -> list[str]:
    known = set(others)
    return [task for task in tasks if task not in known]


def _some(items: list[str], most: int = 8, separator: str = ", ") -> str:
    return separator.join(items[:most] + [f"and {len(items) - most:,} more"] * (len(items) > most))


def by_suffix(path: Path, method: str) -> str:
    """A reader from outside the core's package that claims the suffix and has the method."""
    for name in registry().names("reader"):
        entry = registry().entry("reader", name)
        claims = path.suffix.lower() in getattr(entry.component, "suffixes", ())
        if claims and entry.package != CORE and hasattr(entry.component, method):
            return name
    return ""


def _read(draft: Draft, problem: Problem, notify: Callable[[str], object] | None) -> Solution:
    name = by_suffix(draft.path, "read_line")
    if not name and (draft.path.suffix.lower() == ".json" or b"{" in draft.data[:8]):
        return _from_json(draft)
    rows = registry().create("reader", name or "table").read_line(draft, problem)
    raise_faults(draft)
    if not rows:
        raise draft.error("it holds no line")
    if notify:
        for notice in draft.notices:
            notify(notice)
    return with_slack(problem, timetable(problem, [Stop(*row) for row in rows]))


def _from_json(draft: Draft) -> Solution:
    text = draft.text()
    try:
        content = json.loads(text, parse_float=Decimal, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise draft.error(f"not JSON: {error.msg}", f"{draft.path}, line {error.lineno}") from None
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise draft.error(f"not a solution: {error}") from None
    if not isinstance(content, dict) or not isinstance(content.get("tasks"), list):
        raise draft.error('not a solution: it has no list "tasks"')
    if content.get("format", FORMAT) != FORMAT:
        raise draft.error(f"it is in format {content['format']!r}; this talb reads {FORMAT}")
    if not content["tasks"]:
        raise draft.error("it holds no line")
    rules = content["problem"].get("rules", []) if isinstance(content.get("problem"), dict) else []
    if not isinstance(rules, list) or not all(isinstance(rule, str) for rule in rules):
        raise draft.error('"rules" must be a list of texts')
    draft.terms["rules"], placements = list(map(cleaned, rules)), []
    with draft.at(str(draft.path)):
        cycle_time = _time(content.get("cycle_time"), "cycle_time")
    for index, row in enumerate(content["tasks"]):
        with draft.at(f"{draft.path}, tasks[{index}]"):
            placements.append(_placement(row))
    raise_faults(draft)
    return Solution(cycle_time, tuple(placements))


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    content: dict[str, Any] = {}
    for key, value in pairs:
        if key in content and content[key] != value:
            raise ValueError(f"the key {key!r} has two values")
        content[key] = value
    return content


def _time(value: object, key: str) -> Time:
    if not isinstance(value, int | Decimal) or isinstance(value, bool):
        raise ValueError(f'"{key}" must be a number')
    return as_time(value)


def _placement(row: object) -> Placement:
    if not isinstance(row, dict):
        raise ValueError("a task must be an object")
    if missing := [key for key in ("id", "mated_station", "side", "start") if key not in row]:
        raise ValueError(f"{', '.join(map(json.dumps, missing))} must be given")
    if type(row["id"]) not in (str, int) or not isinstance(row["side"], str):
        raise ValueError('"id" and "side" must be text')
    number = _time(row["mated_station"], "mated_station")
    if not isinstance(number, int):
        raise ValueError('"mated_station" must be a whole number')
    if not isinstance(row["start"], list):
        raise ValueError('"start" must be a list with one time per model')
    start = tuple(_time(time, "start") for time in row["start"])
    return Placement(cleaned(str(row["id"])), number, cleaned(row["side"]), start)
