"""The rule behind `--pin`: single tasks that stay where they are, or go where the planner says."""

import re
from collections.abc import Iterator
from typing import ClassVar, Self
from urllib.parse import unquote

import attrs
import numpy as np

from talb_basics._openings import why_homeless
from talb_basics._stations import taken_stations
from talb_basics._types import Ints, Station
from talbcore import InputError, Line, Problem, Rule, Solution, kernel, offers
from talbcore._model.graph import reachable

_STATION = re.compile(r"([1-9]\d{0,3})(L\+R|[LR])")
_FREE = -1


def _sorted(tasks: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(sorted(set(tasks), key=lambda task: (len(task), task)))


@attrs.frozen
class Pin(Rule):
    """These tasks stay at their current station, as in `pin:tasks=40+50`. `--pin` adds this rule.

    `40@3L` puts a task at another station. In an id, `%+,@"` are written as in a URL.
    """

    name: ClassVar[str] = "pin"
    names_stations: ClassVar[bool] = True
    tasks: tuple[str, ...] = attrs.field(converter=_sorted)
    _station: Ints = attrs.field(default=None, repr=False, eq=False)
    """[task]: 2 × mated station + side, or -1 if it is not pinned."""

    def prepare(self, problem: Problem) -> Self:
        # Each step takes it that the one before found nothing.
        for step in (self._unknown, self._contradictions, self._without_room):
            if causes := list(step(problem)):
                raise InputError(*(f"--pin: {cause}" for cause in causes))
        codes = {task: 2 * (n - 1) + (side == "R") for task, n, side in self.fixed_tasks(problem)}
        station = np.array([codes.get(task.id, _FREE) for task in problem.tasks], np.int64)
        return attrs.evolve(self, station=station)

    def fixed_tasks(self, problem: Problem) -> list[tuple[str, int, str]]:
        pins, for_two = self._pins(problem), _for_two(problem)
        # A task for two goes by its left worker, unless it must share a station with another.
        sides = {task: side for task, _, side in problem.current if task not in for_two}
        sides |= {task: side for task, (_, side) in pins.items() if task not in for_two}
        tied = {a: sides.get(b, "L") for pair in problem.together for a, b in (pair, pair[::-1])}
        return [
            (task, number, tied.get(task, "L") if task in for_two else side)
            for task, (number, side) in pins.items()
        ]

    @kernel
    def allows(self, line: Line, task: int, side: int) -> bool:
        own = self._station[task]
        return bool(own == _FREE or own == 2 * line.mated_station + side)

    def violations(self, problem: Problem, solution: Solution) -> list[str]:
        pins, for_two, found = self._pins(problem), _for_two(problem), []
        for p in (p for p in solution.placements if p.task in pins):
            (number, side), actual = pins[p.task], p.side
            if p.task in for_two:
                side = actual = "L+R"
            if (number, side) != (p.mated_station, actual):
                at = f"{p.mated_station}{actual}"
                found.append(f"task {p.task} is pinned at station {number}{side} but is at {at}")
        return found

    def _entries(self) -> Iterator[tuple[str, str]]:
        """Each task, and the name of its station if that is given."""
        for entry in self.tasks:
            task, _, station = entry.partition("@")
            yield unquote(task), unquote(station).upper()

    def _pins(self, problem: Problem) -> dict[str, Station]:
        """The station of each pinned task that the problem has."""
        current = {task: (number, side[0]) for task, number, side in problem.current}
        known, pins = {task.id for task in problem.tasks}, {}
        for task, name in self._entries():
            if match := _STATION.fullmatch(name):
                pins[task] = int(match[1]), match[2][0]
            elif task in current:
                pins[task] = current[task]
        return {task: station for task, station in pins.items() if task in known}

    def _unknown(self, problem: Problem) -> Iterator[str]:
        if not problem.current and not all(name for _, name in self._entries()):
            yield "it keeps tasks where they are on the running line; give that with --from"
            return
        known, pins = {task.id for task in problem.tasks}, self._pins(problem)
        current = {task: f"{number}{side}" for task, number, side in problem.current}
        for task, name in self._entries():
            if task not in known:
                yield f"there is no task {task!r}"
            elif name and not _STATION.fullmatch(name):
                yield f"{name!r} is no station; write as in {task}@2L"
            elif task not in pins:
                yield f"task {task} is not on the running line; give its station, as in {task}@2L"
            elif not (name or current[task]).startswith("{}{}".format(*pins[task])):
                yield f"task {task} is pinned at two stations"

    def _contradictions(self, problem: Problem) -> Iterator[str]:
        """With sides, restrictions, the line's length, and what other rules hold in place."""
        held, most = _held(problem), problem.mated_stations or problem.longest_line
        taken, locked = taken_stations(problem)
        stays = {task for task, _, _ in locked}
        for task, number, side in self.fixed_tasks(problem):
            pin = f"task {task} is pinned at station {number}{side}"
            if most and number > most:
                yield f"{pin}, and the line has {most} mated stations"
            elif (number, side) in taken and task not in stays:
                yield f"{pin}, which is {taken[number, side]}"
        try:
            attrs.evolve(problem, fixed=[*held, *self.fixed_tasks(problem)])
        except InputError as error:
            yield from (f.cause.removeprefix("restrictions contradict: ") for f in error.faults)

    def _without_room(self, problem: Problem) -> Iterator[str]:
        taken, locked = taken_stations(problem)
        if taken and (cause := why_homeless(problem, taken, [*locked, *self.fixed_tasks(problem)])):
            yield cause
        if problem.cycle_time is not None:
            yield from _crowded(problem, self._pins(problem))


def _for_two(problem: Problem) -> set[str]:
    """Whether or not the problem has twins in their place."""
    twins = {task.id for task in problem.tasks if task.crew == 0}
    firsts = {first for first, second in problem.synchronous if second in twins}
    return firsts | {task.id for task in problem.tasks if task.crew == 2}


def _held(problem: Problem) -> list[tuple[str, int, str]]:
    rules = [rule for rule in problem.rules if offers(rule, "fixed_tasks")]
    return [*problem.fixed, *(row for rule in rules for row in rule.fixed_tasks(problem))]


def _crowded(problem: Problem, pins: dict[str, Station]) -> Iterator[str]:
    """Pins that break precedence on the current line, where too much work would have to follow."""
    arrays, ids = problem.arrays, [task.id for task in problem.tasks]
    order, arcs = arrays.topological_order.tolist(), arrays.arcs.tolist()
    earlier = reachable(order[::-1], [(b, a) for a, b in arcs])
    later, length = reachable(order, arcs), problem.longest_line
    now = {task: (number, side) for task, number, side in problem.current} | pins
    room = arrays.side_count * (arrays.cycle_time or 0)

    def overflows(task: int, others: int, mated_stations: int) -> bool:
        rows = [task, *(other for other in range(len(ids)) if others >> other & 1)]
        return bool(arrays.times[rows].sum(axis=0).max() > mated_stations * room)

    for a, b in arcs:
        first, second = ids[a], ids[b]
        if first not in now or second not in now or now[first][0] <= now[second][0]:
            continue
        early, late = ("{}{}".format(*now[task]) for task in (first, second))
        if second in pins and overflows(b, earlier[b], now[second][0]):
            yield (
                f"task {second} cannot be kept at {late}, ahead of its predecessor {first} at "
                f"{early}: the work that must come before it does not fit up to there"
            )
        elif first in pins and length and overflows(a, later[a], length - now[first][0] + 1):
            yield (
                f"task {first} cannot be kept at {early}, behind its successor {second} at {late}: "
                f"the work that must come after it does not fit in {length} mated stations"
            )
