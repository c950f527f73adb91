"""Reads a problem or a line: picks the reader, applies the options, says what was read."""

import json
import re
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import Any

import attrs

from talbcore._files.decoding import cleaned
from talbcore._files.draft import Draft, build, raise_faults, take_over
from talbcore._files.goal import Demand, settle_goal
from talbcore._files.quantities import SECONDS, Notation
from talbcore._model.problem import Problem
from talbcore._model.solution import Placement, Solution
from talbcore._model.time import Time, TimeLike, as_time
from talbcore._model.timetable import Stop, timetable
from talbcore._model.validation import PAIRS
from talbcore._plugins.components import fields
from talbcore._plugins.registry import CORE, registry
from talbcore._protocols import Reader
from talbcore._search.result import FORMAT
from talbcore._words import counted

_TAGGED = re.compile(rb"(?im)^[^\w\n]{0,20}<(number of tasks|task times)>[ \t\d]*$")
_IN2 = re.compile(rb"\W*(\d+)\s*?\n((?:\s*[\d.]+[ \t]*$)+)(\s*-?\d+[, ]+-?\d)?", re.MULTILINE)


def read(
    path: str | Path,
    cycle_time: TimeLike | None = None,
    mated_stations: int | None = None,
    one_sided: bool = False,
    *,
    demand: Demand | None = None,
    available_time: TimeLike | None = None,
    time_unit: str | None = None,
    reader: str | Reader | None = None,
    on_notice: Callable[[str], object] | None = None,
    **reader_options: Any,
) -> Problem:
    """Read a problem. Raises one `InputError` with all the faults of the file.

    A goal given here replaces the file's. `demand` is a total, or one figure per model as a list
    or by name; with `available_time` it sets the cycle time. `on_notice` is told how the file was
    understood. The other options are those of `talb solve`, with underscores.
    """
    draft = Draft(path)
    draft.one_sided = one_sided
    chosen = _create(reader or _recognise(draft), draft, reader_options)
    if hasattr(chosen, "draft"):
        chosen.draft(draft)
    else:
        take_over(draft, chosen.read(draft.path))
    if time_unit:
        _apply_unit(draft, time_unit)
    _apply_sides(draft)
    problem = build(draft, *settle_goal(draft, cycle_time, mated_stations, demand, available_time))
    if len(problem.tasks) > 1 and not problem.precedence:
        draft.notices.append(f"{path}: no precedence was found, so tasks may go in any order.")
    if on_notice:
        for notice in (_summary(draft, problem), *draft.notices):
            on_notice(notice)
    return problem


def _by_suffix(path: Path, method: str) -> str:
    """A reader from outside the core's package that claims the suffix and has the method."""
    for name in registry().names("reader"):
        entry = registry().entry("reader", name)
        claims = path.suffix.lower() in getattr(entry.component, "suffixes", ())
        if claims and entry.package != CORE and hasattr(entry.component, method):
            return name
    return ""


def _recognise(draft: Draft) -> str:
    """A plugin's reader by the suffix; ours by the content, since a .txt can be anything."""
    if name := _by_suffix(draft.path, "read"):
        return name
    suffix = draft.path.suffix.lower()
    start = draft.data[:100_000].replace(b"\0", b"").replace(b"\r", b"\n")
    if _TAGGED.search(start) or suffix == ".alb":
        return "tagged"
    graph = _IN2.match(start) if suffix not in (".csv", ".tsv") else None
    # With neither arcs nor their count, a column of times is a table.
    if suffix == ".in2" or (graph and (graph[3] or graph[1] == b"%d" % len(graph[2].split()))):
        return "in2"
    if re.match(rb"\W*<[a-z -]+>\s*\n", start) and suffix not in (".csv", ".tsv"):
        return "tagged"
    if re.match(rb'\W*\{\s*"', start):
        raise draft.error("this is JSON, perhaps a solution; an instance is a table or tagged text")
    return "table"


def _create(wanted: str | Reader, draft: Draft, options: dict[str, Any]) -> Any:
    given = {key: value for key, value in options.items() if value not in (None, "", (), [])}
    reader = registry().create("reader", wanted)
    known = fields(type(reader))
    for key, value in given.items():
        if key not in known:
            flag = "--" + key.replace("_", "-")
            draft.fault(str(draft.path), f"{flag} does not apply to the {reader.name} format")
        elif isinstance(known[key].default, tuple) and isinstance(value, str):
            given[key] = (value,)
    raise_faults(draft)
    return attrs.evolve(reader, **given)


def _apply_unit(draft: Draft, word: str) -> None:
    unit = Notation.unit(word)
    if not unit:
        draft.fault("--time-unit", f"{word!r} is not one of {', '.join(SECONDS)}")
    elif draft.unit not in ("", unit):
        draft.fault("--time-unit", f"{draft.path} gives its times in {draft.unit}, not {unit}")
    else:
        draft.unit = unit


def _apply_sides(draft: Draft) -> None:
    if draft.one_sided:
        draft.understood.append("one-sided" + ", so the sides are ignored" * draft.has_sides)
        draft.tasks = [attrs.evolve(task, side="L") for task in draft.tasks]
        draft.fixed = [(task, number, "L") for task, number, _ in draft.fixed]
    elif not draft.has_sides:
        draft.notices.append(
            f"{draft.path}: no sides are given, so each task may go on either side. "
            "For a line with one side, add --one-sided."
        )


def _summary(draft: Draft, problem: Problem) -> str:
    counts = [
        counted(len(problem.tasks), "task"),
        counted(len(problem.precedence), "precedence relation"),
    ]
    if problem.model_count > 1:
        names = f" ({', '.join(problem.models)})" * bool(problem.models)
        counts.append(counted(problem.model_count, "model") + names)
    if restrictions := sum(len(getattr(problem, kind)) for kind in ("fixed", *PAIRS)):
        counts.append(counted(restrictions, "restriction"))
    return f"Read {draft.path}: {'; '.join([', '.join(counts), *draft.understood])}."


def read_solution(
    path: str | Path, problem: Problem, *, on_notice: Callable[[str], object] | None = None
) -> Solution:
    """Read a line for `problem`. It may break any rule: pass it to `check`.

    JSON gives the start times. A table gives stations and the order of work, and each task
    starts as early as it can.
    """
    draft = Draft(path)
    name = _by_suffix(draft.path, "read_line")
    if not name and (draft.path.suffix.lower() == ".json" or b"{" in draft.data[:8]):
        return _from_json(draft)
    rows = registry().create("reader", name or "table").read_line(draft, problem)
    raise_faults(draft)
    if not rows:
        raise draft.error("it holds no line")
    if on_notice:
        for notice in draft.notices:
            on_notice(notice)
    return timetable(problem, [Stop(*row) for row in rows])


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
    placements = []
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
