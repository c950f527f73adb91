"""Reads the JSON that `talb solve` writes. `result_json.py` is the other half."""

import contextlib
import json
from decimal import Decimal
from typing import Any

from talb_app._files.decoding import cleaned
from talb_app._files.draft import Draft, raise_faults
from talb_app._files.result_json import FORMAT
from talbcore._model.solution import Placement, Solution
from talbcore._model.time import Time, as_time


def from_json(draft: Draft) -> Solution:
    """The line. The settings that it was saved under go to `draft.terms`."""
    text = draft.text()
    try:
        content = json.loads(text, parse_float=Decimal, object_pairs_hook=_without_repeats)
    except json.JSONDecodeError as error:
        raise draft.error(f"not JSON: {error.msg}", f"{draft.path}, line {error.lineno}") from None
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise draft.error(f"not a solution: {error}") from None
    if not isinstance(content, dict) or not isinstance(content.get("tasks"), list):
        raise draft.error('not a solution: it has no list "tasks"')
    if content.get("format", FORMAT) not in range(1, FORMAT + 1):
        raise draft.error(f"it is in format {content['format']!r}; this talb reads 1 to {FORMAT}")
    if not content["tasks"]:
        raise draft.error("it holds no line")
    with draft.at(str(draft.path)):
        cycle_time = _time(content.get("cycle_time"), "cycle_time")
        if isinstance(content.get("problem"), dict):
            draft.terms = content["problem"] | {"cycle_time": cycle_time}
    placements = []
    for index, row in enumerate(content["tasks"]):
        with draft.at(f"{draft.path}, tasks[{index}]"):
            placements.append(_placement(row))
    with draft.at(f"{draft.path}, staff"):
        choices = _choices(content.get("staff") or [])
    raise_faults(draft)
    draft.starts |= {placement.task: placement.start for placement in placements}
    # A line does not depend on its finishes, so faulty ones are only left out.
    with contextlib.suppress(AttributeError, LookupError, TypeError, ValueError):
        draft.finishes |= _finishes(content)
    return Solution(cycle_time, tuple(placements), choices)


def _finishes(content: dict[str, Any]) -> dict[str, tuple[Time, ...]]:
    found = {task: dict(enumerate(own)) for task, own in content.get("finishes", {}).items()}
    for row in content.get("timing", ()):
        for step in row["steps"] if row["model"] is not None else ():
            own = found.setdefault(step["id"], {})  # A task for two comes twice.
            own[row["model"]] = max(step["finish"], own.get(row["model"], 0))
    return {
        task: tuple(_time(end, "finish") for end in own.values()) for task, own in found.items()
    }


def _choices(rows: object) -> dict[tuple[int, str], str]:
    choices = {}
    for row in rows if isinstance(rows, list) else [None]:
        match row:
            case {
                "mated_station": int(number),
                "side": "L" | "R" as side,
                "name": str() | int() as name,
            }:
                if (number, side) in choices:
                    raise ValueError(f"station {number}{side} is listed twice")
                choices[number, side] = cleaned(str(name))
            case _:
                raise ValueError('it must list objects with "mated_station", "side" and "name"')
    return choices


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
