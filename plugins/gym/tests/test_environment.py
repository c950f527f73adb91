"""The environment follows Gymnasium's rules, and its README."""

import copy

import attrs
import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

import talbcore
from talbcore import Problem, Task


@attrs.frozen
class Robots:
    """Two stations can get a fast robot."""

    name = "robots"

    def station_options(self, problem):
        halved = [[time / 2 for time in task.times] for task in problem.tasks]
        return [talbcore.Option("Slow", None), talbcore.Option("Fast", 2, halved)]


THREE = Problem([Task("a", 4, "L"), Task("b", 3), Task("c", 5)], [("a", "b")], cycle_time=8)
CLOSE = 6
TOOLS = [Task(n, [n + 0.5, 2], crew=1 + (n == 3), data={"Tool": n % 2}) for n in range(6)]
MIXED = Problem(TOOLS, [(0, 2), (1, 3)], cycle_time=9)
PROBLEMS = {
    "plain": talbcore.generate(20, seed=1, mated_stations=3).with_goal(cycle_time=200),
    "overload": talbcore.amend(MIXED, overload="25%"),
    "added time": talbcore.amend(MIXED, rules=["change:column=Tool,time=1.5"]),
    "choices": talbcore.amend(MIXED, rules=[Robots()]),
    "closure": talbcore.amend(MIXED, close="1R"),
}


def make(problem, **options):
    return gymnasium.make("talb_gym:talb/Line-v0", problem=problem, **options)


def of_type(name, kind):
    return PROBLEMS[name] if kind == "I" else PROBLEMS[name].with_goal(mated_stations=3)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ["I", "II"])
@pytest.mark.parametrize("name", ["plain", "choices"])
def test_gymnasiums_checker_is_content(name, kind):
    check_env(make(of_type(name, kind)).unwrapped)


@pytest.mark.parametrize("kind", ["I", "II"])
@pytest.mark.parametrize("name", PROBLEMS)
def test_the_rewards_add_up_to_the_cost_of_a_valid_line(name, kind):
    env, found = make(problem := of_type(name, kind), strict=True), 0
    env.action_space.seed(1)
    seen = env.unwrapped.builder.problem
    for _ in range(10):
        env.reset()
        total, is_over = 0.0, False
        while not is_over:
            action = env.action_space.sample(env.unwrapped.action_masks().astype(np.int8))
            observation, reward, is_over, _, info = env.step(action)
            assert observation in env.observation_space
            total += reward
        if line := info["solution"]:
            found += 1
            assert talbcore.check(problem, line) == []
            if kind == "I":
                cost = line.mated_stations + line.stations / (len(seen.tasks) + 1)
            else:
                cost = line.cycle_time / seen.arrays.to_time(talbcore.lower_bound(seen).value)
            assert total == pytest.approx(-float(cost))
    assert found >= 5


def test_the_columns_are_as_documented():
    env = make(THREE)
    env.reset()
    observation, reward, *_ = env.step(0)
    assert reward == -1.25
    assert observation["line"] == pytest.approx([4 / 8, 0, 4 / 8, 0, 4 / 12])
    expected = [
        [1, 4 / 8, 7 / 12, 0, 0, 0, 0, 0, 0],
        [0, 3 / 8, 3 / 12, 1, 1, 0, 4 / 8, 7 / 8, 7 / 8],
        [0, 5 / 8, 5 / 12, 0, 1, 0, 0, 0, 5 / 8],
    ]
    assert observation["tasks"] == pytest.approx(np.array(expected))


def test_options_are_observed():
    env = make(talbcore.amend(THREE, rules=[Robots()]))
    env.reset()
    observation, *_ = env.step(CLOSE + 1 + 2 * 1 + talbcore.RIGHT)
    assert observation["options"].tolist() == [[0, 0, 0], [0, 1, 0.5]]


def test_a_dead_end_gives_no_line_and_a_penalty():
    env = make(attrs.evolve(THREE, together=[("a", "c")], cycle_time=9))
    env.reset()
    env.step(0)
    _, reward, is_over, _, info = env.step(2 + talbcore.LEFT)
    assert (reward, is_over, info) == (-3, True, {"solution": None})
    with pytest.raises(talbcore.InputError, match="dead end"):
        env.step(CLOSE)


def test_an_illegal_action_is_named_and_changes_nothing():
    env, strict = make(THREE), make(THREE, strict=True)
    before, _ = env.reset()
    after, reward, is_over, _, info = env.step(2)
    assert (reward, is_over, env.unwrapped.builder.steps) == (-1, False, ())
    assert np.array_equal(before["tasks"], after["tasks"])
    assert "task b cannot go on the left" in info["illegal"]
    strict.reset()
    with pytest.raises(talbcore.InputError, match="task b cannot go on the left"):
        strict.step(2)
    with pytest.raises(talbcore.InputError, match="no step 99"):
        env.step(99)


def test_a_copy_of_the_environment_goes_on_by_itself():
    env = make(THREE).unwrapped
    env.reset()
    env.step(0)
    copy.deepcopy(env).step(CLOSE)
    assert env.builder.steps == (0,)
