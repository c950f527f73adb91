"""Runs a worker on each thread, and gives a share of one thread to proofs."""

import contextlib
import math
import threading
from collections.abc import Generator
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

import talbcore
from talb_staff._search.bounds import rates_and_bound
from talb_staff._search.kernels import Ints
from talb_staff._search.pool import Member, Pool
from talb_staff._search.prover import prove, rule_out
from talb_staff._search.tables import Tables
from talb_staff._search.worker import Worker

_EFFORT_PER_TASK = 10
"""In one evaluation, which then takes about as long as a decode."""
_SMALL = 40
"""With so few tasks, a proof is likely."""
_FOR_PROOFS, _FOR_SMALL_PROOFS = 0.1, 3.0
"""The prover's effort, against that of the worker on its thread."""
_BEFORE_CPSAT = 0.2
"""In seconds."""


def run(search: talbcore.Search) -> None:
    """Without a time limit the run must be repeatable, so it has one thread and no `cpsat`."""
    tables = Tables(search.problem.arrays)
    rates, bound = rates_and_bound(tables, search.bound.value)
    rule_out(search, tables, bound - 1)
    search.checkpoint()
    pool, over, seconds = Pool(), threading.Event(), search.seconds_left
    if start := search.best_line and tables.layout_of(search.best_line):
        pool.members.append(Member(start))
    rngs = search.rng.spawn(search.workers if math.isfinite(seconds) else 1)
    first, *others = (_steps(search, tables, rates, pool, rng, rng is rngs[0]) for rng in rngs)
    wants_cpsat = tables.size <= _SMALL and tables.side_count == 2 and math.isfinite(seconds)
    futures: list[Future[None]] = []
    with ThreadPoolExecutor(len(rngs), "talb-staff") as threads, contextlib.closing(first):
        try:
            for _ in first:
                # The first steps compile their kernels here, where Ctrl-C is heard.
                if not futures and pool.members:
                    futures = [threads.submit(_drain, steps, over) for steps in others]
                if wants_cpsat and search.seconds_left < seconds - _BEFORE_CPSAT:
                    wants_cpsat = False
                    _ask_cpsat(search)
                if over.is_set():
                    break
        finally:
            over.set()
    for future in futures:
        future.result()


def _drain(steps: Generator[None], over: threading.Event) -> None:
    try:
        with contextlib.closing(steps):
            while not over.is_set():
                next(steps)
    finally:
        over.set()


def _steps(
    search: talbcore.Search,
    tables: Tables,
    rates: Ints,
    pool: Pool,
    rng: np.random.Generator,
    proves: bool,
) -> Generator[None]:
    worker, uncounted, proving = Worker(search, tables, rates, pool, rng), 0, 0
    share = _FOR_SMALL_PROOFS if tables.size <= _SMALL else _FOR_PROOFS
    work, prover = worker.steps(), None
    if proves and tables.side_count == 1:
        prover = prove(search, tables, rates, rng)
    try:
        while True:
            if prover and pool.members and proving < share * worker.effort:
                effort = next(prover, None)
                prover = None if effort is None else prover
                proving += effort or 0
            else:
                effort = next(work)
            evaluations, uncounted = divmod(
                uncounted + (effort or 0), _EFFORT_PER_TASK * tables.size
            )
            search.checkpoint(evaluations)
            yield
    finally:
        worker.hand_in()


def _ask_cpsat(search: talbcore.Search) -> None:
    """On a small two-sided line it has the proof, which is beyond a greedy beam search."""
    if "cpsat" in talbcore.registry().names("algorithm"):
        with contextlib.suppress(talbcore.CombinationError):
            search.delegate("cpsat", seconds=0.8 * search.seconds_left)
