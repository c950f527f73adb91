"""Reads a line back: from the solution JSON, or from an assignment in a table."""

import json
from decimal import Decimal
from pathlib import Path
from typing import Any

from talbcore._errors import Fault, InputError
from talbcore._files.decoding import clean
from talbcore._files.draft import refusal
from talbcore._files.protocols import Notify
from talbcore._files.solution_json import FORMAT
from talbcore._files.source import Source
from talbcore._model.problem import Problem
from talbcore._model.solution import Placement, Solution
from talbcore._model.time import Time, as_time


def read_solution(
    path: str | Path, problem: Problem, *, on_notice: Notify | None = None
) -> Solution:
    """Read a line for `problem`. It may break any rule: pass it to `check`.

    JSON gives the start times. A table gives stations and the order of work, and each task
    starts as early as it can.
    """
    source = Source.open(path)
    if source.path.suffix.lower() == ".json" or b"{" in source.data[:8]:
        return _from_json(source)
    from talbcore._files.tables.assignments import read_assignment

    return read_assignment(source, problem, on_notice or (lambda _: None))


def _from_json(source: Source) -> Solution:
    text = source.text().text
    try:
        content = json.loads(text, parse_float=Decimal, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise InputError(Fault(f"not JSON: {error.msg}", source.line(error.lineno))) from None
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise source.error(f"not a solution: {error}") from None
    if not isinstance(content, dict) or not isinstance(content.get("tasks"), list):
        raise source.error('not a solution: it has no list "tasks"')
    if content.get("format", FORMAT) != FORMAT:
        raise source.error(f"it is in format {content['format']!r}; this talb reads {FORMAT}")
    if not content["tasks"]:
        raise source.error("it holds no line")
    faults, placements = [], []
    cycle_time: Time = 0
    try:
        cycle_time = _time(content.get("cycle_time"), "cycle_time")
    except ValueError as error:
        faults.append(Fault(str(error), str(source.path)))
    for index, row in enumerate(content["tasks"]):
        try:
            placements.append(_placement(row))
        except ValueError as error:
            faults.append(Fault(str(error), f"{source.path}, tasks[{index}]"))
    if faults:
        raise refusal(faults)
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
    return Placement(clean(str(row["id"])), number, clean(row["side"]), start)
