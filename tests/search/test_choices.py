"""Rules that choose an option for each station, and rules that shorten tasks."""

import itertools
from typing import ClassVar

import attrs
import numpy as np
import pytest

import talbcore
import talbcore.testing
from talbcore import Option, Placement, Solution


@attrs.frozen
class Team(talbcore.Rule):
    """People with times of their own, drawn by a seed. Each lacks about one task in six."""

    name: ClassVar[str] = "team"
    size: int = 4
    seed: int = 0
    today: bool = False

    def station_options(self, problem):
        def times(person, task):
            number = sum(map(ord, task.id.split()[0]))
            draw = (number * 7 + person * 13 + self.seed * 5 + number * person) % 6
            return None if person and not draw else [time * (1 + draw % 3) for time in task.times]

        return [
            Option(
                f"p{n}",
                2 if n == 0 else 1,
                [times(n, task) for task in problem.tasks],
                [(1 + n // 2, "LR"[n % 2])] if self.today else [],
            )
            for n in range(self.size)
        ]


@attrs.frozen
class Tiring(talbcore.Rule):
    """The second option does two tasks at most, and takes half as long again over its second."""

    name: ClassVar[str] = "tiring"

    def allows(self, line, task, side):
        return line.choice(side) != 1 or line.task_count(side) < 2

    def violations(self, problem, solution):
        stations = solution.by_station().items()
        return ["too many" for at, w in stations if solution.choices.get(at) == "p1" and len(w) > 2]

    def add_time(self, turn):
        if turn.choice(turn.side) == 1 and turn.task_count(turn.side):
            turn.lengthen(turn.time / 2)

    def added_time(self, problem, step, earlier):
        is_later = any(other.side == step.side for other in earlier)
        return talbcore.Added(longer=step.time / 2 if step.choice == "p1" and is_later else 0)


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


@attrs.frozen
class Lines:
    """Submits every line there is."""

    name: ClassVar[str] = "lines"
    builds_lines: ClassVar[bool] = True
    handles: ClassVar[tuple[str, ...]] = ("rules", "choices")

    def run(self, search):
        arrays, options = search.problem.arrays, range(len(search.problem.options))
        order = arrays.topological_order
        for places in itertools.product(range(2), repeat=len(order)):
            for choices in itertools.product(options, repeat=2):
                mated = np.zeros_like(order)
                search.submit(order, mated, places, choices=[choices], if_valid=True)


def teamed(tasks=14, *rules, size=5, **options):
    problem = talbcore.generate(tasks, seed=3, **options)
    return talbcore.amend(problem, rules=[Team(size), *rules])


def test_the_checker_names_each_fault_of_the_choices(line_of):
    @attrs.frozen
    class Two(talbcore.Rule):
        name = "two"

        def station_options(self, problem):
            return [Option("Ana", times=[[1], None, [1]]), Option("Ben")]

    problem = talbcore.amend(line_of("a:4E b:4E c:4E", cycle_time=4), rules=[Two])
    places = [("a", 1, "L", (0,)), ("c", 1, "L", (1,)), ("b", 1, "R", (0,))]

    def faults(left, right):
        choices = {(1, side): name for side, name in (("L", left), ("R", right)) if name}
        return talbcore.check(problem, Solution(4, tuple(Placement(*p) for p in places), choices))

    assert faults("Ana", "Ben") == []
    assert faults("Ana", "") == ["station 1R has tasks, but nobody to do them"]
    assert faults("Ana", "Cy") == ["station 1R has Cy, who is not available"]
    assert faults("Ana", "Ana") == [
        "Ana at station 1R cannot do task b",
        "Ana is at 1L, 1R, but can be at only 1 station",
    ]
    assert "tasks a and c overlap at station 1L" in faults("Ben", "Ben")


@pytest.mark.parametrize("algorithm", talbcore.registry().names("algorithm"))
def test_every_algorithm_with_genomes_searches_the_choices(algorithm):
    problem = talbcore.amend(talbcore.generate(5, seed=3, mated_stations=1), rules=[Team(4)])
    entry = talbcore.registry().entry("algorithm", algorithm)
    own = talbcore.declared(talbcore.Algorithm, entry.component)
    if own.builds_lines or own.finds_fronts or "II" not in own.problem_types:
        pytest.skip("it has no genomes, or serves other problems")
    result = talbcore.solve(problem, algorithm, seed=1, max_evaluations=3000)
    if result.evaluations > 1:
        assert result.cycle_time <= talbcore.solve(problem, Lines(), time_limit=600).cycle_time
        assert set(result.solution.choices) == set(result.solution.by_station())


@pytest.mark.parametrize(
    "problem",
    [
        teamed(mated_stations=3),
        teamed(mated_stations=4, size=4),
        teamed(cycle_time=400),
        teamed(mated_stations=4, left=1, right=0),
        teamed(10, Tiring(), models=2, restrictions=1, mated_stations=3),
        talbcore.amend(teamed(10, models=2, cycle_time=400), overload="25%"),
        talbcore.amend(talbcore.generate(12, seed=1, cycle_time=150), rules=[Learning()]),
    ],
    ids=["II", "too few", "I", "one side", "ruled", "overload", "learning"],
)
def test_decodes_agree_with_the_checker_and_with_full_decodes(problem, within_run):
    def decode(search):
        move, pipeline = search.operator("swap", "insert"), search._evaluator.pipeline
        genome, valid = search.initial_genome(), 0
        best = search.evaluate(genome)
        for _ in range(250):
            trial = pipeline.evaluation.partial.cycle_time
            candidate = search.evaluate(move(best.genome))
            line, schedule = search.decode(candidate), pipeline.evaluation.schedule
            is_valid, latest = not schedule.broken, schedule.latest_finish
            if is_valid:
                valid += 1
                assert line.cycle_time == latest
                search.submit(line.order, line.mated_station, line.side, choices=line.choices)
            if trial == pipeline.evaluation.partial.cycle_time:
                pipeline.forget()
                assert search.evaluate(candidate.genome)._cost == candidate._cost
            best = min(best, candidate, key=lambda each: each.cost)
        return valid

    # The run would end at a proof, so a goal keeps it going.
    valid, result = within_run(talbcore.amend(problem, then=["smoothness"]), decode, iterative=True)
    assert valid > 10
    assert result.lower_bound <= (result.cycle_time if problem.type == "II" else result.stations)


def test_a_task_may_be_longer_than_the_cycle_if_a_rule_shortens_it(line_of):
    problem = talbcore.amend(line_of("a:2L b:8L", [("a", "b")], mated_stations=1), rules=[Learning])
    assert talbcore.solve(problem, "rpw").cycle_time == 6
    assert talbcore.solve(problem.with_goal(cycle_time=6), "rpw").stations == 1
    assert [task.times for task in problem.relaxed().tasks] == [(1,), (4,)]


def test_among_equal_lines_options_stay_where_they_are(line_of):
    @attrs.frozen
    class Alike(talbcore.Rule):
        name = "alike"

        def station_options(self, problem):
            return [Option(f"p{n}", current=[(2 - n // 2, "RL"[n % 2])]) for n in range(4)]

    problem = talbcore.amend(line_of("a:1L b:1L c:1R d:1R", mated_stations=2), rules=[Alike])
    line = talbcore.solve(problem, "hill-climb", seed=1, max_evaluations=500).solution
    assert line.choices == problem.current_choices
    swapped = attrs.evolve(line, choices=line.choices | {(1, "L"): "p0", (2, "R"): "p3"})
    assert talbcore.goal_values(problem, swapped, ["changes"]) == (2,)
    assert talbcore.amend(problem, current=swapped).current_choices == swapped.choices


def test_choices_survive_json_and_a_task_for_two(tmp_path):
    plain = talbcore.generate(8, seed=3, mated_stations=2)
    tasks = [attrs.evolve(plain.tasks[0], crew=2), *plain.tasks[1:]]
    problem = talbcore.amend(attrs.evolve(plain, tasks=tasks), rules=[Team(4)])
    result = talbcore.solve(problem, "hill-climb", seed=1, max_evaluations=500)
    talbcore.write(result, tmp_path / "plan.json")
    assert talbcore.read_solution(tmp_path / "plan.json", problem) == result.solution
    assert len(result.to_json()["staff"]) == result.stations
    assert {step.choice for step in talbcore.steps(problem, result.solution)} == set(
        result.solution.choices.values()
    )


def test_a_front_searches_the_choices():
    pytest.importorskip("talb_pymoo")
    problem = talbcore.amend(teamed(mated_stations=3), front=["cycle-time", "stations"])
    front = talbcore.solve(problem, "nsga2", seed=1, max_evaluations=1500).front
    assert len(front) > 1
    assert all(not talbcore.check(problem, point.result.solution) for point in front)


def test_a_method_that_knows_no_choices_is_refused():
    @attrs.frozen
    class Older(Lines):
        handles: ClassVar[tuple[str, ...]] = ("rules", "added_time")

    with pytest.raises(talbcore.CombinationError, match="rule that chooses"):
        talbcore.solve(teamed(), Older())
    with pytest.raises(talbcore.InputError, match="only one rule may choose"):
        teamed(5, Team(2))


@pytest.mark.parametrize("rule", [Team(6), Learning()], ids=["team", "learning"])
def test_such_rules_conform(rule):
    talbcore.testing.conform(rule, evaluations=30)
