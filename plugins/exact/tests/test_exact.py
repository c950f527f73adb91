"""Claims of optimality are tested against exhaustive search in the root's test_exhaustive.py."""

from decimal import Decimal
from pathlib import Path

import pytest

import talbcore
from talbcore import Problem, Task

both_methods = pytest.mark.parametrize("algorithm", ["cpsat", "mip"])


@both_methods
def test_names_only_the_restrictions_that_conflict(algorithm):
    problem = Problem(
        [Task(name, 2) for name in "abcdefg"],
        ["ab", "bc"],
        together=["ac", "de"],
        apart=["ab", "df"],
        synchronous=["fg"],
        fixed=[("d", 1, "L")],
        cycle_time=9,
    )
    result = talbcore.solve(problem, algorithm, max_evaluations=10_000)
    assert result.status == "infeasible"
    assert result.reason.endswith(
        "has: tasks a and c at the same station; tasks a and b not at the same mated station"
    )


@both_methods
def test_widens_its_limit_when_the_optimum_is_far_above_the_bound(algorithm):
    names = "abcde"
    pairs = [(a, b) for a in names for b in names if a < b]
    problem = Problem([Task(name, 1) for name in names], apart=pairs, cycle_time=10)
    result = talbcore.solve(problem, algorithm, max_evaluations=10_000)
    assert (result.status, result.mated_stations) == ("optimal", 5)


@both_methods
def test_all_models_share_one_order_of_work(algorithm):
    # The first model wants a before b, and the second b before a; each alone fits in 6.
    tasks = [Task("a", (1, 5), "L"), Task("b", (5, 1), "L")]
    tasks += [Task("c", (5, 0), "R"), Task("d", (0, 5), "R")]
    problem = Problem(tasks, ["ac", "bd"], mated_stations=1)
    result = talbcore.solve(problem, algorithm, max_evaluations=10_000)
    assert (result.status, result.cycle_time) == ("optimal", 11)


@both_methods
def test_proves_the_true_optimum_of_times_with_six_decimals(algorithm):
    problem = talbcore.read(Path(__file__).with_name("generated-six-decimals.txt"))
    result = talbcore.solve(problem, algorithm, seed=1, max_evaluations=5000)
    assert (result.status, result.cycle_time) == ("optimal", Decimal("1305.244938"))


def test_improves_on_a_start_line():
    problem = talbcore.generate(30, seed=2, mated_stations=3)
    start = talbcore.solve(problem, "rpw", seed=1, max_evaluations=1)
    result = talbcore.solve(problem, "cpsat", seed=1, max_evaluations=100, start=start.solution)
    assert result.cycle_time < start.cycle_time


@both_methods
@pytest.mark.parametrize(("name", "optimum"), [("restricted/P16_2", 24), ("type2/P16_3", 16)])
def test_proves_public_optima(benchmarks, outside_check, algorithm, name, optimum):
    path = benchmarks / f"{name}.txt"
    result = talbcore.solve(talbcore.read(path), algorithm, seed=1, max_evaluations=100_000)
    assert (result.status, result.cycle_time) == ("optimal", optimum)
    outside_check(path, result)
