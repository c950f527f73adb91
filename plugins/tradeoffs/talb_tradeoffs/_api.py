"""What `talb front` and `talb contrast` do, for Python."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import talbcore
from talbcore import Fault, InputError


def front(
    problem: talbcore.Problem, goals: Iterable[Any], algorithm: Any = None, **options: Any
) -> talbcore.Result:
    """Search for the lines of which none is at least as good as another in all the goals.

    Args:
        problem: The line to balance. Its cycle time or length is an upper limit.
        goals: Two or three objectives, each a name such as `"cycle-time"` or an object.
        algorithm: One that finds fronts, by name or as an object. By default the best installed.
        options: Those of `talbcore.solve`, such as `seed` and `time_limit`.

    Returns:
        A result whose `front` holds the lines, sorted by the first goal.
    """
    return talbcore.solve(with_front(problem, goals), algorithm, **options)


def with_front(problem: talbcore.Problem, goals: Iterable[Any]) -> talbcore.Problem:
    problem = talbcore.amend(problem, front=goals)
    if not problem.front:
        raise InputError("name two or three goals, as in --goal cycle-time --goal smoothness")
    return problem


def contrast(
    problem: talbcore.Problem,
    plans: Iterable[str | Path],
    goals: Iterable[Any] = (),
    *,
    on_notice: Callable[[str], object] | None = None,
) -> dict[str, talbcore.Point]:
    """Saved lines by name, each under its own settings, with its value in each of the goals.

    Args:
        problem: The tasks that every plan must hold.
        plans: Two or more JSON, CSV or XLSX files that hold a line.
        goals: The objectives to measure, each a name or an object.
        on_notice: Called with each remark on how a plan was read.

    Raises:
        InputError: With a fault for each plan that is no valid line of this problem.
    """
    paths, goals, lines, faults = list(map(Path, plans)), list(goals), {}, list[Fault]()
    if len(paths) < 2:
        raise InputError("name two or more saved plans to set side by side")
    for name, path in zip(_names(paths), paths, strict=True):
        try:
            result = _opened(path, problem, on_notice)
        except InputError as error:
            faults += error.faults
            continue
        assert result.solution
        values = talbcore.goal_values(result.problem, result.solution, goals)
        lines[name] = talbcore.Point(values, (False,) * len(values), result)
    if faults:
        raise InputError(*faults)
    return lines


def _names(paths: list[Path]) -> list[str]:
    """As short as will tell the files apart."""
    for names in ([p.stem for p in paths], [p.name for p in paths], list(map(str, paths))):
        if len(set(names)) == len(paths):
            return names
    raise InputError(Fault("this plan is named twice", max(names, key=names.count)))


def _opened(
    path: Path, problem: talbcore.Problem, notify: Callable[[str], object] | None
) -> talbcore.Result:
    _refuse_other_tasks(path, problem)
    problem, line = talbcore.read_saved(path, problem, on_notice=notify)
    if violations := talbcore.check(problem, line):
        more = f", and {len(violations) - 1} more" if len(violations) > 1 else ""
        cause = (
            f"it is no valid line for this problem: {violations[0]}{more}. "
            "It may be for another problem; `talb check` names each fault"
        )
        raise InputError(Fault(cause, str(path)))
    if problem.type is None:
        problem = problem.with_goal(cycle_time=line.cycle_time)
    return talbcore.Result.of(problem, line)


def _refuse_other_tasks(path: Path, problem: talbcore.Problem) -> None:
    placed = dict.fromkeys(p.task for p in talbcore.read_solution(path, problem).placements)
    listed = dict.fromkeys(task.id for task in problem.tasks)
    differences = [
        f"{verb} {talbcore.counted(len(tasks), 'task')} {whose}, such as {tasks[0]}"
        for verb, whose, tasks in (
            ("has", "that the problem lacks", [task for task in placed if task not in listed]),
            ("lacks", "of the problem", [task for task in listed if task not in placed]),
        )
        if tasks
    ]
    if differences:
        cause = f"this plan is for a different problem: it {', and '.join(differences)}"
        raise InputError(Fault(cause, str(path)))
