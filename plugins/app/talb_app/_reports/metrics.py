"""How well a line is balanced."""

import math
from collections import defaultdict
from collections.abc import Iterator

import attrs

from talbcore._model.problem import Problem
from talbcore._model.solution import Solution
from talbcore._model.timing.timetable import steps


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
    setup: float = 0.0
    """The time of all set-ups, which is neither work nor idle time."""


def metrics(problem: Problem, solution: Solution) -> Metrics:
    """The metrics of a valid line. Under an overload they are the average product's.

    Args:
        problem: The problem, under all its rules.
        solution: A line for it.
    """
    shares: dict[int | None, float]
    shares = {None: 1.0} if problem.overload else dict(enumerate(problem.shares))
    loads: dict[tuple[int, str], float] = defaultdict(float)
    busy = setup = 0.0
    for station, model, own_load, own_setup, end in _totals(problem, solution):
        loads[station] += shares.get(model, 0) * own_load
        setup += shares.get(model, 0) * own_setup
        busy += shares.get(model, 0) * end
    capacity, load = len(loads) * float(solution.cycle_time), sum(loads.values())
    return Metrics(
        efficiency=load / capacity,
        smoothness=math.dist(loads.values(), [max(loads.values())] * len(loads)),
        waiting=round(busy - load - setup, 7) + 0.0,
        end_idle=round(capacity - busy, 9),
        setup=round(setup, 9),
    )


def _totals(
    problem: Problem, solution: Solution
) -> Iterator[tuple[tuple[int, str], int | None, float, float, float]]:
    """(station, model, load, set-ups, end), for each station and model."""
    if not (problem._timed_by or problem.overload):  # The line's own start times then say it all.
        tasks = problem._tasks_by_id
        for station, placed in solution.by_station().items():
            for model in range(problem.model_count):
                rows = [(p.start[model], tasks[p.task].times[model]) for p in placed]
                yield station, model, float(sum(t for _, t in rows)), 0, float(max(map(sum, rows)))
        return
    work = defaultdict(list)
    for step in steps(problem, solution):
        work[(step.mated_station, step.side), step.model].append(step)
    for key, own in work.items():
        load, setup = sum(s.time for s in own), sum(s.setup + s.closing for s in own)
        yield *key, round(load, 9), setup, max(step.finish + step.closing for step in own)
