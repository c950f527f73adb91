"""Who goes first at a mated station, and how much timing it takes to find out."""

import random
from typing import ClassVar

import attrs
import pytest

import talbcore
from talbcore import Problem, Task
from talbcore._model.timing.timetable import Stop, timetable
from talbcore._search.budget import Budget


@attrs.frozen
class Cab:
    """One worker in the cab at a time. It notes each question."""

    name: ClassVar[str] = "cab"
    asked: list = attrs.field(factory=list, init=False, eq=False, repr=False)

    @talbcore.kernel
    def add_time(self, turn):
        pass

    def added_time(self, problem, step, earlier):
        self.asked.append(step)
        ends = [other.finish for other in earlier if other.task.data and other.side != step.side]
        return talbcore.Added(not_before=max(ends, default=0) if step.task.data else 0)


def one_mated_station(seed, cycle_time, **more):
    rng = random.Random(seed)
    tasks = [
        Task(
            n,
            [rng.randint(1, 99) * (rng.random() < 0.8) for _ in range(20)],
            "LR"[n % 2],
            data={"Zone": "cab"} if rng.random() < 0.4 else {},
        )
        for n in range(24)
    ]
    return Problem(tasks, cycle_time=cycle_time, rules=[Cab()], **more)


def test_a_plan_without_start_times_has_no_needless_wait():
    cab = {"Zone": "cab"}
    tasks = [Task("a", 50, "L"), Task("b", 30, "L", data=cab), Task("c", 30, "R", data=cab)]
    problem = Problem(tasks, cycle_time=140, rules=[Cab()])
    line = timetable(problem, [Stop(task.id, 1, task.side) for task in tasks])
    assert [p.start for p in line.placements] == [(0,), (50,), (0,)]


@pytest.mark.parametrize("seed", range(4))
def test_a_line_of_many_models_is_checked_without_a_search(seed):
    problem = one_mated_station(seed, 5000)
    order = random.Random(seed).sample(problem.tasks, 24)
    line = timetable(problem, [Stop(task.id, 1, task.side) for task in order])
    asked = problem.rules[0].asked
    asked.clear()
    assert talbcore.check(problem, line) == []
    talbcore.metrics(problem, line)
    assert 0 < len(asked) <= 24 * 20


def test_a_start_in_the_occupied_cab_is_still_found():
    problem = one_mated_station(1, 5000)
    free = attrs.evolve(problem, rules=())
    line = timetable(free, [Stop(task.id, 1, task.side) for task in problem.tasks])
    assert any("rule cab holds it" in fault for fault in talbcore.check(problem, line))


def test_a_part_of_a_run_leaves_its_reserve_alone():
    budget = Budget(seconds=1000)
    budget.reserve = 1000
    assert Budget(seconds=10, within=budget).seconds_left == 0
