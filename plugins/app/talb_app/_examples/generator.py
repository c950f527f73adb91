"""Generates problems."""

import itertools
from collections.abc import Callable

import attrs
import numpy as np

from talbcore._errors import InputError
from talbcore._model.problem import Problem
from talbcore._model.task import Task
from talbcore._model.validation import MAX_MODELS, MAX_TASKS, RESTRICTIONS

_LONGEST = 100


def generate(
    tasks: int,
    *,
    seed: int,
    order_strength: float = 0.5,
    left: float = 0.25,
    right: float = 0.25,
    models: int = 1,
    restrictions: int = 0,
    cycle_time: int | None = None,
    mated_stations: int | None = None,
) -> Problem:
    """A random problem with times from 1 to 100, for which a valid line exists.

    Args:
        tasks: How many.
        seed: The same seed and arguments give the same problem.
        order_strength: The share of task pairs that precedence orders.
        left, right: The shares of tasks that are bound to each side.
        models: How many times each task has.
        restrictions: How many, of the five kinds in turn. They are read off a hidden valid line.
        cycle_time: For type I. It is 500 if no length is given either.
        mated_stations: For type II.
    """
    if cycle_time is None and mated_stations is None:
        cycle_time = 5 * _LONGEST
    demands = {
        f"tasks must be from 1 to {MAX_TASKS:,}": 1 <= tasks <= MAX_TASKS,
        f"models must be from 1 to {MAX_MODELS}": 1 <= models <= MAX_MODELS,
        "the seed and the restrictions must not be negative": min(seed, restrictions) >= 0,
        "the order strength must be from 0 to 1": 0 <= order_strength <= 1,
        "left and right are shares, together at most 1": 0 <= left <= left + right <= 1 + 1e-9,
        f"the cycle time must be {_LONGEST} or more": cycle_time is None or cycle_time >= _LONGEST,
    }
    if unmet := [demand for demand, met in demands.items() if not met]:
        raise InputError(*unmet)
    rng = np.random.default_rng(seed)
    times = rng.integers(1, _LONGEST + 1, (tasks, models))
    times[:, 1:] *= rng.random((tasks, models - 1)) > 0.1
    bound_left, bound_right = round(tasks * left), round(tasks * (left + right))
    sides = [
        "L" if k < bound_left else "R" if k < bound_right else "E" for k in rng.permutation(tasks)
    ]
    problem = Problem(
        [Task(number + 1, times[number].tolist(), sides[number]) for number in range(tasks)],
        [(a + 1, b + 1) for a, b in _arcs(tasks, order_strength, rng)],
        cycle_time=cycle_time,
        mated_stations=mated_stations,
        name=f"generated-{tasks}-{seed}",
    )
    return _restricted(problem, restrictions, rng) if restrictions else problem


def _arcs(size: int, strength: float, rng: np.random.Generator) -> list[tuple[int, int]]:
    """Each task follows a few of those shortly before it; the reach is tuned to the strength."""
    draws = rng.random((size, 3))
    counts = rng.choice([1, 2, 3], size, p=[0.5, 0.35, 0.15]).tolist()

    def build(reach: float) -> tuple[float, list[tuple[int, int]]]:
        distances = (1 + draws * reach).astype(np.int64).tolist()
        ancestors, arcs = [0] * size, []
        for task in range(size):
            for before in sorted({task - d for d in distances[task][: counts[task]]}, reverse=True):
                if before >= 0 and not ancestors[task] >> before & 1:
                    ancestors[task] |= ancestors[before] | 1 << before
                    arcs.append((before, task))
        ordered = sum(row.bit_count() for row in ancestors)
        return ordered / max(1, size * (size - 1) // 2) - strength, arcs

    low, high = -1.0, float(np.log(1000.0 * size))
    nearest = (strength, list[tuple[int, int]]())
    for _ in range(20):
        middle = (low + high) / 2
        excess, arcs = build(float(np.exp(middle)))
        nearest = min(nearest, (abs(excess), arcs))
        low, high = (middle, high) if excess > 0 else (low, middle)
    return nearest[1]


def _restricted(problem: Problem, count: int, rng: np.random.Generator) -> Problem:
    arrays, size = problem.arrays, len(problem.tasks)
    work = arrays.times.max(axis=1) * int(arrays.to_time(1))
    kinds = list(itertools.islice(itertools.cycle(RESTRICTIONS), count))
    arcs = set(map(tuple, arrays.arcs.tolist()))
    side = np.where(arrays.sides.all(axis=1), rng.integers(2, size=size), arrays.sides[:, 1])
    facing = [t for t in range(0, size - 1, 2) if side[t] != side[t + 1] and (t, t + 1) not in arcs]
    leaders = set(rng.permutation(facing)[: kinds.count("synchronous")].tolist())
    place = _hidden_line(problem, work.tolist(), side.tolist(), leaders)

    tests: dict[str, Callable[[int, int], bool]] = {
        "together": lambda a, b: place[a] == place[b] and side[a] == side[b],
        "apart": lambda a, b: place[a] != place[b],
        "separate": lambda a, b: place[a] == place[b] and side[a] != side[b],
    }
    firsts = rng.integers(size, size=50 * count).tolist()
    near = zip(firsts, rng.integers(1, 16, len(firsts)).tolist(), strict=True)
    pairs = list(dict.fromkeys((a, a + step) for a, step in near if a + step < size))
    found = {
        kind: [(a + 1, b + 1) for a, b in pairs if test(a, b)][: kinds.count(kind)]
        for kind, test in tests.items()
    }
    fixed = rng.permutation(size)[: kinds.count("fixed")].tolist()
    return attrs.evolve(
        problem,
        fixed=[(task + 1, place[task] + 1, "LR"[side[task]]) for task in fixed],
        together=found["together"],
        apart=found["apart"],
        separate=found["separate"],
        synchronous=[(task + 1, task + 2) for task in sorted(leaders)],
    )


def _hidden_line(
    problem: Problem, work: list[int], side: list[int], leaders: set[int]
) -> list[int]:
    """The mated station of each task, with the tasks taken in the order of their numbers."""
    predecessors: list[list[int]] = [[] for _ in work]
    for before, after in problem.arrays.arcs.tolist():
        predecessors[after].append(before)
    place, finish = [0] * len(work), [0] * len(work)
    ends, current, done, total = [0, 0], 0, 0, sum(work)
    for task in (task for task in range(len(work)) if task - 1 not in leaders):
        unit = [task, task + 1] if task in leaders else [task]
        waits = [finish[p] for t in unit for p in predecessors[t] if place[p] == current]
        start = max(waits + [ends[side[t]] for t in unit])
        if problem.mated_stations:
            current = done * problem.mated_stations // total
        elif start + max(work[t] for t in unit) > (problem.cycle_time or 0):
            ends, current, start = [0, 0], current + 1, 0
        for t in unit:
            place[t] = current
            finish[t] = ends[side[t]] = start + work[t]
            done += work[t]
    return place
