"""The kernels that `Search` calls. They take structs as addresses, for the faster dispatch.

A batch ends early at a new best line or at the evaluation limit, and returns how far it got.
"""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from talbcore._arrays import Floats, Ints
from talbcore._kernels.engine import ARGUMENTS, ENCODE, GENOME, Engine
from talbcore._kernels.kernel import Kernel
from talbcore._kernels.lowering import call, caster, copy
from talbcore._kernels.variation import Variation

_engine_at: Callable[[int], Engine] = caster(Engine)
_variation_at: Callable[[int], Variation] = caster(Variation)


def _entry(signature: str) -> Callable[[Callable[..., Any]], Callable[[], Any]]:
    """Turns a function into one that loads its kernel. Other argument types raise TypeError."""

    def decorate(function: Callable[..., Any]) -> Callable[[], Any]:
        @functools.cache
        def load() -> Any:
            # These calls last microseconds, which handing over the GIL would lengthen.
            dispatcher = Kernel(function, nogil=False).dispatcher
            dispatcher.compile(signature)
            dispatcher.disable_compile()
            return dispatcher

        return load

    return decorate


@Kernel
def score(_: Engine, engine: Engine) -> float:
    return engine.score()


@Kernel
def _load(engine: Engine, target: Ints, genome: Ints) -> None:
    if len(genome) != engine.genome_size:
        engine.stage = GENOME
        raise ValueError("the genome has the wrong length")
    for gene in range(len(genome)):
        target[gene] = genome[gene]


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
    return not engine.improved and engine.evaluations < engine.limit


@_entry("float64(int64, int64[::1], int64)")
def evaluate(address: int, genome: Ints, count: int) -> float:
    """NaN asks for attention: the line is a new best (see `cost`), or the limit was reached."""
    engine = _engine_at(address)
    if engine.evaluations + count > engine.limit:
        return math.nan
    _load(engine, engine.plan.genome, genome)
    engine.evaluations += count
    engine.cost = call(engine.evaluate, 0, engine)
    return math.nan if engine.improved else engine.cost


@_entry("int64(int64, int64[:, ::1], float64[::1])")
def evaluate_rows(address: int, genomes: Ints, costs: Floats) -> int:
    engine = _engine_at(address)
    for index in range(len(genomes)):
        _load(engine, engine.plan.genome, genomes[index])
        engine.evaluations += 1
        costs[index] = call(engine.evaluate, 0, engine)
        if engine.improved or engine.evaluations >= engine.limit:
            return index + 1
    return len(genomes)


@_entry("int64(int64, int64[::1], int64, int64[::1])")
def scan_insertions(address: int, order: Ints, source: int, targets: Ints) -> int:
    engine = _engine_at(address)
    moved, engine.winner_cost = engine.plan.order, math.inf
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


@_entry("int64(int64, int64[::1], int64)")
def scan_neighbours(address: int, genome: Ints, count: int) -> int:
    variation = _variation_at(address)
    engine = variation.engine
    engine.winner_cost = math.inf
    for index in range(count):
        _load(engine, variation.child, genome)
        variation.vary()
        copy(engine.plan.genome, variation.child, engine.genome_size)
        if not _compete(engine, index):
            return index + 1
    return count


@_entry("void(int64, int64[::1])")
def vary(address: int, genome: Ints) -> None:
    """Changes `genome` in place."""
    variation = _variation_at(address)
    _load(variation.engine, variation.child, genome)
    variation.vary()
    for gene in range(len(genome)):
        genome[gene] = variation.child[gene]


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
