import pytest

import talbcore


@pytest.mark.parametrize(
    "folder", ["type1", "type2", "mixed", "chained", "restricted", "restricted-strict"]
)
def test_lines_pass_the_outside_checker(benchmarks, needed, outside_check, folder):
    paths = sorted(needed(benchmarks / folder).glob("*.txt"))
    assert paths
    for path in paths:
        problem = talbcore.read(path)
        if not problem.fixed or len(problem.tasks) < 30:
            budget = 20_000 if problem.fixed else 200
            outside_check(
                path, talbcore.solve(problem, "hill-climb", seed=1, max_evaluations=budget)
            )
