"""A result for a notebook: rows of plain numbers and text, and its picture."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeAlias

from talb_app._reports.workplaces import last_steps, workplaces
from talbcore._errors import InputError
from talbcore._model.solution import Solution
from talbcore._plugins.components import spec
from talbcore._plugins.registry import registry
from talbcore._search.result import Result

Row: TypeAlias = dict[str, Any]


def result_rows(result: Result, table: str) -> list[Row]:
    if table == "trace":
        return list(_trace(result))
    tables = {"placements": _placements, "stations": _stations}
    if table not in tables:
        raise InputError(f"a result has rows of placements, stations and trace, not of {table!r}")
    return list(tables[table](result, result.solution)) if result.solution else []


def result_svg(result: Result) -> str | None:
    """Without a line, or a plugin that draws it, a notebook falls back on the result's text."""
    if not result.solution or "svg" not in registry().names("writer"):
        return None
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "line.svg")
        registry().create("writer", "svg").write(result, path)
        return path.read_text("utf-8")


def _placements(result: Result, line: Solution) -> Iterator[Row]:
    problem = result.problem
    steps = last_steps(problem, line)
    for placement in line.placements:
        for model in range(problem.model_count):
            step = steps[placement.task, model]
            yield {
                "task": placement.task,
                "name": step.task.name,
                "mated_station": placement.mated_station,
                "side": placement.side,
                "model": _model(result, model),
                "start": float(step.start),
                "finish": float(step.finish),
            }


def _stations(result: Result, line: Solution) -> Iterator[Row]:
    for place in workplaces(result.problem, line):
        if not place.is_used:
            continue
        for cycle in place.cycles:
            yield {
                "mated_station": place.mated_station,
                "side": place.side,
                "model": _model(result, cycle.steps[0].model),
                "tasks": len(cycle.steps),
                "load": float(cycle.load),
                "setup": float(cycle.setup),
                "end": float(cycle.end),
                "staff": line.choices.get((place.mated_station, place.side), ""),
            }


def _trace(result: Result) -> Iterator[Row]:
    goals = result.problem.front or result.problem.goals
    for best in result.trace:
        row: Row = {
            "seconds": best.seconds,
            "cpu_seconds": best.cpu_seconds,
            "evaluations": int(best.evaluations),
            "cycle_time": float(best.cycle_time),
            "mated_stations": int(best.mated_stations),
            "stations": int(best.stations),
        }
        for goal, value in zip(goals, best.goals, strict=False):
            row.setdefault(spec(goal), float(value))
        yield row


def _model(result: Result, model: int | None) -> str:
    if model is None:
        return "Average"
    names = result.problem.models
    return names[model] if names else str(model + 1)
