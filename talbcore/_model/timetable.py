"""Start times for an edited line, which may lack tasks, repeat them or put them out of order."""

import itertools
from collections import defaultdict
from typing import NamedTuple

from talbcore._model.graph import find_loop, topological_order
from talbcore._model.problem import Problem
from talbcore._model.solution import Placement, Solution
from talbcore._model.time import Time, as_time


class Stop(NamedTuple):
    task: str
    mated_station: int
    side: str


def timetable(problem: Problem, stops: list[Stop]) -> Solution:
    """Each task starts as early as it can. Those of one station are given in their order of work.

    Where the order of work and a rule cannot both hold, the order holds, and the checker then
    names the rule along with all else that is broken.
    """
    known = {task.id: task.times for task in problem.tasks}
    times = [known.get(stop.task, (0,) * problem.model_count) for stop in stops]
    index = {stop.task: number for number, stop in enumerate(stops)}
    work = defaultdict(list)
    for number, stop in enumerate(stops):
        work[stop.mated_station, stop.side].append(number)
    in_turn = [pair for numbers in work.values() for pair in itertools.pairwise(numbers)]

    def facing(pairs: tuple[tuple[str, str], ...]) -> list[tuple[int, int]]:
        placed = [(index[a], index[b]) for a, b in pairs if a in index and b in index]
        return [
            (a, b)
            for a, b in placed
            if stops[a].mated_station == stops[b].mated_station and stops[a].side != stops[b].side
        ]

    waits = set(facing(problem.precedence))
    event = list(range(len(stops)))  # Synchronous tasks share one start.
    for a, b in facing(problem.synchronous):
        event[max(a, b)] = min(a, b)
    while loop := find_loop(len(stops), [(event[a], event[b]) for a, b in (*in_turn, *waits)]):
        steps = set(itertools.pairwise(loop))
        if culprits := [(a, b) for a, b in waits if (event[a], event[b]) in steps]:
            waits.remove(max(culprits))
        else:
            event = [n if node in loop else node for n, node in enumerate(event)]

    arcs = [*in_turn, *waits]
    order = topological_order(len(stops), [(event[a], event[b]) for a, b in arcs])
    position = {node: number for number, node in enumerate(order)}
    starts: list[tuple[Time, ...]] = [(0,) * problem.model_count] * len(stops)
    for a, b in sorted(arcs, key=lambda arc: position[event[arc[0]]]):
        moments = zip(starts[event[a]], times[a], starts[event[b]], strict=True)
        starts[event[b]] = tuple(
            as_time(max(start + time, soonest)) for start, time, soonest in moments
        )
    placements = [Placement(*stop, starts[event[number]]) for number, stop in enumerate(stops)]
    latest = max(
        start + time
        for placement, durations in zip(placements, times, strict=True)
        for start, time in zip(placement.start, durations, strict=True)
    )
    placements.sort(key=lambda placement: (placement.mated_station, placement.side))
    return Solution(problem.cycle_time or as_time(latest), tuple(placements))
