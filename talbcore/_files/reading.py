"""Reads a problem from any file: picks the reader, applies the options, says what was read."""

import re
from pathlib import Path
from typing import Any

import attrs

from talbcore._errors import Fault, InputError
from talbcore._files.draft import Draft
from talbcore._files.goal import Demand, settle_goal
from talbcore._files.protocols import Notify
from talbcore._files.quantities import SECONDS, unit_named
from talbcore._files.readers import DraftReader
from talbcore._files.source import Source
from talbcore._model.problem import Problem
from talbcore._model.time import TimeLike
from talbcore._model.validation import PAIRS
from talbcore._plugins.components import fields
from talbcore._plugins.registry import CORE, registry
from talbcore._words import counted

_TAGGED = re.compile(rb"(?im)^[^\w\n]{0,20}<(number of tasks|task times)>[ \t\d]*$")
_IN2 = re.compile(rb"\W*\d+[ \t]*\n\s*\d+[ \t]*(\n|$)")


def read(
    path: str | Path,
    cycle_time: TimeLike | None = None,
    mated_stations: int | None = None,
    one_sided: bool = False,
    *,
    demand: Demand | None = None,
    available_time: TimeLike | None = None,
    time_unit: str | None = None,
    reader: str | None = None,
    on_notice: Notify | None = None,
    **reader_options: Any,
) -> Problem:
    """Read a problem. Raises one `InputError` with all the faults of the file.

    A goal given here replaces the file's. `demand` is a total, or one figure per model as a list
    or by name; with `available_time` it sets the cycle time. `on_notice` is told how the file was
    understood. The other options are those of `talb solve`, with underscores.
    """
    source = Source.open(path)
    chosen = _create(reader or _recognise(source), source, reader_options)
    if isinstance(chosen, DraftReader):
        draft = chosen.draft(source)
    else:
        draft = Draft.of(chosen.read(source.path), source.path)
    if time_unit:
        _apply_unit(draft, time_unit)
    _apply_sides(draft, one_sided)
    problem = draft.build(*settle_goal(draft, cycle_time, mated_stations, demand, available_time))
    if len(problem.tasks) > 1 and not problem.precedence:
        draft.notices.append(f"{path}: no precedence was found, so tasks may go in any order.")
    if on_notice:
        for notice in (_summary(draft, problem), *draft.notices):
            on_notice(notice)
    return problem


def _recognise(source: Source) -> str:
    """A plugin's reader by the suffix; ours by the content, since a .txt can be anything."""
    suffix = source.path.suffix.lower()
    for name in registry().names("reader"):
        entry = registry().entry("reader", name)
        if entry.package != CORE and suffix in getattr(entry.component, "suffixes", ()):
            return name
    if source.is_workbook:
        return "table"
    start = source.data[:100_000].replace(b"\0", b"").replace(b"\r", b"\n")
    if _TAGGED.search(start) or suffix == ".alb":
        return "tagged"
    if suffix == ".in2" or (suffix not in (".csv", ".tsv") and _IN2.match(start)):
        return "in2"
    if re.match(rb"\W*<[a-z -]+>\s*\n", start) and suffix not in (".csv", ".tsv"):
        return "tagged"
    if re.match(rb'\W*\{\s*"', start):
        raise source.error(
            "this is JSON, perhaps a solution; an instance is a table or tagged text"
        )
    return "table"


def _create(name: str, source: Source, options: dict[str, Any]) -> Any:
    given = {key: value for key, value in options.items() if value not in (None, "", (), [])}
    reader = registry().create("reader", name)
    if foreign := [key for key in given if key not in fields(type(reader))]:
        causes = (
            f"--{key.replace('_', '-')} does not apply to the {name} format" for key in foreign
        )
        raise InputError(*(Fault(cause, str(source.path)) for cause in causes))
    return attrs.evolve(reader, **given)


def _apply_unit(draft: Draft, word: str) -> None:
    unit = unit_named(word)
    if not unit:
        draft.fault("--time-unit", f"{word!r} is not one of {', '.join(SECONDS)}")
    elif draft.unit not in ("", unit):
        draft.fault("--time-unit", f"{draft.path} gives its times in {draft.unit}, not {unit}")
    else:
        draft.unit = unit


def _apply_sides(draft: Draft, one_sided: bool) -> None:
    if one_sided:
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
