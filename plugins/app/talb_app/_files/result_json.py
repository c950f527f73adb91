"""A result as JSON. `solution_json.py` reads it back."""

from collections.abc import Iterable, Sequence
from typing import Any

import attrs

from talb_app._reports.metrics import metrics
from talb_app._reports.workplaces import Workplace
from talb_app._settings import saved_settings
from talbcore._model.problem import Problem
from talbcore._model.solution import Solution
from talbcore._model.time import json_number
from talbcore._plugins.components import components_of, spec
from talbcore._plugins.method import versions
from talbcore._search.result import Point, Result

FORMAT = 3
"""The version of the solution JSON. A line is written in the oldest that can describe it."""
_FRONT_FORMAT = 1


def result_json(result: Result) -> dict[str, Any]:
    problem, solution, settings = result.problem, result.solution, result.settings
    method = result.method.to_json()
    is_timed = problem.features & {"added_time", "setups", "overload", "choices"}
    return {
        "format": _format_for(problem),
        "status": result.status,
        "cycle_time": None if result.cycle_time is None else json_number(result.cycle_time),
        "mated_stations": result.mated_stations,
        "stations": result.stations,
        "lower_bound": json_number(result.lower_bound),
        "evaluations": result.evaluations,
        "seconds": round(result.seconds, 4),
        "seed": result.seed,
        "method": method | {"versions": versions(components_of(problem)) | method["versions"]},
        "settings": attrs.asdict(settings, recurse=False)
        | {"start": _tasks(settings.start) or None},
        "problem": {
            "name": problem.name,
            "fingerprint": problem.fingerprint,
            "type": problem.type,
            "mated_stations": problem.mated_stations,
            "unit": problem.unit,
            "demands": list(map(json_number, problem.demands)),
            **saved_settings(problem),
        },
        "interrupted": result.interrupted,
        "reason": result.reason,
        "notices": list(result.notices),
        "goals": result.goals,
        "meets_bound": result.meets_bound,
        "records": {name: list(map(list, points)) for name, points in result.records.items()},
        "metrics": attrs.asdict(metrics(problem, solution)) if solution else None,
        "tasks": _tasks(solution),
        **({"staff": _staff(solution)} if solution and problem.options else {}),
        **({"timing": _timing(problem, solution)} if solution and is_timed else {}),
        **({"finishes": _finishes(problem, solution)} if solution and not is_timed else {}),
        **({"front": front_json(problem.front, result.front)} if problem.front else {}),
    }


def front_json(goals: Sequence[Any], points: Iterable[Point]) -> dict[str, Any]:
    """What `talb front --json` prints. Goals that share a name are told apart by their settings."""
    names = [goal.name for goal in goals]
    return {
        "format": _FRONT_FORMAT,
        "goals": [spec(goal) if names.count(goal.name) > 1 else goal.name for goal in goals],
        "points": [
            {"values": list(p.values), "proven": list(p.proven), "solution": p.result.to_json()}
            for p in points
        ],
    }


def _format_for(problem: Problem) -> int:
    if problem.settings or problem.options:
        return 3
    return 2 if problem.overload or problem.caps or problem.keep_numbers or problem._split else 1


def _timing(problem: Problem, solution: Solution) -> list[dict[str, Any]]:
    """What start times and task times alone do not tell, for each station in use and product."""
    return [
        {
            "mated_station": place.mated_station,
            "side": place.side,
            "model": cycle.steps[0].model,
            "load": cycle.load,
            "setup": cycle.setup,
            "end": cycle.end,
            "steps": [
                {"id": s.task.id, "setup": s.setup, "start": s.start, "finish": s.finish}
                for s in cycle.steps
            ],
        }
        for place in Workplace.along(problem, solution)
        for cycle in place.cycles
        if place.is_used
    ]


def _finishes(problem: Problem, solution: Solution) -> dict[str, list[float]]:
    """A later rebalance tells from these which tasks' times have changed."""
    tasks = problem._tasks_by_id
    return {
        p.task: [json_number(s + t) for s, t in zip(p.start, tasks[p.task].times, strict=True)]
        for p in solution.placements
    }


def _staff(solution: Solution) -> list[dict[str, Any]]:
    rows = solution.choices.items()
    return [{"mated_station": number, "side": side, "name": name} for (number, side), name in rows]


def _tasks(solution: Solution | None) -> list[dict[str, Any]]:
    return [
        {
            "id": placement.task,
            "mated_station": placement.mated_station,
            "side": placement.side,
            "start": list(map(json_number, placement.start)),
        }
        for placement in (solution.placements if solution else ())
    ]
