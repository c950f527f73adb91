"""Beam searches on several threads. The first thread also gives other methods their turns."""

import math
import threading
from concurrent.futures import ThreadPoolExecutor, wait

import talbcore
from talb_beam._worker import Worker

# Most small problems are settled before the first turn, and so never wait for OR-Tools to load.
_FIRST_TURN = 1.5
_SHORTEST_TURN = 1.5
_MAX_CPSAT_TASKS = 300


class _Dismissed(Exception):  # noqa: N818
    """Ends a thread once another has ended."""


def run(search: talbcore.Search, threads: int, helpers: tuple[str, ...]) -> None:
    # Without a time limit the run must be repeatable, so nothing may depend on a clock.
    timed = math.isfinite(search.seconds_left)
    budget, over = search.seconds_left, threading.Event()

    def checkpoint(evaluations: int) -> None:
        search.checkpoint(evaluations)
        if over.is_set():
            raise _Dismissed

    def work(worker: Worker) -> None:
        try:
            while not worker.infeasible:
                worker.step()
        finally:
            over.set()

    workers = [Worker(search, rng, checkpoint) for rng in search.rng.spawn(threads if timed else 1)]
    first, pool = workers[0], ThreadPoolExecutor(threads, "talb-beam")
    futures = []
    try:
        first.step()  # compiles here, where Ctrl-C is heard
        futures = [pool.submit(work, worker) for worker in workers[1:]]
        next_turn = _FIRST_TURN
        while not first.infeasible:
            if timed and (elapsed := budget - search.seconds_left) > next_turn:
                _give_turns(search, helpers, 1.5 * elapsed)
                next_turn = 3 * (budget - search.seconds_left)
            first.step()
    except _Dismissed:
        pass
    finally:
        over.set()
        wait(futures)
        pool.shutdown()
    for future in futures:
        if (error := future.exception()) and not isinstance(error, _Dismissed):
            raise error
    _declare_infeasible(search, helpers)


def _give_turns(search: talbcore.Search, helpers: tuple[str, ...], seconds: float) -> None:
    suited = [name for name in helpers if name != "cpsat" or _suits_cpsat(search)]
    for name in suited:
        if search.seconds_left > _SHORTEST_TURN:
            search.delegate(name, seconds=seconds / len(suited))


def _suits_cpsat(search: talbcore.Search) -> bool:
    """It closes wide gaps on small lines. Packing a line almost without idle time is beyond it."""
    problem, best = search.problem, search.best_line
    if best is None:
        # With several models it needs constraints for each pair of tasks.
        return problem.model_count == 1 or len(problem.tasks) <= _MAX_CPSAT_TASKS
    tight = problem.type == "II" and best.cycle_time < 1.005 * search.bound.value
    return not tight and len(problem.tasks) * problem.model_count <= _MAX_CPSAT_TASKS


def _declare_infeasible(search: talbcore.Search, helpers: tuple[str, ...]) -> None:
    if "cpsat" in helpers and _suits_cpsat(search):
        # It can name the restrictions that conflict.
        left = search.evaluations_left
        half = max(1, int(left) // 2) if math.isfinite(left) else None
        search.delegate("cpsat", seconds=search.seconds_left / 2, evaluations=half)
        if search.finished and search.seconds_left and search.evaluations_left:
            return
    search.declare_infeasible("the restrictions cannot all be met")
