"""Adds rules, caps, goals and the current line to a problem."""

import itertools
import math
import re
from collections.abc import Iterable
from typing import Any

import attrs

from talbcore._errors import InputError
from talbcore._model import crews
from talbcore._model.problem import Problem
from talbcore._model.solution import BOTH, Solution
from talbcore._model.statement import as_parts, is_moves
from talbcore._plugins.components import components_of, prepared, spec
from talbcore._plugins.registry import registry
from talbcore._plugins.settings import values_from, with_settings
from talbcore._protocols.component import Named
from talbcore._protocols.problem import Objective, Rule
from talbcore._search.caps import AtMost, as_figure, caps_from


def amend(
    problem: Problem,
    *,
    rules: Iterable[Named[Rule]] = (),
    then: Iterable[Named[Objective]] = (),
    minimise: Named[Objective] | None = None,
    current: Solution | Iterable[tuple[object, int, str]] | None = None,
    max_moves: int | None = None,
    at_most: AtMost = (),
    front: Iterable[Named[Objective]] = (),
    keep_numbers: bool = False,
    lock: str | Iterable[object] = (),
    close: str | Iterable[object] = (),
    pin: str | Iterable[object] = (),
    overload: str | float | None = None,
    **settings: Any,
) -> Problem:
    """The problem with further rules, goals and settings. Raises `InputError` for a bad one.

    Args:
        problem: It stays as it is; a copy is returned.
        rules: Further rules, as in `["limit:column=Strain,most=16"]`.
        then: Further goals that break ties, in order. One that the problem has takes its new place.
        minimise: A goal that comes before the problem's own.
        current: The running line. It brings the goal `moves`, first unless `then` names it.
        max_moves: The most tasks that may leave their current station.
        at_most: Caps on goals, as in `{"smoothness": 40}`.
        front: Two or three goals of equal rank.
        keep_numbers: Never renumber the current line's stations.
        lock: Stations that keep their current tasks and order, as in `"2L,5"`.
        close: Stations where nobody works, likewise.
        pin: Tasks that stay at their current station, as in `"40,50"` or a list of ids.
            `"40@3L"` puts a task at another station.
        overload: How far a model may overrun the cycle: `"25%"`, 0.25 or `"any"`.
        **settings: The value of each `Setting` that a plugin has declared, by its name.
    """
    create = registry().create
    rules, then = as_parts(rules), as_parts(then)
    for name, stations in (("lock", as_parts(lock)), ("close", as_parts(close))):
        if text := ",".join(map(str, stations)):
            rules += (create("rule", f"talbcore/{name}", stations=text),)
            last, length = rules[-1].stations[-1], problem.mated_stations
            if name == "close" and length and int(last.rstrip("LR")) > length:
                cause = f"there is no station {last}; the line has {length} mated stations"
                raise InputError(f"--close: {cause}")
    if pins := _pins(problem, as_parts(pin)):
        rules += (create("rule", "talbcore/pin", tasks=pins),)
    caps = caps_from(problem, at_most)
    on_moves = [math.floor(cap.most) for cap in caps if is_moves(cap.goal)]
    max_moves = min(on_moves + ([] if max_moves is None else [max_moves]), default=None)
    caps = [cap for cap in caps if not is_moves(cap.goal)]
    names_today = problem.current_names if current is None else ()
    times_today = problem.current_times if current is None else {}
    if isinstance(current, Solution):
        times_today = {p.task: (p.start, ()) for p in current.placements}
        names_today = tuple((*station, name) for station, name in sorted(current.choices.items()))
        current = _in_order_of_work(current)
    then = [create("objective", goal) for goal in then if str(goal).lower() != "none"]
    minimise = problem.minimise if minimise is None else create("objective", minimise)
    kept = [goal for goal in problem.then if goal not in (minimise, *then)]
    if any(getattr(goal, "name", "") == "moves" for goal in (minimise, *then)):
        # The built-in goal yields to a plugin's of that name.
        kept = [goal for goal in kept if not is_moves(goal)]
    changes: dict[str, Any] = {
        "rules": _once([*problem.rules, *(create("rule", rule) for rule in rules)]),
        "then": _once([*kept, *then]),
        "minimise": minimise,
        "current": problem.current if current is None else tuple(current),
        "current_names": names_today,
        "current_times": times_today,
        "max_moves": problem.max_moves if max_moves is None else max_moves,
        "caps": (*(old for old in problem.caps if all(old.goal != c.goal for c in caps)), *caps),
        "keep_numbers": bool(problem.keep_numbers or keep_numbers),
        "overload": problem.overload if overload is None else overload,
    }
    changes["front"] = _front(as_parts(front) or problem.front, minimise)
    names = [goal.name for goal in (changes["minimise"], *changes["then"]) if goal is not None]
    if len(set(names)) < len(names):
        raise InputError(f"a goal is named twice among {', '.join(names)}")
    if changes["current"] and "moves" not in names:
        changes["then"] = (create("objective", "talbcore/moves"), *changes["then"])
    if any(value != getattr(problem, field) for field, value in changes.items()):
        problem = attrs.evolve(problem, **changes)
    problem = with_settings(problem, values_from(settings))
    for kind, part in components_of(problem):
        prepared(kind, part, crews.split(problem))
    return problem


def _pins(problem: Problem, given: tuple[object, ...]) -> list[str]:
    """As the rule `pin` takes them. An id may itself hold a comma, or look like `40@3L`."""

    def escaped(text: str) -> str:
        return re.sub(r'[%+,@"]', lambda mark: f"%{ord(mark[0]):X}", text)

    def is_entry(text: str) -> bool:
        return bool({text, text.rpartition("@")[0]} & problem._tasks_by_id.keys())

    pins = []
    for text in map(str, given):
        for entry in [text] if is_entry(text) else filter(None, map(str.strip, text.split(","))):
            task, at, station = entry.rpartition("@")
            is_placed = at and entry not in problem._tasks_by_id
            pins.append(f"{escaped(task)}@{escaped(station)}" if is_placed else escaped(entry))
    return pins


def _in_order_of_work(line: Solution) -> list[tuple[str, int, str]]:
    """Station by station, with a task for two after what either worker does before it."""
    rows, placements = [], sorted(line.placements, key=lambda p: (p.mated_station, p.start))
    for _, work in itertools.groupby(placements, lambda p: (p.mated_station, p.side == BOTH)):
        rows += sorted(work, key=lambda p: p.side)
    return [(p.task, p.mated_station, p.side) for p in rows]


def _front(given: tuple[Any, ...], minimise: Any) -> tuple[Any, ...]:
    goals = tuple(map(as_figure, given))
    if len(goals) not in (0, 2, 3):
        raise InputError(
            f"a front needs two or three goals, not {len(goals)}, "
            "as in --goal cycle-time --goal smoothness"
        )
    if twice := [goal for goal in goals if goals.count(goal) > 1]:
        raise InputError(f"the goal {spec(twice[0])} is named twice; a front needs different goals")
    if goals and minimise is not None:
        raise InputError(f"a front puts no goal first; give {spec(minimise)} as a --goal instead")
    return goals


def _once(parts: list[Any]) -> tuple[Any, ...]:
    return tuple(part for index, part in enumerate(parts) if part not in parts[:index])
