"""A line that is built step by step knows every feature, and refuses what is illegal."""

import copy
import pickle
import random

import attrs
import numpy as np
import pytest

import talbcore
from talbcore import LEFT, RIGHT, InputError, LineBuilder, Problem, Task


@attrs.frozen
class Robots:
    """One robot is fast but cannot do the first task."""

    name = "robots"
    slow: int | None = None

    def station_options(self, problem):
        halved = [None, *([time / 2 for time in task.times] for task in problem.tasks[1:])]
        return [talbcore.Option("Slow", self.slow), talbcore.Option("Fast", 1, halved)]


@attrs.frozen
class AtMostTwo:
    """A rule in plain Python."""

    name = "at-most-two"
    is_faulty: bool = False

    def allows(self, line, task, side):
        return line.task_count(side) < 2 / (not self.is_faulty)

    def violations(self, problem, solution):
        return [f"{at} is crowded" for at, work in solution.by_station().items() if work[2:]]


def small(seed, models=1, **fields):
    rng = random.Random(seed)
    tasks = [
        Task(
            number,
            [rng.randint(1, 6) for _ in range(models)],
            "E" if number < 3 else rng.choice("EELR"),
            data={"Tool": rng.choice("ab"), "Strain": rng.randint(0, 3)},
        )
        for number in range(8)
    ]
    arcs = [(rng.randrange(after), after) for after in range(3, 8) if rng.random() < 0.7]
    return Problem(tasks, arcs, cycle_time=12, **fields)


def for_two(seed):
    first, *others = (problem := small(seed)).tasks
    return attrs.evolve(problem, tasks=[attrs.evolve(first, crew=2), *others])


def amended(**terms):
    return lambda seed: talbcore.amend(small(seed), **terms)


CURRENT = [(0, 1, "L"), (1, 1, "L"), *((task, 2, "R") for task in range(2, 8))]
MATRIX = {(a, b): (a + b) % 3 for a in range(8) for b in range(8) if a != b}
NEVER_STUCK = {
    "plain": small,
    "models": lambda seed: small(seed, 3),
    "overload": lambda seed: small(seed, 2, overload="25%"),
    "for two": for_two,
    "synchronous": lambda seed: small(seed, synchronous=[(0, 1)]),
    "set-ups": lambda seed: small(seed, setups=talbcore.Setups(MATRIX, MATRIX)),
    "added time": amended(rules=["change:column=Tool,time=1.5", "exclusive:column=Tool"]),
    "choices": amended(rules=[Robots()]),
    "choices for two": lambda seed: talbcore.amend(for_two(seed), rules=[Robots()]),
}
MAY_BE_STUCK = {
    "fixed": lambda seed: small(seed, fixed=[(2, 2, "R")]),
    "zones": lambda seed: small(seed, together=[(0, 1)], apart=[(1, 2)], separate=[(3, 4)]),
    "rule": amended(rules=["limit:column=Strain,most=5"]),
    "rule in Python": amended(rules=[AtMostTwo()]),
    "few options": amended(rules=[Robots(slow=3)]),
    "lock": amended(current=CURRENT, lock="1L"),
    "closure": amended(close="1R"),
    "cap": amended(at_most={"peak:column=Strain": 6}),
    "moves": amended(current=CURRENT, max_moves=6),
}


def at_random(builder, rng):
    while not builder.is_over:
        builder.take(rng.choice(np.flatnonzero(builder.legal)))
    return builder


@pytest.mark.parametrize("length", [None, 3])
@pytest.mark.parametrize("feature", NEVER_STUCK | MAY_BE_STUCK)
def test_random_steps_give_a_valid_line_or_none(feature, length):
    rng, found = random.Random(1), 0
    for seed in range(3):
        problem = (NEVER_STUCK | MAY_BE_STUCK)[feature](seed)
        problem = problem.with_goal(mated_stations=length) if length else problem
        empty = LineBuilder(problem)
        for _ in range(10):
            builder = at_random(empty.copy(), rng)
            line = builder.solution()
            assert state(builder) == state(builder.copy())  # A copy takes all steps again.
            # Only a limit on the whole line is beyond what a step can see.
            assert line or not builder.placed.all() or feature == "moves"
            if line:
                found += 1
                assert talbcore.check(problem, line) == []
                assert line.stations == builder.stations
    assert found == 30 if feature in NEVER_STUCK and not problem.options else found > 0


def every_line(builder):
    if builder.is_over:
        yield builder.solution()
    for step in np.flatnonzero(builder.legal):
        builder.take(step)
        yield from every_line(builder)
        builder.undo()


@pytest.mark.parametrize("seed", range(3))
def test_going_back_reaches_the_best_line(seed):
    problem = Problem(small(seed).tasks[:4], [(0, 3), (1, 3)], mated_stations=2)
    best = talbcore.solve(problem, "cpsat", seed=1, workers=1)
    assert best.status == "optimal"
    assert min(line.cycle_time for line in every_line(LineBuilder(problem))) == best.cycle_time


THREE = Problem([Task("a", 4, "L"), Task("b", 3), Task("c", 5)], [("a", "b")], cycle_time=8)
CLOSE = 6


def state(builder):
    arrays = (builder.legal, builder.placed, builder.ends, builder.waits, builder.finishes)
    return builder.steps, builder.mated_station, [array.tolist() for array in arrays]


def test_it_tells_when_a_task_would_wait_and_finish():
    builder = LineBuilder(THREE, steps=[LEFT])
    assert builder.ends.tolist() == [4, 0]
    assert builder.waits.tolist() == [[0, 0], [0, 4], [0, 0]]
    assert builder.finishes.tolist() == [[0, 0], [7, 7], [0, 5]]
    assert builder.solution() is None


@pytest.mark.parametrize(
    ("before", "step", "message"),
    [
        ([], RIGHT, "step 1 .* task a cannot go on the right of mated station 1: .*other side"),
        ([], 2, "task b .*predecessor"),
        ([0], 0, "task a .*placed already"),
        ([0], 4, "task c .*cycle time"),
        ([], CLOSE, "mated station 1 cannot be closed"),
        ([0, 2, 5], CLOSE, "all tasks are placed"),
        ([], 7, "no step 7"),
        ([], -1, "no step -1"),
        ([], 0.0, "no step 0.0"),
    ],
)
def test_an_illegal_step_is_named_and_changes_nothing(before, step, message):
    builder = LineBuilder(THREE, steps=before)
    was = state(builder)
    with pytest.raises(InputError, match=message):
        builder.take(step)
    assert state(builder) == was


def test_an_option_is_used_up_only_where_it_works():
    fast_left, fast_right = CLOSE + 3, CLOSE + 4
    builder = LineBuilder(talbcore.amend(THREE, rules=[Robots()]), steps=[fast_left])
    with pytest.raises(InputError, match="Fast cannot take the right of mated station 1"):
        builder.take(fast_right)
    assert not builder.legal[LEFT]
    for step in (CLOSE, fast_right, 4 + RIGHT, CLOSE + 1, LEFT, 2 + LEFT):
        builder.take(step)
    assert builder.solution().choices == {(2, "L"): "Slow", (2, "R"): "Fast"}


@pytest.mark.parametrize(
    "clone", [LineBuilder.copy, copy.copy, copy.deepcopy, lambda b: pickle.loads(pickle.dumps(b))]
)
def test_a_copy_goes_on_by_itself(clone):
    builder = LineBuilder(THREE, steps=[0])
    was, other = state(builder), clone(builder)
    other.take(CLOSE)
    assert state(builder) == was
    builder.take(2)
    assert state(other) == state(LineBuilder(THREE, steps=[0, CLOSE]))
    other.undo()
    assert state(other) == was


def test_a_trial_cycle_time_limits_all_but_the_last_mated_station():
    builder = LineBuilder(THREE.with_goal(mated_stations=2), cycle_time=4.5)
    assert np.flatnonzero(builder.legal).tolist() == [0, CLOSE]
    for step in (CLOSE, 0, 2, 4):
        builder.take(step)
    assert builder.solution().cycle_time == 12


def test_what_cannot_be_built_is_refused():
    with pytest.raises(InputError, match="needs a cycle time"):
        LineBuilder(THREE.with_goal())
    with pytest.raises(InputError, match="for type II"):
        LineBuilder(THREE, cycle_time=5)
    with pytest.raises(InputError, match="no step to take back"):
        LineBuilder(THREE).undo()
    with pytest.raises(talbcore.PluginError, match="rule 'at-most-two' is faulty: ZeroDivision"):
        LineBuilder(talbcore.amend(THREE, rules=[AtMostTwo(is_faulty=True)]), steps=[0])


@attrs.frozen
class RandomSteps:
    """Hands in random lines."""

    name = "random-steps"
    builds_lines = True
    handles = ("rules", "choices", "shorter_tasks", "added_time", "caps")

    def run(self, search):
        empty = LineBuilder(search.problem)
        while True:
            at_random(empty.copy(), search.rng).submit(search)


@pytest.mark.parametrize("feature", ["lock", "choices for two", "cap"])
def test_an_algorithm_can_stand_on_it(feature):
    problem = (NEVER_STUCK | MAY_BE_STUCK)[feature](0)
    result = talbcore.solve(problem, RandomSteps(), seed=1, max_evaluations=20)
    assert 0 < result.evaluations <= 20
    assert talbcore.check(problem, result.solution) == []
