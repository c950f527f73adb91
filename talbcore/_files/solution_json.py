"""The solution format, version 1."""

from typing import Any

import attrs

from talbcore._model.metrics import metrics
from talbcore._model.solution import Solution
from talbcore._model.time import json_number
from talbcore._search.result import Result

FORMAT = 1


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


def result_to_json(result: Result) -> dict[str, Any]:
    problem, solution, settings = result.problem, result.solution, result.settings
    return {
        "format": FORMAT,
        "status": result.status,
        "cycle_time": None if result.cycle_time is None else json_number(result.cycle_time),
        "mated_stations": result.mated_stations,
        "stations": result.stations,
        "lower_bound": json_number(result.lower_bound),
        "evaluations": result.evaluations,
        "seconds": round(result.seconds, 4),
        "seed": result.seed,
        "method": result.method.to_json(),
        "settings": attrs.asdict(settings, recurse=False)
        | {"start": _tasks(settings.start) or None},
        "problem": {
            "name": problem.name,
            "fingerprint": problem.fingerprint,
            "type": problem.type,
            "mated_stations": problem.mated_stations,
            "unit": problem.unit,
        },
        "interrupted": result.interrupted,
        "reason": result.reason,
        "notices": list(result.notices),
        "metrics": attrs.asdict(metrics(problem, solution)) if solution else None,
        "tasks": _tasks(solution),
    }
