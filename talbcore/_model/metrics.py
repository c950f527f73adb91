"""How well a line is balanced."""

import math

import attrs

from talbcore._model.problem import Problem
from talbcore._model.solution import Solution


@attrs.frozen
class Metrics:
    """Over the stations in use, in the user's units, with the models weighted by demand."""

    efficiency: float
    """Work / (stations × cycle time)."""
    smoothness: float
    """The root of the summed squares of (largest load − load); 0 is an even line."""
    waiting: float
    """Idle time before a station's last task ends, spent waiting for the other side."""
    end_idle: float
    """Idle time from each station's last task to the end of the cycle."""


def metrics(problem: Problem, solution: Solution) -> Metrics:
    """The metrics of a valid line."""
    times = {task.id: task.times for task in problem.tasks}
    loads, ends = [], []
    for work in solution.by_station().values():
        load = end = 0.0
        for model, share in enumerate(problem.shares):
            load += share * float(sum(times[p.task][model] for p in work))
            end += share * float(max(p.start[model] + times[p.task][model] for p in work))
        loads.append(load)
        ends.append(end)
    capacity = len(loads) * float(solution.cycle_time)
    return Metrics(
        efficiency=sum(loads) / capacity,
        smoothness=math.dist(loads, [max(loads)] * len(loads)),
        waiting=round(sum(ends) - sum(loads), 9),
        end_idle=round(capacity - sum(ends), 9),
    )
