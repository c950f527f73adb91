"""Runs one method on one problem."""

import contextlib
import math
import numbers
import os
import secrets
import signal
import threading
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from talbcore._errors import InputError, PluginError
from talbcore._kernels.jit.compiling import compiling, watch_numba
from talbcore._model.assignment import as_assignment
from talbcore._model.checker import check
from talbcore._model.problem import Problem
from talbcore._model.solution import Solution
from talbcore._plugins.method import Method, compose
from talbcore._search.ledger import Ledger, Progress
from talbcore._search.result import Result, Settings, Status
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
    seed = secrets.randbelow(2**31) if seed is None else _whole("the seed", seed, 0)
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
    ledger = Ledger(problem, settings, on_progress)
    if start is not None:
        # The line may have been made for another cycle time, so hold it to this problem's.
        held = Solution(problem.cycle_time or start.cycle_time, start.placements)
        if violations := check(problem, held):
            raise InputError(*(f"the line to start from is invalid: {v}" for v in violations))
        ledger.offer_line(as_assignment(problem, start), "the start")
    with _supervised(ledger):
        with compiling:
            watch_numba()
            if method.decoder is not None:
                import talbcore._search.machine  # noqa: F401
        if not ledger.settled:
            Search(ledger, method, np.random.default_rng(seed), settings.workers)._run()
    return _result(ledger, method, seed)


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
def _supervised(ledger: Ledger) -> Iterator[None]:
    """Reports compilation, and turns Ctrl-C, or a signal handled like it, into the run's end."""

    def interrupt(number: int, frame: object) -> None:
        try:
            handlers[number](number, frame)
        except KeyboardInterrupt:
            # Compiled code can swallow the exception or turn it into another, so note it as well.
            ledger.interrupted = True
            raise

    def announce() -> None:
        ledger.report(force=True, is_compiling=True)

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
        ledger.interrupted = True
    except Exception:
        if not ledger.interrupted:
            raise
    finally:
        ledger.closed = True
        compiling.observers.remove(announce)
        for number, handler in handlers.items():
            signal.signal(number, handler)


def _result(ledger: Ledger, method: Method, seed: int) -> Result:
    seconds, cpu_seconds = ledger.clocks()
    solution = None
    status: Status = "unknown" if ledger.infeasible is None else "infeasible"
    if best := ledger.best:
        solution, violations = ledger.checked(best.line())
        if violations:
            raise PluginError(f"{best.source} built a line in which {violations[0]}")
        if claim := ledger.contradiction():
            raise PluginError(f"{method.label} claimed {claim}")
        status = "optimal" if ledger.optimal else "feasible"
    ledger.report(force=True)
    return Result(
        problem=ledger.problem,
        status=status,
        solution=solution,
        lower_bound=ledger.lower_bound,
        evaluations=ledger.evaluations,
        seconds=seconds,
        cpu_seconds=cpu_seconds,
        seed=seed,
        method=method,
        settings=ledger.settings,
        trace=tuple(ledger.trace),
        interrupted=ledger.interrupted,
        reason=ledger.infeasible or "",
        notices=tuple(ledger.notices),
    )
