"""Set-ups, waits, longer tasks, overloads and tasks for two, against a search of everything.

The search counts in exact fractions, and shares no code with talb.
"""

import functools
import itertools
import math
import random
from fractions import Fraction
from typing import ClassVar

import attrs
import pytest

import talbcore
from talbcore import Problem, Setups, Task

EFFECTS = ["matrix", "walk", "change", "exclusive", "trainee", "overload", "any", "crew"]
PACE, CHANGE = Fraction(1, 2), 3


@attrs.frozen
class Trainee:
    """The worker at 1L needs a fifth more."""

    name: ClassVar[str] = "trainee"

    @talbcore.kernel
    def add_time(self, turn):
        if turn.mated_station == 0 and turn.side == talbcore.LEFT:
            turn.lengthen(turn.time / 5)

    def added_time(self, problem, step, earlier):
        return talbcore.Added(longer=step.time / 5 * ((step.mated_station, step.side) == (1, "L")))


def small_problem(seed, effects):
    rng = random.Random(seed)
    models = rng.choice([1, 2])
    tasks = []
    for number in range(5):
        times = [rng.choice([0, 3, 4, 6, 7, 9][(model == 0) :]) for model in range(models)]
        data = {"At": rng.choice([1, 2, 6, None][: 4 - (number == 0)])}
        data |= {"Tool": rng.choice(["a", "b", None][: 3 - (number == 0)])}
        rates = [rng.choice(["1", "0.3", "0.5"])]
        crew = 2 if "crew" in effects and number in (1, 3) else 1
        tasks.append(Task(number, times, rng.choice("LREE"), data=data, rates=rates, crew=crew))
    pairs = list(itertools.product("01234", repeat=2))
    # Drawn at random, so the triangle inequality does not hold.
    matrices = [{pair: rng.choice([0, 0, 1, 5]) for pair in pairs} for _ in range(2)]
    problem = Problem(
        tasks,
        [(a, b) for a, b in pairs if a < b and rng.random() < 0.25],
        demands=[rng.randint(1, 5) for _ in range(models)],
        setups=Setups(*matrices) if "matrix" in effects else None,
        overload="25%" if "overload" in effects else "any" if "any" in effects else None,
        **(
            {"cycle_time": rng.randint(14, 19)}
            if seed % 2
            else {"mated_stations": rng.randint(1, 2)}
        ),
    )
    rules = {
        "walk": f"walk:column=At,pace={float(PACE)}",
        "change": f"change:column=Tool,time={CHANGE}",
        "exclusive": "exclusive:column=Tool",
        "trainee": Trainee(),
    }
    return talbcore.amend(problem, rules=[rules[name] for name in effects if name in rules])


class Everything:
    def __init__(self, problem, effects):
        self.problem, self.effects = problem, effects
        self.tasks = {task.id: task for task in problem.tasks}
        allowance = {None: 1, "25%": Fraction(5, 4), "any": None}[problem.overload]
        models = range(problem.model_count * bool(allowance))
        self.products = [({t.id: t.times[m] for t in problem.tasks}, allowance) for m in models]
        if problem.overload:
            demands = problem.demands
            average = {
                t.id: Fraction(t.rates[0]) * sum(map(int.__mul__, demands, t.times)) / sum(demands)
                for t in problem.tasks
            }
            self.products.append((average, 1))

    def setup(self, done, task, closing):
        """From the tasks that a worker has done to the next, or from them back to the first."""
        time = 0
        if "matrix" in self.effects:
            matrix = self.problem.setups.backward if closing else self.problem.setups.forward
            time += matrix[done[-1], done[0] if closing else task]
        for effect, column in (("walk", "At"), ("change", "Tool")):
            cells = [self.tasks[t].data[column] for t in done if column in self.tasks[t].data]
            target = cells[0] if closing and cells else self.tasks[task].data.get(column)
            if effect in self.effects and cells and target is not None:
                is_walk = effect == "walk"
                time += (
                    PACE * abs(target - cells[-1]) if is_walk else CHANGE * (target != cells[-1])
                )
        return time

    def cycle_time(self, number, work):
        """Of one mated station, whose (task, sides) go in this order."""
        return max(Fraction(self.end(number, work, times)) / most for times, most in self.products)

    def end(self, number, work, times):
        finish, busy, done = {}, dict.fromkeys("LR", 0), {"L": [], "R": []}
        for task, sides in work:
            start = max([busy[side] for side in sides])
            for before, after in self.problem.precedence:
                if after == task:
                    start = max([start, *(finish.get((before, side), 0) for side in "LR")])
            zone = self.tasks[task].data.get("Tool") if "exclusive" in self.effects else None
            for side in sides if times[task] else "":
                if done[side]:
                    setup = self.setup(done[side], task, closing=False)
                    start = max(start, finish[done[side][-1], side] + setup)
                opposite = "LR".replace(side, "")
                rivals = [
                    t for t in done[opposite] if zone and self.tasks[t].data.get("Tool") == zone
                ]
                start = max([start, *(finish[rival, opposite] for rival in rivals)])
            for side in sides:
                is_slow = "trainee" in self.effects and (number, side) == (1, "L")
                busy[side] = finish[task, side] = start + times[task] * Fraction(5 + is_slow, 5)
                done[side] += [task] * bool(times[task])
        closed = [
            finish[tasks[-1], side] + self.setup(tasks, tasks[-1], closing=True)
            for side, tasks in done.items()
            if tasks
        ]
        return max(*busy.values(), *closed, 0)

    def fillings(self, placed, work=()):
        yield work
        done = placed | {task for task, _ in work}
        for task in self.tasks.values():
            before = {a for a, b in self.problem.precedence if b == task.id}
            if task.id not in done and before <= done:
                for sides in ["LR"] if task.crew == 2 else task.side.replace("E", "LR"):
                    yield from self.fillings(placed, (*work, (task.id, sides)))

    def optimum(self):
        """(mated stations, stations) for type I, and (0, cycle time) for type II."""
        given, length = self.problem.cycle_time, self.problem.mated_stations
        cycle_time = functools.cache(self.cycle_time)

        @functools.cache
        def best(number, placed):
            if len(placed) == len(self.tasks):
                return 0, 0
            options = [(math.inf, math.inf)]
            for work in self.fillings(placed) if number <= (length or 6) else ():
                if not work and number > 1:
                    continue
                need = cycle_time(min(number, 2), work)
                mated, value = best(number + 1, placed | {task for task, _ in work})
                if not given:
                    options.append((mated, max(value, need)))
                elif need <= given:
                    options.append((mated + 1, value + len({s for _, own in work for s in own})))
            return min(options)

        return best(1, frozenset())

    def shortest_cycle_time(self, solution):
        """Of a line's stations and orders of work, whoever goes first in a zone."""
        orders = {at: [p.task for p in work] for at, work in solution.by_station().items()}
        needs, placed = [], frozenset()
        for number in range(1, solution.mated_stations + 1):
            own = {side: orders.get((number, side), []) for side in "LR"}
            needs.append(
                min(
                    self.cycle_time(number, work)
                    for work in self.fillings(placed)
                    if all([t for t, sides in work if side in sides] == own[side] for side in "LR")
                )
            )
            placed |= {*own["L"], *own["R"]}
        assert placed == set(self.tasks)
        return max(needs)


def cases():
    alone = [((effect,), seed) for effect in EFFECTS for seed in range(2)]
    mixed = [(tuple(sorted(random.Random(seed).sample(EFFECTS, 3))), seed) for seed in range(2, 18)]
    return [pytest.param(*case, id=f"{'+'.join(case[0])}-{case[1]}") for case in alone + mixed]


@pytest.mark.parametrize(("effects", "seed"), cases())
def test_lines_are_valid_and_no_bound_or_proof_is_false(effects, seed):
    problem = small_problem(seed, effects)
    everything = Everything(problem, effects)
    optimum = everything.optimum()
    for algorithm in ("hill-climb", "auto", "cpsat", "exhaustive"):
        try:
            talbcore.compose(problem, algorithm)
        except talbcore.CombinationError:
            continue
        result = talbcore.solve(problem, algorithm, seed=seed, max_evaluations=1500, workers=1)
        line = result.solution
        if optimum[0] == math.inf:
            assert line is None
            assert result.status == "infeasible" or algorithm != "exhaustive"
            continue
        assert talbcore.check(problem, line) == []
        assert everything.shortest_cycle_time(line) <= line.cycle_time
        value = (
            (line.mated_stations, line.stations) if problem.type == "I" else (0, line.cycle_time)
        )
        # A cycle time has six decimals, and is rounded up to them.
        is_optimal = value[0] == optimum[0] and Fraction(value[1]) - optimum[1] < Fraction(1, 10**6)
        assert value >= optimum
        assert Fraction(result.lower_bound) - optimum[1] < Fraction(1, 10**6)
        assert is_optimal or result.status == "feasible"
        assert is_optimal or algorithm not in ("cpsat", "exhaustive")
        assert result.status == "optimal" or algorithm != "exhaustive" or "trainee" in effects

        stops = [(p.task, p.mated_station, p.side) for p in line.placements]
        untimed = talbcore.current_line(attrs.evolve(problem, current=stops))
        assert talbcore.check(problem, untimed) == []
        assert untimed.cycle_time <= line.cycle_time
