"""What a line looks like from each station, and what its worker's sheet says."""

import math

import attrs
import pytest

import talbcore
from talbcore import Problem, Task, Workplace, WorkSheet
from talbcore._model.timing.timetable import Stop, timetable


def placed(problem, **stations):
    """As in `L1="a b"`. The side `B` is both."""
    rows = [(t, int(at[1:]), at[0]) for at, tasks in stations.items() for t in tasks.split()]
    return timetable(problem, [Stop(t, n, side.replace("B", "L+R")) for t, n, side in rows])


def sheet(problem, line, station):
    (found,) = (each for each in WorkSheet.along(problem, line) if each.station == station)
    return found


def rows(problem, line, station):
    return [(kind, *cells[1:]) for kind, cells in sheet(problem, line, station).rows[1:]]


MIXED = Problem(
    [Task("a", (60, 60), "L", "Axle"), Task("b", (20, 0), "R"), Task("c", (10, 10), "R")],
    [("a", "b")],
    cycle_time=100,
    models=("Van", "Bus"),
)


def test_a_step_that_a_model_lacks_causes_no_wait():
    assert rows(MIXED, placed(MIXED, L1="a", R1="b c"), "1R") == [
        ("wait", "", "Wait for 1L to finish task a, Axle", 60, ""),
        ("step", "b", "", 20, "–"),
        ("step", "c", "", 10, 10),
        ("total", "", "Done by", 90, 10),
    ]


def test_what_follows_a_lacking_step_still_waits_for_what_that_step_needs():
    problem = attrs.evolve(MIXED, precedence=[("a", "b"), ("b", "c")])
    assert rows(problem, placed(problem, L1="a", R1="b c"), "1R")[2:] == [
        ("wait", "", "Wait for 1L to finish task a, Axle", "", 60),
        ("step", "c", "", 10, 10),
        ("total", "", "Done by", 90, 70),
    ]


def test_setups_and_a_zone_have_rows_of_their_own():
    data = {"a": {"Zone": "cab"}, "b": {"At": 1}, "c": {"At": 4, "Zone": "cab"}}
    tasks = [Task(task, time, data=data[task]) for task, time in (("a", 30), ("b", 10), ("c", 5))]
    rules = ["walk:column=At,pace=2", "exclusive:column=Zone"]
    problem = talbcore.amend(Problem(tasks, cycle_time=50), rules=rules)
    line = placed(problem, L1="a", R1="b c")
    assert rows(problem, line, "1R") == [
        ("step", "b", "", 10, "", "1"),
        ("setup", "", "Set-up: walk", 6, "", ""),
        ("wait", "", "Wait for 1L to finish task a", 14, "", ""),
        ("step", "c", "", 5, "cab", "4"),
        ("setup", "", "Set-up for the next product: walk", 6, "", ""),
        ("total", "", "Done by", 41, "", ""),
    ]
    (cycle,) = Workplace.along(problem, line)[1].cycles
    assert (cycle.load, cycle.setup, cycle.end) == (15, 12, 41)
    assert cycle.waits[1] == (14, ("a",), "exclusive")


def test_an_overload_adds_the_average_product_and_raises_the_models_limit():
    tasks = [Task("a", (80, 120), rates=(1, 0.5), data={"Take rate": "50%"})]
    problem = Problem(tasks, cycle_time=100, demands=(3, 1), overload="25%", unit="s")
    line = placed(problem, L1="a")
    cycles = Workplace.along(problem, line)[0].cycles
    assert [(c.product, c.end, c.limit) for c in cycles] == [
        ("Model 1", 80, 125),
        ("Model 2", 120, 125),
        ("Average", 75, 100),
    ]
    assert sheet(problem, line, "1L").notes == ("Model 2 runs 20 s past the cycle time.",)
    assert rows(problem, line, "1L")[0][3:] == (80, 120, "Option, on 50% to 100% of products")
    assert (
        Workplace.along(attrs.evolve(problem, overload="any"), line)[0].cycles[0].limit == math.inf
    )


def test_a_task_for_two_is_on_both_sheets():
    problem = Problem([Task("a", 5), Task("lift", 10, crew=2)], cycle_time=20)
    line = placed(problem, L1="a", B1="lift")
    both = ("step", "lift", "", 10, "Both workers")
    assert rows(problem, line, "1L")[1] == both
    assert rows(problem, line, "1R")[:2] == [
        ("wait", "", "Wait for 1L to finish task a", 5, ""),
        both,
    ]


def test_a_sheet_tells_what_has_changed_at_its_station():
    current = [("a", 1, "L"), ("b", 2, "L"), ("gone", 2, "L"), ("c", 2, "L"), ("d", 3, "L")]
    tasks = [Task(t, 1, data={"Station": f"S{n}", "Tool": t}) for t, n, _ in current if t != "gone"]
    problem = talbcore.amend(Problem([*tasks, Task("n", 1)], cycle_time=9), current=current)
    line = placed(problem, L1="a b n", L2="d", R2="c")
    assert rows(problem, line, "1L")[:3] == [
        ("new", "a", "", 1, "a", "New here, from old 1L"),
        ("step", "b", "", 1, "b", ""),
        ("new", "n", "", 1, "", "New task"),
    ]
    assert sheet(problem, line, "1L").notes == (
        "This was station 2L.",
        "No longer here: gone (removed); c (to 2R).",
    )


def test_many_models_and_columns_do_not_widen_a_sheet():
    problem = Problem([Task("a", range(1, 9), data=dict.fromkeys("PQRS", "x"))], cycle_time=9)
    table = sheet(problem, placed(problem, L1="a"), "1L").rows
    assert {len(cells) for _, cells in table} == {12}
    assert [t for kind, cells in table if kind == "step" for t in cells[3:9] if t] == [*range(1, 9)]
    assert table[1].cells[-3:] == ("x", "x", "R: x; S: x")


def test_a_setup_says_whether_to_walk_or_to_change_tools():
    tasks = [
        Task("a", (5, 0), data={"At": 1, "Tool": "drill"}),
        Task("b", (5, 5), data={"At": 1, "Tool": "saw"}),
        Task("c", (5, 5), crew=2, data={"At": 3, "Tool": "drill"}),
    ]
    rules = ["walk:column=At", "change:column=Tool,time=4"]
    problem = talbcore.amend(Problem(tasks, cycle_time=50), rules=rules)
    found = rows(problem, placed(problem, L1="a b", B1="c"), "1L")
    assert [row[2:5] for row in found if row[0] == "setup"] == [
        ("Set-up: change Tool", 4, ""),
        ("Set-up: walk, change Tool", 6, 6),
        ("Set-up for the next product: walk, change Tool", 2, 6),
    ]


@pytest.mark.parametrize("current", [(), [("a", 1, "L"), ("b", 1, "L")]])
def test_the_column_of_an_earlier_line_is_not_on_a_sheet(current):
    tasks = [
        Task("a", 5, data={"Current station": "4L", "Current tool": "saw"}),
        Task("b", 5, data={"Current station": "5R"}),
    ]
    problem = Problem(tasks, cycle_time=50, current=current)
    assert sheet(problem, placed(problem, L1="a b"), "1L").rows[0].cells[4:] == ("Current tool",)


def tanks(left, right, rates=(), **rest):
    """Each side fits a tank, and then both workers lower the cab."""
    tasks = [Task("l", left, "L", rates=rates), Task("r", right, "R", rates=rates)]
    tasks.append(Task("cab", [45] * len(left), crew=2))
    problem = Problem(tasks, [("l", "cab"), ("r", "cab")], cycle_time=100, overload="25%", **rest)
    line = placed(problem, L1="l", R1="r", B1="cab")
    line = attrs.evolve(line, cycle_time=100)
    assert talbcore.check(problem, line) == []
    return Workplace.takt_warning(problem, line)


def test_a_warning_gives_the_finish_weighted_by_demand():
    assert "At 1L (125), 1R (125), the models' finish" in tanks((80, 0), (0, 80))
    assert "At 1L (105), 1R (105), " in tanks((80, 0), (0, 40), demands=(1, 1))
    assert tanks((80, 0), (0, 40), demands=(3, 5)) == ""  # Just 100.
    assert tanks((80, 20), (80, 20)) == ""


def test_options_make_the_warning_certain_only_at_their_take_rates():
    certain, possible = (tanks((80, 0), (0, 80), rates=rate) for rate in (0.75, 0.5))
    assert "At 1L (105), 1R (105), " in certain
    assert "No order" in certain
    assert "At 1L (125), 1R (125), " in possible
    assert "if every option is fitted" in possible
    assert "No order" not in possible
    assert tanks((50,), (50,), rates=0.5) == ""
