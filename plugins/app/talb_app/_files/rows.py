"""Makes a line from rows that a program holds, as `read_solution` does from those of a file."""

from collections.abc import Iterable, Mapping

from talbcore._model.problem import Problem
from talbcore._model.slack import with_slack
from talbcore._model.solution import Solution
from talbcore._model.timing.timetable import Stop, timetable


def timed_line(
    problem: Problem,
    rows: Iterable[tuple[str, int, str]],
    choices: Mapping[tuple[int, str], str] | None = None,
) -> Solution:
    """The line in which each task starts as early as it can. `check` tells whether it is valid.

    Args:
        problem: The problem, under all its rules.
        rows: (task, mated station, side), in each station's order of work. Tasks may be missing.
        choices: Where a rule chooses, the option at each station, as in `{(1, "L"): "Ana"}`.
    """
    stops = [Stop(*row) for row in rows]
    if not stops:
        return Solution(problem.cycle_time or 0, ())
    return with_slack(problem, timetable(problem, stops, choices))
