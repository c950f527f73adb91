"""Solves the cases with workers and robots, printing a Markdown row for each and two tables.

    python tests/benchmarks/staff.py
    python tests/benchmarks/staff.py --half held-out --only tonge --save
    python tests/benchmarks/staff.py --rate

`rota` was tuned on every other case of each set, beginning with the first. Every line must pass the
checker that comes with the cases. As in `talb solve`, the line is levelled afterwards, in at most a
twentieth of the time more.
"""

import argparse
import csv
import json
from collections import Counter
from statistics import mean, median

from setups import check
from solver_cases import ROOT, SHARED

import talbcore

HOME = SHARED / "staff"
LARGE = ("tonge", "wee-mag", "P65", "P148", "P205")
OTHERS = ("published", "beam_staff", "sa_staff")
RATE_CASES = ("workers/P205_10_1", "robots/P205_11_1")
BETTERED = ("one-sided/wee-mag-41",)
"""Here `best` is a baseline's, and one below the published value."""


def cases():
    """The rows of the reference values, each with its name, its group and its half."""
    with (HOME / "reference.csv").open() as file:
        rows, seen = list(csv.DictReader(file)), Counter()
    for row in rows:
        name = row["instance"].removesuffix(".txt")
        folder, stem = name.split("/")
        size = "large" if stem.startswith(LARGE) else "small"
        sides = "one-sided" if folder == "one-sided" else "two-sided"
        half = "held-out" if seen[folder] % 2 else "tuned"
        seen[folder] += 1
        yield row | {"name": name, "group": f"{size} {sides}", "half": half}


def read(name):
    return talbcore.read(HOME / f"{name}.txt", one_sided=name.startswith("one-sided"))


def save(name, result):
    path = ROOT / "docs" / "best-lines" / "staff" / f"{name.split('/')[1]}.json"
    if not path.exists() or result.cycle_time < json.loads(path.read_text())["cycle_time"]:
        data = result.to_json()
        line = {key: data[key] for key in ("format", "cycle_time", "staff", "tasks")}
        path.parent.mkdir(exist_ok=True)
        path.write_text(json.dumps(line).replace("}, ", "},\n") + "\n")


def gaps(runs, column):
    return [100 * (float(run[column]) / int(run["best"]) - 1) for run in runs if run[column]]


def summary(runs):
    titles = "cases", "half", "runs", "mean gap", "worst", "below", "above", "proven", "seconds"
    print("\n|", " | ".join(titles + OTHERS), "|\n| --- | --- |" + " --: |" * 10)
    for group in sorted({run["group"] for run in runs}):
        for half in ("tuned", "held-out", "all"):
            if not (own := [r for r in runs if r["group"] == group and half in (r["half"], "all")]):
                continue
            ours = gaps(own, "found")
            figures = [group, half, len(own), f"{mean(ours):.2f}%", f"{max(ours):.2f}%"]
            figures += [sum(gap < 0 for gap in ours), sum(gap > 0 for gap in ours)]
            figures += [sum(run["proven"] for run in own), f"{mean(r['seconds'] for r in own):.1f}"]
            for theirs in (gaps(own, column) for column in OTHERS):
                part = f" on {len(theirs)}" if len(theirs) < len(own) else ""
                figures.append(f"{mean(theirs):.1f}%{part}" if theirs else "")
            print("|", " | ".join(map(str, figures)), "|")


def rates():
    """`sa`'s evaluations per CPU second with staff, against those on the same line without."""

    def rate(problem, seed):
        result = talbcore.solve(problem, "sa", seed=seed, cpu_limit=1)
        return result.evaluations / result.cpu_seconds

    print("\n| case | sa's rate with staff | without | ratio |\n| --- |" + " --: |" * 3)
    for name in RATE_CASES:
        staffed = read(name)
        plain = talbcore.read(
            SHARED / "benchmarks" / "type2" / f"P205_{staffed.mated_stations}.txt"
        )
        pairs = [(rate(staffed, seed), rate(plain, seed)) for seed in range(5)]
        with_staff, without = map(median, zip(*pairs, strict=True))
        print(f"| {name} | {with_staff:,.0f} | {without:,.0f} | {with_staff / without:.2f} |")


def solve_all(options):
    limit = {"cpu_limit" if options.cpu else "time_limit": options.seconds}
    print("| case | half | best known | found | bound | seconds |\n| --- | --- |" + " --: |" * 4)
    for case in cases():
        name, half, best = case["name"], case["half"], int(case["best"])
        if options.half not in (None, half) or options.only not in f"{case['group']} {name}":
            continue
        problem = read(name)
        for seed in options.seeds:
            result = talbcore.solve(problem, seed=seed, workers=options.workers, **limit)
            check(HOME / case["instance"], result)
            found, is_proven = result.cycle_time, result.status == "optimal"
            seconds = result.cpu_seconds if options.cpu else result.seconds
            figures = (name, half, best, found, result.lower_bound, f"{seconds:.1f}")
            print("|", " | ".join(map(str, figures)), "|", flush=True)
            yield case | {"found": found, "proven": is_proven, "seconds": seconds}
            if options.save and case["published"] and found < best + (name in BETTERED):
                save(name, result)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--half", choices=["tuned", "held-out"])
    parser.add_argument(
        "--only", default="", help="only the cases with this in their group or name"
    )
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--cpu", action="store_true", help="count CPU time, on a busy machine")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    parser.add_argument("--save", action="store_true", help="keep lines that beat the published")
    parser.add_argument("--rate", action="store_true", help="only measure the rate of sa")
    options = parser.parse_args()
    if not options.rate:
        summary(list(solve_all(options)))
    if options.rate or not (options.half or options.only):
        rates()


if __name__ == "__main__":
    main()
