"""Fills in a front, gap by gap. Each *probe* is a short run for one goal, with caps on the others.

A probe starts from the line at the edge of its gap, which meets the caps already. Large gaps come
first. Each probe that leaves its gap as it was halves the gap's claim and doubles the next effort.
"""

import math
import time
from collections import Counter
from collections.abc import Callable
from typing import Any, ClassVar

import attrs

import talbcore
from talb_tradeoffs._gaps import Values, cut, floor_of, is_below, size_of
from talb_tradeoffs._ladder import Ladder, suits
from talb_tradeoffs._narrowing import HANDLED, narrowed, own_goal
from talbcore import Assignment, Problem, Result, Search

_SHORTEST, _LONGEST = 1 / 400, 1 / 10
"""A probe's share of the budget."""
_GROWTH = 1 / 50
"""A gap's first probe gets this part of what has been spent, so an outline comes before detail."""
_LEAST_SECONDS, _LEAST_EVALUATIONS = 0.05, 200
_LEAST_PREPARATIONS = 5
"""A probe lasts so many times as long as it took to prepare the last, or it would never search."""
_FAR_END, _CLIMB = 0.4, 0.15
"""Where a ladder fills in the front: the shares of the first probe, and of each climb."""
_LATE = 0.6
"""A probe leaves the rest of the time to a ladder that has yet to be climbed."""
_OTHER_GOAL_EVERY = 3
"""Every third probe of a gap lowers another goal, which reaches lines that the usual one misses."""
_MOST_ERRORS = 10
"""After so many failed probes in a row, the front is left as it is."""


@attrs.frozen
class _Probe:
    """An algorithm that hands its search to a function."""

    name: ClassVar[str] = "epsilon"
    builds_lines: ClassVar[bool] = True
    handles: ClassVar[tuple[str, ...]] = HANDLED
    _body: Callable[[Search], None]

    def run(self, search: Search) -> None:
        self._body(search)


class Explorer:
    def __init__(self, search: Search, method: Any, capped: Any) -> None:
        """`method` makes the probes. `capped`, if given, makes those that add a cap or goal."""
        self._search, self._method, self._capped = search, method, capped
        problem = search.problem
        self._goals, self._arrays = problem.front, problem.arrays
        self._own = own_goal(problem)
        self._budget = search.seconds_left, search.evaluations_left
        self._corners: list[Values] = [(math.inf,) * len(self._goals)]
        self._known: set[Values] = set()
        self._failures: Counter[Values] = Counter()
        self._tries: Counter[tuple[Values, int]] = Counter()
        """By gap and goal."""
        self._ladder = Ladder(search) if suits(problem) else None
        self._preparation = 0.0
        """In seconds. It is long under rules that take time, where a line is dear to check."""

    def run(self) -> None:
        search, errors = self._search, 0
        for method in filter(None, (self._method, self._capped)):
            talbcore.registry().create("algorithm", method)  # A wrong name is refused at once.
        while errors < _MOST_ERRORS:
            search.checkpoint()
            front = search.front
            for values in front:
                if values not in self._known:
                    self._known.add(values)
                    self._corners = cut(self._corners, values)
            if not (gaps := list(filter(self._may_hold_a_line, self._corners))):
                return
            corner = max(gaps, key=lambda gap: self._claim(gap, front))
            try:
                self._probe(corner, front)
                # Time allowing, a probe in the middle gives the ladder one more line to start from.
                if self._ladder and (self._failures or search.spent > _LATE):
                    self._ladder.climb(_CLIMB)
                    self._ladder.hand_in()
                errors = 0
            except Exception as error:
                if not search.front:
                    raise
                errors += 1
                search.notify(f"The front may lack lines, since one of its runs failed: {error}")
            self._failures[corner] += 1

    def _claim(self, corner: Values, front: dict[Values, Assignment]) -> float:
        """By the root of its size, so that a small gap is tried before a large one is laboured."""
        return math.ldexp(
            math.sqrt(size_of(corner, front)) if front else 1, -self._failures[corner]
        )

    def _may_hold_a_line(self, corner: Values) -> bool:
        problem = self._search.problem
        lowest = [talbcore.declared(talbcore.Objective, goal).lowest_cost for goal in self._goals]
        for index, goal in enumerate(self._goals):
            if goal.name == "stations":
                lowest[index] = 1
            elif goal.name == "cycle-time":
                bound = self._search.bound.value if problem.type == "II" else 1
                lowest[index] = float(problem.arrays.to_time(bound))
        return is_below(tuple(lowest), corner)

    def _probe(self, corner: Values, front: dict[Values, Assignment]) -> None:
        failures = self._failures[corner]
        aim = self._aim(corner, failures)
        limits = list(corner)
        limits[aim] = math.inf
        edges = [values for values in front if is_below(values, tuple(limits))]
        edge = min(edges, key=lambda values: values[aim], default=None)
        caps = {
            goal: self._cap(goal, limit, low if edge and not failures else limit)
            for goal, limit, low in zip(self._goals, limits, floor_of(corner, front), strict=True)
            if limit < math.inf
        }
        # The type that suits the goal is quicker, but only the stated one is sure to have the line.
        retype = self._tries[corner, aim] % 2 == 0
        self._tries[corner, aim] += 1
        stated = self._search.problem
        problem = narrowed(stated, self._goals[aim], caps, retype=retype)
        start = front[edge] if edge else None
        result = None if problem is None else self._solve(problem, start, failures)
        if result is None:
            self._search.checkpoint(1)
        elif not caps and self._goals[aim] == self._own and _is_as_given(result.problem, stated):
            self._adopt_proofs(result)

    def _aim(self, corner: Values, failures: int) -> int:
        """The goal to lower. The method is best at the type's own, and best with a line at hand."""
        ranks = [
            (limit == math.inf, g != self._own)
            for g, limit in zip(self._goals, corner, strict=True)
        ]
        order = sorted(range(len(corner)), key=ranks.__getitem__)
        # Beyond the end of a front, lowering the last goal is no surer than capping it.
        is_end = self._own is not None and self._goals[order[0]] != self._own
        turn, rest = divmod(failures + 1, 2 if is_end else _OTHER_GOAL_EVERY)
        return order[0 if rest else 1 + turn % (len(order) - 1)]

    def _cap(self, goal: Any, limit: float, low: float) -> float:
        """Just below the gap's corner or, where `low` gives its other end, half-way across."""
        step = 1e-6 * max(1.0, abs(limit))
        if goal.name == "cycle-time":
            step = float(self._arrays.tick)
        elif goal.name == "stations" or talbcore.is_moves(goal):
            step = 1
        middle = low + math.ceil((limit - low) / 2 / step) * step
        return min(limit - step, middle)

    def _solve(self, problem: Problem, start: Assignment | None, failures: int) -> Result | None:
        """`None` if the problem is refused, as when a locked station overruns its cycle time."""
        search, probes, method = self._search, [], self._method
        if self._capped and problem.features - search.problem.features:
            method = self._capped

        started, left = time.process_time(), search.seconds_left

        def body(probe: Search) -> None:
            probes.append(probe)
            if start:
                _hand_over(start, probe)
            # The second clock stands still while kernels compile, and the first on a busy machine.
            self._preparation = min(time.process_time() - started, left - search.seconds_left)
            probe.checkpoint()
            probe.delegate(method, workers=probe.workers)

        try:
            result = talbcore.solve(
                problem,
                _Probe(body),
                seed=int(search.rng.integers(2**31)),
                workers=search.workers,
                **self._effort(failures),
            )
        except talbcore.InputError:
            if probes:
                raise
            return None
        finally:
            if probes and (line := probes[0].best_line):
                _hand_over(line, search)
        if result.interrupted:
            raise KeyboardInterrupt
        search.checkpoint(max(1, result.evaluations))
        return result

    def _effort(self, failures: int) -> dict[str, Any]:
        search, (seconds, evaluations), limits = self._search, self._budget, {}
        share = min(_LONGEST, max(_SHORTEST, _GROWTH * search.spent) * 2 ** min(failures, 9))
        if self._ladder and not self._failures:
            share = _FAR_END
        if seconds < math.inf:
            wanted = max(_LEAST_SECONDS, _LEAST_PREPARATIONS * self._preparation, share * seconds)
            # On a busy machine, a share of the wall clock would all go into setting up.
            is_ladder_due = self._ladder and self._failures.total() < 2
            limits["time_limit"] = max(1e-3, search.seconds_left * (_LATE if is_ladder_due else 1))
            limits["cpu_limit"] = min(wanted, limits["time_limit"])
        if evaluations < math.inf:
            wanted = max(_LEAST_EVALUATIONS, int(share * evaluations))
            limits["max_evaluations"] = int(min(wanted, search.evaluations_left))
        return limits

    def _adopt_proofs(self, result: Result) -> None:
        """Of a probe on the whole problem, which hold for every line."""
        if result.status == "infeasible":
            self._search.declare_infeasible(result.reason)
        elif result.problem.type == "II":
            self._search.raise_bound(self._arrays.to_ticks(result.lower_bound))


def _is_as_given(problem: Problem, stated: Problem) -> bool:
    same_length = problem.mated_stations == stated.mated_stations
    return same_length and problem.cycle_time == stated.cycle_time


def _hand_over(line: Assignment, search: Search) -> None:
    search.submit(line.order, line.mated_station, line.side, choices=line.choices, if_valid=True)
