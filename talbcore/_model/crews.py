"""Tasks that both workers of a mated station do together.

To users such a task is one task, on the side `L+R`. To solvers and the checker it is a synchronous
pair: the task itself, and a twin for the second worker. `split` and `join_line` lead between the
two, so that nothing else has to know.
"""

from collections import Counter

import attrs

from talbcore._errors import Fault
from talbcore._model.problem import Problem
from talbcore._model.solution import BOTH, Placement, Solution
from talbcore._model.steps import Step
from talbcore._model.twins import OPPOSITE, TWIN, for_two


def split(problem: Problem) -> Problem:
    """The problem with a synchronous pair for each task for two."""
    return problem._split or problem


def split_line(problem: Problem, line: Solution) -> Solution:
    """A task for two may be listed once, on any side, or once on each side."""
    if not (pairs := for_two(problem)):
        return line
    listed, placements = Counter((p.task, p.mated_station, p.side) for p in line.placements), []
    first_side = _first_sides(problem, line)
    for p in line.placements:
        if p.task not in pairs or p.side not in ("L", "R", BOTH):
            placements.append(p)
            continue
        is_twice = p.side != BOTH and listed[p.task, p.mated_station, OPPOSITE[p.side]]
        for side in p.side if is_twice else "LR":
            task = p.task if side == first_side.get(p.task, "L") else p.task + TWIN
            placements.append(attrs.evolve(p, task=task, side=side))
    return attrs.evolve(line, placements=tuple(placements))


def join_line(problem: Problem, line: Solution) -> Solution:
    """Each task for two stands after what either worker does before it."""
    if not (pairs := for_two(problem)):
        return line
    passed: Counter[tuple[int, str]] = Counter()
    rows: list[tuple[tuple[int, int, bool], Placement]] = []
    for p in line.placements:
        task, station = own_id(p.task), (p.mated_station, p.side)
        if p.task == task:
            row = attrs.evolve(p, side=BOTH) if task in pairs else p
            rows.append(((p.mated_station, passed[station], task in pairs), row))
        passed[station] += task in pairs
    return attrs.evolve(line, placements=tuple(p for _, p in sorted(rows, key=lambda r: r[0])))


def join_steps(problem: Problem, steps: list[Step]) -> list[Step]:
    if not problem._split:
        return steps
    tasks = problem._tasks_by_id
    return [attrs.evolve(step, task=tasks[own_id(step.task.id)]) for step in steps]


def own_id(task: str) -> str:
    """The user's id of a task or its twin."""
    return task.removesuffix(TWIN)


def join_faults(faults: list[Fault]) -> list[Fault]:
    """What is wrong with both workers' part of a task is said once."""
    joined: dict[str, Fault] = {}
    for fault in faults:
        cause = fault.cause.replace(TWIN, "")
        subject = tuple(map(own_id, fault.subject))
        joined.setdefault(cause, Fault(cause, fault.place, subject))
    return list(joined.values())


def _first_sides(problem: Problem, line: Solution) -> dict[str, str]:
    """The first worker is on the left, unless the task must share a station on the right."""
    sides = {p.task: p.side for p in line.placements if p.side == "R"}
    ties = [tie for pair in problem.together for tie in (pair, pair[::-1])]
    found = {task: sides[other] for task, other in ties if other in sides}
    tied = {task for task, _ in ties}
    return found | {task: side for task, _, side in problem.fixed if task in tied}
