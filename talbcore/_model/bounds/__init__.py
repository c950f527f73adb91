"""Lower bounds, in ticks. Each model must fit the line, so a bound for one holds for all."""

import numpy as np

from talbcore._model.arrays import Arrays
from talbcore._model.bounds.chains import Chains
from talbcore._model.bounds.classic import Bound, classic_bound
from talbcore._model.bounds.concurrency import companions, lone_work
from talbcore._model.bounds.packing import Packing
from talbcore._model.problem import Problem

__all__ = ["Bound", "classic_bound", "lower_bound"]

# Every solve waits for its bound, so on a large line we look at fewer models and cycle times.
_MAX_TASKS_TIMES_MODELS = 2000
_MAX_VISITS = 100_000


def lower_bound(problem: Problem) -> Bound:
    """The strongest bound that the core knows: from packing, chains and concurrency."""
    arrays, classic = problem.arrays, classic_bound(problem)
    busiest_first = np.argsort(-arrays.times.sum(axis=0), kind="stable").tolist()
    count = max(1, _MAX_TASKS_TIMES_MODELS // len(arrays.times))
    beside = companions(arrays)
    models = [_Model(arrays, model, beside) for model in busiest_first[:count]]
    if arrays.mated_stations:
        return Bound(_cycle_time(arrays, models, arrays.mated_stations, classic.value))

    needs = [model.needs(arrays.cycle_time or 1) for model in models]
    last_fixed = int(arrays.fixed.max()) + 1
    mated = max(classic.mated_stations, last_fixed, *(mated or 0 for mated, _ in needs))
    fixed = arrays.fixed >= 0
    # Only a fixed task further on can make an optimal line leave a mated station empty.
    in_use = len(set(zip(arrays.fixed[fixed], arrays.sides[fixed, 0], strict=True))) or mated
    return Bound(max(classic.value, in_use, *(stations for _, stations in needs)), mated)


class _Model:
    def __init__(self, arrays: Arrays, model: int, beside: list[int]) -> None:
        self.packing = Packing(arrays, model)
        self._chains = Chains(arrays, model)
        times = arrays.times[arrays.topological_order, model].tolist()
        self.span = -(-(sum(times) + lone_work(beside, times)) // 2)

    def needs(self, cycle_time: int) -> tuple[int | None, int]:
        """(mated stations, stations). No number of mated stations will do if it is `None`."""
        mated, stations = self.packing.needs(cycle_time)
        if (chained := self._chains.mated_stations(cycle_time)) is None:
            return None, stations
        return max(mated, chained, -(-self.span // cycle_time)), stations


def _cycle_time(arrays: Arrays, models: list[_Model], length: int, low: int) -> int:
    """Gallop, then bisect. A cycle time that is too short rules out all shorter ones."""

    def too_short(cycle_time: int) -> bool:
        needs = (model.needs(cycle_time)[0] for model in models)
        return any(mated is None or mated > length for mated in needs)

    low = max(low, *(max(model.packing.largest, -(-model.span // length)) for model in models))
    high = int(arrays.times.sum(axis=0).max())
    step = 0
    for _ in range(1 + _MAX_VISITS // (len(models) * (len(arrays.times) + len(arrays.arcs)))):
        if low >= high:
            break
        trial = min(low + step, (low + high) // 2)
        if too_short(trial):
            low, step = trial + 1, max(2 * step, low // 256) + 1
        else:
            high = trial
    return low
