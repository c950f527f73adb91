"""A line that is saved and opened again has the very same start times, in every format."""

import random
from decimal import Decimal

import attrs
import pytest

import talbcore
from talbcore import Problem, Setups, Task

ZONE = "exclusive:column=Zone"
TIMED = [ZONE, "walk:column=Metres,pace=1.3", "change:column=Tool,time=2"]
FEATURES = {
    "plain": {},
    "restrictions": {"is_restricted": True},
    "set-ups": {"has_setups": True},
    "zone": {"rules": [ZONE]},
    "models": {"models": 3, "rules": [ZONE]},
    "overload": {"models": 3, "overload": "25%", "rules": TIMED},
    "tasks for two": {"models": 2, "crews": 2, "rules": TIMED},
    "staff": {"crews": 1, "has_staff": True, "rules": [ZONE]},
    "everything": {"models": 3, "crews": 1, "has_staff": True, "overload": "any", "rules": TIMED},
}


def generated(rng, folder, models=1, crews=0, **terms):
    def time():
        return Decimal(rng.randint(10, 90)) / 10 if rng.random() > 0.15 else 0

    tasks = []
    for n in range(14):
        data = {"Zone": rng.choice(["cab", "cab", "pit"]), "Metres": rng.randint(0, 3)}
        data["Tool"] = rng.choice(["drill", "wrench"])
        times = [time() for _ in range(models)]
        side, crew = ("E", 2) if n >= 14 - crews else (rng.choice("LRE") if n > 3 else "E", 1)
        tasks.append(Task(f"t{n}", times, side, data=data, crew=crew))
    arcs = [(f"t{a}", f"t{b}") for b in range(4, 14) for a in range(b) if rng.random() < 0.1]
    fields = {"cycle_time": 45} if rng.random() < 0.5 else {"mated_stations": 2}
    if terms.pop("is_restricted", False):
        fields |= {"synchronous": [("t0", "t1")], "together": [("t2", "t3")]}
    if terms.pop("has_setups", False):
        pairs = [(a.id, b.id) for a in tasks for b in tasks]
        fields["setups"] = Setups(*({pair: rng.randint(0, 2) for pair in pairs} for _ in "fb"))
    if terms.pop("has_staff", False):
        terms["staff"] = folder / "team.csv"
        terms["staff"].write_text("Name,Pace,Count\nAna,70%,1\nB + C,130%,1\nRobot,90%,any\n")
    return Problem(tasks, arcs, **fields), terms


@pytest.mark.parametrize("feature", FEATURES)
def test_start_times_survive(feature, tmp_path):
    for seed in range(2):
        plain, terms = generated(random.Random(f"{feature} {seed}"), tmp_path, **FEATURES[feature])
        problem = talbcore.amend(plain, **terms)
        result = talbcore.solve(problem, "comsoal", seed=seed, max_evaluations=20, level=False)
        bare = attrs.evolve(plain, cycle_time=None, mated_stations=None)
        for suffix in (".json", ".csv", ".xlsx"):
            talbcore.write(result, path := tmp_path / f"plan{suffix}")
            again, line = talbcore.read_saved(path, bare)
            assert set(line.placements) == set(result.solution.placements), (seed, suffix)
            assert (line.cycle_time, line.choices) == (result.cycle_time, result.solution.choices)
            assert (again.fingerprint, talbcore.check(again, line)) == (problem.fingerprint, [])


def test_the_saved_starts_say_who_goes_first_until_the_work_changes(tmp_path):
    def cab(left):
        tasks = [
            Task("l", left, "L", data={"Zone": "cab"}),
            Task("r", 2, "R", data={"Zone": "cab"}),
        ]
        return talbcore.amend(Problem(tasks, cycle_time=20), rules=[ZONE])

    def starts(problem, rows):
        (path := tmp_path / "plan.csv").write_text(f"Task,Station,Start\n{rows}")
        return {p.task: p.start[0] for p in talbcore.read_solution(path, problem).placements}

    assert starts(cab(5), "l,1L,0\nr,1R,5\n") == {"l": 0, "r": 5}
    assert starts(cab(5), "l,1L,2\nr,1R,0\n") == {"l": 2, "r": 0}
    assert starts(cab(7), "l,1L,0\nr,1R,5\n") == {"l": 2, "r": 0}
    assert starts(cab(5), "l,1L,0\nr,2R,5\n") == {"l": 0, "r": 0}
