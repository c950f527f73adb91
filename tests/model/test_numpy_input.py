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


def test_a_file_is_read_with_numpy_options(tmp_path):
    (path := tmp_path / "line.csv").write_text("Task,Model A,Model B\na,5,6\nb,4,3\n")
    options = {"demand": np.array([3, 1]), "close": np.arange(1, 3), "overload": np.float32(0.1)}
    problem = talbcore.read(path, mated_stations=np.int64(3), **options)
    assert (problem.demands, problem.overload, problem.rules[0].stations) == (
        (3, 1),
        "10%",
        ("1", "2"),
    )


def test_a_line_is_stated_with_numpy_numbers():
    line = talbcore.Solution(
        np.int64(9), (talbcore.Placement("a", np.int64(1), "L", np.zeros(1, int)),)
    )
    result = talbcore.Result.of(Problem([Task("a", 2.5)], cycle_time=9), line)
    assert json.loads(json.dumps(result.to_json()))["tasks"][0]["mated_station"] == 1
