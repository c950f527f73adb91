"""Times a whole line, even an edited one whose tasks are missing, repeated or out of order."""

import itertools
import math
import threading
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from talbcore._model import crews
from talbcore._model.graph import find_loop, topological_order
from talbcore._model.problem import Problem
from talbcore._model.solution import Choices, Placement, Solution
from talbcore._model.steps import Step
from talbcore._model.time import Time, as_time, rounded_up
from talbcore._model.timing.clock import Job
from talbcore._model.timing.turns import Effort, Event, Way, best_way, way_as_stated

_LATEST = threading.local()


class Stop(NamedTuple):
    task: str
    mated_station: int
    side: str


def timetable(problem: Problem, stops: list[Stop], choices: Choices | None = None) -> Solution:
    """Each task starts as early as it can. Those of one station are given in their order of work.

    Where the order of work and precedence cannot both hold, the order holds, and the checker then
    names the fault along with all else that is broken.
    """
    untimed = crews.split_line(problem, Solution(0, tuple(Placement(*s, ()) for s in stops)))
    solo = crews.split(problem)
    ways, slowest = [], 0
    for events in events_by_mated_station(solo, untimed.placements, choices or {}):
        ways.append(best_way(solo, events, slowest, Effort()))
        slowest = max(slowest, ways[-1].cycle_time)
    return crews.join_line(problem, solution_of(solo, ways))


def retimed(problem: Problem, line: Solution) -> Solution:
    """The same stations and order of work, with each task as early as it can be."""
    in_turn = sorted(line.placements, key=lambda p: p.start)
    return timetable(
        problem, [Stop(p.task, p.mated_station, p.side) for p in in_turn], line.choices
    )


def solution_of(problem: Problem, ways: Sequence[Way]) -> Solution:
    """At the given cycle time, or else at the shortest that these mated stations fit."""
    placements, models = [], problem.model_count
    for way in ways:
        for job in sorted(itertools.chain(*way.events), key=lambda job: job.side):
            starts = tuple(as_time(clock.slots[job.number].start) for clock in way.clocks[:models])
            placements.append(Placement(job.task, job.mated_station, job.side, starts))
    cycle_time = problem.cycle_time or rounded_up(max(way.cycle_time for way in ways))
    jobs = (job for way in ways for event in way.events for job in event)
    choices = {(job.mated_station, job.side): job.choice for job in jobs if job.choice}
    return Solution(cycle_time, tuple(placements), dict(sorted(choices.items())))


def ways_of(problem: Problem, line: Solution) -> tuple[Way, ...]:
    """Each mated station of a line, timed with the starts that it gives.

    The check, the metrics and each picture ask about the same line, so the last answer is kept.
    """
    asked = line.cycle_time, dict(line.choices), *line.placements
    if getattr(_LATEST, "problem", None) is not problem or _LATEST.asked != asked:
        _LATEST.ways, _LATEST.problem, _LATEST.asked = _ways_of(problem, line), problem, asked
    ways: tuple[Way, ...] = _LATEST.ways
    return ways


def _ways_of(problem: Problem, line: Solution) -> tuple[Way, ...]:
    tasks = problem._tasks_by_id

    def moment(p: Placement) -> tuple[Time, Time]:
        return sum(p.start), sum(tasks[p.task].times)

    known = [p for p in line.placements if p.task in tasks and len(p.start) == problem.model_count]
    # Only the average product has no given starts, so only it can end sooner in another order.
    enough = line.cycle_time if problem.overload else math.inf
    mated_stations = events_by_mated_station(problem, sorted(known, key=moment), line.choices)
    return tuple(way_as_stated(problem, events, enough) for events in mated_stations)


def steps(problem: Problem, solution: Solution) -> list[Step]:
    """Each task of a line as it is done on each model, with its set-ups, station by station.

    Under an overload the average product is among them. A task for two is a step on each side.

    Args:
        problem: The problem, under all its rules.
        solution: A line for it.
    """
    solo, found = crews.split(problem), []
    for way in ways_of(solo, crews.split_line(problem, solution)):
        jobs = sorted(itertools.chain(*way.events), key=lambda job: job.side)
        for job, clock in itertools.product(jobs, way.clocks):
            is_last = clock.last.get(job.side) == job.number
            found.append(clock.step(job, clock.slots[job.number], is_last=is_last))
    return crews.join_steps(problem, found)


def cycle_times(problem: Problem, line: Solution) -> dict[int, Time]:
    """The shortest cycle time that each mated station fits."""
    ways = ways_of(crews.split(problem), crews.split_line(problem, line))
    return {way.events[0][0].mated_station: rounded_up(way.cycle_time) for way in ways}


def events_by_mated_station(
    problem: Problem, rows: Sequence[Placement], choices: Choices
) -> list[list[Event]]:
    """In an order that can be followed, and otherwise as the rows stand."""
    index = {row.task: number for number, row in enumerate(rows)}
    work = defaultdict(list)
    for number, row in enumerate(rows):
        work[row.mated_station, row.side].append(number)
    in_turn = [pair for numbers in work.values() for pair in itertools.pairwise(numbers)]

    def facing(pairs: tuple[tuple[str, str], ...]) -> list[tuple[int, int]]:
        placed = [(index[a], index[b]) for a, b in pairs if a in index and b in index]
        return [
            (a, b)
            for a, b in placed
            if rows[a].mated_station == rows[b].mated_station and rows[a].side != rows[b].side
        ]

    waits = set(facing(problem.precedence))
    event = list(range(len(rows)))  # Synchronous tasks share one start.
    for a, b in facing(problem.synchronous):
        event[max(a, b)] = min(a, b)

    def arcs() -> list[tuple[int, int]]:
        return [(event[a], event[b]) for a, b in (*in_turn, *waits)]

    while len(order := topological_order(len(rows), arcs())) < len(rows):
        loop = find_loop(len(rows), arcs())
        links = set(itertools.pairwise(loop))
        if culprits := [(a, b) for a, b in waits if (event[a], event[b]) in links]:
            waits.remove(max(culprits))
        else:
            event = [n if node in loop else node for n, node in enumerate(event)]

    after, jobs = defaultdict(list), defaultdict(list)
    for a, b in waits:
        after[b].append(a)
    for n, row in enumerate(rows):
        at = row.mated_station, row.side
        jobs[event[n]].append(Job(n, row.task, *at, after[n], row.start, choices.get(at, "")))
    events: dict[int, list[Event]] = defaultdict(list)
    for node in filter(jobs.__contains__, order):
        events[rows[node].mated_station].append(jobs[node])
    return [events[number] for number in sorted(events)]
