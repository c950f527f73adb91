import pickle
from decimal import Decimal

import attrs
import pytest

import talbcore
from talbcore import InputError, Problem, Task

TASKS = [Task("a", 2, "L"), Task("b", 3, "R"), Task("c", 4), Task("d", 1), Task("e", 1, "L")]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"precedence": ["ab", "bc", "cd", "db"]}, "precedence loop: b → c → d → b"),
        ({"precedence": ["aa"]}, "precedence loop: a → a"),
        ({"precedence": ["az"]}, "names the unknown task z"),
        ({"apart": ["za"]}, "names the unknown task z"),
        ({"tasks": [*TASKS, Task("a", 1)]}, "task a is listed 2 times"),
        ({"tasks": []}, "there are 0 tasks"),
        ({"tasks": [Task("a", 0)]}, "no task takes any time"),
        ({"tasks": [Task("a", -1)]}, "negative time"),
        ({"tasks": [Task("a", 1, "up")]}, "has side 'up'"),
        ({"tasks": [Task("a", [1, 2]), Task("b", 1)]}, "task b has 1 time"),
        ({"cycle_time": 3}, "task c takes 4, longer than the cycle time 3"),
        ({"cycle_time": 0}, "not above 0"),
        ({"mated_stations": 2}, "not both"),
        ({"demands": [1, 2]}, "2 demand"),
        ({"cycle_time": None, "mated_stations": 2, "fixed": [("a", 3, "L")]}, "outside 1 to 2"),
        ({"fixed": [("a", 1, "R")]}, "task a has side L but is fixed on side R"),
        ({"fixed": [("c", 1, "R"), ("c", 2, "R")]}, "fixed at two stations"),
        ({"together": ["ac", "cb"]}, r"a \(side L\) and b \(side R\) must be at one station"),
        ({"synchronous": ["ae"]}, "must be on opposite sides"),
        ({"together": ["cd"], "synchronous": ["cd"]}, "same station and on opposite sides"),
        ({"together": ["ac"], "synchronous": ["cd"], "apart": ["ad"]}, "may not share a mated"),
        ({"together": ["ac", "cd"], "separate": ["ad"]}, "may not share a station"),
        ({"fixed": [("a", 1, "L"), ("b", 1, "R")], "apart": ["ab"]}, "may not share a mated"),
        ({"fixed": [("a", 1, "L"), ("b", 2, "R")], "synchronous": ["ab"]}, "fixed at 1 and 2"),
        ({"fixed": [("a", 2, "L"), ("b", 1, "R")], "precedence": ["ac", "cb"]}, "predecessor a"),
        ({"synchronous": ["ab"], "precedence": ["ac", "cb"]}, "precedence orders them"),
        ({"synchronous": ["ab", "cd"], "precedence": ["ac", "db"]}, "precedence orders them"),
        ({"synchronous": ["ab", "bc"]}, "2 synchronous partners"),
        ({"together": ["bc"]}, "take 7, longer than the cycle time 6"),
    ],
)
def test_fault_is_named(fields, cause):
    with pytest.raises(InputError, match=cause):
        Problem(**{"tasks": TASKS, "cycle_time": 6} | fields)


def test_all_faults_come_at_once():
    with pytest.raises(InputError) as caught:
        Problem([Task("a", 9), Task("b", 1, "X")], [("a", "z")], cycle_time=5)
    subjects = [fault.subject for fault in caught.value.faults]
    assert subjects == [("task", "a"), ("task", "b"), ("precedence", "a", "z")]
    assert pickle.loads(pickle.dumps(caught.value)).faults == caught.value.faults


def test_restrictions_propagate_within_their_scope():
    tasks = [Task("a", 1), Task("b", 1), Task("c", 1), Task("x", 1), Task("y", 1)]
    arrays = Problem(
        tasks,
        cycle_time=9,
        fixed=[("a", 2, "R")],
        together=["ab"],
        synchronous=["bc"],
        apart=["bx"],
        separate=["by"],
    ).arrays
    assert arrays.sides.tolist() == [[0, 1], [0, 1], [1, 0], [1, 1], [1, 1]]
    assert arrays.fixed.tolist() == [1, 1, 1, -1, -1]
    assert arrays.apart.tolist() == [[0, 3], [1, 3], [2, 3]]
    assert arrays.separate.tolist() == [[0, 4], [1, 4]]  # c faces b, so y may join it


@pytest.mark.parametrize(("sides", "count"), [("LL", 1), ("RR", 1), ("LR", 2), ("LE", 2)])
def test_a_side_counts_if_any_task_may_use_it(sides, count):
    tasks = [Task(number, 1, side) for number, side in enumerate(sides)]
    assert Problem(tasks, cycle_time=9).arrays.side_count == count


def test_decimal_times_are_exact_ticks():
    problem = Problem([Task(1, 0.1 + 0.2), Task(2, "0.45")], [(1, 2)], cycle_time=0.8)
    assert problem.arrays.tick == Decimal("0.15")
    assert problem.arrays.times.tolist() == [[2], [3]]
    assert problem.arrays.cycle_time == 5
    result = talbcore.solve(problem, "rpw")
    assert result.to_json()["tasks"][1]["start"] == [0.3]


def test_fingerprint_follows_content_only():
    problem = Problem(TASKS, ["ab", "cd"], cycle_time=6, apart=["ac"])
    same = Problem(TASKS[::-1], ["cd", "ab"], cycle_time=6.0, apart=["ca"], name="other")
    assert problem.fingerprint == same.fingerprint
    assert problem.fingerprint != attrs.evolve(problem, apart=(), separate=["ac"]).fingerprint


@pytest.mark.parametrize(
    ("goal", "bound"),
    [
        ({"cycle_time": 10}, talbcore.Bound(4, 3)),  # 21 on the left needs 3, 1 on the right 1
        ({"mated_stations": 2}, talbcore.Bound(11)),  # the left's 21 over 2
        ({"mated_stations": 4}, talbcore.Bound(7)),  # the longest task
    ],
)
def test_classic_bound(goal, bound):
    tasks = [*(Task(n, 7, "L") for n in "abc"), Task("d", 1, "R"), Task("e", 5)]
    assert talbcore.classic_bound(Problem(tasks, **goal)) == bound
