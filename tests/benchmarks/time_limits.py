"""How soon there is a line, and how late the run ends, on generated lines under rules.

python tests/benchmarks/time_limits.py [--seconds 3] [ALGORITHM ...]

All figures are CPU seconds on one core, so other work on the machine hardly changes them.
"""

import argparse
import time

from added_time import CHANGE, EXCLUSIVE, WALK, line

import talbcore

ALL = [WALK, CHANGE, EXCLUSIVE]
CASES = [(100, 20, ALL), (500, 3, ALL), (500, 20, ALL), (1000, 20, ALL), (5000, 20, [WALK])]


def measured(problem, name, seconds):
    started = time.process_time()
    result = talbcore.solve(problem, name, seed=1, cpu_limit=seconds, workers=1)
    first = f"{result.trace[0].cpu_seconds:.2f}" if result.trace else "none"
    return f"{first} | {time.process_time() - started:.1f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("algorithms", nargs="*", default=["auto", "sa"])
    parser.add_argument("--seconds", type=float, default=3)
    options = parser.parse_args()
    for name in options.algorithms:  # This loads the kernels.
        for rules in (ALL, [WALK]):
            measured(line(60, 20, rules, 1).with_goal(cycle_time=1000), name, 0.5)
    print("| tasks | models |", *(f"{name}: first line | end |" for name in options.algorithms))
    for size, models, rules in CASES:
        problem = line(size, models, rules, 11).with_goal(cycle_time=1000)
        cells = [measured(problem, name, options.seconds) for name in options.algorithms]
        print("|", " | ".join([str(size), str(models), *cells]), "|", flush=True)


if __name__ == "__main__":
    main()
