"""Rules, locks, caps, goals and choices, against a search of everything that shares no code.

`tests/test_exhaustive.py` has the restrictions, and `tests/test_exhaustive_timing.py` added time.
"""

import contextlib
import functools
import itertools
import math
import random
from typing import ClassVar

import attrs
import pytest

import talbcore
from talbcore import Option, Problem, Task

IDS = "abcd"
TERMS = [
    *("slack", "few", "allowed", "close", "lock", "team", "learning"),
    *("cap-peak", "cap-smoothness", "cap-stations", "cap-moves"),
    *("minimise-moves", "minimise-peak", "then-smoothness"),
]
SLACK = 2


@attrs.frozen
class Slack(talbcore.Rule):
    """All work ends `SLACK` before the cycle does."""

    name: ClassVar[str] = "slack"
    _ticks: int = attrs.field(default=0, repr=False, eq=False)

    def prepare(self, problem):
        return attrs.evolve(self, ticks=problem.arrays.to_ticks(SLACK))

    def allows(self, line, task, side):
        return line.finish(task, side) + self._ticks <= line.cycle_time

    def violations(self, problem, solution):
        steps = talbcore.steps(problem, solution)
        return ["late" for step in steps if step.finish + SLACK > solution.cycle_time]


@attrs.frozen
class Few(talbcore.Rule):
    """At most one task on the left, and two on the right."""

    name: ClassVar[str] = "few"

    def allows(self, line, task, side):
        return line.task_count(side) <= side

    def violations(self, problem, solution):
        stations = solution.by_station().items()
        return ["many" for (_, side), work in stations if len(work) > 1 + (side == "R")]


@attrs.frozen
class Team(talbcore.Rule):
    """Ana is quick but cannot do every task, and there are two like Ben."""

    name: ClassVar[str] = "team"

    def station_options(self, problem):
        times = [[task.data["Ana"]] if "Ana" in task.data else None for task in problem.tasks]
        return [Option("Ana", 1, times), Option("Ben", 2)]


@attrs.frozen
class Learning(talbcore.Rule):
    """Each task but a station's first takes 1 less."""

    name: ClassVar[str] = "learning"

    def shortest_times(self, problem):
        return [[task.times[0] - 1] for task in problem.tasks]

    def add_time(self, turn):
        turn.lengthen(0 if turn.task_count(turn.side) else 1)

    def added_time(self, problem, step, earlier):
        return talbcore.Added(longer=int(all(other.side != step.side for other in earlier)))


def small_problem(seed, terms):
    rng = random.Random(seed)
    while True:
        tasks = []
        for name in IDS:
            data = {"Strain": rng.randint(1, 4), "At": rng.choice(["1-2", "2-3", "1-3L", "1-3"])}
            if name == "a" or rng.random() < 0.6:
                data["Ana"] = rng.randint(1, 4)
            tasks.append(Task(name, rng.randint(2, 7), rng.choice("LREEE"), data=data))
        arcs = [pair for pair in itertools.combinations(IDS, 2) if rng.random() < 0.3]
        goal = {"cycle_time": rng.randint(7, 12)} if seed % 2 else {"mated_stations": 2}
        rules = {"slack": Slack(), "few": Few(), "team": Team(), "learning": Learning()}
        rules["allowed"] = "allowed:column=At"
        caps = {"peak:column=Strain": 5, "smoothness": 2.5, "stations": 2, "moves": 1}
        settings = {
            "rules": [rules[term] for term in terms if term in rules],
            "at_most": {g: most for g, most in caps.items() if f"cap-{g.split(':')[0]}" in terms},
            "then": ["smoothness"] if "then-smoothness" in terms else [],
            "minimise": "peak:column=Strain" if "minimise-peak" in terms else None,
        }
        if "minimise-moves" in terms:
            settings["minimise"] = "moves"
        if "close" in terms:
            settings["rules"].append("close:stations=1R")
        if "lock" in terms:
            settings["rules"].append("lock:stations=1L")
        if {"lock", "cap-moves", "minimise-moves"} & set(terms):
            goal["current"] = [(t, 1 + n // 2, rng.choice("LR")) for n, t in enumerate(IDS)]
            goal["keep_numbers"] = True
        with contextlib.suppress(talbcore.InputError):
            problem = talbcore.amend(Problem(tasks, arcs, **goal), **settings)
            talbcore.solve(problem, "exhaustive", max_evaluations=1)  # It may contradict itself.
            return problem


class Everything:
    def __init__(self, problem, terms):
        self.problem, self.terms = problem, terms
        self.tasks = {task.id: task for task in problem.tasks}
        self.today = {task: (number, side) for task, number, side in problem.current}
        self.timings = functools.cache(self.timings)

    def timings(self, work, is_locked):
        """(latest finish, loads) for each order of one mated station's (task, side, person)."""
        found = set()
        for order in itertools.permutations(work):
            names = [task for task, _, _ in order]
            kept = [task for task, side, _ in order if side == "L"]
            pairs = itertools.combinations(names, 2)
            if any((b, a) in self.problem.precedence for a, b in pairs):
                continue
            if is_locked and kept != sorted(kept):
                continue
            finish, busy, loads = {}, {"L": 0, "R": 0}, {"L": 0, "R": 0}
            for task, side, person in order:
                own = self.tasks[task]
                time = own.data["Ana"] if person == "Ana" else own.times[0]
                time -= "learning" in self.terms and loads[side] > 0
                waits = [finish.get(a, 0) for a, b in self.problem.precedence if b == task]
                finish[task] = busy[side] = max([busy[side], *waits]) + time
                loads[side] += time
            found.add((max(finish.values()), tuple(filter(None, loads.values()))))
        return found

    def obeys(self, at, stations):
        terms = self.terms
        for task, (number, side) in at.items():
            cell = self.tasks[task].data["At"]
            is_allowed = int(cell[0]) <= number <= int(cell[2]) and cell[3:] in ("", side)
            if self.tasks[task].side not in ("E", side) or ("allowed" in terms and not is_allowed):
                return False
            if "lock" in terms and (at[task] == (1, "L")) != (self.today[task] == (1, "L")):
                return False
        if "few" in terms and any(len(w) > 1 + (s == "R") for (_, s), w in stations.items()):
            return False
        return not ("close" in terms and (1, "R") in stations)

    def staffings(self, stations):
        if "team" not in self.terms:
            yield dict.fromkeys(stations)
            return
        for names in itertools.product(["Ana", "Ben"], repeat=len(stations)):
            staff = dict(zip(stations, names, strict=True))
            hers = [task for at in stations if staff[at] == "Ana" for task in stations[at]]
            is_able = all("Ana" in self.tasks[task].data for task in hers)
            if is_able and names.count("Ana") <= 1 and names.count("Ben") <= 2:
                yield staff

    def lines(self):
        """The figures of each line that the rules allow."""
        problem = self.problem
        length = problem.mated_stations or (2 if "minimise-moves" in self.terms else 5)
        places = list(itertools.product(range(1, length + 1), "LR"))
        for chosen in itertools.product(places, repeat=len(IDS)):
            at = dict(zip(IDS, chosen, strict=True))
            if any(at[a][0] > at[b][0] for a, b in problem.precedence):
                continue
            stations = {place: [task for task in IDS if at[task] == place] for place in set(chosen)}
            for staff in self.staffings(stations) if self.obeys(at, stations) else ():
                yield from self.figures(at, stations, staff)

    def figures(self, at, stations, staff):
        timings = [
            self.timings(
                tuple(
                    (task, at[task][1], staff[at[task]]) for task in IDS if at[task][0] == number
                ),
                "lock" in self.terms and number == 1,
            )
            for number in {number for number, _ in stations}
        ]
        strains = [sum(self.tasks[t].data["Strain"] for t in work) for work in stations.values()]
        for timed in itertools.product(*timings):
            loads = [load for _, own in timed for load in own]
            yield {
                "cycle": max(end for end, _ in timed) + SLACK * ("slack" in self.terms),
                "length": max(stations)[0],
                "stations": len(stations),
                "peak": max(strains),
                "moves": sum(at[task] != place for task, place in self.today.items()),
                "smoothness": math.sqrt(sum((max(loads) - load) ** 2 for load in loads)),
            }

    def optimum(self, ranking):
        caps = {"peak": 5, "smoothness": 2.5, "stations": 2, "moves": 1}
        caps = {name: most for name, most in caps.items() if f"cap-{name}" in self.terms}
        caps["cycle"] = self.problem.cycle_time or math.inf
        valid = (one for one in self.lines() if all(one[name] <= caps[name] for name in caps))
        return min(([one[name] for name in ranking] for one in valid), default=None)


def settle(terms, seed):
    problem = small_problem(seed, terms)
    ranking = [goal.name for goal in problem.goals]
    first = int(problem.minimise is not None)
    ranking[first:first] = ["length", "stations"] if problem.type == "I" else ["cycle"]
    optimum = Everything(problem, terms).optimum(ranking)
    result = talbcore.solve(problem, "exhaustive", max_evaluations=30_000)
    case = terms, seed
    if optimum is None:
        # On a line of any length, a rule that names stations may have one in store far ahead.
        is_open = "allowed" in terms and problem.type == "I" and not problem.longest_line
        assert result.status == ("unknown" if is_open else "infeasible"), case
        return result.status
    figures = {"cycle": result.cycle_time, "length": result.mated_stations}
    figures |= {"stations": result.stations, **result.goals}
    assert [figures[name] for name in ranking] == pytest.approx(optimum), case
    assert result.status == "optimal", case
    return result.status


@pytest.mark.parametrize("term", TERMS)
def test_each_term_alone(term):
    assert "optimal" in {settle([term], seed) for seed in range(4)}


def mixed_terms(seed):
    rng = random.Random(seed)
    while True:
        terms = rng.sample(TERMS, 3)
        clashes = [{"team", "learning"}, {"minimise-moves", "minimise-peak"}]
        # With no end to the line, these would take all of its 100 mated stations.
        is_endless = {"allowed", "minimise-peak"}, {"allowed", "cap-smoothness"}
        if seed % 2:
            clashes += [*is_endless, {"allowed", "cap-moves"}]
        if not any(clash <= set(terms) for clash in clashes):
            return terms


def test_terms_together():
    assert {settle(mixed_terms(seed), seed) for seed in range(50)} >= {"optimal", "infeasible"}
