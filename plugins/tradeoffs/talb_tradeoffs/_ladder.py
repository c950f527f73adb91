"""Finds the lines between those of a front of cycle time and moves, one task at a time.

Under rules that take time, a run is so dear to prepare that a budget holds only a few. This search
needs none. It keeps a few lines for each number of moves, a *rung*, and tries to better that rung
and its neighbours: by shifting a task of the slowest mated station, or sending a moved task home.
"""

import functools
import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
import numpy.typing as npt

import talbcore
from talbcore import Assignment, Problem, Search

_Work: TypeAlias = tuple[tuple[int, int], ...]
"""(task, side) for one mated station, in the order of placing."""
_Line: TypeAlias = tuple[_Work, ...]
_Ints: TypeAlias = npt.NDArray[np.int64]

_MOST_REMEMBERED = 50_000
_REFUSED = -1
_WIDTH = 8
"""The lines that a rung holds."""


class _Kept(NamedTuple):
    ends: list[float]
    """When the mated stations end, the latest first. The lower list is the better line."""
    line: _Line


class _Unit(NamedTuple):
    """What is shifted as one: a task, or a synchronous pair."""

    tasks: list[int]
    before: set[int]
    after: set[int]
    placings: list[_Work]
    """One for each side that it may take. A pair has none, and keeps its sides."""


def suits(problem: Problem) -> bool:
    """Whether a front sets the cycle time against moves, and its runs are dear to prepare."""
    has_cycle_time = any(goal.name == "cycle-time" for goal in problem.front)
    has_moves = any(map(talbcore.is_moves, problem.front))
    is_dear = bool(problem.features & {"added_time", "setups"})
    return has_cycle_time and has_moves and is_dear and not problem.options


class Ladder:
    def __init__(self, search: Search) -> None:
        problem, arrays = search.problem, search.problem.arrays
        self._search, self._arrays, self._judge = search, arrays, search.judge()
        self._length = max(number for _, number, _ in problem.current)
        self._most_moves = math.inf if problem.max_moves is None else problem.max_moves
        self._moves_at = list(map(talbcore.is_moves, problem.front)).index(True)
        places = zip(arrays.current_station.tolist(), arrays.current_side.tolist(), strict=True)
        self._homes = {task: place for task, place in enumerate(places) if place[0] >= 0}
        self._units, self._partners = list(_units(problem)), arrays.partner.tolist()
        self._rungs: dict[int, list[_Kept]] = {}
        self._tried: set[_Line] = set()
        self._handed_in: set[_Line] = set()
        self._end = functools.lru_cache(_MOST_REMEMBERED)(self._timed)

    def climb(self, share: float) -> None:
        """From the front's lines, until no rung gets better or this share of the budget is used."""
        search, until = self._search, self._search.spent + share
        for values, line in search.front.items():
            if line.mated_stations == self._length:
                self._judge.cycle_time = self._arrays.cycle_time or line.cycle_time
                self._offer(int(values[self._moves_at]), _by_mated_station(line))
        while search.spent < until and (untried := min(self._untried(), default=None)):
            _, moves, start = untried
            self._tried.add(start)
            neighbours = list(self._neighbours(start))
            for change, neighbour in neighbours:
                self._offer(moves + change, neighbour)
            search.checkpoint(1 + len(neighbours) // len(self._partners))

    def hand_in(self) -> None:
        """The rungs that may be new. Checking is slow, so the largest gains go first."""
        quickest, gains = math.inf, {}
        for moves, (best, *_) in sorted(self._rungs.items()):
            if best.ends[0] < quickest:
                gains[moves], quickest = quickest - best.ends[0], best.ends[0]
        for moves in sorted(gains, key=lambda moves: -gains[moves]):
            ends, line = self._rungs[moves][0]
            if line not in self._handed_in and not self._is_matched(moves, ends[0]):
                self._handed_in.add(line)
                rows = [
                    (task, mated, side) for mated, work in enumerate(line) for task, side in work
                ]
                _, mated_stations, sides = np.array(sorted(rows)).T
                order = [task for task, _, _ in rows]
                self._search.submit(order, mated_stations, sides, if_valid=True)
                self._search.checkpoint()

    def _untried(self) -> Iterator[tuple[int, int, _Line]]:
        """(rank on its rung, moves, line), so that each rung's best line is tried first."""
        for moves, rung in self._rungs.items():
            for rank, (_, line) in enumerate(rung):
                if line not in self._tried:
                    yield rank, moves, line

    def _is_matched(self, moves: int, cycle_time: float) -> bool:
        return any(
            values[self._moves_at] <= moves and line.cycle_time <= cycle_time
            for values, line in self._search.front.items()
        )

    def _offer(self, moves: int, line: _Line) -> None:
        if moves > self._most_moves:
            return
        ends = sorted(map(self._end, range(len(line)), line), reverse=True)
        rung = self._rungs.get(moves, [])
        if ends[0] < math.inf and all(ends != kept.ends for kept in rung):
            self._rungs[moves] = sorted([*rung, _Kept(ends, line)])[:_WIDTH]

    def _timed(self, mated: int, work: _Work) -> float:
        """When a mated station ends, or never if a rule refuses it."""
        tasks, sides = np.array(work, np.int64).reshape(-1, 2).T.copy()
        end = _end_of(self._judge, mated, tasks, sides, len(work))
        return math.inf if end == _REFUSED else end

    def _neighbours(self, line: _Line) -> Iterator[tuple[int, _Line]]:
        """Each line with a task, or a synchronous pair, elsewhere; and its further moves."""
        places = {task: (mated, side) for mated, work in enumerate(line) for task, side in work}
        slowest = max(range(len(line)), key=lambda mated: self._end(mated, line[mated]))
        for unit in self._units:
            here = places[unit.tasks[0]][0]
            old = tuple((task, places[task][1]) for task in unit.tasks)
            away = self._moves(here, old)
            if here != slowest and not away:
                continue
            first = max((places[task][0] for task in unit.before), default=0)
            last = min((places[task][0] for task in unit.after), default=len(line) - 1)
            rest = list(line)
            rest[here] = tuple(row for row in line[here] if row not in old)
            for mated, new in itertools.product(range(first, last + 1), unit.placings or [old]):
                change = self._moves(mated, new) - away
                if here != slowest and change >= 0:
                    continue
                options = _insertions(rest[mated], new, unit, self._partners)
                if work := min(options, key=functools.partial(self._end, mated), default=None):
                    yield change, (*rest[:mated], work, *rest[mated + 1 :])

    def _moves(self, mated: int, work: _Work) -> int:
        return sum(
            task in self._homes and self._homes[task] != (mated, side) for task, side in work
        )


@talbcore.kernel
def _end_of(judge: talbcore.Judge, mated: int, tasks: _Ints, sides: _Ints, count: int) -> int:
    if judge.set_station(mated, tasks, sides, count):
        return _REFUSED
    return max(judge.end(mated, 0), judge.end(mated, 1))


def _units(problem: Problem) -> Iterator[_Unit]:
    """The judge knows nothing of restrictions, so a task that one names stays where it is."""
    arrays = problem.arrays
    is_named = (arrays.fixed >= 0) | (arrays.zone >= 0)
    is_named[arrays.apart] = is_named[arrays.separate] = True
    for task, partner in enumerate(arrays.partner.tolist()):
        tasks = [task] if partner < 0 else [task, partner]
        if task == min(tasks) and not is_named[tasks].any():
            before = arrays.arcs[np.isin(arrays.arcs[:, 1], tasks), 0].tolist()
            after = arrays.arcs[np.isin(arrays.arcs[:, 0], tasks), 1].tolist()
            sides = np.flatnonzero(arrays.sides[task]).tolist() if partner < 0 else []
            yield _Unit(tasks, set(before), set(after), [((task, side),) for side in sides])


def _insertions(work: _Work, new: _Work, unit: _Unit, partners: list[int]) -> Iterator[_Work]:
    """The work with a unit at each turn that keeps precedence and parts no pair."""
    tasks = [task for task, _ in work]
    for turn in range(len(work) + 1):
        is_in_order = unit.before.isdisjoint(tasks[turn:]) and unit.after.isdisjoint(tasks[:turn])
        parts_a_pair = 0 < turn < len(work) and partners[tasks[turn]] == tasks[turn - 1]
        if is_in_order and not parts_a_pair:
            yield (*work[:turn], *new, *work[turn:])


def _by_mated_station(line: Assignment) -> _Line:
    mated_stations, sides = line.mated_station.tolist(), line.side.tolist()
    return tuple(
        tuple((task, sides[task]) for task in line.order.tolist() if mated_stations[task] == mated)
        for mated in range(line.mated_stations)
    )
