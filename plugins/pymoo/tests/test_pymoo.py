"""The adapters hand pymoo true values, and it gains from them. Conformance is tested elsewhere."""

import subprocess
import sys
import warnings

import numpy as np
import pytest

import talbcore

LINE = talbcore.generate(30, seed=2, order_strength=0.3, mated_stations=6)
ONE_GOAL = talbcore.amend(LINE.with_goal(cycle_time=170), minimise="smoothness")
FRONT = talbcore.amend(LINE, front=["cycle-time", "smoothness"])


@pytest.mark.parametrize(
    ("problem", "algorithm"),
    [
        (FRONT, "nsga2:population=20"),
        (FRONT, "nsga3:population=20"),
        (FRONT, "sms-emoa:population=20"),
        (FRONT, "moead:population=20"),
        (ONE_GOAL, "nsga2:population=20"),
        (ONE_GOAL, "brkga:elites=4,children=14,mutants=2"),
        (ONE_GOAL, "cmaes"),
    ],
)
def test_later_candidates_are_better_than_the_random_first_ones(problem, algorithm, monkeypatch):
    def spy(search, genomes):
        candidates = evaluate_all(search, genomes)
        seen.extend(candidate.values for candidate in candidates)
        return candidates

    seen, evaluate_all = [], talbcore.Search.evaluate_all
    monkeypatch.setattr(talbcore.Search, "evaluate_all", spy)
    result = talbcore.solve(problem, algorithm, seed=1, decoder="first-fit", max_evaluations=400)
    assert result.evaluations == 400
    first, last = np.array(seen[:20]), np.array(seen[-100:])
    beaten = [(first < rows[:, None]).all(axis=2).mean() for rows in (first, last)]
    assert beaten[1] < 0.6 * beaten[0]
    assert "pymoo" in result.to_json()["method"]["versions"]


@pytest.mark.parametrize("algorithm", ["nsga2", "nsga3", "sms-emoa", "moead"])
def test_warnings_are_still_heard_after_a_run(algorithm):
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        talbcore.solve(FRONT, f"{algorithm}:population=20", seed=1, max_evaluations=100)
        warnings.warn("afterwards", stacklevel=1)
    assert [str(warning.message) for warning in heard][-1:] == ["afterwards"]


def test_an_algorithm_for_one_goal_is_refused_a_front():
    with pytest.raises(talbcore.CombinationError, match=r"cannot serve a front.*nsga2"):
        talbcore.compose(FRONT, "brkga")


def test_pymoo_is_not_imported_until_it_runs():
    code = "import sys, talbcore; talbcore.registry().create('algorithm', 'nsga2'); "
    subprocess.run([sys.executable, "-c", code + "assert 'pymoo' not in sys.modules"], check=True)
