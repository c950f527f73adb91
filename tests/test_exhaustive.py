"""Bounds and claims of optimality or infeasibility, against a search of every line."""

import contextlib
import functools
import itertools
import math
import random
from decimal import Decimal

import attrs
import pytest

import talbcore

PAIR_KINDS = ("together", "apart", "separate", "synchronous")


def tiny_problem(seed):
    """A negative seed gives times of very many ticks, up to the most that a problem may have."""
    rng = random.Random(seed)
    while True:
        size, models = rng.randint(2, 6), rng.choice((1, 1, 2, 3))
        ids = [str(number) for number in rng.sample(range(size), size)]
        sides = rng.choice(("LRE", "LREEE", "E", "L", "LR", "RRE"))
        times = rng.choice(((1, 2, 3, 4, 5, 7), (0, 0, 1, 3, 4), (3, 4, 5), range(1, 40)))
        tasks = [
            talbcore.Task(task, rng.choices(times, k=models), rng.choice(sides))
            for task in sorted(ids)
        ]
        density = rng.choice((0.1, 0.3, 0.6))
        arcs = [pair for pair in itertools.combinations(ids, 2) if rng.random() < density]
        options = {kind: [] for kind in ("fixed", *PAIR_KINDS)}
        for kind in rng.choices(list(options), k=rng.choice((0, 1, 2, 3, 4))):
            row = (rng.choice(ids), rng.randint(1, 3), rng.choice("LR"))
            options[kind].append(row if kind == "fixed" else rng.sample(ids, 2))
        if rng.random() < 0.5:
            options["mated_stations"] = rng.randint(1, 3)
        else:
            options["cycle_time"] = rng.randint(max(times), 2 * max(times))
        with contextlib.suppress(talbcore.InputError):
            problem = talbcore.Problem(tasks, arcs, **options)
            return problem if seed >= 0 else in_fine_ticks(problem, rng)


def in_fine_ticks(problem, rng):
    """Times are stretched, then cut by a tick or two, which leaves near ties, or by much more."""
    total = 1 + sum(sum(task.times) for task in problem.tasks)
    scale = 2 ** rng.choice((22, 32, 36, 40, 40)) // total
    cut = rng.choice((3, scale // 2))

    def fine(time):
        return time and Decimal(time * scale - rng.randrange(cut)) / 10**6

    tasks = [attrs.evolve(task, times=list(map(fine, task.times))) for task in problem.tasks]
    return attrs.evolve(problem, tasks=tasks, cycle_time=fine(problem.cycle_time))


def latest_finish(problem, left, right):
    """Of one mated station with these orders of work; infinite if tasks wait in a circle."""
    times = {task.id: task.times for task in problem.tasks if task.id in left + right}
    waits = [(a, b) for a, b in problem.precedence if a in times and b in times]
    waits += [*itertools.pairwise(left), *itertools.pairwise(right)]
    latest = 0
    for model in range(problem.model_count):
        lags = [(a, b, times[a][model]) for a, b in waits]
        lags += [(a, b, 0) for p in problem.synchronous for a, b in (p, p[::-1]) if a in times]
        start = dict.fromkeys(times, 0)
        for _ in range(len(times) + 1):
            if not (late := [(a, b, lag) for a, b, lag in lags if start[a] + lag > start[b]]):
                break
            for a, b, lag in late:
                start[b] = max(start[b], start[a] + lag)
        else:
            return math.inf
        latest = max([latest, *(start[task] + times[task][model] for task in times)])
    return latest


def fillings(problem, tasks):
    """The shortest cycle for these tasks at one mated station, by the number of sides used."""
    allowed = {task.id: task.side.replace("E", "LR") for task in problem.tasks}
    shortest = {}
    for sides in itertools.product(*(allowed[task] for task in tasks)):
        at = dict(zip(tasks, sides, strict=True))
        if (
            any(at.get(task, side) != side for task, _, side in problem.fixed)
            or any(at.get(a) != at.get(b) for a, b in problem.together)
            or any(a in at and b in at for a, b in problem.apart)
            or any(a in at and at[a] == at.get(b) for a, b in problem.separate)
            or any(
                {at.get(a), at.get(b)} not in ({None}, {"L", "R"}) for a, b in problem.synchronous
            )
        ):
            continue
        orders = [
            [
                order
                for order in itertools.permutations(task for task in tasks if at[task] == side)
                if not any(
                    pair[::-1] in problem.precedence for pair in itertools.combinations(order, 2)
                )
            ]
            for side in "LR"
        ]
        if not all(orders):
            continue
        best = min(latest_finish(problem, *pair) for pair in itertools.product(*orders))
        shortest[len(set(sides))] = min(best, shortest.get(len(set(sides)), math.inf))
    return shortest


@functools.cache
def optimum(seed):
    """(mated stations, stations) for type I, the cycle time for type II, or None."""
    problem = tiny_problem(seed)
    everything = frozenset(task.id for task in problem.tasks)
    fill = functools.cache(lambda tasks: fillings(problem, sorted(tasks)))
    reached = {frozenset(): 0}
    for number in range(1, (problem.mated_stations or len(everything) + 3) + 1):
        earlier, reached = reached, {}
        for done, cost in earlier.items():
            rest = everything - done
            for size in range(len(rest) + 1):
                for tasks in map(frozenset, itertools.combinations(rest, size)):
                    if any(b in tasks and a not in done | tasks for a, b in problem.precedence):
                        continue
                    if any((task in tasks) != (at == number) for task, at, _ in problem.fixed):
                        continue
                    for stations, span in fill(tasks).items():
                        if span <= (problem.cycle_time or 10**9):
                            total = cost + stations if problem.cycle_time else max(cost, span)
                            reached[done | tasks] = min(total, reached.get(done | tasks, total))
        if problem.cycle_time and everything in reached:
            return number, reached[everything]
    return reached.get(everything)


def test_no_bound_exceeds_the_optimum():
    stronger = 0
    for seed in range(-200, 300):
        problem, best = tiny_problem(seed), optimum(seed)
        bound = talbcore.lower_bound(problem)
        stronger += bound != talbcore.classic_bound(problem)
        if best is not None and problem.type == "I":
            assert bound.mated_stations <= best[0], seed
            assert bound.value <= best[1], seed
        elif best is not None:
            assert problem.arrays.to_time(bound.value) <= best, seed
    assert stronger > 100


def check_claims(algorithm, seed):
    problem, best = tiny_problem(seed), optimum(seed)
    result = talbcore.solve(problem, algorithm, seed=abs(seed), max_evaluations=20_000)
    idle = {task.id for task in problem.tasks if not any(task.times)}
    if len({frozenset(pair) for pair in problem.synchronous if idle.intersection(pair)}) > 1:
        # The solvers prove nothing here, so only the core's bound can end the run.
        assert result.status != "infeasible", seed
        if result.status != "optimal":
            return result.status
    found = (result.mated_stations, result.stations) if problem.type == "I" else result.cycle_time
    assert result.status == ("infeasible" if best is None else "optimal"), seed
    assert best is None or found == best, seed
    return result.status


@pytest.mark.parametrize(
    ("algorithm", "count"),
    [("beam", 300), ("exhaustive", 300), ("auto", 60), ("cpsat", 120), ("mip", 80)],
)
def test_tiny_problems_are_settled_correctly(algorithm, count):
    for seeds in (range(count), range(-count // 2, 0)):
        assert {check_claims(algorithm, seed) for seed in seeds} >= {"optimal", "infeasible"}


@pytest.mark.parametrize("algorithm", ["cpsat", "mip"])
@pytest.mark.parametrize("seed", [-136, -148, -428, -495, -701])
def test_fine_ticks_that_mislead_or_stall_a_plain_cp_sat(algorithm, seed):
    assert check_claims(algorithm, seed) == "optimal"


@pytest.mark.parametrize("seed", range(12))
def test_beam_and_cpsat_prove_the_same_optimum(seed):
    goal = {"cycle_time": 170} if seed % 2 else {"mated_stations": 3}
    problem = talbcore.generate(
        14, seed=seed, models=1 + seed % 3 // 2, restrictions=seed // 2, **goal
    )
    beam, cpsat = (
        talbcore.solve(problem, a, seed=1, max_evaluations=10**6) for a in ("beam", "cpsat")
    )
    assert beam.status == cpsat.status == "optimal"
    assert beam.lower_bound == cpsat.lower_bound
    assert problem.type == "II" or beam.mated_stations == cpsat.mated_stations


def one_sided_problem(seed):
    rng = random.Random(seed)
    size = rng.randint(7, 11)
    times = rng.choice((range(6), range(3, 8), range(20, 70), range(1, 100)))
    tasks = [talbcore.Task(number, rng.choice(times), "LR"[seed % 2]) for number in range(size)]
    pairs = itertools.combinations(rng.sample(range(size), size), 2)
    density = rng.choice((0.1, 0.25, 0.5))
    goal = rng.choice(
        ({"mated_stations": rng.randint(2, 6)}, {"cycle_time": max(times) + 1 + rng.choice(times)})
    )
    problem = talbcore.Problem(tasks, [pair for pair in pairs if rng.random() < density], **goal)
    return problem if seed % 3 else in_fine_ticks(problem, rng)


def fewest_stations(arrays, cycle_time):
    """Add one task at a time, keeping for each set of tasks its least (stations, last load)."""
    times = arrays.times[:, 0].tolist()
    before = [{a for a, b in arrays.arcs.tolist() if b == task} for task in range(len(times))]
    reached = {frozenset(): (1, 0)}
    for _ in times:
        earlier, reached = reached, {}
        for done, (stations, load) in earlier.items():
            for task, time in enumerate(times):
                if task not in done and before[task] <= done and time <= cycle_time:
                    fits = load + time <= cycle_time
                    size = (stations, load + time) if fits else (stations + 1, time)
                    reached[done | {task}] = min(size, reached.get(done | {task}, size))
    return min(reached.values(), default=[math.inf])[0]


def test_one_sided_lines_are_settled_correctly():
    beyond_the_bound = 0
    for seed in range(150):
        problem = one_sided_problem(seed)
        result = talbcore.solve(problem, "beam", seed=seed, max_evaluations=100_000)
        arrays, bound = problem.arrays, talbcore.lower_bound(problem).value
        assert result.status == "optimal", seed
        if problem.type == "I":
            value = result.stations
            assert value == fewest_stations(arrays, arrays.cycle_time), seed
        else:
            value = int(result.cycle_time / arrays.tick)
            assert fewest_stations(arrays, value - 1) > problem.mated_stations, seed
        assert bound <= value, seed
        beyond_the_bound += bound < value
    assert beyond_the_bound > 20
