import itertools
import random

import pytest

import talbcore
from talbcore import Problem, Task

CAB = ["exclusive:column=Zone"]


def in_the_cab(**goal):
    rows = [("a", 50, "L", {}), ("b", 30, "L", {"Zone": "cab"})]
    rows += [("c", 30, "R", {"Zone": "cab"}), ("d", 20, "R", {})]
    tasks = [Task(name, time, side, data=data) for name, time, side, data in rows]
    return talbcore.amend(Problem(tasks, [("a", "b"), ("c", "d")], **goal), rules=CAB)


@pytest.mark.parametrize("method", [None, "auto", "relocate"])
@pytest.mark.parametrize("seed", [1, 2, 3])
def test_nobody_waits_where_the_other_worker_can_go_second(method, seed):
    problem = in_the_cab(cycle_time=140)
    result = talbcore.solve(problem, method, seed=seed, max_evaluations=500)
    assert talbcore.metrics(problem, result.solution).waiting == 0


def least_waiting(tasks, arcs):
    """Of all orders of one mated station with one model."""
    least = float("inf")
    for order in itertools.permutations(tasks):
        if all(order.index(a) < order.index(b) for a, b in arcs):
            ends, finish = {"L": 0, "R": 0}, {}
            for task in order:
                waits = [finish[a.id] for a, b in arcs if b is task]
                waits += [finish.get(t.id, 0) for t in tasks if t.data and t.data == task.data]
                finish[task.id] = ends[task.side] = max([ends[task.side], *waits]) + task.times[0]
            least = min(least, sum(ends.values()) - sum(task.times[0] for task in tasks))
    return least


@pytest.mark.parametrize("seed", range(20))
def test_nobody_waits_at_a_station_that_can_do_without(seed):
    rng = random.Random(seed)
    while True:
        data = [{"Zone": "cab"} if n < 2 or rng.random() < 0.3 else {} for n in range(6)]
        tasks = [Task(n, rng.randint(1, 9), "LR"[n % 2], data=data[n]) for n in range(6)]
        arcs = [pair for pair in itertools.combinations(tasks, 2) if rng.random() < 0.2]
        if least_waiting(tasks, arcs) == 0:
            break
    problem = Problem(tasks, [(a.id, b.id) for a, b in arcs], cycle_time=60)
    problem = talbcore.amend(problem, rules=CAB)
    result = talbcore.solve(problem, seed=1, max_evaluations=200)
    assert (result.mated_stations, talbcore.metrics(problem, result.solution).waiting) == (1, 0)


def test_a_large_line_under_rules_is_first_decoded():
    problem = talbcore.generate(100, seed=1, models=10)
    tasks = [Task(t.id, t.times, t.side, data={"Zone": "cab"}) for t in problem.tasks]
    problem = talbcore.amend(Problem(tasks, problem.precedence, cycle_time=1000), rules=CAB)
    result = talbcore.solve(problem, "auto", seed=1, max_evaluations=1, time_limit=60, workers=1)
    assert result.solution is not None
