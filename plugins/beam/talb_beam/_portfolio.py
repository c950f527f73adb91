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


class Helpers:
    """The other methods, by default `cpsat`. One that fails is dropped, with a notice."""

    def __init__(self, search: talbcore.Search, names: tuple[str, ...] | None) -> None:
        self._search = search
        installed = talbcore.registry().names("algorithm")
        self.names = [n for n in ("cpsat",) if n in installed] if names is None else list(names)
        for name in names or ():
            try:
                talbcore.compose(search.problem, name)
            except talbcore.InputError:
                raise  # a wrong name is refused now, not when its turn comes
            except Exception as error:
                self._drop(name, error)

    def call(self, name: str, seconds: float, evaluations: int | None = None) -> None:
        try:
            self._search.delegate(name, seconds=seconds, evaluations=evaluations)
        except Exception as error:
            self._drop(name, error)

    def _drop(self, name: str, error: Exception) -> None:
        self.names.remove(name)
        cause = str(error) or type(error).__name__
        self._search.notify(f"auto goes on without {name}, which failed: {cause}")


def run(search: talbcore.Search, threads: int, helpers: Helpers) -> None:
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


def _give_turns(search: talbcore.Search, helpers: Helpers, seconds: float) -> None:
    suited = [name for name in helpers.names if name != "cpsat" or _suits_cpsat(search)]
    for name in suited:
        if search.seconds_left > _SHORTEST_TURN:
            helpers.call(name, seconds / len(suited))


def _suits_cpsat(search: talbcore.Search) -> bool:
    """It closes wide gaps on small lines. Packing a line almost without idle time is beyond it."""
    problem, best = search.problem, search.best_line
    if best is None:
        # With several models it needs constraints for each pair of tasks.
        return problem.model_count == 1 or len(problem.tasks) <= _MAX_CPSAT_TASKS
    tight = problem.type == "II" and best.cycle_time < 1.005 * search.bound.value
    return not tight and len(problem.tasks) * problem.model_count <= _MAX_CPSAT_TASKS


def _declare_infeasible(search: talbcore.Search, helpers: Helpers) -> None:
    if "cpsat" in helpers.names and _suits_cpsat(search):
        # It can name the restrictions that conflict.
        left = search.evaluations_left
        half = max(1, int(left) // 2) if math.isfinite(left) else None
        helpers.call("cpsat", search.seconds_left / 2, half)
        if search.finished and search.seconds_left and search.evaluations_left:
            return
    search.declare_infeasible("the restrictions cannot all be met")
