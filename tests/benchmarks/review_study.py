"""Prints the tables of docs/review-study.md from a store, or draws the page's plot from its tables.

python tests/benchmarks/review_study.py review.sqlite
python tests/benchmarks/review_study.py
"""

import sys
from collections import defaultdict
from pathlib import Path
from statistics import fmean

import matplotlib
from matplotlib.figure import Figure

import talb_compare

PAGE = Path(__file__).parents[2] / "docs" / "review-study.md"
LARGE = ("P65", "P148", "P205")
# Li, Kucukkoc and Nilakantan 2017, Table 3 at tau = 5: the three large groups, and all 39 cases.
PUBLISHED = {
    "sa": (0.35, 0.02, 1.02, 0.34),
    "ts": (0.38, 0.17, 1.03, 0.38),
    "lahc": (0.44, 0.15, 1.01, 0.38),
    "ig1": (0.58, 0.55, 1.47, 0.62),
    "ig2": (0.34, 0.14, 1.00, 0.36),
    "ig3": (0.26, 0.10, 0.69, 0.25),
    "ga": (0.57, 0.38, 1.06, 0.46),
    "ba": (0.68, 0.16, 1.41, 0.52),
    "abc": (0.34, 0.13, 0.95, 0.34),
    "dabc": (0.49, 0.32, 0.92, 0.40),
    "pso1": (0.84, 0.19, 1.40, 0.55),
    "aco": (0.74, 0.17, 1.74, 0.62),
    "psong2": (0.72, 0.17, 1.63, 0.59),
}
COMMON = ("soe", "st5", "fit-ii5", "iterative=true")


def runs_by_method(store, experiment):
    methods = defaultdict(list)
    for run in talb_compare.report(store, experiment).runs:
        methods[run["method"]].append(run)
    most = max(map(len, methods.values()))
    if unfinished := [name for name, runs in methods.items() if len(runs) < most]:
        print("Unfinished, and left out:", *unfinished, file=sys.stderr)
    return {name: runs for name, runs in methods.items() if name not in unfinished}


def group(runs, *names):
    return [run for run in runs if run["instance"].split("_")[0] in names]


def mean_rpd(runs):
    """Each case counts once, however many runs it had."""
    cases = defaultdict(list)
    for run in runs:
        cases[run["instance"]].append(run["rpd"])
    return fmean(map(fmean, cases.values()))


def speed(runs):
    return sum(run["evaluations"] for run in runs) / sum(run["cpu_seconds"] for run in runs)


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |")


def print_algorithms(methods):
    row("algorithm", "small cases", *LARGE, "all 39", "evaluations/s on P205")
    row("---", *["---:"] * 6)
    for name, runs in sorted(methods.items(), key=lambda item: mean_rpd(item[1])):
        small = group(runs, "P9", "P12", "P16", "P24")
        cells = [f"{mean_rpd(part):.2f}" for part in (*(group(runs, g) for g in LARGE), runs)]
        if name in PUBLISHED:
            cells = [f"{a} ({b:.2f})" for a, b in zip(cells, PUBLISHED[name], strict=True)]
        optimal = f"{sum(run['rpd'] == 0 for run in small)}/{len(small)}"
        row(f"`{name}`", optimal, *cells, f"{round(speed(group(runs, 'P205')), -3):,.0f}")


def level(method):
    """What sets a configuration apart from the common one."""
    return " + ".join(part for part in method.split(" / ") if part not in COMMON) or "none"


def print_factors(methods):
    cases = [run["instance"] for run in next(iter(methods.values()))]
    row("change", *cases, "mean RPD", "evaluations/s")
    row("---", *["---:"] * (len(cases) + 2))
    for name, runs in methods.items():
        cycle_times = {run["instance"]: run["cycle_time"] for run in runs}
        figures = (f"{mean_rpd(runs):.2f}", f"{round(speed(runs), -3):,.0f}")
        row(f"`{level(name)}`", *map(cycle_times.get, cases), *figures)


def column(heading):
    """A column of the page's tables, by the first cell of each row."""
    table = next(part for part in PAGE.read_text("utf-8").split("\n\n") if f"| {heading} |" in part)
    head, _, *rows = (line.replace("`", "").strip("| ").split(" | ") for line in table.splitlines())
    return {cells[0]: float(cells[head.index(heading)].split()[0]) for cells in rows}


def plot(algorithms, factors, path):
    figure = Figure(figsize=(9, 4.8), layout="constrained")
    left, right = figure.subplots(1, 2)
    for axes, methods in ((left, algorithms), (right, factors)):
        means = sorted(((mean, name) for name, mean in methods.items()), key=lambda pair: pair[0])
        axes.plot(*zip(*means, strict=True), "o", color="#0072b2", label="here, τ = 0.5")
        axes.invert_yaxis()
        axes.grid(color="#e6e6e6")
        axes.spines[["top", "right"]].set_visible(False)
    published = [(figures[-1], name) for name, figures in PUBLISHED.items() if name in algorithms]
    left.plot(*zip(*published, strict=True), "x", color="#d55e00", label="the review, τ = 5")
    left.set(title="Algorithms, 39 cases", xlabel="Mean RPD", xlim=0)
    left.legend(loc="upper right")
    right.set(title="sa with one change, three P205 cases", xlabel="Mean RPD", xscale="log")
    right.xaxis.set_major_formatter("{x:g}")
    with matplotlib.rc_context({"svg.hashsalt": "talb"}):
        figure.savefig(path, metadata={"Date": None})


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print_algorithms(runs_by_method(sys.argv[1], "review-algorithms"))
        print()
        print_factors(runs_by_method(sys.argv[1], "review-factors"))
    else:
        plot(column("all 39"), column("mean RPD"), PAGE.with_suffix(".svg"))
