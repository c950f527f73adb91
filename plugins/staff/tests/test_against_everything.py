"""Seeded lines with staff, against a search of everything that shares no code with talb."""

import functools
import itertools
import math
import random
from collections import Counter

import pytest

import talbcore
from talbcore import Problem, Task

SEEDS = 60
MOST_STRAIN = 4
NOISE = 1e-4  # talb keeps six decimals of a time such as 10 / 0.9.


def drawn(seed):
    """Five tasks and a small staff. Each feature turns up in a good share of the seeds."""
    rng = random.Random(seed)
    models, ids = rng.choice((1, 1, 2)), "abcde"
    people = [
        {
            "name": name,
            "pace": rng.choice((0.5, 0.8, 0.9, 1, 1.25, 2)),
            "skills": ["weld"] if name == "Ana" or rng.random() < 0.3 else [],
            "count": rng.choice((1, 1, 1, 2, None)),
        }
        for name in ("Ana", "Ben", "Cy")[: rng.choice((2, 3, 3))]
    ]
    tasks = []
    for task in ids:
        data = {"Strain": rng.randint(0, 3), "Skill": rng.choice(("weld", "", ""))}
        if models == 1:
            data["Ben"] = rng.choice(("", "", "-", 0, 3, 7))
        times = [rng.randint(1, 9), rng.randint(0, 9)][:models]
        tasks.append(Task(task, times, rng.choice("LREEE"), data=data))
    given = {"mated_stations": rng.randint(1, 3)} if seed % 2 else {"cycle_time": 18}
    a, b = rng.sample(ids, 2)
    restrictions = [{kind: [(a, b)]} for kind in ("together", "apart", "synchronous")]
    restriction = rng.choice([{}, {}, {}, {"fixed": [(a, 1, "L")]}, *restrictions])
    arcs = [pair for pair in itertools.combinations(ids, 2) if rng.random() < 0.3]
    try:
        problem = Problem(tasks, arcs, **given, **restriction)
    except talbcore.InputError:
        problem = Problem(tasks, arcs, **given)
    rules = [f"limit:column=Strain,most={MOST_STRAIN}"] if seed % 3 == 0 else []
    return talbcore.amend(problem, staff={"people": people}, rules=rules)


class Everything:
    def __init__(self, problem):
        self.problem, self.people = problem, problem.settings["staff"]["people"]
        self.tasks = {task.id: task for task in problem.tasks}
        self.end, self.rest = functools.cache(self._end), functools.cache(self._rest)

    def optimum(self):
        """(0, cycle time) or (mated stations, stations), or `None`."""
        free = tuple(person["count"] or 9 for person in self.people)
        return self.rest(frozenset(), free, 1)

    def time(self, who, task, model):
        person, task = self.people[who], self.tasks[task]
        own = task.data.get(person["name"])
        if own == "-" or ("Skill" in task.data and not person["skills"]):
            return math.inf
        return task.times[model] / person["pace"] if own is None else own

    def _end(self, work, pair):
        """When a mated station is done at the earliest. `work` is rows of a task and its side."""
        side, problem = dict(work), self.problem
        paired = [tasks for tasks in problem.synchronous if tasks[0] in side]
        events = paired + [(task,) for task in side if all(task not in p for p in paired)]
        best = math.inf
        for order in itertools.permutations(events):
            latest = 0
            for model in range(problem.model_count):
                free, ends = [0, 0], {}
                for event in order:
                    before = [a for a, b in problem.precedence if b in event and a in side]
                    waits = [ends.get(task, math.inf) for task in before]
                    start = max([free[side[task]] for task in event] + waits)
                    for task in event:
                        ends[task] = start + self.time(pair[side[task]], task, model)
                        free[side[task]] = ends[task]
                latest = max(latest, *free)
            best = min(best, latest)
        return best

    def may_stand(self, side, done, number):
        problem, get = self.problem, side.get
        strains = Counter()
        for task in side:
            strains[side[task]] += self.tasks[task].data["Strain"]
        return (
            all(self.tasks[task].side in ("E", "LR"[side[task]]) for task in side)
            and all(a in done or a in side for a, b in problem.precedence if b in side)
            and all(get(a) == get(b) for a, b in problem.together)
            and all(a not in side or b not in side for a, b in problem.apart)
            and all({get(a), get(b)} in ({None}, {0, 1}) for a, b in problem.synchronous)
            and all(get(task) == 0 for task, _, _ in problem.fixed if number == 1)
            and (len(problem.rules) == 1 or max(strains.values()) <= MOST_STRAIN)
        )

    def _rest(self, done, free, number):
        problem, left = self.problem, [task for task in self.tasks if task not in done]
        if not left or number > (problem.mated_stations or 9):
            return None if left else (0, 0)
        found = []
        for sides in itertools.product((None, 0, 1), repeat=len(left)):
            side = {task: s for task, s in zip(left, sides, strict=True) if s is not None}
            if not side or not self.may_stand(side, done, number):
                continue
            used = set(side.values())
            choices = (range(len(free)) if s in used else [None] for s in (0, 1))
            for pair in itertools.product(*choices):
                remaining = tuple(count - pair.count(who) for who, count in enumerate(free))
                end = self.end(tuple(side.items()), pair)
                if min(remaining) < 0 or end > (problem.cycle_time or 1e9) + NOISE:
                    continue
                if rest := self.rest(done | set(side), remaining, number + 1):
                    size = rest[0] + 1, rest[1] + len(used)
                    found.append(size if problem.cycle_time else (0, max(end, rest[1])))
        return min(found, default=None)

    def score(self, solution):
        """Of talb's line, which must be valid by this search's own terms."""
        problem, done, latest = self.problem, set(), 0
        names = [person["name"] for person in self.people]
        for name, count in Counter(solution.choices.values()).items():
            assert count <= (self.people[names.index(name)]["count"] or count)
        for number in sorted({p.mated_station for p in solution.placements}):
            here = [p for p in solution.placements if p.mated_station == number]
            side = {p.task: "LR".index(p.side) for p in here}
            assert self.may_stand(side, done, number)
            chosen = [solution.choices.get((number, s)) for s in "LR"]
            pair = tuple(name and names.index(name) for name in chosen)
            latest = max(latest, self.end(tuple(side.items()), pair))
            done |= set(side)
        assert done == set(self.tasks)
        assert latest <= float(solution.cycle_time) + NOISE
        if problem.type == "I":
            return solution.mated_stations, len(solution.choices)
        return 0, float(solution.cycle_time)


@functools.cache
def case(seed):
    search = Everything(drawn(seed))
    return search, search.optimum()


@pytest.mark.parametrize("algorithm", ["auto", "sa", "cpsat"])
def test_no_invalid_line_and_no_false_proof(algorithm):
    outcomes = Counter()
    for seed in range(SEEDS):
        search, optimum = case(seed)
        if algorithm == "cpsat" and len(search.problem.rules) > 1:
            with pytest.raises(talbcore.CombinationError, match="heeds no --rule"):
                talbcore.compose(search.problem, algorithm)
            continue
        result = talbcore.solve(search.problem, algorithm, seed=1, max_evaluations=2000, workers=1)
        if optimum is None:
            assert result.solution is None, seed
            assert algorithm != "cpsat" or result.status == "infeasible", seed
            outcomes["none exists"] += 1
            continue
        assert result.status != "infeasible", seed
        assert float(result.lower_bound) <= optimum[1] + NOISE, seed
        score = result.solution and search.score(result.solution)
        is_best = score == pytest.approx(optimum, abs=NOISE)
        assert is_best or result.status != "optimal", seed
        assert algorithm != "cpsat" or result.status == "optimal", seed
        outcomes["best" if is_best else "missed"] += 1
    assert outcomes["none exists"] > 0
    assert outcomes["best"] > outcomes["missed"]


def test_a_zone_that_nobody_further_on_can_take_ends_the_line():
    search, optimum = case(16)
    assert search.problem.together
    result = talbcore.solve(search.problem, "sa", decoder="first-fit", seed=1, max_evaluations=2000)
    assert search.score(result.solution) == optimum
