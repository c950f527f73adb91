"""Under a rule that chooses, `auto` begins with `rota`, the search that is made for that.

`rota` takes only type-II lines of one model. Of some other lines it can still solve a *sketch*,
which has one time for each task and option. That finds who should work where, at which the annealer
is slow.
"""

import math
from typing import Any, ClassVar

import attrs
import numpy as np

import talbcore
from talb_beam._common.facts import is_restricted
from talb_beam._portfolio.helpers import is_installed

_ROTA = "talb-staff/rota"
_BEFORE_GOALS = 0.7
"""The share of the budget that `rota` gets if there are further goals, of which it knows none."""
_FOR_A_SKETCH, _LONGEST_SKETCH = 0.15, 2.0
"""The share of the budget for one sketch, and the most seconds."""
_LENGTHS = 3
"""In type I, sketches of up to so many lengths are solved."""
_FEW_TASKS = 40
"""With so few, the other searches need no sketch."""


def begin_with_rota(search: talbcore.Search) -> None:
    """Does nothing unless a rule chooses and `rota` is installed."""
    problem = search.problem
    if not problem.options or problem.minimise or not is_installed(_ROTA):
        return
    seconds, evaluations = _part_of_budget(search, _BEFORE_GOALS if search.goals else 1)
    try:
        search.delegate(_ROTA, seconds=seconds, evaluations=evaluations, workers=search.workers)
    except talbcore.CombinationError:
        if _may_take_sketched_lines(problem):
            _solve_sketches(search)
    search.checkpoint()


def _part_of_budget(search: talbcore.Search, share: float) -> tuple[float | None, int | None]:
    seconds, evaluations = share * search.seconds_left, share * search.evaluations_left
    return (
        max(seconds, 1e-3) if math.isfinite(seconds) else None,
        max(math.ceil(evaluations), 1) if math.isfinite(evaluations) else None,
    )


def _may_take_sketched_lines(problem: talbcore.Problem) -> bool:
    forbids = any(talbcore.offers(rule, "allows") for rule in problem.rules)
    is_bound = forbids or is_restricted(problem.arrays) or problem.features & {"caps", "max_moves"}
    return len(problem.tasks) > _FEW_TASKS and not is_bound


@attrs.frozen(eq=False)
class _Options:
    name: ClassVar[str] = "sketch"
    _options: list[talbcore.Option]

    def station_options(self, problem: talbcore.Problem) -> list[talbcore.Option]:
        return self._options


@attrs.frozen(eq=False)
class _Host:
    """Runs `rota`, and keeps its line as `Search.submit` takes it."""

    name: ClassVar[str] = "auto"
    builds_lines: ClassVar[bool] = True
    handles: ClassVar[tuple[str, ...]] = ("choices",)
    lines: list[talbcore.Assignment | None] = attrs.Factory(list)

    def run(self, search: talbcore.Search) -> None:
        search.delegate(_ROTA, workers=search.workers)
        self.lines.append(search.best_line)


def _solve_sketches(search: talbcore.Search) -> None:
    """In type I, each sketch's cycle time tells which length to try next."""
    arrays, tried = search.problem.arrays, set[int]()
    rounds = 1 if arrays.mated_stations else _LENGTHS
    length = arrays.mated_stations or 1 + search.bound.mated_stations * 5 // 4
    seconds, evaluations = _part_of_budget(search, _FOR_A_SKETCH)
    while len(tried) < rounds and length and length not in tried:
        tried.add(length)
        search.checkpoint()
        host = _Host()
        result = talbcore.solve(
            _sketch(arrays, length),
            host,
            seed=int(search.rng.integers(2**31)),
            time_limit=seconds and min(seconds, _LONGEST_SKETCH),
            max_evaluations=evaluations,
            workers=search.workers,
        )
        if result.interrupted:
            raise KeyboardInterrupt
        if not (line := next(iter(host.lines), None)):
            return
        search.submit(
            line.order, line.mated_station, line.side, choices=line.choices, if_valid=True
        )
        search.checkpoint(result.evaluations)
        if arrays.cycle_time:
            needed = math.ceil(length * float(result.cycle_time or 0) / arrays.cycle_time)
            length = min(needed - (needed == length), len(arrays.times))


def _sketch(arrays: talbcore.Arrays, length: int) -> talbcore.Problem:
    """A given cycle time must hold for every model. Otherwise their mean is the better guide."""
    assert arrays.option_times is not None
    assert arrays.option_limits is not None
    times = arrays.option_times
    times = times.max(axis=2) if arrays.cycle_time else np.ceil(times.mean(axis=2)).astype(np.int64)
    options = [
        talbcore.Option(str(number), limit, [None if time < 0 else [time] for time in row])
        for number, (row, limit) in enumerate(
            zip(times.tolist(), arrays.option_limits.tolist(), strict=True)
        )
    ]
    sides: list[Any] = ["E" if all(row) else "LR"[row[1]] for row in arrays.sides.tolist()]
    tasks = [talbcore.Task(str(number), 1, side) for number, side in enumerate(sides)]
    arcs = [(str(first), str(second)) for first, second in arrays.arcs.tolist()]
    problem = talbcore.Problem(tasks, arcs, mated_stations=length)
    return talbcore.amend(problem, rules=[_Options(options)])
