"""Tasks that stay at a station keep their order, unless the line would be invalid or worse."""

import itertools
import random
from typing import ClassVar

import attrs
import pytest

import talbcore
from talbcore import Problem, Task
from talbcore._model.timing import turns
from talbcore._model.timing.timetable import Stop, timetable

WALK, CAB = "walk:column=At,pace=1", "exclusive:column=Zone"


def orders(line):
    return {at: [p.task for p in work] for at, work in line.by_station().items()}


def swapped(problem, line):
    """The mated stations at which two tasks that stay have changed their order."""
    today = {}
    for task, number, sides in problem.current:
        for side in sides.split("+"):
            today.setdefault((number, side), []).append(task)
    return {
        at[0]
        for at, tasks in orders(line).items()
        for had in [today.get(at, [])]
        if [t for t in tasks if t in had] != [t for t in had if t in tasks]
    }


def next_week(seed, rules):
    """A line of 14 tasks with its plan as the current line, after which two tasks grew longer."""
    rng = random.Random(seed)
    tasks = [
        Task(
            f"t{n}",
            (rng.randint(2, 9), rng.randint(2, 9)),
            "E" if n == 5 else rng.choice("LRE"),
            data={"At": rng.randint(0, 2), **({"Zone": "cab"} if n % 4 == 0 else {})},
            crew=2 if n == 5 else 1,
        )
        for n in range(14)
    ]
    arcs = [(a.id, b.id) for a, b in itertools.combinations(tasks, 2) if rng.random() < 0.1]
    problem = talbcore.amend(Problem(tasks, arcs, cycle_time=30), rules=rules)
    plan = talbcore.solve(problem, "comsoal", seed=seed, max_evaluations=3).solution
    for n in rng.sample(range(14), 2):
        tasks[n] = attrs.evolve(tasks[n], times=[time + 5 for time in tasks[n].times])
    return talbcore.amend(attrs.evolve(problem, tasks=tasks), current=plan)


def fits_in_todays_order(problem, line, mated):
    """By trying every order of that mated station's tasks which does not swap two that stay."""
    stops = [Stop(p.task, p.mated_station, p.side) for p in line.placements]
    own = [stop for stop in stops if stop.mated_station == mated]
    stay = [Stop(*row) for row in problem.current if row in own]
    candidates = [stay]
    for stop in (stop for stop in own if stop not in stay):
        candidates = [[*c[:n], stop, *c[n:]] for c in candidates for n in range(len(c) + 1)]
    distinct = {
        tuple(tuple(s for s in order if side in s.side) for side in "LR"): order
        for order in candidates[:200]
    }
    others = [stop for stop in stops if stop not in own]
    lines = (timetable(problem, others + order) for order in distinct.values())
    return any(not talbcore.check(problem, other) for other in lines)


@pytest.mark.parametrize("rules", [(), (WALK, CAB)])
@pytest.mark.parametrize("algorithm", ["comsoal", "hill-climb"])
def test_the_order_changes_only_where_todays_cannot_be_kept(algorithm, rules):
    for seed in range(8):
        problem = next_week(seed, rules)
        line = talbcore.solve(problem, algorithm, seed=seed, max_evaluations=30).solution
        assert not talbcore.check(problem, line)
        for mated in swapped(problem, line):
            assert not fits_in_todays_order(problem, line, mated), seed


def at_one_station(places, cycle_time, **goal):
    """Today's order is that of the letters. A new task keeps today's line from being the answer."""
    tasks = [Task(t, 1, "L", data={"At": at}) for t, at in zip("abcden", places, strict=True)]
    problem = Problem(tasks, cycle_time=cycle_time, **goal)
    return talbcore.amend(problem, rules=[WALK], current=[(t, 1, "L") for t in "abcde"])


def work(line):
    return "".join(orders(line)[1, "L"]).replace("n", "")


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("cycle_time", "goal"), [(16, {}), (None, {"mated_stations": 1})])
def test_an_order_that_is_too_slow_is_changed_as_little_as_will_do(cycle_time, goal, seed):
    problem = at_one_station([0, 1, 4, 2, 5, 0], cycle_time, **goal)
    line = talbcore.solve(problem, "hill-climb", seed=seed, max_evaluations=300).solution
    assert (line.cycle_time, line.mated_stations) == (16, 1)
    assert work(line) in ("abdce", "abced")


@attrs.frozen
class Finish(talbcore.Objective):
    name: ClassVar[str] = "finish"

    def cost(self, schedule):
        return schedule.latest_finish * schedule.tick


def test_a_goal_that_minds_the_order_comes_first():
    problem = at_one_station([0, 1, 4, 2, 5, 0], 30)
    line = talbcore.solve(problem, "hill-climb", seed=1, max_evaluations=300).solution
    assert work(line) == "abcde"
    for terms in ({"then": [Finish()]}, {"at_most": {Finish(): 16}}):
        strict = talbcore.amend(problem, **terms)
        line = talbcore.solve(strict, "hill-climb", seed=1, max_evaluations=300).solution
        assert work(line) in ("abdce", "abced")


def test_each_line_of_a_front_keeps_the_order():
    problem = talbcore.amend(at_one_station([0] * 6, 30), front=["stations", "moves"])
    result = talbcore.solve(problem, "epsilon", seed=1, max_evaluations=20)
    assert [work(point.result.solution) for point in result.front] == ["abcde"]


def test_the_current_line_keeps_who_goes_first_in_a_zone():
    tasks = [Task(t, 4, side, data={"Zone": "cab"}) for t, side in ("aL", "bR")]
    problem = talbcore.amend(Problem(tasks, cycle_time=10), rules=[CAB])
    for left, right in ((0, 4), (4, 0)):
        rows = talbcore.Placement("a", 1, "L", (left,)), talbcore.Placement("b", 1, "R", (right,))
        plan = talbcore.Solution(10, rows)
        assert talbcore.current_line(talbcore.amend(problem, current=plan)) == plan


def test_timing_a_large_current_line_takes_bounded_work(monkeypatch):
    rng, steps, then = random.Random(1), [], turns.Way.then
    tasks = [
        Task(n, [rng.randint(1, 9) for _ in range(20)], "LR"[n % 2], data={"Zone": n % 3})
        for n in range(90)
    ]
    current = [(task.id, 1 + n // 30, task.side) for n, task in enumerate(tasks)]
    problem = talbcore.amend(Problem(tasks, mated_stations=3), rules=[CAB], current=current)
    monkeypatch.setattr(turns.Way, "then", lambda *given: steps.append(1) or then(*given))
    line = talbcore.current_line(problem)
    assert talbcore.current_line(problem) is line
    assert 0 < 20 * len(steps) <= 12_000
    assert not talbcore.check(problem, line)
