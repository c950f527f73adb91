"""Solves public cases, printing a Markdown row for each run and a summary for each set.

    python tests/benchmarks/solver.py type2 --seeds 1 2 3
    python tests/benchmarks/solver.py wide --rivals ig3 sa sa_direct
    python tests/benchmarks/solver.py 'restricted/*'

A set is named in solver_cases.py, or is a pattern for files of the two-sided benchmark.
Every line must pass the checker that comes with the instances. No line is levelled.
"""

import argparse
import json
import math
import subprocess
import tempfile
from pathlib import Path
from statistics import mean

import attrs
from solver_cases import ROOT, SETS, SHARED, Case, cases

import talbcore

BASELINES = {
    "sa_direct": SHARED / "baselines" / "sa_direct.cpp",
    "sa_st5": Path(__file__).with_name("sa_st5.cpp"),
}


@attrs.frozen
class Run:
    case: Case
    value: float
    bound: int
    is_proven: bool
    seconds: float
    rivals: list[float]


def value_of(problem, solution):
    if solution is None:
        return math.inf
    return solution.cycle_time if problem.type == "II" else len(solution.by_station())


def solve(case, problem, algorithm, seed, options):
    limit = {"cpu_limit" if options.cpu else "time_limit": options.seconds}
    result = talbcore.solve(problem, algorithm, seed=seed, workers=options.workers, **limit)
    if result.solution:
        case.check(json.loads(json.dumps(result.to_json())))
    return result


def baseline(case, problem, name, seconds):
    """The C++ annealers take type II without restrictions. sa_st5 prints no line to check."""
    tied = problem.fixed or problem.together or problem.apart or problem.separate
    if problem.type == "I" or tied or problem.synchronous or case.mated_stations:
        return math.inf
    if name == "sa_st5" and (problem.model_count > 1 or len(problem.tasks) > 256):
        return math.inf
    with tempfile.TemporaryDirectory() as scratch:
        program, source = Path(scratch, name), BASELINES[name]
        models = f"-DMODELS={1 << (problem.model_count - 1).bit_length()}"
        subprocess.run(["g++", "-O2", "-march=native", models, "-o", program, source], check=True)
        found = json.loads(subprocess.check_output([program, case.path, str(seconds)]))
    if "tasks" in found:
        case.check(found)
    return found["cycle_time"]


def rival(case, problem, name, seed, options):
    if name in BASELINES:
        return baseline(case, problem, name, options.seconds)
    try:
        return value_of(problem, solve(case, problem, name, seed, options).solution)
    except talbcore.InputError:  # it does not take this kind of line
        return math.inf


def save(case, problem, solution):
    """Keep a line that beats both the published value and the line kept so far."""
    path = (ROOT / "docs" / "best-lines" / case.name).with_suffix(".csv")
    to_beat = case.published or 0
    if path.exists():
        to_beat = value_of(problem, talbcore.read_solution(path, problem))
    if value_of(problem, solution) < to_beat and not case.mated_stations:
        stations = sorted(solution.by_station().items())
        rows = [f"{p.task},{number},{side}\n" for (number, side), work in stations for p in work]
        path.parent.mkdir(exist_ok=True)
        path.write_text("Task,Mated station,Side\n" + "".join(rows))


def run(case, seed, options):
    problem = case.read()
    result = solve(case, problem, options.algorithm, seed, options)
    value = value_of(problem, result.solution)
    rivals = [rival(case, problem, name, seed, options) for name in options.rivals]
    found = f"{result.trace[-1].seconds:.2f}" if result.trace else ""
    cells = [case, seed, case.published or "", case.best or "", value, result.lower_bound]
    cells += [result.status, found, f"{result.seconds:.2f}", *rivals]
    print("|", " | ".join("-" if c == math.inf else str(c) for c in cells), "|", flush=True)
    if options.save and result.solution:
        save(case, problem, result.solution)
    return Run(case, value, result.lower_bound, result.status == "optimal", result.seconds, rivals)


def summary(runs, rivals):
    proofs = [run.seconds for run in runs if run.is_proven]
    yield f"{len(runs)} runs, {len(proofs)} proven (the slowest in {max(proofs, default=0):.2f} s)"
    if known := [run for run in runs if run.case.best]:
        met = sum(run.value <= run.case.best for run in known)
        below = sum(run.value < run.case.best for run in known)
        yield f"{met} at or below the best known ({met / len(known):.0%}), {below} below it"
        yield f"at worst {max(run.value / run.case.best - 1 for run in known):+.2%}"
        ours, theirs = mean(run.value for run in known), mean(run.case.best for run in known)
        yield f"mean {ours:.1f} against {theirs:.1f}"
    yield f"mean gap to the bound {mean(run.value / run.bound - 1 for run in runs):.2%}"
    for index, name in enumerate(rivals):
        yield f"beaten by {name} on {sum(run.rivals[index] < run.value for run in runs)}"


def means(runs, rivals):
    """Over the seeds, since one run of a randomised method says little about a close race."""
    yield f"| {' | '.join(['case', 'mean', *rivals])} |\n|{' --- |' * (2 + len(rivals))}"
    for case in dict.fromkeys(str(run.case) for run in runs):
        rows = [(run.value, *run.rivals) for run in runs if str(run.case) == case]
        cells = (f"{mean(column):.1f}" for column in zip(*rows, strict=True))
        yield f"| {' | '.join([case, *cells])} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sets", nargs="+", help=", ".join(SETS))
    parser.add_argument("--only", nargs="+", default=[""], help="parts of the cases' names")
    parser.add_argument("--algorithm", default="auto")
    parser.add_argument("--rivals", nargs="+", default=[], help=f"algorithms, or {list(BASELINES)}")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--cpu", action="store_true", help="limit CPU time, not wall time")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--seeds", nargs="+", type=int, default=[1])
    parser.add_argument("--save", action="store_true", help="update docs/best-lines")
    options = parser.parse_args()
    headings = ["case", "seed", "published", "best known", "result", "bound", "status"]
    headings += ["found (s)", "ended (s)", *options.rivals]
    for name in options.sets:
        chosen = SETS[name]() if name in SETS else cases("benchmarks", name)
        chosen = [case for case in chosen if any(part in str(case) for part in options.only)]
        if not chosen:
            parser.error(f"{name} has no such cases")
        # Load the kernels, as any run after a process's first has them.
        talbcore.solve(chosen[0].read(), options.algorithm, max_evaluations=10)
        all_runs = []
        for seed in options.seeds:
            print(f"| {' | '.join(headings)} |\n|{' --- |' * len(headings)}")
            runs = [run(case, seed, options) for case in chosen]
            print(f"\n{name}, seed {seed}: {'; '.join(summary(runs, options.rivals))}\n")
            all_runs += runs
        if options.rivals and len(options.seeds) > 1:
            print(*means(all_runs, options.rivals), sep="\n")


if __name__ == "__main__":
    main()
