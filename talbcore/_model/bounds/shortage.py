"""Counts whether a rule's options are too few for the stations that the work needs."""

import numpy as np

from talbcore._model.arrays import Arrays, Ints
from talbcore._model.problem import Problem
from talbcore._words import counted

_MOST_GROUPS = 100
_MOST_NAMES = 8


def shortage(problem: Problem, stations: int) -> str | None:
    """Why no line exists, if a count shows it. `stations` is known to be needed in any case.

    Each group of options is held against the tasks that nobody outside it can do.
    """
    arrays = problem.arrays
    if arrays.option_times is None or arrays.option_limits is None:
        return None
    there = int(arrays.option_limits.sum())
    needed = max(stations, _stations_for(arrays, np.arange(len(arrays.times))))
    if there < needed and all(option.limit for option in problem.options):
        return f"the work needs {needed} stations or more, and there is staff for only {there}"
    able = (arrays.option_times[:, :, 0] >= 0).T
    for group in sorted(np.unique(able, axis=0), key=np.count_nonzero)[:_MOST_GROUPS]:
        tasks = np.flatnonzero(~able[:, ~group].any(axis=1))
        there, needed = int(arrays.option_limits[group].sum()), _stations_for(arrays, tasks)
        if there < needed:
            names = _some([problem.options[option].name for option in np.flatnonzero(group)])
            ids = _some([problem.tasks[task].id for task in tasks])
            return (
                f"the tasks {ids} need {needed} stations or more, and only {names} can do them, "
                f"which is enough for {counted(there, 'station')}"
            )
    return None


def _stations_for(arrays: Arrays, tasks: Ints) -> int:
    def by_work(some: Ints) -> int:
        if not (len(some) and arrays.cycle_time):
            return min(len(some), 1)
        times = arrays.times[some] - int(not arrays.is_exact)
        return max(1, -(-int(times.sum(axis=0).max()) // arrays.cycle_time))

    by_sides = sum(by_work(tasks[~arrays.sides[tasks, other]]) for other in (0, 1))
    has_pair = np.isin(arrays.partner[tasks], tasks).any()
    return max(by_work(tasks), by_sides, 2 if has_pair else 1)


def _some(names: list[str]) -> str:
    shown = ", ".join(names[:_MOST_NAMES])
    return f"{shown} and {len(names) - _MOST_NAMES} more" if names[_MOST_NAMES:] else shown
