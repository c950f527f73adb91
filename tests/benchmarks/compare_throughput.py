"""What `talb compare` adds to each run, and what a second worker gains. Needs two idle cores."""

import tempfile
import time
from pathlib import Path

import talb_compare
import talbcore

PROBLEM = talbcore.generate(205, seed=1, order_strength=0.8, mated_stations=24)


def timed(runs, evaluations, workers):
    """Wall seconds of the whole comparison, start-up included, and those spent within runs."""
    with tempfile.TemporaryDirectory() as folder:
        started = time.perf_counter()
        report = talb_compare.compare(
            PROBLEM,
            "hill-climb",
            runs=runs,
            max_evaluations=evaluations,
            workers=workers,
            store=Path(folder, "runs.sqlite"),
            quiet=True,
        )
        wall = time.perf_counter() - started
    return wall, sum(run["seconds"] for run in report.runs)


def main():
    timed(1, 1000, 1)  # Compiles and imports.
    wall, searching = timed(1000, 1000, 1)
    print(f"overhead: {wall - searching:.1f} ms a run, over 1,000 runs of {searching:.1f} ms")
    rates = [60 * 60 / timed(60, 200_000, workers)[0] for workers in (1, 2)]
    print(f"runs a minute: {rates[0]:.1f} with one worker, {rates[1]:.1f} with two")
    print(f"gain: {rates[1] / rates[0]:.2f} times")


if __name__ == "__main__":
    main()
