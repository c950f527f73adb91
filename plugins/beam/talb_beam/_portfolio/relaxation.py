"""The problem without its rules, set-ups, caps and goals, for the methods that know none of them.

These only remove lines or add time, so no real line ranks better than the relaxed problem's bound.
Its lines may happen to be valid, and are good ones to start from if not.
"""

import threading
from collections.abc import Callable
from fractions import Fraction
from typing import ClassVar

import attrs

import talbcore
from talb_beam._annealer.ranking import bound_score, meets_bound, own_score
from talb_beam._common.facts import adds_time
from talb_beam._common.waiting import Reorderer


def with_relaxed(search: talbcore.Search, work: Callable[[talbcore.Search], None]) -> None:
    """Call `work` with a search of the relaxed problem: `search` itself, if that will do."""
    problem = search.problem
    if problem.features <= {"overload"}:
        work(search)
        return

    errors: list[Exception] = []

    @attrs.frozen
    class Host:
        name: ClassVar[str] = "auto"
        builds_lines: ClassVar[bool] = True
        handles: ClassVar[tuple[str, ...]] = ("overload",)

        def run(self, relaxed: talbcore.Search) -> None:
            try:
                work(relaxed)
            except Exception as error:
                # Only the real search knows the rules, and can tell whether one is to blame.
                errors.append(error)

    seed = int(search.rng.integers(2**31))
    result = talbcore.solve(problem.relaxed(), Host(), seed=seed, max_evaluations=2**62)
    if result.interrupted:
        raise KeyboardInterrupt
    if errors:
        raise errors[0]
    if result.status == "infeasible":
        search.declare_infeasible(result.reason)


class Exchange:
    """Passes bounds and valid lines from the relaxed search to the real one, and lines back."""

    def __init__(self, search: talbcore.Search, relaxed: talbcore.Search) -> None:
        self._search, self._relaxed = search, relaxed
        self._passed_on: talbcore.Assignment | None = None
        self._passed_back: talbcore.Assignment | None = None
        self._reorderer, self._reordering = Reorderer(search), threading.Lock()

    def __call__(self) -> None:
        search, relaxed = self._search, self._relaxed
        if relaxed is search:
            return
        line = relaxed.best_line
        # A line made without the added time is dear to check, and only good enough as the first.
        is_hopeful = search.best_line is None or not adds_time(search.problem)
        is_complete = not search.problem.options
        if line and is_hopeful and is_complete and line is not self._passed_on:
            self._passed_on = line
            self._pass_on(line)
        best = search.best_line
        if best is not None and best is not self._passed_back:
            self._passed_back = best
            if line is None or own_score(search, best) < _score(search, relaxed, line):
                relaxed.submit(best.order, best.mated_station, best.side, if_valid=True)
        bound = relaxed.bound
        if search.problem.type == "II":
            search.raise_bound(_in_ticks_of(search, relaxed, bound.value))
        else:
            # A bound on stations holds only for lines as short as the relaxed problem's.
            holds = best and best.mated_stations <= bound.mated_stations
            search.raise_bound(bound.value if holds else 0, bound.mated_stations)

    def _pass_on(self, line: talbcore.Assignment) -> None:
        with self._reordering:
            if self._reorderer.overruns(line):
                return
            order = self._reorderer.order(line.order, line.mated_station, line.side)
        self._search.submit(order, line.mated_station, line.side, if_valid=True)


def may_raise_bound(search: talbcore.Search, relaxed: talbcore.Search) -> bool:
    """Not once the relaxed problem is solved, or has a line as good as the real bound."""
    line = relaxed.best_line
    if line is None:
        return True
    return not meets_bound(relaxed) and _score(search, relaxed, line) > bound_score(search)


def _score(
    search: talbcore.Search, relaxed: talbcore.Search, line: talbcore.Assignment
) -> tuple[int, int]:
    """That of a relaxed line, in the real problem's terms."""
    length, value = own_score(relaxed, line)
    return length, value if search.problem.type == "I" else _in_ticks_of(search, relaxed, value)


def _in_ticks_of(search: talbcore.Search, relaxed: talbcore.Search, ticks: int) -> int:
    """Rules and set-ups can make the real problem's tick finer."""
    return ticks * Fraction(relaxed.problem.arrays.tick) // Fraction(search.problem.arrays.tick)
