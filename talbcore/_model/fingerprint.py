"""A hash of what makes a line of a problem valid or best.

Saved lines carry it, so the hash of a problem must never change. The fields of the first releases
keep the form that they had. Any later field enters by itself, once it is set.
"""

import contextlib
import hashlib
import json
from collections.abc import Mapping
from typing import Any

import attrs

from talbcore._model.statement import Statement, set_fields
from talbcore._model.task import Watched
from talbcore._model.validation import PAIRS
from talbcore._protocols.component import offers

_IN_OWN_FORM = {
    *("tasks", "precedence", "cycle_time", "mated_stations", "fixed", *PAIRS, "models", "demands"),
    *("rules", "then", "minimise", "front", "caps", "current", "max_moves", "settings"),
}
_OF_TASKS_IN_OWN_FORM = {"id", "times", "side", "name", "data"}


def fingerprint_of(problem: Statement) -> str:
    content: dict[str, Any] = {
        "tasks": sorted((task.id, list(map(str, task.times)), task.side) for task in problem.tasks),
        "precedence": sorted(problem.precedence),
        "goal": [str(problem.cycle_time), problem.mated_stations],
        "fixed": sorted(problem.fixed),
        **{kind: sorted({tuple(sorted(p)) for p in getattr(problem, kind)}) for kind in PAIRS},
    }
    if problem.features - {"setups"} or problem.goals:
        content |= _terms(problem)
    content |= {k: _plain(v) for k, v in set_fields(problem).items() if k not in _IN_OWN_FORM}
    if problem.settings:
        content["settings"] = json.dumps(problem.settings, sort_keys=True)
    unused = _OF_TASKS_IN_OWN_FORM | ({"rates"} if problem.overload is None else set())
    unused |= set() if problem.options else {"dashed"}
    if further := [
        (task.id, name, _plain(value))
        for task in problem.tasks
        for name, value in set_fields(task).items()
        if name not in unused
    ]:
        content["more of tasks"] = sorted(further)
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16]


def _plain(value: Any) -> Any:
    if attrs.has(type(value)):
        return _plain(attrs.asdict(value, recurse=False))
    if isinstance(value, Mapping):
        return [(key, _plain(item)) for key, item in sorted(value.items()) if item != 0]
    return list(map(_plain, value)) if isinstance(value, tuple) else str(value)


def _terms(problem: Statement) -> dict[str, Any]:
    """The rules, goals and caps, with the data that they name or that their `prepare` reads."""
    capped = [cap.goal for cap in problem.caps]
    parts = (*problem.rules, *problem.goals, *problem.front, *capped)
    asked, tasks = {value for part in parts for _, value in _named(part)[1]}, []
    for task in problem.tasks:
        data = Watched(task.data)
        data.asked = asked
        tasks.append(attrs.evolve(task, data=data))
    watched: Any = attrs.evolve(problem, tasks=tasks)
    for part in (part for part in parts if offers(part, "prepare")):
        with contextlib.suppress(Exception):  # The run will say what is wrong.
            part.prepare(watched)
    later = {
        "front": list(map(_named, problem.front)),
        "caps": sorted((_named(cap.goal), float(cap.most)) for cap in problem.caps),
    }
    return {
        "rules": sorted(map(_named, problem.rules)),
        "goals": [problem.minimise is not None, list(map(_named, problem.goals))],
        "data": sorted(
            (task.id, column, str(value))
            for task in problem.tasks
            for column, value in task.data.items()
            if column in asked
        ),
        "shares": problem.shares,
        "current": [sorted(problem.current), problem.max_moves],
        **{key: value for key, value in later.items() if value},
    }


def _named(part: Any) -> tuple[str, list[tuple[str, str]]]:
    """A component's name and parameters."""
    return part.name, sorted(
        (field.name, str(float(value) if field.type in (float, "float") else value))
        for field in attrs.fields(type(part))
        if field.name[0] != "_"
        for value in [getattr(part, field.name)]
    )
