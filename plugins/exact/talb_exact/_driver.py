"""A model needs a limit on the line. Start near the bound, and widen it until a line fits."""

from collections.abc import Callable

import talbcore
from talb_exact._conflicts import find_any_line, restrictions_of
from talb_exact._scope import Scope, ceiling
from talb_exact._solver import Model, is_empty


def solve(search: talbcore.Search, build: Callable[[Scope, Callable[[], None]], Model]) -> None:
    arrays = search.problem.arrays
    may_have_none = restrictions_of(search.problem) or search.problem.options
    if search.best_line is None and may_have_none and not find_any_line(search):
        return
    low = search.bound.mated_stations or search.bound.value
    margin = 1 + low // 4
    if search.problem.options and arrays.mated_stations:
        margin = ceiling(arrays)  # The bound may be far off, as it takes each task's least time.
    while True:
        search.checkpoint()
        limit = ceiling(arrays)
        if best := search.best_line:
            limit = best.cycle_time if arrays.mated_stations else best.mated_stations
        scope = Scope.up_to(arrays, min(limit, low + margin))
        try:
            model = build(scope, _watch_building(search))
            model.minimise(search)
        except TimeoutError:
            return
        if not is_empty(search, model, report=True):
            return
        scope.report_empty(search)
        margin *= 3


def _watch_building(search: talbcore.Search) -> Callable[[], None]:
    """A checkpoint for building a model. It gives up early, as freeing a huge one takes time."""
    reserve = 0.07 * search.seconds_left

    def checkpoint() -> None:
        search.checkpoint()
        if search.seconds_left < reserve:
            raise TimeoutError

    return checkpoint
