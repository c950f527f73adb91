"""Runs CP-SAT on its own thread, so that this one can watch the budget and hear Ctrl-C."""

import math
import queue
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Protocol, TypeAlias

from ortools.sat.python import cp_model

import talbcore
from talb_exact._scope import Line, Scope, slowest

# How the solver's deterministic time counts against an evaluation limit.
_EVALUATIONS_PER_SECOND = 1000
_POLL = 0.02
# Presolve multiplies numbers, and from about 2**31 on it proves what is false.
_MOST_TICKS_TO_PRESOLVE = 2**24

_News: TypeAlias = "queue.SimpleQueue[Callable[[], object]]"


class Model(Protocol):
    scope: Scope
    model: cp_model.CpModel

    def minimise(self, search: talbcore.Search) -> None: ...

    def line(self, value: Callable[[cp_model.IntVar], int]) -> Line: ...


def is_empty(search: talbcore.Search, model: Model, *, report: bool) -> bool:
    """Solve, and tell whether there is no solution. Lines and bounds are reported as they come."""
    solver = _solver(search, model.scope)
    news: _News = queue.SimpleQueue()

    class Listener(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            if report:
                order, mated_station, side, choices = model.line(self.value)
                news.put(lambda: search.submit(order, mated_station, side, choices=choices))

    def on_bound(bound: float) -> None:
        if model.model.has_objective():
            news.put(lambda: model.scope.report_bound(search, bound))

    solver.best_bound_callback = on_bound
    status = _watch(search, solver, lambda: solver.solve(model.model, Listener()), news)
    if status == cp_model.MODEL_INVALID:
        raise talbcore.InputError(
            "the times have too many digits for CP-SAT on a line this long; round them"
        )
    if status == cp_model.INFEASIBLE:
        return True
    if status != cp_model.UNKNOWN and model.model.has_objective():
        model.scope.report_bound(search, solver.best_objective_bound)
    search.checkpoint(math.ceil(solver.deterministic_time * _EVALUATIONS_PER_SECOND))
    return False


def _solver(search: talbcore.Search, scope: Scope) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    parameters = solver.parameters
    parameters.random_seed = int(search.rng.integers(2**31))
    parameters.catch_sigint_signal = False
    # On these models the linear relaxation, probing and symmetry cost far more than they give.
    parameters.linearization_level = parameters.cp_model_probing_level = 0
    parameters.symmetry_level = 0
    parameters.subsolvers.extend(["no_lp", "quick_restart_no_lp", "default_lp"])
    work = max(scope.times.sum(), slowest(scope.arrays).sum())
    if max(scope.cycle_time * scope.mated_stations, work) > _MOST_TICKS_TO_PRESOLVE:
        parameters.cp_model_presolve = parameters.use_lns = False  # each neighbourhood is presolved
        # Otherwise the search may try one start time after another, tick by tick.
        parameters.use_strong_propagation_in_disjunctive = True
    parameters.num_workers = search.workers
    if math.isfinite(search.evaluations_left):
        parameters.max_deterministic_time = search.evaluations_left / _EVALUATIONS_PER_SECOND
        parameters.num_workers = 1
    return solver


def _watch(
    search: talbcore.Search,
    solver: cp_model.CpSolver,
    solve: Callable[[], cp_model.CpSolverStatus],
    news: _News,
) -> cp_model.CpSolverStatus:
    pool = ThreadPoolExecutor(2, "talb-exact")
    future = pool.submit(solve)

    def stop() -> None:
        # A solver that has not quite started does not hear the first request.
        while not future.done():
            solver.stop_search()
            wait([future], _POLL)

    try:
        while True:
            done = wait([future], min(_POLL, search.seconds_left)).done
            while not news.empty():
                news.get_nowait()()
            # Also when the solver is done, so that how a run ends does not depend on timing.
            search.checkpoint()
            if done:
                return future.result()
    finally:
        # While loading a very large model, the solver can be deaf for longer than we may wait.
        wait([pool.submit(stop)], 3 * _POLL)
        pool.shutdown(wait=False)
