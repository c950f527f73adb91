"""Runs one method on one problem, or on each length of line."""

import contextlib
import math
import numbers
import os
import secrets
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from talbcore._errors import InputError
from talbcore._kernels.jit.compiling import compiling, watch_numba
from talbcore._model.assignment import as_assignment
from talbcore._model.checker import check
from talbcore._model.problem import Problem
from talbcore._model.solution import Solution
from talbcore._plugins.method import compose
from talbcore._search.result import Progress, Result, Settings
from talbcore._search.run import Run
from talbcore._search.search import Search

DEFAULT_SECONDS = 10.0


def solve(
    problem: Problem,
    algorithm: Any = None,
    *,
    encoding: Any = None,
    decoder: Any = None,
    objective: Any = None,
    seed: int | None = None,
    time_limit: float | None = None,
    cpu_limit: float | None = None,
    max_evaluations: int | None = None,
    workers: int | None = None,
    iterative: bool = True,
    start: Solution | None = None,
    on_progress: Callable[[Progress], Any] | None = None,
) -> Result:
    """Balance a line. A component is a name, as in `"sa:cooling=0.9"`, or an object.

    The run ends at the first limit it meets (10 s if none is given) or at the lower bound. With
    `max_evaluations` alone, a seed always gives the same line. `iterative=False` stops costs from
    being refreshed when the trial cycle time falls. The result is never worse than `start`.
    Ctrl-C returns the best line so far, marked `interrupted`.
    """
    method = compose(problem, algorithm, encoding=encoding, decoder=decoder, objective=objective)
    if time_limit is None and cpu_limit is None and max_evaluations is None:
        time_limit = DEFAULT_SECONDS
    seed = choose_seed(seed)
    settings = Settings(
        time_limit=_seconds("the time limit", time_limit),
        cpu_limit=_seconds("the CPU limit", cpu_limit),
        max_evaluations=(
            None if max_evaluations is None else _whole("the evaluation limit", max_evaluations, 1)
        ),
        workers=_cores() if workers is None else _whole("the number of workers", workers, 1),
        iterative=iterative,
        start=start,
    )
    run = Run(problem, settings, on_progress)
    if start is not None:
        # The line may have been made for another cycle time, so hold it to this problem's.
        held = Solution(problem.cycle_time or start.cycle_time, start.placements)
        if violations := check(problem, held):
            raise InputError(*(f"the line to start from is invalid: {v}" for v in violations))
        run.incumbent.offer_line(as_assignment(problem, start), "the start")
    with _supervised(run):
        with compiling:
            watch_numba()
        if not run.settled:
            Search(run, method, run.budget, np.random.default_rng(seed), settings.workers)._start()
    return run.result(method, seed)


def sweep(problem: Problem, lengths: Iterable[int], **options: Any) -> Iterator[Result]:
    """Solve for each number of mated stations, shortest first, with the options of `solve`.

    Each run has the whole budget and starts from the line before, so cycle times never rise.
    Lengths that a fixed station rules out are skipped.
    """
    shortest = max((number for _, number, _ in problem.fixed), default=1)
    start, seed = options.pop("start", None), choose_seed(options.pop("seed", None))
    for length in sorted(set(lengths)):
        if not 1 <= length < shortest:
            result = solve(
                problem.with_goal(mated_stations=length), start=start, seed=seed, **options
            )
            yield result
            if result.interrupted:
                return
            start = result.solution or start


def choose_seed(given: int | None) -> int:
    return secrets.randbelow(2**31) if given is None else _whole("the seed", given, 0)


def _whole(title: str, value: object, lowest: int) -> int:
    if not isinstance(value, numbers.Integral) or int(value) < lowest:
        raise InputError(f"{title} must be a whole number of {lowest} or more, not {value!r}")
    return int(value)


def _seconds(title: str, value: object) -> float | None:
    if value is None:
        return None
    if not isinstance(value, numbers.Real) or not 0 < float(value) < math.inf:
        raise InputError(f"{title} must be a number of seconds above 0, not {value!r}")
    return float(value)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextlib.contextmanager
def _supervised(run: Run) -> Iterator[None]:
    """Reports compilation, and turns Ctrl-C, or a signal handled like it, into the run's end."""

    def interrupt(number: int, frame: object) -> None:
        try:
            handlers[number](number, frame)
        except KeyboardInterrupt:
            # Compiled code can swallow the exception or turn it into another, so note it as well.
            run.interrupted = True
            raise

    def announce() -> None:
        run.report(force=True, compiling=True)

    handlers: dict[int, Any] = {
        number: signal.getsignal(number)
        for number in (signal.SIGINT, signal.SIGTERM)
        if callable(signal.getsignal(number))
        and threading.current_thread() is threading.main_thread()
    }
    compiling.observers.append(announce)
    for number in handlers:
        signal.signal(number, interrupt)
    try:
        yield
    except KeyboardInterrupt:
        run.interrupted = True
    except Exception:
        if not run.interrupted:
            raise
    finally:
        run.closed = True
        compiling.observers.remove(announce)
        for number, handler in handlers.items():
            signal.signal(number, handler)
