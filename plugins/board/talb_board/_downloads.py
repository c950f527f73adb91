"""What can be taken away from the board: files, and the workers' sheets."""

import tempfile
from pathlib import Path
from typing import Any

import talbcore
from talb_board._view import faults
from talbcore import InputError, Problem, Solution, WorkSheet

SUFFIXES = ("xlsx", "html", "json")


def download(problem: Problem, line: Solution, suffix: str) -> bytes:
    """As `talb check` has it: a line with faults is only written as a page that marks them."""
    if suffix not in SUFFIXES or not line.placements:
        raise InputError("there is no such file to download")
    problem = _with_goal(problem, line)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"plan.{suffix}")
        if suffix == "html" and (found := talbcore.faults(problem, line)):
            marked = faults(problem, line)
            missing = found[: len(found) - len(marked)]
            writer = talbcore.registry().create("writer", "html")
            writer.write_invalid(problem, line, [*missing, *marked], path)
        else:
            _refuse_invalid(problem, line)
            talbcore.write(talbcore.Result.of(problem, line), path)
        return path.read_bytes()


def sheets(problem: Problem, line: Solution) -> list[dict[str, Any]]:
    _refuse_invalid(problem := _with_goal(problem, line), line)
    change = talbcore.Change.of(problem, line)
    reprints = change.reprints if change else {}
    return [
        {
            "station": sheet.station,
            "title": sheet.title,
            "subtitle": sheet.subtitle,
            "rows": sheet.rows,
            "times": list(sheet.times),
            "notes": sheet.notes,
            "change": ", ".join(reprints.get(sheet.station, ())),
        }
        for sheet in WorkSheet.along(problem, line)
    ]


def _with_goal(problem: Problem, line: Solution) -> Problem:
    return problem if problem.type else problem.with_goal(cycle_time=line.cycle_time)


def _refuse_invalid(problem: Problem, line: Solution) -> None:
    if talbcore.check(problem, line):
        raise InputError("the line is not valid, so it can only be downloaded as a page")
