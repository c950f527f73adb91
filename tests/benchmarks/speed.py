"""Speed, growth, start-up and punctuality. Run it on a quiet machine.

python tests/benchmarks/speed.py SHARED [PART]...

SHARED holds the public instances in benchmarks/. The parts are named in PARTS; default: all.
"""

import csv
import gc
import json
import math
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import attrs
import numpy as np

import talbcore

TALB = [sys.executable, "-m", "talbcore"]
# How perf names the origin of compiled kernels, and of the libraries.
COMPILED = ("/perf-", "[JIT]", "/numpy", "/ortools")
# Left out: one needs a staff, and the other a small line.
ALGORITHMS = [a for a in talbcore.registry().names("algorithm") if a not in ("rota", "exhaustive")]


@attrs.frozen
class PlainLoop:
    """Hill climbing with one Python call per move and per evaluation, as a first plugin has."""

    name = "plain-loop"
    decoder = "st5"
    objective = ("fit-ii5", "fit-i5")

    def run(self, search):
        move = search.operator("swap", "insert")
        current = search.evaluate(search.random_genome())
        while True:
            neighbour = search.evaluate(move(current.genome))
            if neighbour.cost <= current.cost:
                current = neighbour


@attrs.frozen
class Unrelated:
    """Random genomes, so that each evaluation is a full decode."""

    name = "unrelated"
    decoder = "st5"
    objective = ("fit-ii5", "fit-i5")

    def run(self, search):
        genomes = [search.random_genome() for _ in range(200)]
        while True:
            search.evaluate_all(np.array(genomes))


def rate(problem, algorithm, seed, seconds=2.0):
    result = talbcore.solve(problem, algorithm, seed=seed, cpu_limit=seconds)
    return result.evaluations / result.cpu_seconds


def large(**goal):
    return talbcore.generate(2000, seed=1, order_strength=0.2, **goal)


def against_baseline(shared):
    with tempfile.TemporaryDirectory() as folder:
        baseline = Path(folder, "sa_st5")
        subprocess.run(
            ["g++", "-O2", "-o", baseline, Path(__file__).with_name("sa_st5.cpp")], check=True
        )
        for case in ("P205_8", "P65_8"):
            path = shared / f"benchmarks/type2/{case}.txt"
            problem, rounds = talbcore.read(path), []
            for seed in range(5):
                native = (
                    json.loads(subprocess.check_output([baseline, path, "2"]))["evaluations"] / 2
                )
                rounds.append(
                    [native, *(rate(problem, a, seed) for a in ("sa", PlainLoop(), Unrelated()))]
                )
            for column, title in enumerate(("C++", "sa", "plain loop", "full decodes")):
                speed = median(row[column] for row in rounds)
                ratio = median(row[column] / row[0] for row in rounds)
                print(f"{case} {title:13} {speed:9,.0f} evaluations/s  {ratio:.2f} × C++")


def variants(shared):
    """`sa` on P205 with 8 mated stations, beside the same with each further feature."""
    plain = talbcore.read(shared / "benchmarks/type2/P205_8.txt")
    tasks = [attrs.evolve(t, data={"Strain": 1 + k * 7 % 5}) for k, t in enumerate(plain.tasks)]
    problems = {
        "restricted": talbcore.read(shared / "benchmarks/restricted/P205_8.txt"),
        "five models": talbcore.read(shared / "benchmarks/mixed/P205x5_1133.txt", None, 8),
        "limit": talbcore.amend(
            attrs.evolve(plain, tasks=tasks), rules=["limit:column=Strain,most=50"]
        ),
        "set-ups": attrs.evolve(
            plain, setups=talbcore.read(shared / "setups/two-sided/walk-205.txt").setups
        ),
    }
    rounds = [[rate(p, "sa", seed) for p in (plain, *problems.values())] for seed in range(5)]
    for column, title in enumerate(problems, 1):
        print(f"{title:12} {median(row[column] / row[0] for row in rounds):.2f} of the plain rate")


def overloads(_):
    """`sa` on a generated line with three models, with an overload and without."""
    plain = talbcore.generate(150, seed=1, models=3, mated_stations=10)
    plain = attrs.evolve(plain, demands=[36, 21, 3])
    problems = [talbcore.amend(plain, overload=overload) for overload in (None, "25%", "any")]
    rounds = [[rate(problem, "sa", seed, 1.0) for problem in problems] for seed in range(5)]
    for column in (1, 2):
        ratio = median(row[column] / row[0] for row in rounds)
        print(f"{problems[column].overload:4} {ratio:.2f} of the rate without an overload")


def small_lines(_):
    """Published methods on small restricted lines that nothing was tuned on."""
    small = [
        talbcore.generate(16, seed=s, restrictions=5, mated_stations=3) for s in range(101, 141)
    ]
    proven = [talbcore.solve(problem, seed=1, time_limit=60) for problem in small]
    assert all(result.status == "optimal" for result in proven)
    for name in ("sa", "ig"):
        results = [talbcore.solve(p, name, seed=1, max_evaluations=50_000) for p in small]
        gaps = [
            (r.cycle_time or math.inf) / p.cycle_time - 1
            for r, p in zip(results, proven, strict=True)
        ]
        near = sum(gap <= 0.02 for gap in gaps)
        print(f"{name:4} is within 2% on {near} of {len(small)} lines, at worst {max(gaps):+.1%}")


def fair_runs(shared):
    """Published methods on the generated lines of wide/, against their best known values."""
    with open(shared / "wide/reference.csv") as file:
        best = {row["instance"]: int(row["best"]) for row in csv.DictReader(file)}

    def tied_gaps(algorithm):
        for name in (name for name in best if name.startswith("tied")):
            problem = talbcore.read(shared / "wide" / name)
            result = talbcore.solve(problem, algorithm, seed=1, cpu_limit=10)
            yield (result.cycle_time or math.inf) / best[name] - 1

    for name in ("sa", "ig3"):
        print(f"{name:4} tied lines:", *(f"{gap:+.1%}" for gap in tied_gaps(name)))


def mean_ready(problem):
    arrays, counts = problem.arrays, []
    waiting = np.bincount(arrays.arcs[:, 1], minlength=len(problem.tasks))
    rng = np.random.default_rng(0)
    for _ in problem.tasks:
        ready = np.flatnonzero(waiting == 0)
        counts.append(len(ready))
        task = rng.choice(ready)
        waiting[task] = -1
        waiting[arrays.arcs[arrays.arcs[:, 0] == task, 1]] -= 1
    return np.mean(counts)


def growth(_):
    costs = []
    for size, strength in ((200, 0.5), (2000, 0.65)):
        problem = talbcore.generate(
            size, seed=1, order_strength=strength, mated_stations=size // 10
        )
        costs.append(
            [1e6 / median(rate(problem, a, s, 1.0) for s in range(3)) for a in ("sa", Unrelated())]
        )
        ready = mean_ready(problem)
        print(
            "{} tasks, {:.1f} ready: sa {:.1f} µs, full {:.1f} µs".format(size, ready, *costs[-1])
        )
    print("growth: sa {:.1f} ×, full decode {:.1f} ×".format(*np.divide(*costs[::-1])))


def python_share(shared):
    """Samples the native stack with Linux's perf, and sorts each sample by its innermost code."""
    path = shared / "benchmarks/type2/P205_8.txt"
    problem = talbcore.read(path)
    for name in ALGORITHMS:
        if talbcore.solve(problem, name, seed=1, cpu_limit=0.3).evaluations == 1:
            continue  # a single pass
        with tempfile.NamedTemporaryFile() as data:
            record = ["perf", "record", "-q", "-e", "cpu-clock", "-F", "999", "-o", data.name]
            perf = subprocess.Popen([*record, "-p", str(os.getpid())])
            time.sleep(0.3)
            talbcore.solve(problem, name, seed=1, cpu_limit=10 if name == "mip" else 1.5, workers=1)
            perf.send_signal(signal.SIGINT)
            perf.wait()
            script = ["perf", "script", "-i", data.name, "-F", "ip,dso"]
            samples = subprocess.run(script, capture_output=True, text=True).stdout.splitlines()
        inside = sum(any(mark in line for mark in COMPILED) for line in samples)
        print(f"{name:12} {inside / len(samples):.0%} in kernels, numpy and OR-Tools")


def wall(*arguments, **environment):
    started = time.perf_counter()
    command = [*TALB, *map(str, arguments)]
    subprocess.run(command, check=True, capture_output=True, env=os.environ | environment)
    return time.perf_counter() - started


def start_up(shared):
    print(f"talb --help       {median(wall('--help') for _ in range(9)):.2f} s")
    p24 = shared / "benchmarks/type2/P24_4.txt"
    print(f"talb solve P24_4  {median(wall('solve', p24) for _ in range(7)):.2f} s")
    with tempfile.TemporaryDirectory() as empty:
        print(f"first talb demo   {wall('demo', NUMBA_CACHE_DIR=empty):.1f} s")


def memory(shared):
    problem = talbcore.read(shared / "benchmarks/type2/P205_8.txt")
    for name in ("auto", "sa", "ga", "ts"):
        sizes = []

        def note(_, sizes=sizes):
            sizes.append(int(Path("/proc/self/statm").read_text().split()[1]) * 4096 / 2**20)

        talbcore.solve(problem, name, seed=1, time_limit=9, on_progress=note)
        thirds = [max(part) for part in np.array_split(sizes, 3)]
        print(f"{name:5} peak MB in each third of 9 s: " + ", ".join(f"{mb:.0f}" for mb in thirds))


def punctuality(_):
    """On a line that no method solves to its bound in this time."""
    problem, small = large(mated_stations=400), talbcore.generate(60, seed=1, mated_stations=14)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    for name in ALGORITHMS:
        talbcore.solve(small, name, seed=1, time_limit=0.3)
        fresh = attrs.evolve(problem)
        gc.collect()  # The runs before must not leave this one their garbage.
        started = time.perf_counter()
        talbcore.solve(fresh, name, seed=1, time_limit=1)
        late = time.perf_counter() - started - 1
        sender = subprocess.Popen(["sh", "-c", f"sleep 0.7; kill -INT {os.getpid()}"])
        started = time.perf_counter()
        result = talbcore.solve(problem, name, seed=1, time_limit=5)
        sender.kill()
        answer = f"{time.perf_counter() - started - 0.7:.3f} s" if result.interrupted else "-"
        print(f"{name:16} {late:+.3f} s past a 1 s limit; answers Ctrl-C in {answer}")


PARTS = [
    against_baseline,
    variants,
    overloads,
    small_lines,
    fair_runs,
    growth,
    python_share,
    start_up,
    memory,
    punctuality,
]

if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    parts = {part.__name__: part for part in PARTS}
    if len(sys.argv) == 3:
        print(f"\n{sys.argv[2]}", flush=True)
        parts[sys.argv[2]](Path(sys.argv[1]))
    else:
        # A process each, so that one part's memory does not hide another's.
        for name in sys.argv[2:] or parts:
            subprocess.run([sys.executable, __file__, sys.argv[1], name], check=True)
