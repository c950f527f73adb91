"""Stations that are named, locked or closed keep the plant's own numbers."""

import attrs
import pytest

import talbcore
from talbcore import InputError, Placement, Problem, Solution, Task

# Four mated stations with two tasks of 10 on each side. The tasks of a side form a chain.
TASKS = [Task(f"{side}{k}", 10, side if k in (2, 3) else "E") for side in "LR" for k in range(8)]
CHAINS = [(f"{side}{k}", f"{side}{k + 2}") for side in "LR" for k in range(6)]
CURRENT = [(f"{side}{k ^ 1}", 1 + k // 2, side) for side in "LR" for k in range(8)]
RUNNING = talbcore.amend(Problem(TASKS, CHAINS, cycle_time=40), current=CURRENT)
OBEYING = [
    name
    for name in talbcore.registry().names("algorithm")
    for cls in [talbcore.registry().entry("algorithm", name).component]
    if not getattr(cls, "builds_lines", False) or name in ("auto", "relocate")
]


def without_station_2():
    rows = [(task, number - (number > 1), side) for task, number, side in CURRENT]
    return Solution(40, tuple(Placement(*row, (0,)) for row in rows))


@pytest.mark.parametrize(
    "problem",
    [
        talbcore.amend(RUNNING, keep_numbers=True),
        talbcore.amend(RUNNING, close="4R"),
        talbcore.amend(RUNNING, lock="1L"),
        attrs.evolve(RUNNING, fixed=[("L0", 1, "L")]),
    ],
)
def test_nothing_is_renumbered_once_anything_names_a_station(problem):
    line = without_station_2()
    assert len(talbcore.moves(RUNNING, line)) == 4
    assert talbcore.renumbering(problem, line) == {1: 1}
    assert len(talbcore.moves(problem, line)) == 12
    assert talbcore.goal_values(problem, line, ["moves"]) == (12,)


@pytest.mark.parametrize("algorithm", OBEYING)
def test_locked_stations_stay_as_they_are_and_closed_ones_empty(algorithm):
    problem = talbcore.amend(RUNNING, lock="2L, 4", close="3R")
    try:
        talbcore.compose(problem, algorithm)
    except talbcore.CombinationError:
        pytest.skip("it is not for such a problem")
    result = talbcore.solve(problem, algorithm, seed=1, max_evaluations=300, workers=1)
    work = {at: [p.task for p in own] for at, own in result.solution.by_station().items()}
    assert [work[2, "L"], work[4, "L"], work[4, "R"]] == [["L3", "L2"], ["L7", "L6"], ["R7", "R6"]]
    assert (3, "R") not in work
    assert result.problem == problem


def test_the_checker_says_what_changed_at_a_locked_or_closed_station():
    problem = talbcore.amend(RUNNING, lock="1,2L", close="4R")
    edits = {"L0": ("L1", 1, "L"), "L1": ("L0", 1, "L"), "L2": ("L2", 3, "L")}
    rows = [edits.get(row[0], row) for row in CURRENT]
    assert talbcore.check(problem, talbcore.current_line(attrs.evolve(RUNNING, current=rows))) == [
        "station 1L is locked, but its order has changed",
        "station 2L is locked, but has lost task L2",
        "station 4R is closed, but has tasks R7, R6",
    ]


@pytest.mark.parametrize(
    ("changes", "terms", "words"),
    [
        ({}, {"lock": "5L"}, "--lock: there is no station 5L; the current line has 4 mated"),
        ({}, {"close": "33"}, "--close: there is no station 33"),
        (
            {"cycle_time": None, "mated_stations": 4},
            {"close": "1,5R"},
            "no station 5R; the line has 4",
        ),
        ({}, {"close": "2X"}, "'2X' is no station"),
        ({"current": (), "then": ()}, {"lock": "1"}, "give that with --current"),
        (
            {"cycle_time": 15},
            {"lock": "2R"},
            "the work at 2R takes 20, longer than the cycle time 15",
        ),
        ({"fixed": [("L0", 1, "L")]}, {"close": "1"}, "fixed at station 1L, which is closed"),
        ({}, {"close": "2L", "lock": "2"}, "2L is locked and closed"),
        ({"precedence": [("L2", "L3")]}, {"lock": "2L"}, "L3 is locked at station 2L, ahead of"),
        (
            {"cycle_time": None, "mated_stations": 2},
            {"close": "1-2L"},
            "no station on the left is open to task L2",
        ),
    ],
)
def test_a_lock_or_closure_that_leaves_no_line_is_named(changes, terms, words):
    with pytest.raises(InputError, match=words):
        talbcore.amend(attrs.evolve(RUNNING, **changes), **terms)


def test_a_task_for_two_is_locked_on_both_sides_and_moves_as_one():
    tasks = [Task("lift", 10, crew=2), Task("a", 10, "L"), Task("b", 10, "R"), Task("c", 10)]
    current = [("a", 2, "L"), ("lift", 2, "L+R"), ("b", 2, "R"), ("c", 1, "L")]
    problem = talbcore.amend(Problem(tasks, cycle_time=50), current=current)
    free = talbcore.solve(talbcore.amend(problem, keep_numbers=True), "rpw", max_evaluations=9)
    assert len(talbcore.moves(free.problem, free.solution)) == free.goals["moves"] >= 3
    locked = talbcore.solve(talbcore.amend(problem, lock="2"), "hill-climb", max_evaluations=99)
    rows = [(p.task, p.side, *p.start) for p in locked.solution.placements if p.mated_station == 2]
    assert rows == [("a", "L", 0), ("lift", "L+R", 10), ("b", "R", 20)]


def test_a_plugins_goal_named_moves_is_not_taken_for_the_built_in_one():
    other = attrs.frozen(type("Other", (), {"name": "moves", "cost": lambda self, schedule: 1.0}))
    problem = talbcore.amend(RUNNING.with_goal(cycle_time=10), minimise=other(), then=())
    assert problem.longest_line is None
    assert talbcore.solve(problem, "rpw", max_evaluations=9).mated_stations == 8


def test_a_lock_whose_order_leaves_no_line_is_proven_to_be_the_cause():
    # With a ahead of b, the chain a, b, c, d overruns the first mated station.
    tasks = [Task("a", 5, "L"), Task("b", 1, "L"), Task("c", 4, "R"), Task("d", 4, "L")]
    current = [("a", 1, "L"), ("b", 1, "L"), ("d", 1, "L"), ("c", 1, "R")]
    problem = Problem(tasks, [("b", "c"), ("c", "d")], cycle_time=12)
    result = talbcore.solve(
        talbcore.amend(problem, current=current, lock="1L"), max_evaluations=5000
    )
    assert result.status == "infeasible"
    assert result.reason.startswith("under lock:stations=1L, ")


LIFT = [Task("lift", 10, crew=2), Task("a", 10), Task("b", 10)]
LIFT_AT_2 = [("a", 1, "L"), ("lift", 2, "L+R"), ("b", 1, "R")]


@pytest.mark.parametrize(
    ("given", "terms", "words"),
    [
        ({}, {"close": "2R", "lock": "2L"}, "lift takes both workers"),
        ({}, {"close": "2L", "lock": "2R"}, "lift takes both workers"),
        ({"precedence": [("b", "lift")]}, {"lock": "2L", "close": "1R,2R"}, "lift takes both"),
        ({"fixed": [("lift", 3, "L")]}, {"close": "3R"}, "lift takes both workers"),
        ({"fixed": [("lift", 1, "L")]}, {"lock": "1R"}, "lift takes both workers"),
        ({"cycle_time": None, "mated_stations": 2}, {"close": "1L,2R"}, "lift takes both workers"),
        ({"synchronous": [("a", "b")]}, {"lock": "1L", "close": "1R"}, "are synchronous, but"),
        ({"together": [("a", "b")]}, {"lock": "1L"}, "must share a station, but"),
        ({"fixed": [("b", 1, "L")]}, {"lock": "1L"}, "b is fixed at station 1L, which is locked"),
        ({"precedence": [("b", "a")]}, {"lock": "1L", "close": "1R"}, "its predecessor b"),
    ],
)
def test_a_task_that_locks_and_closures_leave_no_place_is_named(given, terms, words):
    problem = Problem(LIFT, **{"cycle_time": 50} | given, current=LIFT_AT_2)
    with pytest.raises(InputError, match=words):
        talbcore.amend(problem, **terms)


def test_a_sweep_skips_the_lengths_that_closures_leave_too_short():
    problem = talbcore.amend(Problem(LIFT, mated_stations=3), close="1R")
    results = talbcore.sweep(problem, [1, 2], algorithm="rpw", max_evaluations=9)
    assert [result.problem.mated_stations for result in results] == [2]
