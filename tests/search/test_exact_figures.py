"""Where a rule adds times that are no whole ticks, a result still tells its lines' own figures."""

from typing import ClassVar

import attrs
import pytest

import talbcore


@attrs.frozen
class Tiring:
    """A worker rests for 5% of the time at which the task before was finished."""

    name: ClassVar[str] = "tiring"

    def add_time(self, turn):
        if count := turn.task_count(turn.side):
            turn.add_setup(0.05 * turn.finish_at(turn.side, count - 1))

    def added_time(self, problem, step, earlier):
        own = [other.finish for other in earlier if other.side == step.side]
        return talbcore.Added(setup=0.05 * own[-1] if own else 0)


@attrs.frozen
class TiringInWrongSteps(Tiring):
    def time_step(self, problem):
        return 1


@attrs.frozen
class Sampling:
    name: ClassVar[str] = "sampling"
    finds_fronts: ClassVar[bool] = True

    def run(self, search):
        while True:
            search.evaluate(search.random_genome())


@pytest.fixture(params=[Tiring(), TiringInWrongSteps()], ids=["fine ticks", "coarse ticks"])
def rule(request):
    return request.param


@pytest.mark.parametrize("seed", range(3))
def test_a_trace_ends_at_the_cycle_time_of_the_line(rule, seed):
    problem = talbcore.amend(talbcore.generate(20, seed=seed, mated_stations=2), rules=[rule])
    result = talbcore.solve(problem, Sampling, seed=1, max_evaluations=30)
    times = [step.cycle_time for step in result.trace]
    assert times[-1] == result.cycle_time
    assert times == sorted(set(times), reverse=True)


@pytest.mark.parametrize(
    ("given", "goals"),
    [
        ({"mated_stations": 2}, ["cycle-time", "smoothness"]),
        ({"cycle_time": 400}, ["stations", "cycle-time", "smoothness"]),
    ],
)
def test_a_front_has_the_values_of_its_lines(rule, given, goals):
    problem = talbcore.amend(talbcore.generate(20, seed=1, **given), rules=[rule], front=goals)
    result = talbcore.solve(problem, Sampling, seed=1, max_evaluations=100)
    values = [point.values for point in result.front]
    assert values
    assert values == [
        pytest.approx(talbcore.goal_values(problem, point.result.solution, goals), rel=1e-10)
        for point in result.front
    ]
    traced = {step.goals for step in result.trace}
    beaten = {a for a in traced for b in traced - {a} if all(map(float.__le__, map(float, b), a))}
    assert sorted(traced - beaten) == values
