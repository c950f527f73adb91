"""`auto` and `relocate` under rules and goals, against a search of every line on tiny problems."""

import contextlib
import functools
import itertools
import random
from typing import ClassVar

import attrs
import pytest

import talbcore


@attrs.frozen
class MostTasks:
    name: ClassVar[str] = "most-tasks"
    most: int = 2

    @talbcore.kernel
    def allows(self, line, task, side):
        return line.task_count(side) < self.most

    def violations(self, problem, solution):
        return [f"{s} is crowded" for s, w in solution.by_station().items() if len(w) > self.most]


@attrs.frozen
class Crowding:
    """A goal that the annealer can only learn from the judge."""

    name: ClassVar[str] = "crowding"

    @talbcore.kernel
    def cost(self, schedule):
        total = 0.0
        for mated in range(schedule.mated_stations):
            total += schedule.task_count(mated, 0) ** 2 + 2 * schedule.task_count(mated, 1) ** 2
        return total


def tiny_problem(seed):
    """A negative seed adds caps, locked and closed stations, or the plant's own numbers."""
    rng = random.Random(seed)
    while True:
        ids, models = "abcd"[: rng.randint(3, 4)], rng.choice((1, 1, 2))
        tasks = [
            talbcore.Task(
                task,
                rng.choices(range(1, 7), k=models),
                rng.choice("LREE"),
                data={"Strain": rng.randint(1, 4), "At": rng.choice(("1-4", "1-4", "2-3", "3L"))},
            )
            for task in ids
        ]
        arcs = [pair for pair in itertools.combinations(ids, 2) if rng.random() < 0.3]
        options = rng.choice([{"cycle_time": rng.randint(6, 12)}, {"mated_stations": 3}])
        if kind := rng.choice(("", "", "together", "apart", "separate")):
            options[kind] = [rng.sample(ids, 2)]
        rules = [MostTasks(rng.randint(1, 2)), "limit:column=Strain,most=5", "allowed:column=At"]
        goals = ["smoothness", Crowding()]
        changes = {"rules": rng.sample(rules, rng.randint(0, 2))}
        if rng.random() < 0.5:
            known = rng.sample(ids, len(ids) - rng.randint(0, 1))
            changes["current"] = [(task, rng.randint(1, 3), rng.choice("LR")) for task in known]
            changes |= rng.choice([{}, {"max_moves": rng.randint(0, 2)}, {"minimise": "moves"}])
        elif "mated_stations" in options and rng.random() < 0.5:
            changes["minimise"] = goals.pop()
        changes["then"] = rng.sample(goals, rng.randint(0, len(goals)))
        if seed < 0:
            changes |= further_terms(rng, changes.get("current"))
        with contextlib.suppress(talbcore.InputError):
            problem = talbcore.amend(talbcore.Problem(tasks, arcs, **options), **changes)
            talbcore.solve(problem, "relocate", max_evaluations=1)  # Some locks leave no line.
            return problem


def further_terms(rng, current):
    caps = [{"smoothness": 2}, {Crowding(): rng.randint(4, 8)}, {"peak:column=Strain": 5}]
    caps += [{"stations": 3}]
    terms = [{"at_most": cap} for cap in caps] + [{"close": rng.choice(("1L", "2", "2R"))}]
    if current:
        _, number, side = rng.choice(current)
        terms += [{"keep_numbers": True}, {"lock": f"{number}{side}"}, {"lock": str(number)}]
    return rng.choice(terms[-4:]) | rng.choice(terms)


def every_line(problem):
    tasks = {task.id: task for task in problem.tasks}
    longest = problem.mated_stations or 6
    is_locked = any(rule.name == "lock" for rule in problem.rules)
    options = [
        list(itertools.product(range(1, longest + 1), task.side.replace("E", "LR")))
        for task in problem.tasks
    ]
    orders = [
        order
        for order in itertools.permutations(tasks)
        if all(order.index(a) < order.index(b) for a, b in problem.precedence)
    ]

    @functools.cache
    def ways(sides):
        """The latest finish and the starts of these tasks at one mated station.

        Only a lock cares for the order of work, so otherwise the quickest will do.
        """
        at, timings = dict(sides), []
        for order in {tuple(task for task in order if task in at) for order in orders}:
            start, end = {}, {}
            for task in order:
                waits = [
                    end[t] for t in end if at[t] == at[task] or (t, task) in problem.precedence
                ]
                start[task] = tuple(map(max, zip(*waits, [0] * problem.model_count, strict=True)))
                end[task] = [s + t for s, t in zip(start[task], tasks[task].times, strict=True)]
            timings.append((max(map(max, end.values())), sorted(start.items())))
        return timings if is_locked else [min(timings)]

    for places in itertools.product(*options):
        at = dict(zip(tasks, places, strict=True))
        if all(at[a][0] <= at[b][0] for a, b in problem.precedence):
            stations = [
                ways(tuple((task, side) for task, (j, side) in at.items() if j == mated))
                for mated in {mated for mated, _ in places}
            ]
            for way in itertools.product(*stations):
                yield talbcore.Solution(
                    problem.cycle_time or max(finish for finish, _ in way),
                    tuple(talbcore.Placement(t, *at[t], s) for _, starts in way for t, s in starts),
                )


def score(problem, line):
    def value(goal):
        if goal.name == "moves":
            return len(talbcore.moves(problem, line))
        if goal.name == "smoothness":
            return round(talbcore.metrics(problem, line).smoothness, 6)
        return sum((1 + (s == "R")) * len(w) ** 2 for (_, s), w in line.by_station().items())

    values = [value(goal) for goal in problem.goals]
    own = (line.mated_stations, line.stations) if problem.type == "I" else line.cycle_time
    values.insert(problem.minimise is not None, own)
    return values


@functools.cache
def optimum(seed):
    problem = tiny_problem(seed)
    scored = sorted(
        ((score(problem, line), line) for line in every_line(problem)), key=lambda x: x[0]
    )
    return next((value for value, line in scored if not talbcore.check(problem, line)), None)


@pytest.mark.parametrize("algorithm", ["auto", "relocate"])
def test_tiny_problems_get_their_best_line_and_no_false_proof(algorithm):
    statuses = set()
    for seed in range(-15, 40):
        problem, best = tiny_problem(seed), optimum(seed)
        for budget in (10_000, 50_000, 250_000, 1_000_000):
            result = talbcore.solve(problem, algorithm, seed=abs(seed), max_evaluations=budget)
            if (found := result.solution and score(problem, result.solution)) == best:
                break
            assert result.status in ("feasible", "unknown"), seed
        assert found == best, seed
        statuses.add(result.status)
    assert statuses >= {"optimal", "infeasible" if algorithm == "auto" else "feasible"}
