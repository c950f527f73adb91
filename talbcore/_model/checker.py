"""Checks a line against the problem as stated. It shares no logic with anything that builds one."""

import itertools
from collections import Counter
from collections.abc import Iterator

from talbcore._model.problem import Problem
from talbcore._model.solution import Placement, Solution


def check(problem: Problem, solution: Solution) -> list[str]:
    """One sentence for each rule that the line breaks. An empty list means it is valid."""
    if incomplete := list(_completeness(problem, solution)):
        return incomplete
    placed = {placement.task: placement for placement in solution.placements}
    return [
        *_goal(problem, solution),
        *_timing(problem, solution, placed),
        *_restrictions(problem, placed),
    ]


def _station(placement: Placement) -> str:
    return f"{placement.mated_station}{placement.side}"


def _completeness(problem: Problem, solution: Solution) -> Iterator[str]:
    counts = Counter(placement.task for placement in solution.placements)
    for task in problem.tasks:
        count = counts.pop(task.id, 0)
        if count != 1:
            yield f"task {task.id} is " + (f"placed {count} times" if count else "missing")
    yield from (f"task {task} is not in the problem" for task in counts)
    for placement in solution.placements:
        if len(placement.start) != problem.model_count:
            yield f"task {placement.task} needs one start time for each model"
        if placement.mated_station < 1 or placement.side not in ("L", "R"):
            yield f"task {placement.task} is at station {_station(placement)}, which does not exist"


def _goal(problem: Problem, solution: Solution) -> Iterator[str]:
    if problem.cycle_time is not None and solution.cycle_time > problem.cycle_time:
        yield f"the cycle time is {solution.cycle_time}, above the given {problem.cycle_time}"
    if problem.mated_stations is not None and solution.mated_stations > problem.mated_stations:
        yield (
            f"the line has {solution.mated_stations} mated stations, "
            f"more than the given {problem.mated_stations}"
        )


def _timing(problem: Problem, solution: Solution, placed: dict[str, Placement]) -> Iterator[str]:
    finish = {
        task.id: tuple(s + t for s, t in zip(placed[task.id].start, task.times, strict=True))
        for task in problem.tasks
    }

    def ends_before(first: str, second: str) -> bool:
        return all(f <= s for f, s in zip(finish[first], placed[second].start, strict=True))

    for task, placement in placed.items():
        if min(placement.start) < 0:
            yield f"task {task} starts at {min(placement.start)}, before the cycle does"
        if max(finish[task]) > solution.cycle_time:
            yield (
                f"task {task} at station {_station(placement)} ends at {max(finish[task])}, "
                f"after the cycle time {solution.cycle_time}"
            )
    for before, after in problem.precedence:
        early, late = placed[before], placed[after]
        if early.mated_station > late.mated_station:
            yield (
                f"task {after} is at station {_station(late)}, ahead of its predecessor "
                f"{before} at {_station(early)}"
            )
        elif early.mated_station == late.mated_station and not ends_before(before, after):
            yield f"task {after} starts before its predecessor {before} ends"
    in_order = sorted(placed.values(), key=lambda p: (_station(p), p.start, finish[p.task]))
    for a, b in itertools.pairwise(in_order):
        if _station(a) == _station(b) and not ends_before(a.task, b.task):
            fault = "overlap" + (", or change order between models," * (problem.model_count > 1))
            yield f"tasks {a.task} and {b.task} {fault} at station {_station(a)}"


def _restrictions(problem: Problem, placed: dict[str, Placement]) -> Iterator[str]:
    at = {task: _station(placement) for task, placement in placed.items()}
    for task in problem.tasks:
        if task.side not in ("E", placed[task.id].side):
            yield f"task {task.id} belongs on side {task.side} but is at station {at[task.id]}"
    for a, number, side in problem.fixed:
        if at[a] != f"{number}{side}":
            yield f"task {a} is fixed at station {number}{side} but is at {at[a]}"
    for a, b in problem.together:
        if at[a] != at[b]:
            yield f"tasks {a} and {b} must share a station but are at {at[a]} and {at[b]}"
    for a, b in problem.apart:
        if placed[a].mated_station == placed[b].mated_station:
            yield f"tasks {a} and {b} may not share mated station {placed[a].mated_station}"
    for a, b in problem.separate:
        if at[a] == at[b]:
            yield f"tasks {a} and {b} may not share station {at[a]}"
    for a, b in problem.synchronous:
        if placed[a].mated_station != placed[b].mated_station or at[a] == at[b]:
            where = f"{at[a]} and {at[b]}"
            yield f"synchronous tasks {a} and {b} must face each other but are at {where}"
        elif placed[a].start != placed[b].start:
            yield f"synchronous tasks {a} and {b} do not start together"
