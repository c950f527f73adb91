"""The figures in talb-sequence's README. All times are CPU seconds, without compiling.

    python tests/benchmarks/sequence.py small truck large
    python tests/benchmarks/sequence.py truck --seconds 300 --seeds 1

The truck line is a generated one, in `faults/0.2.1` among the shared files.
"""

import argparse
import resource
import time

import attrs
import numpy as np
from solver_cases import SHARED

import talbcore
from talb_sequence import sequence


def truck_line():
    problem = talbcore.read(SHARED / "faults" / "0.2.1" / "truck.xlsx", 450, overload="25%")
    return problem, plan_for(problem)


def large_line():
    """Three models, and a take rate of 40% on every tenth task."""
    problem = talbcore.generate(500, seed=1, models=3, cycle_time=500)
    tasks = [
        attrs.evolve(t, rates=[0.4]) if n % 10 == 0 else t for n, t in enumerate(problem.tasks)
    ]
    problem = talbcore.amend(attrs.evolve(problem, tasks=tasks), overload="25%")
    return problem, plan_for(problem)


def plan_for(problem):
    return talbcore.solve(problem, "sa", seed=1, max_evaluations=5000, level=False).solution


def report(title, line, units, **settings):
    started = time.process_time()
    day = sequence(*line, units, **settings)
    seconds = time.process_time() - started
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    stop_times = np.round([day.stop_time, day.given_stop_time, day.random_stop_time], 1)
    figures = (day.is_optimal, day.evaluations, f"{seconds:.1f}", f"{memory:.0f}")
    print("", title, day.plan.stations, day.seed, *stop_times, *figures, "", sep=" | ", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="+", choices=["small", "truck", "large"])
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1, 2, 3])
    options = parser.parse_args()
    truck = truck_line()
    sequence(*truck, 4, seed=0)
    print("| case | workers | seed | stop time | even | random | proven | evaluations | s | MB |")
    print("| --- " * 10 + "|")
    for seed in options.seeds:
        if "small" in options.cases:
            report("9 units", truck, 9, seed=seed, cpu_limit=options.seconds)
        if "truck" in options.cases:
            report("120 units", truck, 120, seed=seed, cpu_limit=options.seconds)
    if "large" in options.cases:
        large, seed = large_line(), options.seeds[0]
        report("2,000 units as given", large, 2000, seed=seed, as_given=True)
        report("2,000 units", large, 2000, seed=seed, cpu_limit=options.seconds)


if __name__ == "__main__":
    main()
