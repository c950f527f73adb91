"""Leads between a solver's line, in task numbers and ticks, and the user's `Solution`."""

import itertools
from collections import defaultdict
from collections.abc import Callable
from fractions import Fraction

import attrs
import numpy as np
import numpy.typing as npt

from talbcore._errors import InputError
from talbcore._model.arrays import Ints, in_ticks
from talbcore._model.deadlines import positions
from talbcore._model.graph import find_loop, topological_order
from talbcore._model.problem import Problem
from talbcore._model.products import Exact
from talbcore._model.solution import Choices, Placement, Solution
from talbcore._model.timing.clock import Clock, Job
from talbcore._model.timing.timetable import solution_of, ways_of
from talbcore._model.timing.turns import Event, Way, in_order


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
    _timing: tuple[Ints, Ints, list[Way]] | None = attrs.field(default=None, repr=False)
    """Where time is added or models are scaled: as [task, model], how long each task takes and
    when its worker is free again; and each mated station in the user's units."""
    choices: Ints | None = attrs.field(default=None, kw_only=True)
    """[mated station, side] where a rule chooses: the option's number, or -1 if nobody works."""


def timed(
    problem: Problem,
    order: npt.ArrayLike,
    mated_station: npt.ArrayLike,
    side: npt.ArrayLike,
    choices: Ints | None = None,
) -> Assignment:
    """Start each task as early as it can. The line is not checked.

    Raises `InputError` if tasks wait for each other in a circle.
    """
    order, mated_station, side = (np.array(a, np.int64) for a in (order, mated_station, side))
    chosen, names = None, [""] * len(order)
    if problem.options and choices is not None:
        chosen = np.full((mated_station.max() + 1, 2), -1)
        own = chosen[mated_station, side] = choices[mated_station, side]
        names = [problem.options[option].name if option >= 0 else "" for option in own.tolist()]
    events = _events(problem, order.tolist(), mated_station.tolist(), side.tolist(), names)
    ways = [in_order(problem, events[number]) for number in sorted(events)]
    order = np.array([job.number for way in ways for event in way.events for job in event])
    starts = _table(problem, ways, lambda clock, job: clock.slots[job].start)
    timing, ends = None, starts + problem.arrays.times
    if problem._timed_by or problem.overload:
        ends = _table(problem, ways, Clock.free_after)
        timing = _table(problem, ways, Clock.duration), ends, ways
    size = int(mated_station.max()) + 1, len(set(2 * mated_station + side))
    return Assignment(
        order, mated_station, side, starts, int(ends.max()), *size, timing, choices=chosen
    )


def _events(
    problem: Problem, order: list[int], mated: list[int], sides: list[int], choices: list[str]
) -> dict[int, list[Event]]:
    """By mated station, in an order that can be followed."""
    arrays, size = problem.arrays, len(order)
    work, after = defaultdict(list), defaultdict(list)
    for task in order:
        work[mated[task], sides[task]].append(task)
    waits = [(a, b) for a, b in arrays.arcs.tolist() if mated[a] == mated[b]]
    for a, b in waits:
        after[b].append(a)
    waits += [pair for tasks in work.values() for pair in itertools.pairwise(tasks)]
    # The lowest rank goes first. Only where time is added can the given order make a difference.
    rank = np.argsort(order).tolist() if problem._timed_by else list(range(size))
    # Synchronous tasks that face each other share one start.
    event = [
        min(rank[task], rank[other])
        if other >= 0 and mated[other] == mated[task] and sides[other] != sides[task]
        else rank[task]
        for task, other in enumerate(arrays.partner.tolist())
    ]
    jobs = defaultdict(list)
    for task in range(size):
        place = mated[task] + 1, "LR"[sides[task]]
        jobs[event[task]].append(
            Job(task, problem.tasks[task].id, *place, after[task], (), choices[task])
        )
    arcs = [(event[a], event[b]) for a, b in waits]
    if len(nodes := topological_order(size, arcs)) < size:
        loop = [jobs[node][0] for node in find_loop(size, arcs)]
        raise InputError(
            f"at mated station {loop[0].mated_station} the order of work makes tasks wait for each "
            f"other: {' → '.join(job.task for job in loop)}"
        )
    events: dict[int, list[Event]] = defaultdict(list)
    for node in filter(jobs.__contains__, nodes):
        events[jobs[node][0].mated_station].append(jobs[node])
    return events


def _table(problem: Problem, ways: list[Way], moment: Callable[[Clock, int], Exact]) -> Ints:
    """[task, model], in ticks."""
    columns, tick = [], Fraction(problem.arrays.tick)
    for index, product in enumerate(problem._products):
        if product.cycles:
            clocks = [way.clocks[index] for way in ways]
            moments = {job: moment(clock, job) for clock in clocks for job in clock.slots}
            column = [moments[job] for job in range(len(moments))]
            is_whole = tick * product.cycles == 1 and set(map(type, column)) == {int}
            columns.append(
                column if is_whole else list(map(in_ticks(tick * product.cycles), column))
            )
    return np.array(columns, np.int64).T.copy()


def as_solution(problem: Problem, line: Assignment) -> Solution:
    to_time = problem.arrays.to_time
    cycle_time = problem.cycle_time or to_time(line.cycle_time)
    if line._timing:
        return attrs.evolve(solution_of(problem, line._timing[2]), cycle_time=cycle_time)
    mated, sides, starts = line.mated_station.tolist(), line.side.tolist(), line.starts.tolist()
    placements = tuple(
        Placement(problem.tasks[t].id, mated[t] + 1, "LR"[sides[t]], tuple(map(to_time, starts[t])))
        for t in sorted(line.order.tolist(), key=lambda task: (mated[task], sides[task]))
    )
    return Solution(cycle_time, placements)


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
    if problem._timed_by:  # Who goes first where one worker waits for the other must be kept too.
        number = {task.id: index for index, task in enumerate(problem.tasks)}
        ways = ways_of(problem, attrs.evolve(solution, placements=tuple(rows[t] for t in order)))
        order = [number[job.task] for way in ways for event in way.events for job in event]
    mated = [row.mated_station - 1 for row in rows]
    choices = numbered_choices(problem, solution.choices, solution.mated_stations)
    return timed(problem, order, mated, [row.side == "R" for row in rows], choices)


def numbered_choices(problem: Problem, choices: Choices, length: int) -> Ints:
    """As in an `Assignment`, for so many mated stations."""
    number = {option.name: index for index, option in enumerate(problem.options)}
    names = [[choices.get((n + 1, side), "") for side in "LR"] for n in range(length)]
    return np.array([[number.get(name, -1) for name in row] for row in names], np.int64)
