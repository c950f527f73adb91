"""The least time that set-ups and rules add to each task, wherever it goes."""

import numpy as np

from talbcore._errors import blaming
from talbcore._model.arrays import Arrays, Floats, Ints
from talbcore._model.problem import Problem
from talbcore._model.ticks import limited
from talbcore._protocols.component import offers
from talbcore._protocols.problem import Rule

_NOISE = 1e-6


def least_added(problem: Problem) -> Ints:
    """[task, model], in ticks, rounded down. A closing set-up counts for a station's first task."""
    arrays = problem.arrays
    least = _least_setups(arrays) - float(not arrays.is_exact)
    for rule in problem.rules:
        if offers(rule, "least_time") and offers(rule, "added_time"):
            least += _stated(rule, problem) / float(arrays.tick)
    cycles = np.array([float(cycles) for _, cycles in limited(problem)])
    added: Ints = np.floor(least.clip(0)[:, None] / cycles + _NOISE).astype(np.int64)
    return added * (arrays.times > 0)


def _least_setups(arrays: Arrays) -> Floats:
    forward, backward = arrays.forward_setups, arrays.backward_setups
    if forward is None or backward is None:
        return np.zeros(len(arrays.times))
    # A task never follows itself or one of its successors, and is never first after a predecessor.
    cannot_lead = arrays.precedes.T | np.eye(len(forward), dtype=np.bool_)
    options = np.minimum(
        np.where(cannot_lead, np.inf, forward), np.where(arrays.precedes, np.inf, backward)
    )
    least: Floats = options.min(axis=0)
    return least


def _stated(rule: Rule, problem: Problem) -> Floats:
    with blaming("rule", rule):
        least = np.array(rule.least_time(problem), np.float64)
        if least.shape != (len(problem.tasks),) or not 0 <= least.min() <= least.max() < 1e12:
            raise ValueError("least_time() must return a time of 0 or more for each task")
    return least
