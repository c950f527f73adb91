"""The searches for lines with a set-up matrix, against searches of everything."""

import functools
import itertools
import random
from typing import ClassVar

import attrs
import numpy as np
import pytest

import talbcore
from talb_beam._setups import annealer, covering, prover, sweeper
from talb_beam._setups.bounds import Stations
from talb_beam._setups.kernels import annealing
from talb_beam._setups.tasks import SetupTasks
from talb_beam._setups.worker import suits


def drawn(seed, size, sides="L", cycle_time=None, mated_stations=None, own=(0, 1, 2)):
    """Set-ups are often none or long, so that a detour through a short task can save time."""
    rng = random.Random(seed)
    ids = [str(task) for task in range(size)]
    tasks = [talbcore.Task(i, rng.choice([1, 1, 2, 3, 5, 8, 9]), rng.choice(sides)) for i in ids]
    order, density = rng.sample(ids, size), rng.choice([0.5, 2, 4]) / size
    arcs = [pair for pair in itertools.combinations(order, 2) if rng.random() < density]
    choices = rng.choice([(0, 1, 2), (1, 2, 3), (0, 6, 6), (0, 1, 20, 20)])
    forward, backward = (
        {(a, b): rng.choice(choices if a != b else own) for a in ids for b in ids} for _ in range(2)
    )
    setups = talbcore.Setups({p: time for p, time in forward.items() if p[0] != p[1]}, backward)
    return talbcore.Problem(
        tasks, arcs, cycle_time=cycle_time, mated_stations=mated_stations, setups=setups
    )


def alone(problem, work, evaluations=10**6):
    """Run one of the searches without the others."""

    @attrs.frozen
    class Alone:
        name: ClassVar[str] = "alone"
        builds_lines: ClassVar[bool] = True
        handles: ClassVar[tuple[str, ...]] = ("setups",)

        def run(self, search):
            for changes in work(search, search.rng):
                search.checkpoint(changes // len(problem.tasks))

    return talbcore.solve(problem, Alone(), seed=1, max_evaluations=evaluations)


@functools.cache
def one_sided_case(seed):
    problem = drawn(seed, 5 + seed % 5, cycle_time=11 + seed % 13)
    return problem, fewest_stations(problem)


def fewest_stations(problem):
    """By trying every next task and station. More than there are tasks if no line exists."""
    times = {task.id: task.times[0] for task in problem.tasks}
    forward, backward = problem.setups.forward, problem.setups.backward

    @functools.cache
    def ready(left):
        return left - {after for before, after in problem.precedence if before in left}

    @functools.cache
    def fewest(left, first, last, used):
        ends = [
            fewest(left - {task}, first, task, finish)
            for task in ready(left)
            if (finish := used + forward[last, task] + times[task]) <= problem.cycle_time
        ]
        if used + backward[last, first] <= problem.cycle_time:
            ends.append(1 + begin(left))
        return min(ends, default=len(times) + 1)

    @functools.cache
    def begin(left):
        return min((fewest(left - {t}, t, t, times[t]) for t in ready(left)), default=0)

    return begin(frozenset(times))


@pytest.mark.parametrize("sides", ["L", "LRE"])
def test_tasks_that_cannot_be_alone_get_company_or_a_true_refusal(sides):
    """A closing set-up from a task to itself is often longer than the cycle here."""
    outcomes = set()
    for seed in range(30):
        loose = drawn(seed, 5, sides, mated_stations=5, own=(0, 4, 30))
        fitting = [line[1:] for line in every_line(loose, 5) if line[0] <= 13]
        try:
            problem = loose.with_goal(cycle_time=13)
        except talbcore.InputError:
            assert not fitting, seed
            continue
        result = talbcore.solve(problem, seed=1, max_evaluations=60_000 if sides == "L" else 9000)
        outcomes.add(result.status)
        if fitting:
            assert (result.mated_stations, result.stations) == min(fitting), seed
        else:
            assert result.status == "infeasible" or (sides != "L" and not result.solution), seed
    assert "optimal" in outcomes


@pytest.mark.parametrize("first_width", [1, 1000])
def test_the_prover_alone_ends_at_the_fewest_stations(monkeypatch, first_width):
    """From a width of 1, the two ends have to pass on what they learn."""
    monkeypatch.setattr(prover, "_FIRST_WIDTH", first_width)
    monkeypatch.setattr(prover, "_GROWTH", 2)
    monkeypatch.setattr(covering, "_SOFTNESS", covering._SOFTNESS[::20])
    searched = 0
    for seed in range(first_width % 2, 120, 2):
        problem, fewest = one_sided_case(seed)
        result = alone(problem, prover.prove)
        assert (result.status, result.stations) == ("optimal", fewest), seed
        searched += fewest > talbcore.lower_bound(problem).value
    assert searched > 20


def test_the_sweeper_alone_finds_the_fewest_stations():
    for seed in range(30):
        problem, fewest = one_sided_case(seed)
        result = alone(problem, lambda *given: sweeper.Sweeper(*given).run(), 3000)
        assert result.lower_bound <= result.stations == fewest, seed


def test_a_task_that_shortens_a_station_is_not_taken_for_removable():
    """The only line of two stations keeps `bridge` back, though it fits into the first."""
    tasks = [talbcore.Task(*task, "L") for task in (("x", 8), ("bridge", 1), ("a", 4), ("b", 4))]
    setups = talbcore.Setups({("a", "b"): 5}, {})
    problem = talbcore.Problem(tasks, [("x", "a"), ("a", "b")], cycle_time=9, setups=setups)
    stations = Stations.of(SetupTasks.of(problem.arrays), 9, thorough=True)
    assert stations.removable.tolist() == [True, False, True, True]
    result = alone(problem, prover.prove)
    assert (result.status, result.stations) == ("optimal", 2)


def test_set_ups_that_keep_long_tasks_apart_are_proven_without_a_search():
    """Any two would fit but for their set-ups; only those with task 0 do. No search could end."""
    ids = [str(task) for task in range(60)]
    times = dict.fromkeys(itertools.permutations(ids[1:], 2), 3)
    tasks = [talbcore.Task(task, 4, "L") for task in ids]
    problem = talbcore.Problem(tasks, [], cycle_time=10, setups=talbcore.Setups(times, {}))
    result = talbcore.solve(problem, seed=1, max_evaluations=10_000)
    assert (result.status, result.stations) == ("optimal", 59)


def every_line(problem, length):
    """(cycle time, mated stations, stations) of each line of up to this length."""
    arrays, size = problem.arrays, len(problem.tasks)
    arcs, times = arrays.arcs.tolist(), arrays.times[:, 0].tolist()
    forward, backward = arrays.forward_setups.tolist(), arrays.backward_setups.tolist()

    def extend(finish, station, work, mated):
        if len(finish) == size:
            ends = [finish[own[-1]] + backward[own[-1]][own[0]] for own in work.values()]
            yield max(ends), mated + 1, len(work)
        for task in set(range(size)) - {b for a, b in arcs if a not in finish} - set(finish):
            numbers = range(mated, min(length, mated + 1 + bool(finish)))
            for here in itertools.product(numbers, np.flatnonzero(arrays.sides[task]).tolist()):
                own = work.get(here, ())
                waits = [finish[a] for a, b in arcs if b == task and station[a] == here[0]]
                start = max([finish[own[-1]] + forward[own[-1]][task] if own else 0, *waits])
                yield from extend(
                    finish | {task: start + times[task]},
                    station | {task: here[0]},
                    work | {here: (*own, task)},
                    here[0],
                )

    return extend({}, {}, {}, 0)


@pytest.mark.parametrize("seed", range(12))
def test_the_annealer_alone_finds_the_best_two_sided_line(seed):
    def anneal(*given):
        return annealer.SetupAnnealer(*given).run()

    problem = drawn(seed, 5, "LREE", mated_stations=2)
    shortest = min(every_line(problem, 2))[0]
    assert alone(problem, anneal, 30_000).cycle_time == problem.arrays.to_time(shortest)
    problem = drawn(seed, 5, "LREE", cycle_time=12)
    fewest = min(line[1:] for line in every_line(problem, 3) if line[0] <= 12)
    result = alone(problem, anneal, 30_000)
    assert (result.mated_stations, result.stations) == fewest


@pytest.mark.parametrize("sides", ["LREE", "R"])
def test_the_annealer_times_a_line_as_the_core_does(monkeypatch, sides):
    problem, timed = drawn(3, 40, sides, mated_stations=3), {}
    anneal = annealing.anneal

    def watched(graph, line, *rest):
        tried = anneal(graph, line, *rest)
        if not line.overload:
            timed[line.ends.max()] = line.finish.tolist()
        return tried

    def work(search, rng):
        for changes in annealer.SetupAnnealer(search, rng).run():
            best = search.best_line
            assert timed[best.cycle_time] == (best.starts + problem.arrays.times)[:, 0].tolist()
            yield changes

    monkeypatch.setattr(annealing, "anneal", watched)
    assert len(alone(problem, work, 3000).trace) > 1


@pytest.mark.parametrize(
    "options",
    [
        {"cycle_time": 30},
        {"cycle_time": 30, "sides": "LREE"},
        {"mated_stations": 4, "sides": "LRE"},
    ],
)
def test_auto_repeats_itself_and_beats_a_genome_algorithm(options):
    problem = drawn(2, 60, **options)
    first, again, rival = (
        talbcore.solve(problem, name, seed=1, max_evaluations=3000)
        for name in ("auto", "auto", "sa")
    )
    assert first.solution == again.solution
    assert (first.cycle_time, first.stations) < (rival.cycle_time, rival.stations)


def test_other_conditions_are_left_to_the_general_searches():
    problem = drawn(1, 6, cycle_time=20)
    assert suits(problem)
    assert not suits(attrs.evolve(problem, setups=None))
    assert not suits(attrs.evolve(problem, apart=[("0", "1")]))
    assert not suits(attrs.evolve(problem, tasks=[talbcore.Task("0", 0, "L"), *problem.tasks[1:]]))
