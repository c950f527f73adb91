"""The check that only a rule needs."""

import functools

import numpy as np

from talbcore._model.assignment import Assignment, as_solution, timed
from talbcore._model.checker import broken_rules
from talbcore._model.problem import Problem
from talbcore._search.search import Search
from talbcore.testing._trial import Failure, Probe, Trial

_LINES = 40


def _allows_agrees_with_violations(trial: Trial) -> None:
    for title, problem in trial.problems().items():
        # Between two ticks, `violations` would see a longer cycle than `allows`.
        if not (problem.synchronous or (problem.cycle_time or 0) % problem.arrays.tick):
            trial.solve(problem, algorithm=Probe(functools.partial(_compare, title=title)))


def _compare(search: Search, title: str) -> None:
    problem, judge = search.problem, search.judge()
    for _ in range(_LINES):
        line = _random_line(problem, search.rng)
        judge.cycle_time = problem.arrays.cycle_time or line.cycle_time
        refused = []
        for number in range(line.mated_stations):
            tasks = line.order[line.mated_station[line.order] == number]
            if judge.set_station(number, tasks, line.side[tasks], len(tasks)):
                refused.append(number + 1)
        solution = as_solution(problem, line)
        found = broken_rules(problem, solution)
        if line.cycle_time <= judge.cycle_time and bool(found) != bool(refused):
            stations = solution.by_station().items()
            shown = "; ".join(f"{n}{s}: {' '.join(p.task for p in w)}" for (n, s), w in stations)
            raise Failure(
                (
                    f"allows() lets through what violations() objects to ({found[0]})"
                    if found
                    else f"allows() refuses mated station {refused[0]}, but violations() is silent"
                )
                + f". That is on {title}, with the line {shown}",
                fatal=True,
            )


def _random_line(problem: Problem, rng: np.random.Generator) -> Assignment:
    """It follows precedence and sides, with anything from one task to a full cycle at a station."""
    arrays = problem.arrays
    order, times = arrays.topological_order, arrays.times.max(axis=1)
    side = np.where(arrays.sides.all(axis=1), rng.integers(2, size=len(order)), arrays.sides[:, 1])
    length = arrays.mated_stations or len(order)
    mated_station, chance = np.zeros_like(order), rng.random() ** 3
    number, loads = 0, [0, 0]
    for task in order.tolist():
        is_full = loads[side[task]] + times[task] > (arrays.cycle_time or times.sum())
        if any(loads) and number + 1 < length and (is_full or rng.random() < chance):
            number, loads = number + 1, [0, 0]
        mated_station[task] = number
        loads[side[task]] += times[task]
    return timed(problem, order, mated_station, side)
