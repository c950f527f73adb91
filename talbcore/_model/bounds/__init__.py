"""Lower bounds, in ticks. Each model must fit the line, so a bound for one holds for all."""

from collections.abc import Callable

import attrs
import numpy as np

from talbcore._model import crews
from talbcore._model.arrays import Arrays
from talbcore._model.bounds.added import least_added
from talbcore._model.bounds.chains import Chains
from talbcore._model.bounds.classic import Bound, classic_bound, classic_bound_of
from talbcore._model.bounds.concurrency import companions, lone_work
from talbcore._model.bounds.packing import Packing
from talbcore._model.bounds.pairing import stations_for_pairs
from talbcore._model.problem import Problem

__all__ = ["Bound", "classic_bound", "lower_bound"]

# Every solve waits for its bound, so on a large line we look at fewer models and cycle times.
_MAX_TASKS_TIMES_MODELS = 2000
_MAX_VISITS = 100_000


def lower_bound(problem: Problem) -> Bound:
    """The strongest bound that the core knows: from packing, pairing, chains and concurrency."""
    problem = crews.split(problem)
    arrays = problem.arrays
    times = arrays.times if arrays.is_exact else np.maximum(arrays.times - 1, 0)
    is_coarsest = arrays.is_exact and np.gcd.reduce(times, axis=None) == 1
    bounds = [
        _bound(arrays) if is_coarsest else _coarsely(attrs.evolve(arrays, times=times), _bound)
    ]
    if (added := least_added(problem)).any():
        # A worker sets up while waiting, so added time fills stations but lengthens no chain.
        bounds.append(_coarsely(attrs.evolve(arrays, times=times + added), _bound_by_load))
    return Bound(max(b.value for b in bounds), max(b.mated_stations for b in bounds))


def _coarsely(arrays: Arrays, bound: Callable[[Arrays], Bound]) -> Bound:
    """In the coarsest unit that divides the times, where rounding makes a bound strongest."""
    unit, cycle_time = int(np.gcd.reduce(arrays.times, axis=None)) or 1, arrays.cycle_time
    if cycle_time:  # A task that fits no station is for the search to name.
        times = np.minimum(arrays.times // unit, max(1, cycle_time // unit))
        return bound(attrs.evolve(arrays, times=times, cycle_time=max(1, cycle_time // unit)))
    return Bound(unit * bound(attrs.evolve(arrays, times=arrays.times // unit)).value)


def _bound_by_load(arrays: Arrays) -> Bound:
    classic = classic_bound_of(arrays)
    if not arrays.cycle_time:
        return classic
    models = range(arrays.times.shape[1])
    mated, stations = np.max([Packing(arrays, m).needs(arrays.cycle_time) for m in models], 0)
    return Bound(max(classic.value, int(stations)), max(classic.mated_stations, int(mated)))


def _bound(arrays: Arrays) -> Bound:
    classic = classic_bound_of(arrays)
    busiest_first = np.argsort(-arrays.times.sum(axis=0), kind="stable").tolist()
    needs = _Needs(arrays, busiest_first[: max(1, _MAX_TASKS_TIMES_MODELS // len(arrays.times))])
    if arrays.mated_stations:
        return Bound(_cycle_time(arrays, needs, arrays.mated_stations, classic.value))

    mated, stations = needs.at(arrays.cycle_time or 1)
    mated = max(classic.mated_stations, int(arrays.fixed.max()) + 1, mated or 0)
    fixed = arrays.fixed >= 0
    # Only a fixed task further on can make an optimal line leave a mated station empty.
    in_use = len(set(zip(arrays.fixed[fixed], arrays.sides[fixed, 0], strict=True))) or mated
    return Bound(max(classic.value, in_use, stations), mated)


class _Needs:
    def __init__(self, arrays: Arrays, models: list[int]) -> None:
        self._arrays, self.models = arrays, models
        self.packings = [Packing(arrays, model) for model in models]
        self._chains, beside = Chains(arrays, models), companions(arrays)
        columns = arrays.times[arrays.topological_order][:, models].T.tolist()
        self.span = max(-(-(sum(times) + lone_work(beside, times)) // 2) for times in columns)

    def at(self, cycle_time: int, enough: int = 0) -> tuple[int | None, int]:
        """(mated stations, stations). No number of mated stations will do if it is `None`.

        It is never below `enough` mated stations, which saves work.
        """
        arrays, sides = self._arrays, self._arrays.side_count
        mated, stations = np.max(
            [packing.needs(cycle_time) for packing in self.packings], 0
        ).tolist()
        stations = max(stations, enough * sides)
        for model in self.models:
            stations = stations_for_pairs(arrays, model, cycle_time, stations)
        if (chained := self._chains.mated_stations(cycle_time)) is None:
            return None, stations
        return max(mated, chained, -(-stations // sides), -(-self.span // cycle_time)), stations


def _cycle_time(arrays: Arrays, needs: _Needs, length: int, low: int) -> int:
    """Gallop, then bisect. A cycle time that is too short rules out all shorter ones."""
    low = max(low, -(-needs.span // length), *(packing.largest for packing in needs.packings))
    high = int(arrays.times.sum(axis=0).max())
    step = 0
    for _ in range(1 + _MAX_VISITS // (len(needs.models) * (len(arrays.times) + len(arrays.arcs)))):
        if low >= high:
            break
        trial = min(low + step, (low + high) // 2)
        mated, _ = needs.at(trial, enough=length)
        if mated is None or mated > length:
            low, step = trial + 1, max(2 * step, low // 256) + 1
        else:
            high = trial
    return low
