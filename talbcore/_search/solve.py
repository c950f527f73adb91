"""Runs one method on one problem."""

import contextlib
import functools
import importlib
import math
import numbers
import os
import secrets
import signal
import threading
from collections.abc import Callable, Iterator
from typing import Any

import attrs
import numpy as np

from talbcore._errors import InputError
from talbcore._kernels.jit.compiling import compiling, watch_numba
from talbcore._model import crews
from talbcore._model.assignment import as_assignment
from talbcore._model.checker import check
from talbcore._model.problem import Problem
from talbcore._model.rebalancing.current import current_line, current_turns
from talbcore._model.slack import with_slack
from talbcore._model.solution import Solution
from talbcore._model.statement import is_moves
from talbcore._model.timing.timetable import retimed
from talbcore._plugins.method import Method, compose
from talbcore._plugins.registry import registry
from talbcore._protocols.component import Named, declared, offers
from talbcore._protocols.method import Algorithm, Decoder, Encoding
from talbcore._protocols.problem import Objective
from talbcore._search.amending import amend
from talbcore._search.budget import Budget
from talbcore._search.front_search import FrontSearch
from talbcore._search.homeless import about_homeless_tasks
from talbcore._search.judging import with_cycle_for_rules
from talbcore._search.keeping_order import in_todays_order
from talbcore._search.restating import as_stated, for_methods
from talbcore._search.result import Progress, Result, Settings
from talbcore._search.run import Run
from talbcore._search.search import Search

DEFAULT_SECONDS = 10.0
_LEVELLING_SECONDS = 0.9
_REORDERING_SECONDS = 0.3
_REPAIR_EFFORT = 2000


def solve(
    problem: Problem,
    algorithm: Named[Algorithm] | None = None,
    *,
    encoding: Named[Encoding] | None = None,
    decoder: Named[Decoder] | None = None,
    objective: Named[Objective] | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    cpu_limit: float | None = None,
    max_evaluations: int | None = None,
    workers: int | None = None,
    iterative: bool = True,
    foresight: bool = True,
    level: bool = True,
    start: Solution | None = None,
    on_progress: Callable[[Progress], Any] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Balance a line. The run ends at the first limit that it meets, or when its line is proven.

    After Ctrl-C, the result has the best line so far, and is marked `interrupted`.

    Args:
        problem: With a cycle time or a length.
        algorithm: As in `"sa:cooling=0.9"`, or an object or class. By default the best installed.
        encoding, decoder, objective: Likewise. By default the algorithm's own.
        seed: By default one is drawn. With `max_evaluations` alone, a seed repeats a run.
        time_limit, cpu_limit: In seconds. If no limit at all is given, the time limit is 10.
        max_evaluations: A budget that does not depend on the machine.
        workers: How many cores may be used. By default all.
        iterative: Work costs out anew when the trial cycle time falls.
        foresight: Keep decoders from walking into restrictions.
        level: Level the line afterwards, if no algorithm and no goal is named.
        start: A line to continue from. The result is never worse.
        on_progress: Called about ten times a second.
        stop: Any thread can set it to end the run, as Ctrl-C does.
    """
    method = compose(problem, algorithm, encoding=encoding, decoder=decoder, objective=objective)
    if time_limit is None and cpu_limit is None and max_evaluations is None:
        time_limit = DEFAULT_SECONDS
    seed = choose_seed(seed)
    own = declared(Algorithm, method.algorithm)
    leveller = own.leveller if level and algorithm is None else None
    settings = Settings(
        time_limit=_seconds("the time limit", time_limit),
        cpu_limit=_seconds("the CPU limit", cpu_limit),
        max_evaluations=(
            None if max_evaluations is None else _whole("the evaluation limit", max_evaluations, 1)
        ),
        workers=_cores() if workers is None else _whole("the number of workers", workers, 1),
        iterative=iterative,
        foresight=foresight,
        level=bool(leveller and not problem.front) and all(map(is_moves, problem.goals)),
        start=start,
    )
    stated, problem = problem, for_methods(problem, method)
    run = Run(problem, settings, on_progress, stop)
    for name in ("talbcore/changes", *own.then) if problem.current_choices else own.then:
        run.incumbent.break_ties(registry().create("objective", name))
    if problem.current and (limit := settings.time_limit or settings.cpu_limit):
        run.budget.reserve = min(_REORDERING_SECONDS, limit / 40)
    with _supervised(run):
        with compiling:
            watch_numba()
            for module in own.heavy_imports:
                with contextlib.suppress(ImportError):  # Its own import will name what is missing.
                    importlib.import_module(module)
        if (current := current_line(stated)) and not check(stated, current):
            _offer(run, crews.split_line(stated, current), "the current line")
        if start is not None:
            _begin_with(run, crews.split_line(stated, start), seed)
        if not run.settled:
            kind = FrontSearch if problem.front else Search
            kind(run, method, run.budget, np.random.default_rng(seed), settings.workers)._start()
        if problem.rules and not (problem.options or run.incumbent.best or run.interrupted):
            search = Search(run, Method(None), run.budget, np.random.default_rng(seed), 1)
            if text := about_homeless_tasks(problem, search.judge()):
                search.notify(text)
        if settings.level and run.incumbent.best:
            _level(run, compose(problem, leveller), own.levelling_effort, seed)
        if today := current_turns(stated):
            budget = Budget(run.budget.seconds_left + min(_REORDERING_SECONDS, run.budget.reserve))
            run.incumbent.revise(functools.partial(in_todays_order, problem, today, budget))
    return as_stated(stated, run.result(method, seed))


def _offer(run: Run, line: Solution, source: str) -> None:
    run.incumbent.offer_line(
        with_cycle_for_rules(run.problem, as_assignment(run.problem, line)), source
    )


def _begin_with(run: Run, start: Solution, seed: int) -> None:
    problem = run.problem
    # The line may have been made for another cycle time, so hold it to this problem's.
    held = attrs.evolve(start, cycle_time=problem.cycle_time or start.cycle_time)
    if (problem._timed_by or problem.overload) and check(problem, held):
        # Its start times may be those without the set-ups, or its cycle under another overload.
        held = start = with_slack(problem, retimed(problem, start))
    if violations := check(problem, held):
        had, has = {p.task for p in start.placements}, {task.id for task in problem.tasks}
        plain = Problem([attrs.evolve(task, crew=1) for task in problem.tasks], problem.precedence)
        if not had & has or len(had) < len(start.placements) or not check(plain, start):
            raise InputError(*(f"the line to start from is invalid: {v}" for v in violations))
        news = f"{len(has - had)} new, {len(had - has)} gone" if had != has else violations[0]
        near = attrs.evolve(problem, then=(), minimise=None, front=())
        # A lock reads `current`, so under one that has to stay as it is.
        if not any(offers(rule, "fixed_tasks") for rule in problem.rules):
            near = amend(near, current=start)
        seconds = run.budget.seconds_left / 4
        repaired = solve(
            near,
            seed=seed,
            time_limit=seconds if 0 < seconds < math.inf else None,
            max_evaluations=_REPAIR_EFFORT,
            workers=1,
            level=False,
            stop=run.stop,
        ).solution
        usable = repaired is not None and not check(problem, repaired)
        outcome = "It was repaired" if usable else "It could not be repaired, and is not used"
        run.notices.append(f"The line to start from is for another task list ({news}). {outcome}.")
        if repaired is None or not usable:
            return
        start = repaired
    _offer(run, start, "the start")


def _level(run: Run, method: Method, effort: int, seed: int) -> None:
    """A short search of its own, which is outside the run's budget."""
    settings, seconds = run.settings, None
    if limit := settings.time_limit or settings.cpu_limit:
        beyond = min(_LEVELLING_SECONDS, limit / 20) - run.budget.reserve
        seconds = min(_LEVELLING_SECONDS, max(run.budget.seconds_left, beyond))
        if not seconds:
            run.settings = attrs.evolve(settings, level=False)
            run.notices.append("The line is not levelled: no time was left to check another.")
            return
    budget = Budget(seconds, None, effort if settings.max_evaluations else None)
    run.incumbent.break_ties(registry().create("objective", "talbcore/smoothness"))
    if not run.settled:
        Search(run, method, budget, np.random.default_rng(seed), settings.workers)._start()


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
            run.interrupt()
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
        run.interrupt()
    except Exception:
        if not run.interrupted:
            raise
    finally:
        run.closed = True
        compiling.observers.remove(announce)
        for number, handler in handlers.items():
            signal.signal(number, handler)
