"""Tries to rule out a cycle time with one very wide exhaustive search from each end.

    python tests/benchmarks/solver_proofs.py INSTANCE CYCLE_TIME CPU_SECONDS

It needs up to 4 GB, far more than `auto` allows itself.
"""

import sys
import time

import numpy as np

import talbcore
from talb_beam import _beam
from talb_beam._kernels.lines import Goal
from talb_beam._style import Style


def attempt(arrays, cycle_time, seconds, backward):
    view = _beam.View(arrays, backward, np.zeros(1 << 26, np.int64))
    goal = Goal(cycle_time // arrays.tick, arrays.mated_stations, 2 * arrays.mated_stations)
    started = time.process_time()

    def spend(*_):
        if time.process_time() - started > seconds:
            raise TimeoutError

    beam = _beam.Beam(view, goal, Style(nodes=10**6), 10**7, np.random.default_rng(1), spend, True)
    try:
        outcome = beam.search()
        verdict = "ruled out" if outcome.refuted else "attained" if outcome.found else "too wide"
    except TimeoutError:
        verdict = "out of time"
    where = f"mated station {view.station.number + 1} from the {'end' if backward else 'start'}"
    print(f"{cycle_time}: {verdict} at {where}, {time.process_time() - started:.1f} s", flush=True)
    return verdict in ("ruled out", "attained")


def main():
    path, cycle_time, seconds = sys.argv[1:]
    _beam._MAX_CELLS = 600_000_000
    arrays = talbcore.read(path).arrays
    for backward in (False, True):
        if attempt(arrays, int(cycle_time), float(seconds), backward):
            break


if __name__ == "__main__":
    main()
