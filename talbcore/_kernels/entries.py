"""The kernels that `Search` calls. They take addresses, which cost far less to pass than objects.

A batch ends early at a new best line, at the evaluation limit or after a few milliseconds' work,
and returns how far it got.
"""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from talbcore._kernels.engine import ARGUMENTS, ENCODE, Engine
from talbcore._kernels.jit.intrinsics import call, caster, copy
from talbcore._kernels.jit.kernel import Kernel
from talbcore._kernels.variation import Variation
from talbcore._model.arrays import Floats, Ints

_engine_at: Callable[[int], Engine] = caster(Engine)
_variation_at: Callable[[int], Variation] = caster(Variation)
_genes_at: Callable[[int], Ints] = caster()


def _entry(signature: str) -> Callable[[Callable[..., Any]], Callable[[], Any]]:
    """Turns a function into one that loads its kernel. Other argument types raise TypeError."""

    def decorate(function: Callable[..., Any]) -> Callable[[], Any]:
        @functools.cache
        def load() -> Any:
            # These calls last microseconds, which handing over the GIL would lengthen.
            dispatcher = Kernel(function, nogil=False).dispatcher
            dispatcher.compile(signature)
            dispatcher.disable_compile()
            # Numbers need no dispatch on their types.
            return (
                dispatcher
                if "[" in signature
                else dispatcher.overloads[dispatcher.signatures[0]].entry_point
            )

        return load

    return decorate


@Kernel
def score(_: Engine, engine: Engine) -> float:
    return engine.score()


@Kernel
def _check_order(engine: Engine, order: Ints) -> None:
    seen = np.zeros(len(order), np.bool_)
    for task in order:
        if not 0 <= task < len(order) or seen[task]:
            engine.stage = ARGUMENTS
            raise ValueError("it gave an order that does not hold each task once")
        seen[task] = True


@Kernel
def _compete(engine: Engine, index: int) -> bool:
    """Evaluate the plan's genome, and keep it if no worse. Returns whether to go on."""
    engine.evaluations += 1
    cost = engine.cost = call(engine.evaluate, 0, engine)
    if cost <= engine.winner_cost:
        engine.winner_cost, engine.winner_index = cost, index
        copy(engine.winner, engine.plan.genome, engine.genome_size)
    return not engine.must_pause


@_entry("int64(int64[::1], int64)")
def locate(genome: Ints, size: int) -> int:
    """The address of a genome's genes, or 0 if it has the wrong length."""
    return int(genome.ctypes.data) if len(genome) == size else 0


@_entry("float64(int64, int64, int64)")
def evaluate(address: int, genes: int, count: int) -> float:
    """NaN asks for attention: the line is a new best (see `cost`), or the limit was reached."""
    engine = _engine_at(address)
    if engine.evaluations + count > engine.limit:
        return math.nan
    copy(engine.plan.genome, _genes_at(genes), engine.genome_size)
    engine.evaluations += count
    engine.cost = call(engine.evaluate, 0, engine)
    return math.nan if engine.improved else engine.cost


@_entry("int64(int64, int64[:, ::1], float64[::1])")
def evaluate_rows(address: int, genomes: Ints, costs: Floats) -> int:
    engine = _engine_at(address)
    engine.work = 0
    for index in range(len(genomes)):
        copy(engine.plan.genome, _genes_at(genomes[index].ctypes.data), engine.genome_size)
        engine.evaluations += 1
        costs[index] = call(engine.evaluate, 0, engine)
        if engine.must_pause:
            return index + 1
    return len(genomes)


@_entry("int64(int64, int64[::1], int64, int64[::1])")
def scan_insertions(address: int, order: Ints, source: int, targets: Ints) -> int:
    engine = _engine_at(address)
    moved, engine.winner_cost, engine.work = engine.plan.order, math.inf, 0
    _check_order(engine, order)
    for index in range(len(targets)):
        target = targets[index]
        if not (0 <= source < len(order) and 0 <= target < len(order)):
            engine.stage = ARGUMENTS
            raise ValueError("it gave best_insertion() a position outside the order")
        for position in range(len(order)):
            moved[position] = order[position]
        for position in range(source, target):
            moved[position] = order[position + 1]
        for position in range(target, source):
            moved[position + 1] = order[position]
        moved[target] = order[source]
        engine.run(ENCODE, engine.plan)
        if not _compete(engine, target):
            return index + 1
    return len(targets)


@_entry("int64(int64, int64, int64)")
def scan_neighbours(address: int, genes: int, count: int) -> int:
    variation = _variation_at(address)
    engine = variation.engine
    engine.check_range(_genes_at(genes))
    engine.winner_cost, engine.work = math.inf, 0
    for index in range(count):
        copy(variation.child, _genes_at(genes), engine.genome_size)
        variation.vary()
        copy(engine.plan.genome, variation.child, engine.genome_size)
        if not _compete(engine, index):
            return index + 1
    return count


@_entry("int64(int64, float64[::1], boolean)")
def walk(address: int, tolerances: Floats, relative: bool) -> int:
    """Starts and ends at `winner`."""
    variation = _variation_at(address)
    engine = variation.engine
    engine.check_range(engine.winner)
    engine.work = 0
    for index in range(len(tolerances)):
        if engine.evaluations >= engine.limit:
            return index
        copy(variation.child, engine.winner, engine.genome_size)
        variation.vary()
        copy(engine.plan.genome, variation.child, engine.genome_size)
        engine.evaluations += 1
        cost = call(engine.evaluate, 0, engine)
        tolerance = tolerances[index] * (abs(engine.winner_cost) if relative else 1.0)
        if cost <= engine.winner_cost + tolerance or engine.improved:
            engine.winner_cost = cost
            copy(engine.winner, variation.child, engine.genome_size)
        if engine.must_pause:
            return index + 1
    return len(tolerances)


@_entry("void(int64, int64, int64)")
def vary(address: int, parent: int, child: int) -> None:
    variation = _variation_at(address)
    copy(variation.child, _genes_at(parent), variation.engine.genome_size)
    variation.check_parents()
    variation.vary()
    copy(_genes_at(child), variation.child, variation.engine.genome_size)


@_entry("void(int64, int64[:, ::1], int64[:, ::1])")
def encode_rows(address: int, orders: Ints, genomes: Ints) -> None:
    engine = _engine_at(address)
    for index in range(len(orders)):
        _check_order(engine, orders[index])
        for position in range(orders.shape[1]):
            engine.plan.order[position] = orders[index, position]
        engine.run(ENCODE, engine.plan)
        for gene in range(engine.genome_size):
            genomes[index, gene] = engine.plan.genome[gene]


@_entry("void(int64, int64[:, ::1], int64[:, ::1])")
def vary_rows(address: int, genomes: Ints, mates: Ints) -> None:
    """Changes `genomes` in place."""
    variation = _variation_at(address)
    size = variation.engine.genome_size
    for index in range(len(genomes)):
        genes = _genes_at(genomes[index].ctypes.data)
        copy(variation.child, genes, size)
        copy(variation.mate, _genes_at(mates[index].ctypes.data), size)
        variation.check_parents()
        variation.vary()
        copy(genes, variation.child, size)
