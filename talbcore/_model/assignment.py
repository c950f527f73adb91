"""Start times for tasks that have been given their stations and their order of work."""

import itertools
from collections import defaultdict

import attrs
import numpy as np
import numpy.typing as npt

from talbcore._errors import InputError
from talbcore._model.arrays import Ints
from talbcore._model.deadlines import positions
from talbcore._model.graph import find_loop, topological_order
from talbcore._model.problem import Problem
from talbcore._model.solution import Placement, Solution


@attrs.frozen(eq=False)
class Assignment:
    """A line in the terms of `Arrays`: task numbers, ticks, mated stations from 0."""

    order: Ints
    """All tasks, in an order in which they can be placed, which is each station's order of work."""
    mated_station: Ints
    side: Ints
    starts: Ints
    """[task, model]."""
    cycle_time: int
    """The latest finish, or later if a rule needs slack in a type-II line."""
    mated_stations: int
    stations: int


def timed(
    problem: Problem, order: npt.ArrayLike, mated_station: npt.ArrayLike, side: npt.ArrayLike
) -> Assignment:
    """Start each task as early as it can. The line is not checked.

    Raises `InputError` if tasks wait for each other in a circle.
    """
    arrays = problem.arrays
    order, mated_station, side = (np.array(a, np.int64) for a in (order, mated_station, side))
    mated, sides, size = mated_station.tolist(), side.tolist(), len(order)
    work = defaultdict(list)
    for task in order.tolist():
        work[mated[task], sides[task]].append(task)
    waits = [(a, b) for a, b in arrays.arcs.tolist() if mated[a] == mated[b]]
    waits += [pair for tasks in work.values() for pair in itertools.pairwise(tasks)]

    # Synchronous tasks that face each other share one start.
    event = [
        min(task, other)
        if other >= 0 and mated[other] == mated[task] and sides[other] != sides[task]
        else task
        for task, other in enumerate(arrays.partner.tolist())
    ]
    arcs = [(event[a], event[b]) for a, b in waits]
    position = {node: index for index, node in enumerate(topological_order(size, arcs))}
    if len(position) < size:
        loop = find_loop(size, arcs)
        raise InputError(
            f"at mated station {mated[loop[0]] + 1} the order of work makes tasks wait for each "
            f"other: {' → '.join(problem.tasks[task].id for task in loop)}"
        )
    times = arrays.times.tolist()
    starts = [[0] * problem.model_count] * size
    for a, b in sorted(waits, key=lambda wait: position[event[wait[0]]]):
        moments = zip(starts[event[a]], times[a], starts[event[b]], strict=True)
        starts[event[b]] = [max(start + time, earliest) for start, time, earliest in moments]
    table = np.array(starts, np.int64)[event]
    latest = int((table + arrays.times).max())
    order = np.lexsort((np.array([position[node] for node in event]), mated_station))
    return Assignment(order, mated_station, side, table, latest, max(mated) + 1, len(work))


def as_solution(problem: Problem, line: Assignment) -> Solution:
    to_time = problem.arrays.to_time
    mated, sides, starts = line.mated_station.tolist(), line.side.tolist(), line.starts.tolist()
    placements = tuple(
        Placement(problem.tasks[t].id, mated[t] + 1, "LR"[sides[t]], tuple(map(to_time, starts[t])))
        for t in sorted(line.order.tolist(), key=lambda task: (mated[task], sides[task]))
    )
    return Solution(problem.cycle_time or to_time(line.cycle_time), placements)


def as_assignment(problem: Problem, solution: Solution) -> Assignment:
    """The stations and order of work of a valid line, with each start as early as it can be."""
    placed = {placement.task: placement for placement in solution.placements}
    rows = [placed[task.id] for task in problem.tasks]
    # Tasks that take no time can tie on their start; precedence then decides.
    position = positions(problem.arrays).tolist()
    order = sorted(
        range(len(rows)),
        key=lambda t: (rows[t].mated_station, rows[t].start, problem.tasks[t].times, position[t]),
    )
    mated = [row.mated_station - 1 for row in rows]
    return timed(problem, order, mated, [row.side == "R" for row in rows])
