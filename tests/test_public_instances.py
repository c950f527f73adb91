import re

import pytest

import talbcore


def test_every_file_is_read(benchmarks):
    paths = list(benchmarks.glob("*/*.txt"))
    assert len(paths) > 170
    for path in paths:
        assert len(talbcore.read(path).tasks) == int(re.search(r"\d+", path.read_text())[0])


@pytest.mark.parametrize(
    "folder", ["type1", "type2", "mixed", "chained", "restricted", "restricted-strict"]
)
def test_lines_pass_the_outside_checker(benchmarks, outside_check, folder):
    for path in sorted((benchmarks / folder).glob("*.txt")):
        problem = talbcore.read(path)
        if not problem.fixed or len(problem.tasks) < 30:
            budget = 20_000 if problem.fixed else 200
            outside_check(
                path, talbcore.solve(problem, "hill-climb", seed=1, max_evaluations=budget)
            )
