"""How long a proof takes under `walk`, `change` and `exclusive` together, in CPU seconds.

python tests/benchmarks/exhaustive.py random [--count 300]
python tests/benchmarks/exhaustive.py P9 P12 P16 P24 [--seconds 60] [--algorithm auto]

The public lines are read from `../shared/benchmarks` or `$TALB_SHARED/benchmarks`.
"""

import argparse
import contextlib
import itertools
import os
import random
from collections import Counter
from pathlib import Path
from statistics import median

import attrs

import talbcore

SHARED = Path(os.environ.get("TALB_SHARED", Path(__file__).resolve().parents[3] / "shared"))


def with_rules(problem, rng):
    """Generated columns: 7 positions, three tools, and two zones for 60% of the tasks.

    A step takes a twentieth of the longest task, and a change of tool a quarter.
    """

    def data(number):
        zone = {"Zone": rng.choice("ab")} if number == 0 or rng.random() < 0.6 else {}
        return {"Position": rng.randrange(7), "Tool": rng.choice("abc"), **zone}

    tasks = [attrs.evolve(task, data=data(n)) for n, task in enumerate(problem.tasks)]
    longest = max(max(task.times) for task in tasks)
    rules = [
        f"walk:column=Position,pace={longest / 20}",
        f"change:column=Tool,time={longest / 4}",
        "exclusive:column=Zone",
    ]
    return talbcore.amend(attrs.evolve(problem, tasks=tasks), rules=rules)


def random_line(seed):
    """Four to eight tasks, one to three models, either type, and from no precedence to much."""
    rng = random.Random(seed)
    while True:
        size, models = rng.randint(4, 8), rng.choice((1, 1, 2, 3))
        sides, density = rng.choice(("LREE", "LREE", "E")), rng.choice((0, 0.15, 0.3, 0.5))
        tasks = [
            talbcore.Task(n, [rng.randint(1, 20) for _ in range(models)], rng.choice(sides))
            for n in range(size)
        ]
        arcs = [pair for pair in itertools.combinations(range(size), 2) if rng.random() < density]
        goal = {"cycle_time": rng.randint(20, 60)}
        if seed % 2:
            goal = {"mated_stations": rng.randint(1, 3)}
        with contextlib.suppress(talbcore.InputError):
            return with_rules(talbcore.Problem(tasks, arcs, **goal), rng)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("families", nargs="+", help="random, or the start of a file's name")
    parser.add_argument("--algorithm", help="default: auto on random lines, else exhaustive")
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument("--first", type=int, default=1000, help="the first random line's seed")
    options = parser.parse_args()

    def solve(problem, default):
        algorithm = options.algorithm or default
        return talbcore.solve(problem, algorithm, seed=1, cpu_limit=options.seconds, workers=1)

    for family in options.families:
        if family == "random":
            seeds = range(options.first, options.first + options.count)
            results = [solve(random_line(seed), "auto") for seed in seeds]
            times = [result.cpu_seconds for result in results]
            print(dict(Counter(result.status for result in results)), end=" ")
            print(f"median {median(times):.3f} s, slowest {max(times):.2f} s,", end=" ")
            print(f"{sum(time > 0.3 for time in times)} above 0.3 s")
            continue
        for path in sorted(SHARED.glob(f"benchmarks/type[12]/{family}_*.txt")):
            result = solve(with_rules(talbcore.read(path), random.Random(family)), "exhaustive")
            size = f"{result.mated_stations} mated stations, {result.stations} stations"
            print(f"{path.parent.name}/{path.stem}: {result.status}, {size},", end=" ")
            print(f"cycle time {result.cycle_time}, {result.cpu_seconds:.2f} s", flush=True)


if __name__ == "__main__":
    main()
