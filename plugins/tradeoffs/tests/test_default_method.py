"""The default method's front, against a search of everything."""

import itertools
import math
import random

import attrs
import numpy as np
import pytest

import talbcore
from talb_tradeoffs import _gaps, front
from talb_tradeoffs._overview import Overview


def eight_tasks(seed, **given):
    """With a strain for each task, and a running line that the seed deals out."""
    problem, rng = talbcore.generate(8, seed=seed, order_strength=0.4, **given), random.Random(seed)
    tasks = [attrs.evolve(task, data={"Strain": rng.randint(1, 9)}) for task in problem.tasks]
    current = [
        (tasks[task].id, 1 + position // 4, tasks[task].side.replace("E", rng.choice("LR")))
        for position, task in enumerate(problem.arrays.topological_order)
    ]
    return talbcore.amend(attrs.evolve(problem, tasks=tasks), current=current, keep_numbers=True)


def every_line(problem, length):
    """The figures of each way to give the tasks stations, in its best order of work."""
    tasks = {task.id: task for task in problem.tasks}
    before = {task: [a for a, b in problem.precedence if b == task] for task in tasks}
    current = {task: (number, side) for task, number, side in problem.current}

    def shortest(sides, ends, free):
        ready = [
            t
            for t in sides
            if t not in ends and all(a in ends or a not in sides for a in before[t])
        ]
        options = []
        for task in ready:
            start = max([free[sides[task]], *(ends.get(a, 0) for a in before[task])])
            end = start + tasks[task].times[0]
            options.append(shortest(sides, ends | {task: end}, free | {sides[task]: end}))
        return min(options, default=max(free.values()))

    known, numbers = {}, range(1, length + 1)
    choices = [itertools.product(numbers, t.side.replace("E", "LR")) for t in tasks.values()]
    for places in itertools.product(*choices):
        at = dict(zip(tasks, places, strict=True))
        if all(at[a][0] <= at[b][0] for a, b in problem.precedence):
            parts = [tuple((t, s) for t, (n, s) in at.items() if n == each) for each in numbers]
            for part in (part for part in parts if part not in known):
                known[part] = shortest(dict(part), {}, {"L": 0, "R": 0})
            strain = [sum(tasks[t].data["Strain"] for t in at if at[t] == p) for p in set(places)]
            yield {
                "cycle-time": max(known[part] for part in parts),
                "stations": len(set(places)),
                "peak:column=Strain": max(strain),
                "moves": sum(at[task] != current.get(task) for task in tasks),
            }


def unbeaten(rows):
    rows = set(rows)
    return sorted(a for a in rows if not any(b != a and all(np.less_equal(b, a)) for b in rows))


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("other", ["peak:column=Strain", "moves"])
def test_it_finds_the_whole_front_of_eight_tasks(seed, other):
    problem, goals = eight_tasks(seed, mated_stations=2), ["cycle-time", other]
    result = front(problem, goals, seed=1, max_evaluations=10_000)
    expected = unbeaten(tuple(line[goal] for goal in goals) for line in every_line(problem, 2))
    assert [point.values for point in result.front] == expected
    assert result.evaluations <= 10_000
    for point in result.front:
        assert talbcore.check(problem, point.result.solution) == []
        for index, is_proven in enumerate(point.proven):
            assert not is_proven or point.values[index] == min(row[index] for row in expected)


def test_it_finds_the_whole_front_of_three_goals():
    problem, goals = eight_tasks(4, mated_stations=2), ["moves", "cycle-time", "peak:column=Strain"]
    result = front(problem, goals, seed=1, max_evaluations=40_000)
    expected = unbeaten(tuple(line[goal] for goal in goals) for line in every_line(problem, 2))
    assert [point.values for point in result.front] == expected


@pytest.mark.parametrize("length", [2, 3])
@pytest.mark.parametrize(
    ("goals", "caps"),
    [
        (("cycle-time", "stations"), {"stations": 4}),
        (("cycle-time", "stations"), {"stations": 2}),
        (("cycle-time", "peak:column=Strain"), {"stations": 3}),
        (("cycle-time", "stations"), {"peak:column=Strain": 12}),
        (("stations", "peak:column=Strain"), {"cycle-time": 15}),
    ],
)
def test_under_a_cap_the_front_is_whole_and_its_stars_are_true(goals, caps, length):
    """With four workers, the quickest line has three mated stations, and not two full ones."""
    rows = zip("123456", (2, 6, 8, 3, 1, 6), "ELEEER", (5, 1, 4, 7, 2, 3), strict=True)
    tasks = [talbcore.Task(*row, data={"Strain": strain}) for *row, strain in rows]
    arcs = ["23", "14", "24", "15", "35", "16", "36"]
    problem = talbcore.Problem(tasks, list(map(tuple, arcs)), mated_stations=length)
    expected = unbeaten(
        tuple(line[goal] for goal in goals)
        for line in every_line(problem, length)
        if all(line[goal] <= most for goal, most in caps.items())
    )
    result = front(talbcore.amend(problem, at_most=caps), goals, seed=1, max_evaluations=10_000)
    assert [point.values for point in result.front] == expected
    assert result.notices == ()
    for point in result.front:
        for index, is_proven in enumerate(point.proven):
            assert not is_proven or point.values[index] == min(row[index] for row in expected)


def test_a_cap_on_stations_does_not_make_a_long_line_infeasible(line_of):
    problem = line_of("a:4L b:4R", mated_stations=2, apart=[("a", "b")])
    problem = talbcore.amend(problem, at_most={"stations": 2})
    result = front(problem, ["cycle-time", "stations"], seed=1, max_evaluations=2000)
    assert [point.values for point in result.front] == [(4, 2)]


@pytest.mark.parametrize("error", [RuntimeError, talbcore.InputError])
def test_a_failing_run_loses_no_line_and_is_reported(line_of, error):
    @attrs.frozen
    class Failing:
        name = "failing"
        builds_lines = obeys_rules = True
        handles = ("caps",)

        def run(self, search):
            search.submit([0, 1], [0, 0], [0, 0], if_valid=True)
            raise error("out of order")

    problem = line_of("a:6L b:3L", mated_stations=2)
    method = talbcore.registry().create("algorithm", "epsilon", method=Failing())
    result = front(problem, ["cycle-time", "stations"], method, seed=1, max_evaluations=2000)
    assert [point.values for point in result.front] == [(9, 1)]
    assert "out of order" in result.notices[0]


def test_a_cycle_time_that_a_locked_station_overruns_is_passed_over(line_of):
    current = [("a", 1, "L"), ("b", 1, "L"), ("c", 2, "L"), ("d", 2, "L")]
    problem = line_of("a:4L b:4L c:5L d:5L", cycle_time=12)
    problem = talbcore.amend(problem, current=current, lock="1L")
    result = front(problem, ["cycle-time", "stations"], seed=1, max_evaluations=3000)
    assert [point.values for point in result.front] == [(8, 3), (10, 2)]
    assert result.notices == ()


def test_a_task_that_cannot_be_alone_does_not_end_the_front(line_of):
    setups = talbcore.Setups({}, {("a", "a"): 5})
    problem = line_of("a:6L b:2L c:3L", cycle_time=15, setups=setups)
    problem = talbcore.amend(problem, close="3L")
    result = front(problem, ["cycle-time", "stations"], seed=1, max_evaluations=3000)
    assert [point.values for point in result.front] == [(8, 2), (11, 1)]


def test_the_heaviest_load_under_an_overload_is_the_average_products():
    tasks = [talbcore.Task("a", (10, 6), "L"), talbcore.Task("b", (2, 2), "L")]
    problem = talbcore.Problem(tasks, mated_stations=1)
    problem = talbcore.amend(problem, overload="25%", current=[("a", 1, "L"), ("b", 1, "L")])
    (point,) = front(problem, ["cycle-time", "moves"], seed=1, max_evaluations=300).front
    overview = Overview({"1": attrs.evolve(point, values=())}, [])
    assert dict(overview.figures)["Heaviest load"] == [10]


@attrs.frozen
class Idle:
    """Finds nothing, so that every new line of a front is the ladder's."""

    name = "idle"
    builds_lines = obeys_rules = True
    handles = ("caps", "setups")

    def run(self, search):
        search.checkpoint(int(search.evaluations_left))


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({}, [(8, 3), (10, 2), (17, 1), (26, 0)]),
        ({"max_moves": 1}, [(17, 1), (26, 0)]),
        ({"fixed": [("d", 1, "L")]}, [(8, 3), (13, 2), (19, 1), (26, 0)]),
    ],
)
def test_under_set_ups_each_move_gets_its_line_without_a_run(line_of, given, expected):
    """Four tasks share the first station, with a set-up of 1 between any two."""
    setups = talbcore.Setups(dict.fromkeys(itertools.permutations("abcde", 2), 1), {})
    current = [(task, 1, "L") for task in "abcd"] + [("e", 4, "L")]
    problem = line_of(
        "a:6L b:5L c:4L d:8L e:1L", mated_stations=4, setups=setups, current=current, **given
    )
    method = talbcore.registry().create("algorithm", "epsilon", method=Idle())
    result = front(problem, ["cycle-time", "moves"], method, seed=1, max_evaluations=2000)
    assert [point.values for point in result.front] == expected


def test_the_ladder_shifts_a_task_for_two_as_one_move():
    tasks = [talbcore.Task("a", 5, "L"), talbcore.Task("b", 4, crew=2), talbcore.Task("c", 1, "L")]
    current = [("a", 1, "L"), ("b", 1, "L"), ("c", 2, "L")]
    setups = talbcore.Setups({("a", "b"): 1}, {})
    problem = talbcore.Problem(
        tasks, [("a", "b")], mated_stations=2, setups=setups, current=current
    )
    method = talbcore.registry().create("algorithm", "epsilon", method=Idle())
    result = front(problem, ["moves", "cycle-time"], method, seed=1, max_evaluations=2000)
    assert [point.values for point in result.front] == [(0, 10), (1, 5)]


def test_a_given_cycle_time_is_the_longest_and_each_line_gets_its_own(line_of):
    problem = line_of("a:6L b:3L c:3L", cycle_time=9)
    result = front(problem, ["stations", "cycle-time"], seed=1, max_evaluations=2000)
    assert [point.values for point in result.front] == [(2, 6)]
    assert result.front[0].result.problem.cycle_time == 6


def test_the_users_own_cap_holds_for_every_line():
    problem = eight_tasks(0, mated_stations=2)
    result = front(
        talbcore.amend(problem, max_moves=1), ["cycle-time", "moves"], max_evaluations=2000
    )
    assert max(point.values[1] for point in result.front) == 1


def test_a_problem_without_a_line_is_called_infeasible(line_of):
    problem = line_of("a:1L b:1L", mated_stations=1, separate=[("a", "b")])
    result = front(problem, ["cycle-time", "smoothness"], seed=1, max_evaluations=2000)
    assert (result.status, result.front) == ("infeasible", ())


def test_the_gaps_hold_exactly_what_no_line_is_as_good_as():
    lines = np.random.default_rng(1).integers(6, size=(12, 3)).tolist()
    corners = [(math.inf,) * 3]
    for values in lines:
        corners = _gaps.cut(corners, tuple(values))
    for values in itertools.product(range(7), repeat=3):
        is_new = not any(all(np.less_equal(line, values)) for line in lines)
        assert any(_gaps.is_below(values, corner) for corner in corners) == is_new
