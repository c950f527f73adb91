import numpy as np
import pytest

import talbcore
from talbcore import Placement, Problem, Solution, Task


@pytest.fixture(scope="session")
def planned(tmp_path_factory):
    """Times a plan of (task, mated station, side), as if read from a table."""

    def plan(problem, rows):
        path = tmp_path_factory.mktemp("plan") / "plan.csv"
        lines = ["Task,Mated station,Side", *(",".join(map(str, row)) for row in rows)]
        path.write_text("\n".join(lines))
        return talbcore.read_solution(path, problem)

    return plan


@pytest.fixture(scope="session")
def random_line(planned):
    """A generated line of 18 tasks, with options, tasks for two and a synchronous pair."""

    def line(seed, rules=(), overload="any", share=0.8):
        rng, tasks, rows = np.random.default_rng(seed), [], []
        for number in range(18):
            side = "L+R" if rng.random() < 0.12 else "LR"[rng.integers(2)]
            side = {7: "L", 8: "R"}.get(number, side)
            times = [int(time) for time in rng.integers(1, 9, 3) * (rng.random(3) < share)]
            data = {"Place": int(rng.integers(3)), "Zone": ["cab", "pit", ""][rng.integers(3)]}
            if number == 8:
                data["Zone"] = ""
            if rng.random() < 0.15:
                data["Option"] = "winch"
            rates = [0.5] if rng.random() < 0.2 else []
            crew = 2 if side == "L+R" else 1
            tasks.append(
                Task(
                    number, times if any(times) else [1] * 3, "E", "", data, rates=rates, crew=crew
                )
            )
            rows.append((number, 1 + number // 5, side))
        arcs = [
            (a, b) for b in range(18) for a in range(b) if rng.random() < 0.15 and (a, b) != (7, 8)
        ]
        problem = Problem(tasks, arcs, mated_stations=4, synchronous=[(7, 8)], models="ABC")
        problem = talbcore.amend(problem, rules=rules, overload=overload)
        plan = planned(problem, rows)
        assert talbcore.check(problem, plan) == []
        return problem, plan

    return line


@pytest.fixture
def one_worker():
    """A light model of 80 s and a heavy one of 120 s, at a cycle time of 100 s."""
    tasks, models = [Task("a", [80, 120], "L")], ["Light", "Heavy"]
    problem = Problem(tasks, models=models, cycle_time=100, overload="25%")
    return problem, Solution(100, (Placement("a", 1, "L", (0, 0)),))
