"""The algorithm `rota`: its lines, bounds and proofs against a search of everything."""

import csv
import functools
import itertools
import math
import random
from collections import Counter
from pathlib import Path
from typing import ClassVar

import attrs
import pytest

import talbcore
from talbcore import Problem, Task

BEST_LINES = Path(__file__).parents[3] / "docs" / "best-lines" / "staff"


@attrs.frozen
class Team(talbcore.Rule):
    name: ClassVar[str] = "team"
    times: tuple[tuple[int | None, ...], ...] = ()
    limits: tuple[int | None, ...] = ()

    def station_options(self, problem):
        return [
            talbcore.Option(f"p{n}", limit, [None if time is None else [time] for time in times])
            for n, (times, limit) in enumerate(zip(self.times, self.limits, strict=True))
        ]


def drawn(seed, size, sides, people, length, scale=1, limits=(1, 1, 1, 2, None)):
    rng = random.Random(seed)
    ids = [f"t{number}" for number in range(size)]
    arcs = [pair for pair in itertools.combinations(ids, 2) if rng.random() < 2.5 / size]
    times = [[rng.choice((None, None, *range(10))) for _ in ids] for _ in range(people)]
    for task in range(size):
        rng.choice(times)[task] = rng.randint(1, 9)
    team = Team(
        tuple(tuple(time and time * scale + scale % 7 - 1 for time in row) for row in times),
        tuple(rng.choice(limits) for _ in times),
    )
    tasks = [Task(task, 1, rng.choice(sides)) for task in ids]
    return talbcore.amend(Problem(tasks, arcs, mated_stations=length), rules=[team])


def optimum(problem):
    """Tries each order, side and person. A state is the mated station in hand, and what is left."""
    (team,) = problem.rules
    number = {task.id: index for index, task in enumerate(problem.tasks)}
    before = [{number[a] for a, b in problem.precedence if b == task} for task in number]

    @functools.cache
    def rest(done, free, left, pair=(None, None), ends=(0, 0), finished=frozenset()):
        if len(done) == len(number):
            return max(ends)
        best = max(*ends, rest(done, free, left - 1)) if finished and left > 1 else math.inf
        for task, side in itertools.product(set(range(len(number))) - done, (0, 1)):
            if not before[task] <= done or problem.tasks[task].side == "RL"[side]:
                continue
            start = max([ends[side], *(end for other, end in finished if other in before[task])])
            is_new = pair[side] is None
            for who in [n for n, count in enumerate(free) if count] if is_new else [pair[side]]:
                if team.times[who][task] is not None:
                    end = start + team.times[who][task]
                    later = rest(
                        done | {task},
                        tuple(count - (is_new and n == who) for n, count in enumerate(free)),
                        left,
                        (pair[0], who) if side else (who, pair[1]),
                        (ends[0], end) if side else (end, ends[1]),
                        finished | {(task, end)},
                    )
                    best = min(best, later)
        return best

    return rest(frozenset(), tuple(limit or 9 for limit in team.limits), problem.mated_stations)


@pytest.mark.parametrize(("sides", "size"), [("L", 7), ("R", 5), ("LREE", 5)])
def test_no_invalid_line_and_no_false_proof(sides, size):
    outcomes = Counter()
    for seed in range(40):
        scale = 10**9 + 7 if seed % 5 == 0 else 1
        problem = drawn(seed, size, sides, 2 + seed % 3, 1 + seed // 3 % 3, scale)
        best = optimum(problem)
        result = talbcore.solve(problem, "rota", seed=1, max_evaluations=5000)
        outcomes[result.status] += 1
        if best == math.inf:
            assert result.solution is None, seed
        else:
            assert not talbcore.check(problem, result.solution), seed
            assert result.lower_bound <= best == result.cycle_time, seed
    assert outcomes["optimal"] > 10
    if len(sides) == 1:
        assert set(outcomes) == {"optimal", "infeasible"}


def test_its_proofs_agree_with_those_of_cpsat():
    pytest.importorskip("talb_exact")
    for seed in range(6):
        problem = drawn(seed, 16, "L", people=5, length=4)
        ours, theirs = (
            talbcore.solve(problem, name, seed=1, max_evaluations=10**7, workers=1)
            for name in ("rota", "cpsat")
        )
        assert ours.status == theirs.status == "optimal"
        assert ours.cycle_time == theirs.cycle_time


def test_the_bound_knows_that_the_quick_person_has_one_station():
    tasks = [Task(f"t{number}", 1) for number in range(40)]
    team = Team(((1,) * 40, (4,) * 40), (1, None))
    problem = talbcore.amend(Problem(tasks, mated_stations=2), rules=[team])
    result = talbcore.solve(problem, "rota", seed=1, max_evaluations=1)
    assert talbcore.lower_bound(problem.relaxed()).value == 10
    assert result.lower_bound == 23


def test_the_bound_adds_up_the_paces_of_a_large_staff():
    tasks = [Task(f"t{number}", 1) for number in range(200)]
    team = Team(((10,) * 200, (20,) * 200) * 20, (1,) * 40)
    problem = talbcore.amend(Problem(tasks, mated_stations=20), rules=[team])
    # In 10 s, the staff does 20 tasks and 20 halves.
    assert talbcore.solve(problem, "rota", seed=1, max_evaluations=1).lower_bound == 67


@pytest.mark.parametrize("sides", ["L", "LREE"])
def test_a_run_can_be_repeated_and_beats_genomes(sides):
    problem = drawn(1, 50, sides, people=8, length=4, limits=(1,))
    first, second = (
        talbcore.solve(problem, "rota", seed=3, max_evaluations=40_000, workers=workers)
        for workers in (1, 2)
    )
    assert first.solution == second.solution
    assert (
        first.cycle_time < talbcore.solve(problem, "sa", seed=3, max_evaluations=40_000).cycle_time
    )


@pytest.mark.parametrize(
    ("sides", "people", "length"), [("L", 70, 30), ("LREE", 70, 15), ("L", 3, 2)]
)
def test_many_people_or_many_tasks_to_a_station(sides, people, length):
    problem = drawn(2, 150, sides, people, length, limits=(1,))
    if people == 3:
        times = tuple(tuple(time or 5 for time in row) for row in problem.rules[0].times)
        problem = attrs.evolve(problem, rules=[Team(times, (1, 1, 1))])
    result = talbcore.solve(problem, "rota", seed=1, max_evaluations=3000)
    assert result.lower_bound <= result.cycle_time
    assert not talbcore.check(problem, result.solution)


def test_two_threads_share_the_work_and_auto_uses_it():
    """Without a time limit, nothing else in `auto` could prove this line."""
    problem = drawn(4, 20, "L", people=5, length=5, limits=(1,))
    alone = talbcore.solve(problem, "rota", seed=1, time_limit=600, workers=2)
    default = talbcore.solve(problem, seed=1, max_evaluations=10**6)
    assert alone.status == default.status == "optimal"
    assert alone.cycle_time == default.cycle_time > talbcore.lower_bound(problem).value


def test_it_says_what_it_does_not_take():
    problem = drawn(1, 6, "E", people=4, length=2)
    with pytest.raises(talbcore.CombinationError, match="rota takes no restrictions"):
        talbcore.solve(attrs.evolve(problem, apart=[("t0", "t5")]), "rota", max_evaluations=10)
    with pytest.raises(talbcore.CombinationError, match="rota needs a rule that chooses"):
        talbcore.solve(talbcore.generate(30, seed=1, mated_stations=3), "rota", max_evaluations=10)


def test_each_kept_line_is_valid_and_beats_the_published_value(benchmarks, needed):
    home = benchmarks.with_name("staff")
    with needed(home / "reference.csv").open() as file:
        rows = {row["instance"]: row for row in csv.DictReader(file)}
    paths = sorted(BEST_LINES.glob("*.json"))
    assert paths
    for path in paths:
        name = f"one-sided/{path.stem}.txt"
        problem = talbcore.read(home / name, one_sided=True)
        line = talbcore.read_solution(path, problem)
        assert not talbcore.check(problem, line), name
        assert line.cycle_time < float(rows[name]["published"]), name
        assert line.cycle_time <= int(rows[name]["best"]), name
