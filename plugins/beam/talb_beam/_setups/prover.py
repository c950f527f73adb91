"""Raises the bound of a one-sided line, by searches that leave nothing out."""

from collections.abc import Iterator

import numpy as np

import talbcore
from talb_beam._setups.beam import SequenceStyle, SequenceView
from talb_beam._setups.bounds import Stations
from talb_beam._setups.covering import covering_weights
from talb_beam._setups.tasks import SetupTasks

_FIRST_WIDTH, _GROWTH = 1000, 4


def prove(search: talbcore.Search, rng: np.random.Generator) -> Iterator[int]:
    """Try the bound itself as the number of stations, until that takes too much memory."""
    arrays = search.problem.arrays
    stations = Stations.of(SetupTasks.of(arrays), arrays.cycle_time or 0, thorough=True)
    if measure := (yield from covering_weights(stations.tasks, stations.cycle)):
        stations = stations.with_measure(*measure)
    search.raise_bound(stations.fewest)
    views = SequenceView(stations, backward=False), SequenceView(stations, backward=True)
    while (count := search.bound.value) <= len(arrays.times):
        yield from _try(search, stations, views, rng)
        if search.bound.value == count:
            return
    search.declare_infeasible("with their set-ups, the tasks cannot all fit the cycle time")


def _try(
    search: talbcore.Search,
    stations: Stations,
    views: tuple[SequenceView, SequenceView],
    rng: np.random.Generator,
) -> Iterator[int]:
    """From both ends by turns, ever more widely, since one end is often far easier."""
    count, width, times = search.bound.value, _FIRST_WIDTH, stations.tasks.times
    # What a search has learnt of its first stations tells the other what its last can hold.
    most_work = np.tile(stations.cycle * np.arange(count + 1), (2, 1))
    while width < _GROWTH * views[0].widest:
        for end, view in enumerate(views):
            front = view.front(times > 0, count, SequenceStyle(share_closed=1), width, rng)
            front.exhaustive, front.most_work[:] = True, most_work[1 - end]
            line = yield from view.fill(front)
            if line:
                line.submit(search)
            elif front.complete and not front.found:
                search.raise_bound(count + 1)
            if front.found or search.bound.value > count:
                return
            held = times.sum() - np.minimum.accumulate(front.least_left[: front.filled])
            beyond = held[-1:].sum() + stations.cycle * np.arange(1, count + 2 - len(held))
            most_work[end] = np.minimum(most_work[end], np.concatenate((held, beyond)))
        width *= _GROWTH
