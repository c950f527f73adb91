"""`--pin` holds single tasks in place, and says why where it cannot."""

import pytest

import talbcore
from talbcore import InputError, Problem, Task

CHAIN = Problem(
    [Task(name, 5, "L" if name == "a" else "E") for name in "abcdef"],
    list(zip("abcde", "bcdef", strict=True)),
    cycle_time=10,
)
RUNNING = [(task, 1 + index // 2, "L") for index, task in enumerate("abcdef")]


def stations(problem):
    line = talbcore.solve(problem, "hill-climb", seed=1, max_evaluations=500).solution
    return {p.task: f"{p.mated_station}{p.side}" for p in line.placements}


@pytest.mark.parametrize("name", ["x", "1,2", "a+b", "x@2L", '50% "z"'])
def test_a_pinned_task_stays_though_a_shorter_line_exists(name, tmp_path):
    plain = Problem([Task("a", 2), Task(name, 2), Task("two", 2, crew=2)], cycle_time=10)
    current = [("a", 1, "L"), ("two", 2, "L+R"), (name, 3, "R")]
    assert {at[0] for at in stations(talbcore.amend(plain, current=current)).values()} == {"1"}
    problem = talbcore.amend(plain, current=current, pin=[name, "two", "a@1r"])
    assert stations(problem) == {"a": "1R", "two": "2L+R", name: "3R"}
    result = talbcore.solve(problem, "hill-climb", seed=1, max_evaluations=50)
    talbcore.write(result, tmp_path / "plan.json")
    assert talbcore.read_saved(tmp_path / "plan.json", plain)[0] == problem


def test_the_checker_names_a_pinned_task_that_has_left():
    line = talbcore.solve(CHAIN, "hill-climb", seed=1, max_evaluations=50).solution
    at = next(f"{p.mated_station}{p.side}" for p in line.placements if p.task == "f")
    problem = talbcore.amend(CHAIN, pin="f@5L")
    assert talbcore.check(problem, line) == [f"task f is pinned at station 5L but is at {at}"]


@pytest.mark.parametrize(
    ("terms", "sentence"),
    [
        ({"pin": "a", "current": ()}, "running line; give that with --from"),
        ({"pin": "a,zz"}, "there is no task 'zz'"),
        ({"pin": "f", "current": RUNNING[:5]}, "task f is not on the running line"),
        ({"pin": "a@left"}, "'LEFT' is no station"),
        ({"pin": "a@1R"}, "task a has side L"),
        ({"pin": "b,b@2L"}, "task b is .* at two stations"),
        ({"pin": "c,e@1R"}, "task e must be at mated station 1, but its predecessor c at 2"),
        ({"pin": "f@1R"}, "task f cannot be kept at 1R, ahead of its predecessor e at 3L"),
        ({"pin": "a@3L", "minimise": "moves"}, "task a cannot be kept at 3L, .* successor b"),
        ({"pin": "f@4L", "minimise": "moves"}, "the line has 3 mated stations"),
        ({"pin": "c", "close": "2L"}, "task c is pinned at station 2L, which is closed"),
        ({"pin": "e@2L", "lock": "2L"}, "task e is pinned at station 2L, which is locked"),
    ],
)
def test_a_pin_that_cannot_hold_gets_a_sentence(terms, sentence):
    with pytest.raises(InputError, match=f"--pin: .*{sentence}"):
        talbcore.amend(CHAIN, **{"current": RUNNING} | terms)
