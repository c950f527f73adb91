"""The checks that only a rule needs: its two halves must agree, on any line."""

import functools
from collections import defaultdict
from collections.abc import Callable, Iterator

import attrs
import numpy as np

from talbcore._kernels.judge import Judge
from talbcore._model.assignment import Assignment, as_solution, timed
from talbcore._model.bounds.added import least_added
from talbcore._model.checker import broken_rules
from talbcore._model.problem import Problem
from talbcore._model.solution import Solution
from talbcore._model.timing.timetable import steps
from talbcore._protocols.component import offers
from talbcore._search.judging import set_in
from talbcore._search.search import Search
from talbcore.testing._bench import Bench, Failure, Probe

_LINES = 40


def _allows_agrees_with_violations(bench: Bench) -> None:
    if offers(bench.component, "allows"):
        _on_each_problem(bench, _compare_verdicts)


def _add_time_agrees_with_added_time(bench: Bench) -> None:
    if offers(bench.component, "add_time"):
        _on_each_problem(bench, _compare_times)


RULE_CHECKS = [_allows_agrees_with_violations, _add_time_agrees_with_added_time]


def _on_each_problem(bench: Bench, compare: Callable[..., None]) -> None:
    problems = bench.problems()
    for title, problem in bench.problems("plain").items():
        # A rule that counts in the times' common divisor would get these wrong.
        tasks = [
            attrs.evolve(t, times=[-(-time // 30) * 30 for time in t.times]) for t in problem.tasks
        ]
        cycle_time = problem.cycle_time and problem.cycle_time + 19
        rounded = attrs.evolve(problem, tasks=tasks, cycle_time=cycle_time)
        problems[f"{title} whose times are multiples of 30"] = rounded
    for title, problem in problems.items():
        if not problem.synchronous and bench.suits(problem):
            bench.solve(problem, algorithm=Probe(functools.partial(compare, title=title)))


def _judged_lines(search: Search) -> Iterator[tuple[Assignment, Judge, list[int]]]:
    """Random lines, each set in a judge, with the mated stations at which the rule refuses."""
    problem, judge = search.problem, search.judge()
    for _ in range(_LINES):
        if (line := _random_line(problem, search.rng)) is None:
            continue
        judge.cycle_time = problem.arrays.cycle_time or line.cycle_time
        refused = []
        for number in range(line.mated_stations):
            if set_in(judge, line, number):
                refused.append(number + 1)
        yield line, judge, refused


def _compare_verdicts(search: Search, title: str) -> None:
    for line, judge, refused in _judged_lines(search):
        solution = as_solution(search.problem, line)
        found = broken_rules(search.problem, solution)
        if line.cycle_time <= judge.cycle_time and bool(found) != bool(refused):
            cause = (
                f"allows() lets through what violations() objects to ({found[0]})"
                if found
                else f"allows() refuses mated station {refused[0]}, but violations() is silent"
            )
            raise _failure(cause, title, solution)


def _compare_times(search: Search, title: str) -> None:
    problem, tick = search.problem, float(search.problem.arrays.tick)
    number = {task.id: index for index, task in enumerate(problem.tasks)}
    least = least_added(problem) * tick
    for line, judge, _ in _judged_lines(search):
        solution, work = as_solution(problem, line), defaultdict(list)
        for step in steps(problem, solution):
            work[step.mated_station, step.side, step.model or 0].append(step)
        for (mated_station, side, model), own in work.items():
            at = f"station {mated_station}{side}" + (
                f", model {model + 1}," if problem.model_count > 1 else ""
            )
            built = judge.end(mated_station - 1, "LR".index(side), model) * tick
            checked = max(step.finish + step.closing for step in own)
            # Without `time_step`, or with a wrong one, the kernels round each amount up to a tick.
            rounding = 0 if offers(problem.rules[0], "time_step") else 3 * len(line.order) * tick
            if not -1e-6 <= built - checked <= rounding + 1e-6:
                cause = f"{at} ends at {built:g} by add_time(), but at {checked:g} by added_time()"
                hint = ", or time_step() does not divide what they add" if not rounding else ""
                raise _failure(f"{cause}. The two differ{hint}", title, solution)
            before = sum(problem._products[model].time_of(s.task.id, s.choice) for s in own)
            added = sum(s.setup + s.time + s.closing for s in own) - float(before)
            if (promised := sum(least[number[s.task.id], model] for s in own)) > added + 1e-6:
                cause = f"least_time() promises {promised:g} at {at} where the rule adds {added:g}"
                raise _failure(cause, title, solution)


def _failure(cause: str, title: str, solution: Solution) -> Failure:
    stations = solution.by_station().items()
    shown = "; ".join(f"{n}{s}: {' '.join(p.task for p in work)}" for (n, s), work in stations)
    return Failure(f"{cause}. That is on {title}, with the line {shown}", fatal=True)


def _random_line(problem: Problem, rng: np.random.Generator) -> Assignment | None:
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
    choices = np.full((number + 1, 2), -1)
    if arrays.option_times is None:
        return timed(problem, order, mated_station, side)
    for at in np.ndindex(choices.shape):
        tasks = (mated_station == at[0]) & (side == at[1])
        able = np.flatnonzero((arrays.option_times[:, tasks] >= 0).all(axis=(1, 2)))
        if not len(able):
            return None
        choices[at] = rng.choice(able)
    return timed(problem, order, mated_station, side, choices)
