"""Reads a problem: picks the reader, applies the options, says what was read."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import attrs

from talb_app._files.carrying import Carried
from talb_app._files.draft import Draft, build, raise_faults, take_over
from talb_app._files.edits import choices_in, moved_by_hand, outdated_sheets, with_pins
from talb_app._files.given import Demand, Given, settle_given
from talb_app._files.lines import about_current, as_current, by_suffix, read_line
from talb_app._files.quantities import SECONDS, Notation
from talb_app._files.saved import settings_left_out
from talb_app._files.terms import how_it_was_read
from talb_app._settings import BUILT_IN
from talbcore._errors import InputError
from talbcore._model.problem import Problem
from talbcore._model.products import as_overload
from talbcore._model.statement import as_parts
from talbcore._model.time import TimeLike
from talbcore._model.timing.timetable import Stop
from talbcore._model.validation import RESTRICTIONS
from talbcore._plugins.components import fields
from talbcore._plugins.registry import registry
from talbcore._plugins.settings import values_from, with_settings
from talbcore._protocols.component import Named, offers
from talbcore._protocols.formats import Reader
from talbcore._protocols.problem import Objective, Rule
from talbcore._search.amending import amend
from talbcore._search.caps import AtMost
from talbcore._words import counted

_TAGGED = re.compile(rb"(?im)^[^\w\n]{0,20}<(number of tasks|task times)>[ \t\d]*$")
_IN2 = re.compile(rb"\W*(\d+)\s*?\n((?:\s*[\d.]+[ \t]*$)+)(\s*-?\d+[, ]+-?\d)?", re.MULTILINE)


def read(
    path: str | Path | Any,
    cycle_time: TimeLike | None = None,
    mated_stations: int | None = None,
    one_sided: bool = False,
    *,
    demand: Demand | None = None,
    available_time: TimeLike | None = None,
    time_unit: str | None = None,
    rules: Iterable[Named[Rule]] = (),
    then: Iterable[Named[Objective]] = (),
    minimise: Named[Objective] | None = None,
    current: str | Path | None = None,
    from_plan: str | Path | None = None,
    without: str | Iterable[str] = (),
    max_moves: int | None = None,
    at_most: AtMost = (),
    keep_numbers: bool = False,
    lock: str | Iterable[object] = (),
    close: str | Iterable[object] = (),
    pin: str | Iterable[object] = (),
    overload: str | float | None = None,
    reader: str | Reader | None = None,
    on_notice: Callable[[str], object] | None = None,
    **reader_options: Any,
) -> Problem:
    """Read a problem. Raises one `InputError` with all the faults of the file.

    Args:
        path: A table, a workbook or a benchmark file, or a pandas DataFrame of the tasks.
        cycle_time: For type I, as in `90` or `"1.5 min"`. It replaces what the file gives.
        mated_stations: For type II. It also replaces what the file gives.
        one_sided: The line has stations on one side only.
        demand: A total, or one figure for each model, as a list or by name.
        available_time: The working time for that demand, as in `"7.5h"`. It sets the cycle time.
        time_unit: That of the task times, if the file does not say.
        current: A file with the running line.
        from_plan: The flag `--from`: as `current`, and what that plan was saved under still holds,
            unless another argument says otherwise. Tasks that were moved in it by hand are pinned.
        without: The rules, caps or closures of that plan to drop, as in `["walk", "3R"]`.
        rules, then, minimise, max_moves, at_most, keep_numbers, lock, close, pin, overload: As
            in `amend`.
        reader: The format, if it is not recognised.
        on_notice: Called with each sentence on how the file was understood.
        **reader_options: The reader's own flags, such as `sheet`, and the settings of plugins.
    """
    if as_parts(without) and not from_plan:
        raise InputError("--without drops what a plan would carry; name that plan with --from")
    unpinned = [name for name in as_parts(without) if name.partition(":")[0] == "pin"]
    carried = Carried(from_plan, [name for name in as_parts(without) if name not in unpinned])
    options = {"one_sided": one_sided, "time_unit": time_unit, "reader": reader, **reader_options}
    options |= carried.reading(path, options)
    overload = carried.overload(overload)
    draft = Draft(path)
    draft.given = {"demand": demand, "overload": as_overload(overload)}
    draft.given |= {"current": current or from_plan, "from_plan": not current and from_plan}
    # `talb check` hands in a plan's settings, since the tasks may not be readable without them.
    saved = options.pop("_saved_settings", {})
    draft.given |= {"saved_settings": carried.saved_settings | saved}
    with carried.explaining():
        settings = saved | _fill(draft, options)
        if overload is not None:
            draft.terms["overload"] = overload
        carried.add_mix(draft)
        given = _given(draft, carried, cycle_time, mated_stations, available_time)
        flags: dict[str, Any] = {"minimise": minimise, "max_moves": max_moves}
        flags |= {"at_most": at_most or None, "keep_numbers": keep_numbers or None}
        flags |= {"lock": lock, "close": close, "pin": pin}
        terms = draft.terms | {name: value for name, value in flags.items() if value is not None}
        for name, parts in (("rules", rules), ("then", then)):
            terms[name] = [*draft.terms.get(name, ()), *as_parts(parts)]
    settings |= carried.settings(settings)
    stated = [*carried.rules(terms["rules"]), *terms["rules"]]
    with carried.explaining():
        problem = with_settings(build(draft, *given, stated, settings), settings)
    _warn_of_gaps(draft, problem)
    if line := current or from_plan:
        earlier, notify = Draft(line), draft.notices.append
        problem, stops = _rebalanced(problem, earlier, carried, terms, notify)
        if current:
            draft.notices += settings_left_out(earlier, problem)
        else:
            if stops and not earlier.saved_at:
                notify(f"{line} does not show which tasks were moved by hand; --pin keeps them.")
            problem = with_pins(problem, earlier, moved_by_hand(earlier, stops), notify, unpinned)
    elif (problem := amend(problem, **terms)).current:
        # A saved plan's own running line will take the place of one from the task list.
        places = {**problem.places, ("listed", repr(problem.current)): str(draft.path)}
        problem = attrs.evolve(problem, places=places)
    if on_notice:
        for notice in (_summary(draft, problem), *draft.notices, *about_current(problem)):
            on_notice(notice)
    return problem


def _fill(draft: Draft, options: dict[str, Any]) -> dict[str, Any]:
    """Lets the reader fill the draft. Returns plugins' settings, from the options or the file."""
    general = {key: options.pop(key) for key in ("one_sided", "time_unit", "reader")}
    draft.one_sided = general["one_sided"]
    chosen = registry().create("reader", general["reader"] or _recognise(draft))
    names = set(registry().names("setting")) - set(fields(type(chosen)))
    settings = {name: options.pop(name) for name in sorted(names & set(options))}
    draft.given = {**settings, **draft.given}
    chosen = _with_options(chosen, draft, options)
    if offers(chosen, "draft"):
        chosen.draft(draft)
    else:
        take_over(draft, chosen.read(draft.path))
    if general["time_unit"]:
        _apply_unit(draft, general["time_unit"])
    _apply_sides(draft)
    if record := how_it_was_read(chosen, general):
        draft.places["reading",] = record
    names -= {setting.name for setting in BUILT_IN}
    in_file = {name: draft.terms.pop(name) for name in sorted(names & set(draft.terms))}
    return values_from(in_file) | values_from(settings)


def _given(
    draft: Draft,
    carried: Carried,
    cycle_time: TimeLike | None,
    mated_stations: int | None,
    available_time: TimeLike | None,
) -> Given:
    """The cycle time or length: by the flags, else by the plan, else by the file."""
    demand = draft.given["demand"]
    if (cycle_time, mated_stations, available_time) == (None, None, None):
        cycle_time, mated_stations = carried.given(draft)
        if cycle_time or mated_stations:
            source = str(carried.path)
            return settle_given(draft, cycle_time, mated_stations, demand, None, source)
    return settle_given(draft, cycle_time, mated_stations, demand, available_time)


def _rebalanced(
    problem: Problem,
    plan: Draft,
    carried: Carried,
    terms: dict[str, Any],
    notify: Callable[[str], object],
) -> tuple[Problem, list[Stop]]:
    """With the plan as its current line, and under all terms. Also the plan's rows, if a table."""
    stored = read_line(plan, problem, notify)
    stops = stored if isinstance(stored, list) else []
    terms = terms | {"current": as_current(plan, problem, stored, notify)}
    had_options = bool(problem.options)
    if carried.path:
        problem = carried.with_conditions(amend(problem, current=terms["current"]), terms)
        notify(carried.notice())
    problem = amend(problem, **terms)
    if stops and not had_options:  # A rule has only now brought the names to look for.
        names = choices_in(plan, problem, stops, notify)
        problem = attrs.evolve(problem, current_names=[(*at, name) for at, name in names.items()])
    times = {task: (starts, plan.finishes.get(task, ())) for task, starts in plan.starts.items()}
    places = {**problem.places, **outdated_sheets(plan, stops)}
    return attrs.evolve(problem, current_times=times, places=places), stops


def _warn_of_gaps(draft: Draft, problem: Problem) -> None:
    path = draft.path
    if len(problem.tasks) > 1 and not problem.precedence:
        draft.notices.append(f"{path}: no precedence was found, so tasks may go in any order.")
    if problem.overload and problem.model_count > 1 and not problem.demands:
        draft.notices.append(
            f"{path}: no demands are given, so the average product has equal shares of the models. "
            "Give them as in --demand A=300 --demand B=100."
        )


def _recognise(draft: Draft) -> str:
    """A plugin's reader by the suffix; ours by the content, since a .txt can be anything."""
    if name := by_suffix(draft.path, "read"):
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
    return "table"


def _with_options(reader: Any, draft: Draft, options: dict[str, Any]) -> Any:
    given = {key: value for key, value in options.items() if value not in (None, "", (), [])}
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
        draft.understood.append(
            "one-sided" + (", so the sides are ignored" if draft.has_sides else "")
        )
        for task in (task for task in draft.tasks if task.crew == 2):
            cause = (
                f"task {task.id} takes two workers, and a line with one side has one at a station"
            )
            draft.fault(draft.places.get(("task", task.id), str(draft.path)), cause)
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
        names = f" ({', '.join(problem.models)})" if problem.models else ""
        counts.append(counted(problem.model_count, "model") + names)
    if restrictions := sum(len(getattr(problem, kind)) for kind in RESTRICTIONS):
        counts.append(counted(restrictions, "restriction"))
    if problem.setups:
        counts.append(
            counted(len(problem.setups.forward) + len(problem.setups.backward), "set-up time")
        )
    return f"Read {draft.path}: {'; '.join([', '.join(counts), *draft.understood])}."
