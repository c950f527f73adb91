"""Gives the rows of a table their start times: the saved ones, wherever these still hold.

Rows tell each worker's order of work, but not who goes first where one must wait for the other, as
in a cab. The saved starts tell that. So a mated station is timed in the order that they show, and
if that gives just those starts again, nothing there has changed.
"""

import itertools
import math
from collections.abc import Mapping, Sequence

import attrs

from talbcore._model import crews
from talbcore._model.problem import Problem
from talbcore._model.solution import Choices, Placement, Solution
from talbcore._model.time import Time, as_time, rounded_up
from talbcore._model.timing.timetable import (
    Stop,
    cycle_times,
    events_by_mated_station,
    timetable,
)
from talbcore._model.timing.turns import in_order, way_as_stated


def timed(
    problem: Problem, stops: list[Stop], choices: Choices, saved: Mapping[str, Sequence[Time]]
) -> Solution:
    """Each task starts as early as it can. `saved` has the starts that the table shows."""
    line = timetable(problem, stops, choices)
    saved = {task: own for task, own in saved.items() if len(own) == problem.model_count}
    differing = {p.mated_station for p in line.placements if p.start != saved.get(p.task)}
    kept: dict[str, Sequence[Time]] = {}
    for number in differing if problem._timed_by else ():
        own = [stop for stop in stops if stop.mated_station == number]
        if all(stop.task in saved and stop.task in problem._tasks_by_id for stop in own):
            rows = tuple(Placement(*stop, saved[stop.task]) for stop in own)
            if _still_holds(problem, Solution(line.cycle_time, rows, choices)):
                kept |= {row.task: tuple(map(as_time, row.start)) for row in rows}
    if not kept:
        return line
    placements = tuple(attrs.evolve(p, start=kept.get(p.task, p.start)) for p in line.placements)
    line = attrs.evolve(line, placements=placements)
    if problem.cycle_time:
        return line
    return attrs.evolve(line, cycle_time=max(cycle_times(problem, line).values()))


def _still_holds(problem: Problem, work: Solution) -> bool:
    """For the work of one mated station."""
    solo, rows = crews.split(problem), crews.split_line(problem, work).placements
    (events,) = events_by_mated_station(solo, rows, work.choices)
    stated = way_as_stated(solo, events, work.cycle_time if problem.overload else math.inf)
    if problem.cycle_time and rounded_up(stated.cycle_time) > problem.cycle_time:
        return False
    soonest = in_order(solo, [[job._replace(starts=()) for job in e] for e in stated.events])
    return all(
        as_time(clock.slots[job.number].start) == start
        for job in itertools.chain(*events)
        for clock, start in zip(soonest.clocks, job.starts, strict=False)
    )
