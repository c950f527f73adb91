"""Solves public instances and compares with their reference values, as a Markdown table.

    python tests/benchmarks/solver.py 'type2/*' --seconds 60 --also-at 10

Every line must pass the checker that comes with the instances. `--algorithm baseline` runs the
C++ annealing instead, on one core for as much CPU time as the workers would have together.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import talbcore

SHARED = Path(os.environ.get("TALB_SHARED", Path(__file__).resolve().parents[3] / "shared"))
INSTANCES = SHARED / "benchmarks"


def value(problem, line):
    if line is None:
        return "none"
    return line.cycle_time if problem.type == "II" else f"{line.stations} ({line.mated_stations})"


def solve(path, options, scratch):
    one_sided = path.parent.name == "one-sided"
    problem = talbcore.read(path, one_sided=one_sided)
    result = talbcore.solve(
        problem,
        options.algorithm,
        seed=options.seed,
        time_limit=options.seconds,
        workers=options.workers,
    )
    if result.solution:
        solution = scratch / "solution.json"
        solution.write_text(json.dumps(result.to_json()))
        checker = [sys.executable, "-S", SHARED / "tools" / "check_solution.py", path, solution]
        subprocess.run(checker, check=True, stdout=subprocess.DEVNULL)
    early = [point for point in result.trace if point.seconds <= options.also_at]
    last = result.trace[-1] if result.trace else None
    return [
        value(problem, early[-1] if early else None),
        value(problem, last),
        result.lower_bound,
        result.status,
        f"{last.seconds:.2f}" if last else "",
        f"{result.seconds:.2f}",
    ]


def baseline(path, options, scratch):
    program = scratch / "sa_st5"
    if not program.exists():
        subprocess.run(["g++", "-O2", "-o", program, SHARED / "baselines/sa_st5.cpp"], check=True)
    output = subprocess.check_output([program, path, str(options.seconds * options.workers)])
    return ["", json.loads(output)["cycle_time"], "", "", "", ""]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("patterns", nargs="+")
    parser.add_argument("--algorithm", default="auto")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--also-at", type=float, default=1)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    with (INSTANCES / "reference.csv").open() as file:
        reference = {row["instance"]: row for row in csv.DictReader(file)}
    print(
        f"| instance | published | best known | at {options.also_at:g} s | result | bound "
        f"| status | found (s) | ended (s) |\n|{' --- |' * 9}"
    )
    run = baseline if options.algorithm == "baseline" else solve
    with tempfile.TemporaryDirectory() as scratch:
        for pattern in options.patterns:
            for path in sorted(INSTANCES.glob(f"{pattern}.txt")):
                name = path.relative_to(INSTANCES).as_posix()
                known = [reference.get(name, {}).get(key, "") for key in ("published", "best")]
                print(
                    "", name, *known, *run(path, options, Path(scratch)), "", sep=" | ", flush=True
                )


if __name__ == "__main__":
    main()
