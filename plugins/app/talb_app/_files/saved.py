"""Opens a saved line under the settings that it was made under.

The settings are what the solution JSON has under "problem": the cycle time or length, the mix, and
what `_settings.py` declares. A reader of another format puts the same keys in `draft.terms`.
"""

import contextlib
import math
from collections.abc import Callable, Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote

import attrs

from talb_app._files.draft import Draft
from talb_app._files.edits import with_pins
from talb_app._files.flags import as_flags, bare, carries, is_set, setting_flags
from talb_app._files.lines import read_line, some, with_starts
from talb_app._files.quantities import SECONDS, Quantity, rounded_down
from talb_app._files.row_order import Misplaced, misplaced_rows
from talb_app._settings import BUILT_IN
from talbcore._errors import Fault, InputError
from talbcore._model.problem import Problem
from talbcore._model.solution import Solution
from talbcore._model.time import Time, as_time
from talbcore._plugins.components import spec, split_spec
from talbcore._plugins.settings import with_settings
from talbcore._search.amending import amend
from talbcore._words import counted

_CONDITIONS = [setting.name for setting in BUILT_IN if not setting.is_goal]
_GOALS = [setting.name for setting in BUILT_IN if setting.is_goal]


class Saved(NamedTuple):
    problem: Problem
    line: Solution
    misplaced: list[Misplaced]


def read_saved(
    path: str | Path, problem: Problem, *, on_notice: Callable[[str], object] | None = None
) -> tuple[Problem, Solution]:
    """As `read_solution`, with `problem` put under the settings that the line was saved under.

    Those are its cycle time or length, its rules, goals and caps, the mix and the current line.
    The saved rules are added to the problem's. In all else, what the problem already has wins,
    except for a cycle time, a length or a current line that only stands in the problem's file.

    Args:
        path: A saved plan, or any table of tasks and their stations.
        problem: The one that the line is for.
        on_notice: Called with each sentence that the user should see.
    """
    notify = on_notice or (lambda _: None)
    saved = open_saved(path, problem, notify)
    for row in saved.misplaced:
        notify(f"{path}: {row.fault.cause}.")
    return saved.problem, saved.line


def open_saved(path: str | Path, problem: Problem, notify: Callable[[str], object]) -> Saved:
    stored = read_line(draft := Draft(path), problem, notify)
    try:
        cycle_time = _cycle_time(draft, problem)
        problem = _with_terms(draft, _with_mix(draft, problem), notify)
        problem = _with_given(draft, problem, cycle_time, notify)
        problem = _with_goals(draft, problem, notify)
    except (ValueError, TypeError) as error:
        causes = error.faults if isinstance(error, InputError) else [error]
        cause = "a setting that it was saved under cannot be applied"
        raise InputError(*(Fault(f"{cause}: {each}", str(path)) for each in causes)) from None
    if draft.fixed:
        problem = with_pins(problem, draft, {}, notify)
    line = with_starts(problem, stored, draft, notify)
    if cycle_time and problem.type != "I" and line.cycle_time > cycle_time:
        was, now = (f"{t} {problem.unit}".strip() for t in (cycle_time, line.cycle_time))
        notify(f"The cycle time has grown: {path} was saved with {was}, and now needs {now}.")
    if changed := list(_changed_times(draft, problem)):
        notify(
            f"The times in {path} are not used; those of the task list count. "
            f"They differ for {some(changed, 5, '; ')}. To change a time, edit the task list."
        )
    misplaced = [] if isinstance(stored, Solution) else misplaced_rows(problem, stored, draft)
    return Saved(problem, line, misplaced)


def read_start(path: str | Path, problem: Problem, notify: Callable[[str], object]) -> Solution:
    """A line to continue from, under the problem's settings and not its own."""
    draft = Draft(path)
    line = with_starts(problem, read_line(draft, problem, notify), draft, notify)
    for notice in settings_left_out(draft, problem):
        notify(notice)
    return line


def settings_left_out(draft: Draft, problem: Problem) -> list[str]:
    """A notice for a saved line that is only a starting point, whose settings are not taken over.

    Locks, pins and a limit on moves are passed over, since they were about the line before it.
    """
    flags = []
    with contextlib.suppress(ValueError, TypeError):  # They are not needed, so may be damaged.
        own = {spec(rule) for rule in problem.rules}
        rules = [rule for rule in draft.terms.get("rules") or () if bare(rule) not in own]
        flags += as_flags("rules", [r for r in rules if not bare(r).startswith(("lock:", "pin:"))])
        flags += as_flags("at_most", _further_caps(draft, problem))
        further = _further_settings(draft, problem)
        flags += setting_flags({name: further[name] for name in further if carries(name)})
        if not problem.overload and (overload := draft.terms.get("overload")):
            flags += as_flags("overload", overload)
        if problem.model_count > 1 and not problem.demands:
            flags += as_flags("demand", draft.terms.get("demands") or [])
        if draft.terms.get("type") == "I" and not _is_chosen(problem):
            cycle_time = _cycle_time(draft, problem)
            if cycle_time != problem.cycle_time:
                flags += as_flags("cycle_time", cycle_time)
    notices = []
    if flags:
        advice = "That does not carry over, so give again whatever still holds, or use --from."
        notices.append(f"{draft.path} was saved under {' '.join(flags)}. {advice}")
    if draft.fixed:
        notices.append(f"{draft.path}: its fixed stations are not used; --from would pin them.")
    return notices


def _further_caps(draft: Draft, problem: Problem) -> dict[str, Any]:
    own, saved = {spec(cap.goal) for cap in problem.caps}, dict(draft.terms.get("at_most") or {})
    return {goal: most for goal, most in saved.items() if bare(goal) not in own}


def _source(problem: Problem) -> str:
    """The flag or the cell that gave the cycle time or length. It is blank if a program did."""
    name = "cycle_time" if problem.type == "I" else "mated_stations"
    return problem.places.get((name, str(getattr(problem, name))), "")


def _is_chosen(problem: Problem) -> bool:
    """Whether its cycle time or length was given for this run, and not just found in its file."""
    return bool(problem.type) and _source(problem)[:2] in ("", "--")


def _in_unit(value: Any, draft: Draft, problem: Problem) -> Time:
    """A saved time in the problem's unit, which may have changed since."""
    unit = str(draft.terms.get("unit"))
    is_known = unit in SECONDS and problem.unit in SECONDS
    time = Decimal(as_time(value))
    return rounded_down(Quantity(time, unit).to(problem.unit) if is_known else time)


def _cycle_time(draft: Draft, problem: Problem) -> Time | None:
    value = draft.terms.get("cycle_time")
    return None if value is None else _in_unit(value, draft, problem)


def _with_mix(draft: Draft, problem: Problem) -> Problem:
    demands = draft.terms.get("demands") or ()
    if problem.demands or len(demands) != problem.model_count:
        return problem
    return attrs.evolve(problem, demands=demands)


def _with_terms(draft: Draft, problem: Problem, notify: Callable[[str], object]) -> Problem:
    """Under all that decides whether the line is valid, but for its cycle time or length."""
    terms: dict[str, Any] = {
        key: value
        for key in _CONDITIONS
        if is_set(value := draft.terms.get(key))
        if key == "rules" or not is_set(getattr(problem, key, None))
    }
    if ("listed", repr(problem.current)) in problem.places and draft.terms.get("current"):
        terms["current"] = draft.terms["current"]  # The task list's column is the older one.
    terms.pop("at_most", None)
    if caps := _further_caps(draft, problem):
        terms["at_most"] = caps
    rules = terms.get("rules", [])
    if not isinstance(rules, list) or not all(isinstance(rule, str) for rule in rules):
        raise ValueError('"rules" must be a list of texts')
    if rules:
        terms["rules"] = [rule for saved in rules if (rule := _without_gone(saved, problem))]
    further = _further_settings(draft, problem)
    flags = [flag for key in terms if key != "current" for flag in as_flags(key, terms[key])]
    if flags := flags + setting_flags(further):
        notify(f"{draft.path} was saved under {' '.join(flags)}, and is held to that.")
    if terms or further:
        problem = amend(with_settings(problem, further), **terms)
    if "current" in terms and (names := draft.terms.get("current_names")):
        problem = attrs.evolve(problem, current_names=names)
    return problem


def _without_gone(rule: str, problem: Problem) -> str:
    """A task that was pinned may have left the list since."""
    if not bare(rule).startswith("pin:tasks="):
        return rule
    pins = split_spec(rule)[1]["tasks"].split("+")
    kept = [pin for pin in pins if unquote(pin.partition("@")[0]) in problem._tasks_by_id]
    return f"{rule.partition(':')[0]}:tasks={'+'.join(kept)}" if kept else ""


def _further_settings(draft: Draft, problem: Problem) -> dict[str, Any]:
    """Plugins' settings that the line was saved under, and that the problem lacks."""
    saved = dict(draft.terms.get("settings") or {})
    return {name: value for name, value in saved.items() if name not in problem.settings}


def _with_given(
    draft: Draft, problem: Problem, cycle_time: Time | None, notify: Callable[[str], object]
) -> Problem:
    """With the saved cycle time or length, unless a flag or a program gave the problem one."""
    own = problem.cycle_time, problem.mated_stations
    if _is_chosen(problem):
        return problem
    length = draft.terms.get("mated_stations")
    if draft.terms.get("type") == "I" and cycle_time:
        name, value, length = "cycle_time", cycle_time, None
        words = f"a cycle time of {cycle_time} {problem.unit}".strip()
    elif draft.terms.get("type") == "II" and type(length) is int:
        name, value, cycle_time = "mated_stations", length, None
        words = counted(length, "mated station")
    else:
        return problem
    if own == (cycle_time, length):
        return problem
    other = f", not to what {_source(problem)} gives" if problem.type else ""
    notify(
        f"{draft.path} was saved for {words}, and is held to that{other}. "
        "To change that, give --cycle-time or --mated-stations."
    )
    places = {**problem.places, (name,): str(draft.path), (name, str(value)): str(draft.path)}
    return attrs.evolve(problem, cycle_time=cycle_time, mated_stations=length, places=places)


def _with_goals(draft: Draft, problem: Problem, notify: Callable[[str], object]) -> Problem:
    """A goal only measures a line, so one that is no longer at hand does not keep it shut."""
    goals = {key: value for key in _GOALS if (value := draft.terms.get(key))}
    # A current line brings its goal unasked, so that one is nobody's choice.
    has_own = problem.minimise is not None or len(problem.then) > bool(problem.current)
    if has_own or not goals:
        return problem
    try:
        return amend(problem, **goals)
    except InputError as error:
        notify(f"The goals that {draft.path} was saved under are left out: {error}")
        return problem


def _changed_times(draft: Draft, problem: Problem) -> Iterator[str]:
    """A table shows each task's times, and a planner may take them for something to edit."""
    own = {task.id: task.times for task in problem.tasks}
    for task in draft.tasks:
        if problem.options:  # The times are the worker's. Unedited, they span start to finish.
            ends = zip(draft.starts.get(task.id, ()), draft.finishes.get(task.id, ()), strict=False)
            if tuple(finish - start for start, finish in ends) == task.times:
                continue
        if len(own.get(task.id, ())) == len(task.times):
            shown = [_in_unit(time, draft, problem) for time in task.times]
            for model, (there, here) in enumerate(zip(shown, own[task.id], strict=True)):
                if not math.isclose(there, here, rel_tol=1e-6, abs_tol=2e-6):
                    name = problem.models[model] if problem.models else model + 1
                    whose = f"task {task.id}" + (
                        f", model {name}" if problem.model_count > 1 else ""
                    )
                    yield f"{whose} ({there} there, {here} in the list)"
