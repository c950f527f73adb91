"""Looks for the likeliest reason why a run under rules found no line: a task that fits nowhere."""

import time

import numpy as np

from talbcore._kernels.judge import Judge
from talbcore._model.problem import Problem

_MOST_NAMED = 5
# The run's budget is spent by now, so the look is a brief one.
_MOST_SECONDS = 0.2
_MOST_MATED_STATIONS = 300


def about_homeless_tasks(problem: Problem, judge: Judge) -> str:
    """A sentence on the first few tasks that the rules let into no empty station, or nothing."""
    arrays, found = problem.arrays, []
    judge.cycle_time = arrays.cycle_time or 8 * int(arrays.times.sum())
    numbers = range(min(judge.capacity, _MOST_MATED_STATIONS))

    def is_refused(task: int, number: int, side: int) -> bool:
        refusals = judge.set_station(number, np.array([task]), np.array([side]), 1)
        end = judge.end(number, side)
        if arrays.backward_setups is not None:  # With another task, it has no set-up to itself.
            end -= arrays.backward_setups[task, task]
        return bool(refusals or (arrays.cycle_time and end > judge.cycle_time))

    is_refused(0, 0, 0)  # This loads the kernels, which is no part of the look.
    deadline = time.thread_time() + _MOST_SECONDS
    # Neither half of a synchronous pair is ever alone, and a locked task need not be first.
    is_locked = np.isin(arrays.fixed, arrays.closed[:, 0])
    for task in np.flatnonzero((arrays.partner < 0) & ~is_locked).tolist():
        sides = np.flatnonzero(arrays.sides[task]).tolist()
        if all(is_refused(task, number, side) for number in numbers for side in sides):
            found.append(problem.tasks[task].id)
        if len(found) == _MOST_NAMED or time.thread_time() > deadline:
            break
    if not found:
        return ""
    where = "no station" if len(numbers) == judge.capacity else f"no station up to {len(numbers)}"
    return f"The rules let some tasks into {where}, even alone: {', '.join(found)}."
