"""The kernels that `Search` calls. They take addresses, which cost far less to pass than objects.

A batch ends early at a new best line, at the evaluation limit or after a few milliseconds' work,
and returns how far it got.
"""

import math
from collections.abc import Callable

import numpy as np

from talbcore._kernels.evaluation import ARGUMENTS, Evaluation
from talbcore._kernels.jit.intrinsics import call, caster, copy
from talbcore._kernels.jit.kernel import Kernel, entry
from talbcore._kernels.variation import Variation
from talbcore._model.arrays import Floats, Ints

_evaluation_at: Callable[[int], Evaluation] = caster(Evaluation)
_variation_at: Callable[[int], Variation] = caster(Variation)
_genes_at: Callable[[int], Ints] = caster()


@Kernel
def score(_: Evaluation, evaluation: Evaluation) -> float:
    return evaluation.score()


@Kernel
def _check_order(evaluation: Evaluation, order: Ints) -> None:
    seen = np.zeros(len(order), np.bool_)
    for task in order:
        if not 0 <= task < len(order) or seen[task]:
            evaluation.stage = ARGUMENTS
            raise ValueError("it gave an order that does not hold each task once")
        seen[task] = True


@Kernel
def _compete(evaluation: Evaluation, index: int) -> bool:
    """Evaluate the plan's genome, and keep it if no worse. Returns whether to go on."""
    evaluation.evaluations += 1
    cost = evaluation.cost = call(evaluation.evaluate, 0, evaluation, 0, 0)
    if cost <= evaluation.winner_cost:
        evaluation.winner_cost, evaluation.winner_index = cost, index
        copy(evaluation.winner, evaluation.plan.genome, evaluation.genome_size)
    return not evaluation.must_pause


@entry("int64(int64[::1], int64)")
def locate(genome: Ints, size: int) -> int:
    """The address of a genome's genes, or 0 if it has the wrong length."""
    return int(genome.ctypes.data) if len(genome) == size else 0


@entry("float64(int64, int64, int64)")
def evaluate(address: int, genes: int, count: int) -> float:
    """NaN asks for attention: the line is a new best (see `cost`), or the limit was reached."""
    evaluation = _evaluation_at(address)
    if evaluation.evaluations + count > evaluation.limit:
        return math.nan
    copy(evaluation.plan.genome, _genes_at(genes), evaluation.genome_size)
    evaluation.evaluations += count
    evaluation.cost = call(evaluation.evaluate, 0, evaluation, 0, 0)
    return math.nan if evaluation.improved else evaluation.cost


@entry("int64(int64, int64[:, ::1], float64[::1])")
def evaluate_rows(address: int, genomes: Ints, costs: Floats) -> int:
    evaluation = _evaluation_at(address)
    evaluation.work = 0
    for index in range(len(genomes)):
        copy(evaluation.plan.genome, _genes_at(genomes[index].ctypes.data), evaluation.genome_size)
        evaluation.evaluations += 1
        costs[index] = call(evaluation.evaluate, 0, evaluation, 0, 0)
        if evaluation.must_pause:
            return index + 1
    return len(genomes)


@entry("int64(int64, int64[::1], int64, int64[::1])")
def scan_insertions(address: int, order: Ints, source: int, targets: Ints) -> int:
    evaluation = _evaluation_at(address)
    moved, evaluation.winner_cost, evaluation.work = evaluation.plan.order, math.inf, 0
    _check_order(evaluation, order)
    for index in range(len(targets)):
        target = targets[index]
        if not (0 <= source < len(order) and 0 <= target < len(order)):
            evaluation.stage = ARGUMENTS
            raise ValueError("it gave best_insertion() a position outside the order")
        for position in range(len(order)):
            moved[position] = order[position]
        for position in range(source, target):
            moved[position] = order[position + 1]
        for position in range(target, source):
            moved[position + 1] = order[position]
        moved[target] = order[source]
        evaluation.encode()
        if not _compete(evaluation, target):
            return index + 1
    return len(targets)


@entry("int64(int64, int64, int64)")
def scan_neighbours(address: int, genes: int, count: int) -> int:
    variation = _variation_at(address)
    evaluation = variation.evaluation
    evaluation.check_range(_genes_at(genes))
    evaluation.winner_cost, evaluation.work = math.inf, 0
    for index in range(count):
        copy(variation.child, _genes_at(genes), evaluation.genome_size)
        variation.vary()
        copy(evaluation.plan.genome, variation.child, evaluation.genome_size)
        if not _compete(evaluation, index):
            return index + 1
    return count


@entry("int64(int64, float64[::1], boolean)")
def walk(address: int, tolerances: Floats, relative: bool) -> int:
    """Starts and ends at `winner`."""
    variation = _variation_at(address)
    evaluation = variation.evaluation
    evaluation.check_range(evaluation.winner)
    evaluation.work = 0
    for index in range(len(tolerances)):
        if evaluation.evaluations >= evaluation.limit:
            return index
        copy(variation.child, evaluation.winner, evaluation.genome_size)
        variation.vary()
        copy(evaluation.plan.genome, variation.child, evaluation.genome_size)
        evaluation.evaluations += 1
        cost = call(evaluation.evaluate, 0, evaluation, 0, 0)
        tolerance = tolerances[index] * (abs(evaluation.winner_cost) if relative else 1.0)
        if cost <= evaluation.winner_cost + tolerance or evaluation.improved:
            evaluation.winner_cost = cost
            copy(evaluation.winner, variation.child, evaluation.genome_size)
        if evaluation.must_pause:
            return index + 1
    return len(tolerances)


@entry("void(int64, int64, int64)")
def vary(address: int, parent: int, child: int) -> None:
    variation = _variation_at(address)
    copy(variation.child, _genes_at(parent), variation.evaluation.genome_size)
    variation.check_parents()
    variation.vary()
    copy(_genes_at(child), variation.child, variation.evaluation.genome_size)


@entry("void(int64, int64[:, ::1], int64[:, ::1])")
def encode_rows(address: int, orders: Ints, genomes: Ints) -> None:
    evaluation = _evaluation_at(address)
    for index in range(len(orders)):
        _check_order(evaluation, orders[index])
        for position in range(orders.shape[1]):
            evaluation.plan.order[position] = orders[index, position]
        evaluation.encode()
        for gene in range(evaluation.genome_size):
            genomes[index, gene] = evaluation.plan.genome[gene]


@entry("void(int64, int64[:, ::1], int64[:, ::1])")
def vary_rows(address: int, genomes: Ints, mates: Ints) -> None:
    """Changes `genomes` in place."""
    variation = _variation_at(address)
    size = variation.evaluation.genome_size
    for index in range(len(genomes)):
        genes = _genes_at(genomes[index].ctypes.data)
        copy(variation.child, genes, size)
        copy(variation.mate, _genes_at(mates[index].ctypes.data), size)
        variation.check_parents()
        variation.vary()
        copy(genes, variation.child, size)
