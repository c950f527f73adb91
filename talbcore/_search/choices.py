"""Lays out the genes for a rule's choices, which `_kernels/choice_genes.py` describes."""

import numpy as np

from talbcore._kernels.choice_genes import ChoiceGenes
from talbcore._model.arrays import Ints
from talbcore._model.problem import Problem


def tokens_for(problem: Problem) -> tuple[Ints, Ints]:
    """Each token's option, and the stations that get one. Both are empty unless a rule chooses."""
    arrays = problem.arrays
    if arrays.option_limits is None:
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    length = arrays.mated_stations or _longest_useful(problem, int(arrays.option_limits.sum()))
    stations = np.flatnonzero(np.tile(arrays.sides.any(axis=0), length))
    counts = np.minimum(arrays.option_limits, len(stations))
    options = np.repeat(np.arange(len(counts)), counts)
    return np.pad(options, (0, max(0, len(stations) - len(options))), constant_values=-1), stations


def _longest_useful(problem: Problem, workers: int) -> int:
    """Of a type-I line: twice what its slowest options need if all work on one side."""
    arrays = problem.arrays
    by_work = 2 * int(arrays._slowest.max(axis=1).sum()) // (arrays.cycle_time or 1) + 2
    if len(problem.rules) > 1 or problem._adding_time or problem.apart or problem.separate:
        by_work = len(problem.tasks)  # These can leave any station nearly empty.
    named = max(int(arrays.fixed.max()), int(arrays.closed[:, 0].max(initial=-1))) + 1
    current = max((number for _, number, _ in problem.current), default=0)
    return min(max(named + min(workers, by_work), current), named + len(problem.tasks))


def hold(genes: ChoiceGenes, wanted: Ints, rng: np.random.Generator) -> None:
    """Hold the `wanted` [mated station, side], and give the other stations options at random."""
    spare = rng.permutation(genes.size).tolist()
    spare.sort(key=lambda token: genes.option_of[token] < 0)
    kept = {}
    for gene, station in enumerate(genes.station_of.tolist()):
        option = wanted.flat[station] if station < wanted.size else -1
        tokens = [token for token in spare if genes.option_of[token] == option >= 0]
        if tokens:
            kept[gene] = tokens[0]
            spare.remove(tokens[0])
    genes.held[:] = [kept[gene] if gene in kept else spare.pop(0) for gene in range(genes.size)]
    genes.held_cost = np.inf
