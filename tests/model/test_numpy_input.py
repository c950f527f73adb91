"""NumPy's numbers serve wherever Python's do, and a NaN is traced to its task."""

import json

import numpy as np
import pytest

import talbcore
from talbcore import InputError, Problem, Task


def stated(whole, share):
    tasks = [Task("a", whole(5), crew=whole(2)), Task("b", whole(4), data={"At": share(0.1)})]
    problem = Problem(tasks, mated_stations=whole(2), fixed=[("b", whole(2), "L")])
    current = [("a", whole(1), "L+R"), ("b", whole(2), "L")]
    return talbcore.amend(
        problem, current=current, max_moves=whole(1), close=[f"{whole(2)}R"], overload=share(0.1)
    )


@pytest.mark.parametrize(("whole", "share"), [(np.int64, np.float64), (np.uint8, np.float32)])
def test_a_problem_is_the_same_with_numpy_numbers(whole, share):
    problem = stated(whole, share)
    assert problem.fingerprint == stated(int, float).fingerprint
    algorithm = talbcore.registry().entry("algorithm", "hill-climb").component(patience=whole(3))
    result = talbcore.solve(problem, algorithm, seed=whole(1), max_evaluations=whole(9))
    saved = json.dumps(result.to_json())
    assert '"patience": 3' in saved
    assert json.loads(saved)["problem"]["current"] == [["a", 1, "L+R"], ["b", 2, "L"]]


def test_a_sweep_takes_an_array_of_lengths():
    problem = talbcore.generate(np.int64(6), seed=np.int64(1), mated_stations=np.int64(1))
    results = talbcore.sweep(problem, np.arange(1, 3), algorithm="rpw", max_evaluations=5)
    assert json.dumps([result.problem.mated_stations for result in results]) == "[1, 2]"


def test_a_numpy_number_that_is_not_whole_is_still_refused():
    with pytest.raises(InputError, match=r"is 2\.5, not a whole number"):
        Problem([Task("a", 1)], mated_stations=np.float64(2.5))


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"data": {"Strain": np.nan}}, "task a7, Strain: nan is not a number"),
        ({"data": {"Strain": np.float32("inf")}}, "task a7, Strain: inf is not"),
        ({"times": np.array([1, np.nan])}, "task a7, times: nan is not a number"),
        ({"rates": np.nan}, "task a7, rates: nan is not a number"),
    ],
)
def test_what_is_no_number_names_its_task(given, words):
    with pytest.raises(InputError, match=words):
        Task("a7", **{"times": 1} | given)
