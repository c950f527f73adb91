"""What `exhaustive` claims and says, alone and within `auto`."""

import random
import tracemalloc
from typing import ClassVar

import attrs
import pytest

import talbcore
import talbcore.testing
from talb_exhaustive import Exhaustive, _lines, _stations
from talbcore import Problem, Task

RULES = ["walk:column=At,pace=0.5", "change:column=Tool,time=3", "exclusive:column=Tool"]


@attrs.frozen
class Slower(talbcore.Rule):
    """Each task takes a third longer, which is no whole number of ticks."""

    name: ClassVar[str] = "slower"

    def add_time(self, turn):
        turn.lengthen(turn.time / 3)

    def added_time(self, problem, step, earlier):
        return talbcore.Added(longer=step.time / 3)


def ruled(size, seed=1, **goal):
    rng = random.Random(seed)
    problem = talbcore.generate(size, seed=seed, **goal)
    tasks = [
        attrs.evolve(task, data={"At": rng.randrange(9), "Tool": rng.choice("abc")})
        for task in problem.tasks
    ]
    return talbcore.amend(attrs.evolve(problem, tasks=tasks), rules=RULES)


def test_it_conforms():
    talbcore.testing.conform(Exhaustive)


@pytest.mark.parametrize("seed", range(4))
def test_auto_proves_a_small_line_and_ends_at_once(seed):
    pytest.importorskip("talb_beam")
    problem = ruled(7, seed, mated_stations=2)
    result = talbcore.solve(problem, "auto", max_evaluations=10**6)
    assert (result.status, result.notices) == ("optimal", ())
    assert result.evaluations < 10**4
    assert talbcore.lower_bound(problem).value < problem.arrays.to_ticks(result.lower_bound)
    assert (
        talbcore.solve(problem, "sa", seed=1, max_evaluations=2000).cycle_time >= result.cycle_time
    )


def test_a_line_that_is_too_large_for_the_budget_gets_a_notice_and_no_proof():
    result = talbcore.solve(ruled(20, mated_stations=2), "exhaustive", max_evaluations=500)
    assert (result.status, result.evaluations) == ("feasible", 500)
    assert "too large for exhaustive within this budget" in result.notices[0]


@pytest.mark.parametrize("size", [60, 200])
def test_a_line_that_is_too_large_for_any_budget_is_given_up_in_little_memory(size):
    problem = Problem([Task(number, 3 + number % 7) for number in range(size)], cycle_time=20)
    tracemalloc.start()
    result = talbcore.solve(problem, "exhaustive", max_evaluations=10**9)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (result.status, result.evaluations) == ("unknown", 0)
    assert "too large for exhaustive, whatever the budget" in result.notices[0]
    assert peak < 50 * 2**20


def test_forgetting_loses_no_line(monkeypatch):
    problem = ruled(7, mated_stations=3)
    remembering = talbcore.solve(problem, "exhaustive", max_evaluations=10**6)
    for module in (_lines, _stations):
        monkeypatch.setattr(module, "MOST_REMEMBERED", 3)
    forgetting = talbcore.solve(problem, "exhaustive", max_evaluations=10**6)
    assert (forgetting.status, forgetting.cycle_time) == ("optimal", remembering.cycle_time)
    assert forgetting.evaluations > remembering.evaluations


def test_rounded_times_give_no_proof():
    # The three tasks take exactly 4. Rounded up one by one, they seem not to fit.
    tasks = [Task(name, 1, "L") for name in "abc"]
    problem = Problem(tasks, together=[("a", "b"), ("b", "c")], cycle_time=4)
    result = talbcore.solve(talbcore.amend(problem, rules=[Slower()]), "exhaustive")
    assert result.status == "unknown"
    assert "claims no proof" in result.notices[0]


def test_a_time_step_that_is_finer_than_the_tick_gives_no_proof():
    tasks = [Task(n, 10**5 + n, "L", data={"At": n % 2}) for n in range(3)]
    walk = "walk:column=At,pace=0.000001"
    result = talbcore.solve(
        talbcore.amend(Problem(tasks, mated_stations=1), rules=[walk]), "exhaustive"
    )
    assert result.status == "feasible"
    assert "had to be rounded" in result.notices[0]


def test_auto_names_what_leaves_no_line():
    pytest.importorskip("talb_beam")
    pytest.importorskip("talb_exact")
    tasks = [Task(name, 5, "L", data={"Strain": 2}) for name in "abc"]

    def reason(most, **restrictions):
        problem = Problem(tasks, ["ab", "bc"], mated_stations=2, **restrictions)
        problem = talbcore.amend(problem, rules=[f"limit:column=Strain,most={most}"])
        return talbcore.solve(problem, "auto", seed=1, max_evaluations=20_000).reason

    assert "none meets all of: a length of 2; the rule limit:column=Strain" in reason(3)
    assert "tasks a and b not at the same mated station" in reason(6, apart=["ab", "bc"])


def test_the_levelling_that_follows_a_proof_still_runs():
    pytest.importorskip("talb_beam")
    tasks = [Task(n, 1, "L", data={"Strain": 1}) for n in range(6)]
    problem = talbcore.amend(Problem(tasks, cycle_time=5), rules=["limit:column=Strain,most=5"])
    result = talbcore.solve(problem, seed=1, max_evaluations=5000)
    assert result.status == "optimal"
    assert [len(work) for work in result.solution.by_station().values()] == [3, 3]
