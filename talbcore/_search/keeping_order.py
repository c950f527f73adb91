"""Ends a rebalance: tasks that still share a station go back to the order that they have today.

A search reorders work freely, but workers have to learn each change. So each mated station is put
back in today's order, and then changed, a task at a time, only until it is as good as it was.
"""

import itertools
from collections.abc import Callable, Iterator
from typing import TypeAlias

import numpy as np
import numpy.typing as npt

from talbcore._kernels.allocation import new_judge
from talbcore._kernels.goals import TOLERANCE
from talbcore._kernels.jit.kernel import kernel
from talbcore._kernels.judge import Judge
from talbcore._model.arrays import Floats, Ints
from talbcore._model.assignment import Assignment, timed
from talbcore._model.crews import own_id
from talbcore._model.graph import topological_order
from talbcore._model.problem import Problem
from talbcore._model.timing.clock import Job
from talbcore._search.budget import Budget
from talbcore._search.judging import BoundTerms, faults_of, with_cycle_for_rules

Bools: TypeAlias = npt.NDArray[np.bool_]


def in_todays_order(
    problem: Problem, today: list[Job], budget: Budget, line: Assignment
) -> Assignment:
    """The line, no worse in any goal. Past the budget, only today's very order is tried."""
    known = {(own_id(job.task), job.side): (n, job.mated_station) for n, job in enumerate(today)}
    places = zip(problem.tasks, line.side.tolist(), strict=True)
    rank, home = np.array([known.get((own_id(t.id), "LR"[s]), (-1, 0)) for t, s in places]).T
    partner, goals = problem.arrays.partner, (*problem.goals, *problem.front)
    judge = new_judge(problem, len(goals), line.mated_stations)
    _alive = BoundTerms(problem, goals, judge._line, judge._goals, judge._schedule)
    judge.cycle_time = problem.arrays.cycle_time or line.cycle_time
    judge.length = line.mated_stations
    work = [line.order[line.mated_station[line.order] == n] for n in range(judge.length)]
    for mated, tasks in enumerate(work):
        for side, option in enumerate(() if line.choices is None else line.choices[mated]):
            judge.choose(mated, side, option)
        _harm(judge, mated, tasks, line.side[tasks], np.empty(0), np.empty(0))
    limits = np.array([judge.goal(index) for index in range(len(goals))], np.float64)
    caps = np.array([cap.most for cap in problem.caps], np.float64)

    def reordered(mated: int, tasks: Ints) -> Ints:
        """An order here is a list of rows of `pairs`."""
        leads = tasks[partner[tasks] < tasks]  # A synchronous pair moves as one.
        pairs = np.c_[leads, np.where(partner[leads] < 0, leads, partner[leads])]
        # [a, b]: whether a has to come before b, and whether it does so today.
        must, wish = np.zeros((2, len(leads), len(leads)), np.bool_)
        for a, b in itertools.product(pairs.T[:, :, None], pairs.T):
            must |= problem.arrays.precedes[a, b]
            is_with = (home[a] == home[b]) & (line.side[a] == line.side[b])
            wish |= is_with & (rank[a] < rank[b])

        def tasks_in(order: list[int]) -> Ints:
            return np.array([*dict.fromkeys(pairs[order].ravel().tolist())])

        def cost(order: list[int]) -> tuple[float, int]:
            """The harm that it does, and how many pairs of tasks are not in today's order."""
            own, swaps = tasks_in(order), np.tril(wish[order][:, order]).sum()
            return _harm(judge, mated, own, line.side[own], limits, caps), int(swaps)

        # Newcomers stay about where the search put them. Without any, turns are as today too.
        found = list(range(len(leads)))
        first = (
            np.argsort(rank[leads], kind="stable").tolist() if len(set(home[tasks])) == 1 else found
        )
        wished = _nearest(first, must | wish) or _nearest(first, must)
        order = _descend(wished, lambda order: cost(order)[::-1], must, budget)
        order = _descend(order, cost, must, budget)
        if any(cost(order)):
            order = min(order, _descend(found, cost, must, budget), key=cost)
        kept = tasks if cost(order)[0] else tasks_in(order)
        _harm(judge, mated, kept, line.side[kept], limits, caps)
        return kept

    order = np.concatenate([reordered(n, tasks) for n, tasks in enumerate(work) if len(tasks)])
    if np.array_equal(order, np.concatenate(work)):
        return line
    new = timed(problem, order, line.mated_station, line.side, line.choices)
    new = with_cycle_for_rules(problem, new)
    is_worse = new.cycle_time > judge.cycle_time or faults_of(problem, new, is_doubted=False)
    return line if is_worse else new


def _nearest(order: list[int], before: Bools) -> list[int]:
    """An order like this one, in which a is ahead of b wherever `before[a, b]`. Empty if none."""
    turns = topological_order(len(order), np.argwhere(before[order][:, order]).tolist())
    return [order[turn] for turn in turns] if len(turns) == len(order) else []


def _descend(
    order: list[int], cost: Callable[[list[int]], tuple[float, float]], must: Bools, budget: Budget
) -> list[int]:
    """Takes the best move of one task, for as long as that helps."""
    while any(cost(order)):
        in_time = itertools.takewhile(lambda _: budget.seconds_left, _neighbours(order, must))
        if (best := min(itertools.chain([order], in_time), key=cost)) is order:
            break
        order = best
    return order


def _neighbours(order: list[int], must: Bools) -> Iterator[list[int]]:
    for (source, task), step in itertools.product(enumerate(order), (-1, 1)):
        rest, target = order[:source] + order[source + 1 :], source + step
        while 0 <= target < len(order) and not must[(task, order[target])[::step]]:
            yield [*rest[:target], task, *rest[target:]]
            target += step


@kernel
def _harm(judge: Judge, mated: int, tasks: Ints, sides: Ints, goals: Floats, caps: Floats) -> float:
    """Sets a mated station. 0 if it fits, obeys the rules, and passes none of these values."""
    harm = float(judge.cycle_time * judge.set_station(mated, tasks, sides, len(tasks)))
    for side in range(2):
        harm += max(0, judge.end(mated, side) - judge.cycle_time)
    for index in range(len(goals)):
        harm += max(0.0, judge.goal(index) - goals[index] - TOLERANCE * abs(goals[index]))
    for index in range(len(caps)):
        harm += max(0.0, judge.cap(index) - caps[index] - TOLERANCE * abs(caps[index]))
    return harm
