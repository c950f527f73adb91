import attrs
import pytest

import talbcore
import talbcore.testing
from talb_rules._allowed import Allowed
from talb_rules._exclusive import Exclusive
from talb_rules._loads import Kinds, Limit, Peak
from talb_rules._setups import Change, Walk
from talbcore import InputError, Problem, Task


def line(values, times=1, **goal):
    tasks = [Task(k + 1, times, "L", data={"X": value}) for k, value in enumerate(values)]
    places = {("data", "X", task.id): f"line.csv, cell B{task.id}" for task in tasks}
    return Problem(tasks, places=places | {("file",): "line.csv"}, **goal or {"cycle_time": 10})


def stations(problem, rule):
    problem = talbcore.amend(problem, rules=[rule])
    result = talbcore.solve(problem, "hill-climb", seed=1, max_evaluations=300)
    work = result.solution.by_station().items()
    return {number: {placement.task for placement in tasks} for (number, _), tasks in work}


@pytest.mark.parametrize(
    ("rule", "values"),
    [
        (Limit("X", 6), [1, 2.5, "", 4, 0.5]),
        (Kinds("X", 2), ["drill", "press", "", "Drill", "lift", 7]),
        (Allowed("X"), ["1-9", "", "1, 2 3 - 40", "", "1L; 1R; 2-30"]),
        (Walk("X", 1.2), [1, 2.5, "", 0, 4]),
        (Change("X", 0.25), ["drill", "press", "", "Drill", 7]),
        (Exclusive("X"), ["cab", "", "Cab", "roof"]),
        (Peak("X"), [1, 2.5, "", -4, 0.5]),
    ],
)
def test_conforms(rule, values):
    talbcore.testing.conform(rule, evaluations=100, data={"X": values})


def test_a_limit_adds_decimals_exactly():
    assert stations(line([0.1, 0.2]), "limit:column=X,most=0.3") == {1: {"1", "2"}}
    assert len(stations(line([0.1, 0.200001]), "limit:column=x,most=0.3")) == 2


def test_kinds_ignore_blanks_and_case():
    assert len(stations(line(["drill", "", "Drill"]), "kinds:column=X")) == 1
    assert len(stations(line(["a", "b", "c", "a", "d", "e"]), "kinds:column=X,most=2")) == 3


def test_allowed_stations_may_leave_others_empty():
    assert stations(line(["4", "2l, 9", "3-5"], 10), "allowed:column=X") == {
        2: {"2"},
        3: {"3"},
        4: {"1"},
    }


def test_a_heading_may_hold_a_comma():
    problem = Problem([Task("a", 1, data={"Weight, kg": 3})], cycle_time=1)
    problem = talbcore.amend(problem, rules=['limit:column="Weight, kg",most=4'])
    (saved,) = talbcore.solve(problem, "rpw").to_json()["problem"]["rules"]
    assert talbcore.amend(attrs.evolve(problem, rules=()), rules=[saved]) == problem


@pytest.mark.parametrize(
    ("values", "rule", "message"),
    [
        ([1], "limit:column=Y,most=5", "line.csv: no column of task data is called 'Y'"),
        ([1, "high"], "limit:column=X,most=5", "cell B2: task 2 has 'high' as its X, not a number"),
        ([1, 6], "limit:column=X,most=5", "cell B2: task 2 has X 6, above the limit of 5"),
        ([-1], "limit:column=X,most=5", "cell B1: task 1 has X -1, which is negative"),
        ([1], "limit:column=X", "needs most, as in limit:most="),
        (["pit"], "allowed:column=X", "cell B1: task 1 has 'pit' as its X"),
        (["5-3"], "allowed:column=X", "cell B1: task 1 has '5-3' as its X"),
        (["2R"], "allowed:column=X", "cell B1: task 1 is allowed only at stations on the other"),
        (
            ["4"],
            "allowed:column=X",
            "cell B1: task 1 is allowed only at stations past the line's 3",
        ),
    ],
)
def test_bad_data_is_located(values, rule, message):
    with pytest.raises(InputError, match=message):
        talbcore.amend(line(values, mated_stations=3), rules=[rule])


@pytest.mark.parametrize("algorithm", ["auto", "hill-climb"])
def test_a_cap_on_the_peak_is_searched_as_a_limit(algorithm):
    plain = talbcore.generate(60, seed=1, order_strength=0.3, mated_stations=5)
    tasks = [attrs.evolve(task, data={"Strain": n * 7 % 10}) for n, task in enumerate(plain.tasks)]
    plain = attrs.evolve(plain, tasks=tasks)
    problem = talbcore.amend(plain, at_most={"peak:column=Strain": 32.0000009})
    limited = talbcore.amend(plain, rules="limit:column=Strain,most=32")
    capped, expected = (
        talbcore.solve(each, algorithm, seed=1, max_evaluations=3000) for each in (problem, limited)
    )
    assert capped.problem is problem
    assert capped.solution == expected.solution
    assert talbcore.check(problem, capped.solution) == []


@pytest.mark.parametrize("blanks", [[None], [""] * 11, [None] * 30])
def test_a_rule_conforms_on_sparse_data(blanks):
    talbcore.testing.conform(Exclusive("Zone"), data={"Zone": [*blanks, "cab"]}, evaluations=20)
