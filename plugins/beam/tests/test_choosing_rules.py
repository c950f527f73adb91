"""`auto` and `relocate` under a rule that chooses, or one that shortens tasks."""

from typing import ClassVar

import attrs
import pytest

import talbcore


@attrs.frozen
class Team(talbcore.Rule):
    """All but the first lack some skills, and each has other strengths."""

    name: ClassVar[str] = "team"
    size: int = 7
    absent: int = -1

    def station_options(self, problem):
        def times(person, task):
            number = sum(map(ord, task.id.split()[0]))
            draw = (number * 7 + person * 13 + number * person) % 7
            factor = 1 + draw % 3 / 4
            return None if person and not draw else [time * factor for time in task.times]

        return [
            talbcore.Option(f"p{n}", 1 if n else 2, [times(n, task) for task in problem.tasks])
            for n in range(self.size)
            if n != self.absent
        ]


@attrs.frozen
class Learning(talbcore.Rule):
    """Each task but a station's first takes half its time."""

    name: ClassVar[str] = "learning"

    def shortest_times(self, problem):
        return [[time / 2 for time in task.times] for task in problem.tasks]

    def add_time(self, turn):
        if not turn.task_count(turn.side):
            turn.lengthen(turn.time)

    def added_time(self, problem, step, earlier):
        is_first = all(other.side != step.side for other in earlier)
        return talbcore.Added(longer=step.time if is_first else 0)


def teamed(*rules, size=7, **options):
    return talbcore.amend(talbcore.generate(16, seed=3, **options), rules=[Team(size), *rules])


def score(result):
    line = result.solution
    return (
        (line.cycle_time,) if result.problem.type == "II" else (line.mated_stations, line.stations)
    )


PROBLEMS = {
    "models": lambda: teamed(mated_stations=3, models=2),
    "type I": lambda: teamed(cycle_time=300),
    "too few": lambda: teamed(size=3, mated_stations=4, models=2),
    "one side": lambda: teamed(mated_stations=4, models=2, left=1, right=0),
    "restricted": lambda: teamed(mated_stations=3, restrictions=2),
    "shorter": lambda: talbcore.amend(
        talbcore.generate(10, seed=1, mated_stations=2), rules=[Learning()]
    ),
}


@pytest.mark.parametrize(
    ("name", "algorithm"),
    [*((name, "auto") for name in PROBLEMS), ("models", "relocate"), ("restricted", "relocate")],
)
def test_lines_are_about_as_good_as_those_of_genomes(name, algorithm):
    problem = PROBLEMS[name]()
    ours = talbcore.solve(problem, algorithm, seed=1, max_evaluations=8000)
    theirs = talbcore.solve(problem, "hill-climb", seed=1, max_evaluations=1000)
    assert not talbcore.check(problem, ours.solution)
    assert not ours.notices
    assert score(ours) <= score(theirs)


@pytest.mark.parametrize("goal", [{"mated_stations": 3}, {"cycle_time": 900}])
def test_a_larger_line_of_two_models_begins_with_a_sketch(goal):
    """Its line is handed in before any evaluation is counted."""
    pytest.importorskip("talb_staff")
    problem = talbcore.amend(talbcore.generate(45, seed=3, models=2, **goal), rules=[Team()])
    result = talbcore.solve(problem, "auto", seed=1, max_evaluations=3000)
    assert not talbcore.check(problem, result.solution)
    assert result.trace[0].evaluations == 0


def test_the_default_run_is_levelled_and_can_be_repeated():
    problem = teamed(cycle_time=300)
    first, second = (talbcore.solve(problem, seed=2, max_evaluations=2000) for _ in range(2))
    assert first.solution == second.solution
    assert first.settings.level


def test_an_absence_is_covered_with_few_moves():
    problem = teamed(cycle_time=300)
    today = talbcore.solve(problem, seed=1, max_evaluations=3000).solution
    busiest = max(today.by_station().items(), key=lambda item: len(item[1]))[0]
    absent = int(today.choices[busiest][1:]) or 1
    without = attrs.evolve(problem, rules=[Team(absent=absent)])
    without = talbcore.amend(without, current=today, minimise="moves")
    line = talbcore.solve(without, seed=1, max_evaluations=10_000).solution
    assert f"p{absent}" not in line.choices.values()
    moves, changes = talbcore.goal_values(without, line, ["moves", "changes"])
    assert moves <= 2
    assert changes <= 2


def test_a_front_has_lines_of_several_lengths():
    pytest.importorskip("talb_tradeoffs")
    problem = talbcore.amend(teamed(mated_stations=2), front=["cycle-time", "stations"])
    front = talbcore.solve(problem, seed=1, max_evaluations=6000).front
    assert len(front) > 2
    assert not any(talbcore.check(problem, point.result.solution) for point in front)
