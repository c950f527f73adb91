"""The rules behind `--lock` and `--close`: stations that stay as they are, and empty ones."""

import itertools
import re
from collections import defaultdict
from typing import ClassVar, Self

import attrs
import numpy as np

from talb_basics._openings import why_homeless
from talb_basics._types import Ints, Station
from talbcore import InputError, Line, Placement, Problem, Rule, Solution, kernel
from talbcore._model.timing.timetable import Stop, cycle_times, timetable
from talbcore._model.validation import MAX_MATED_STATIONS

_STATION = re.compile(r"([1-9]\d{0,4})([LR]?)")
_STRETCH = re.compile(r"(\d{1,5})-(\d{1,5})([LR]?)")
_FREE = -1


def _names(given: str | tuple[object, ...]) -> tuple[str, ...]:
    text = given if isinstance(given, str) else ",".join(map(str, given))
    names = re.findall(r"[^,;+\s]+", re.sub(r"(?<=\d)\s+(?=[LR]\b)", "", text.upper()))
    for name in names.copy():
        if (stretch := _STRETCH.fullmatch(name)) and int(stretch[1]) <= int(stretch[2]):
            names.remove(name)
            names += [f"{n}{stretch[3]}" for n in range(int(stretch[1]), int(stretch[2]) + 1)]
    if wrong := [name for name in names or [text] if not _STATION.fullmatch(name)]:
        raise ValueError(f"{wrong[0]!r} is no station; write as in 2L,5 or 3-6")
    return tuple(sorted(set(names), key=lambda name: (int(name.rstrip("LR")), name)))


def _name(station: Station) -> str:
    return f"{station[0]}{station[1]}"


@attrs.frozen
class _OnStations(Rule):
    name: ClassVar[str]
    _state: ClassVar[str]
    names_stations: ClassVar[bool] = True
    stations: tuple[str, ...] = attrs.field(converter=_names)
    _last: int = attrs.field(default=0, repr=False, eq=False)
    _taken: Ints = attrs.field(default=None, repr=False, eq=False)
    """[mated station, side], up to `_last`: 1 where one of the stations is."""

    @property
    def places(self) -> frozenset[Station]:
        """As (mated station, side)."""
        matches = filter(None, map(_STATION.fullmatch, self.stations))
        return frozenset((int(match[1]), side) for match in matches for side in match[2] or "LR")

    def reserved_stations(self, problem: Problem) -> frozenset[Station]:
        return self.places

    def _marked(self, problem: Problem, length: int, whose: str) -> Self:
        sides = {task.side for task in problem.tasks} | {side for *_, side in problem.current}
        for name in self.stations:
            if int(name.rstrip("LR")) > length:
                raise self._error(f"there is no station {name}; {whose} {length} mated stations")
            if sides == {"L"} and name.endswith("R"):
                raise self._error(f"there is no station {name}; the line has one side")
        last = max(number for number, _ in self.places)
        taken = [(n, side) in self.places for n in range(1, last + 1) for side in "LR"]
        return attrs.evolve(self, last=last, taken=np.array(taken, np.int64))

    def _error(self, *causes: str) -> InputError:
        return InputError(*(f"--{self.name}: {cause}" for cause in causes))


@attrs.frozen
class Close(_OnStations):
    """Nobody works at these stations, as in `close:stations=3R+5`. `--close` adds this rule."""

    name: ClassVar[str] = "close"
    _state: ClassVar[str] = "closed"

    def prepare(self, problem: Problem) -> Self:
        # A line may end ahead of a closed station, and be tomorrow's current line.
        lengths = [2 * len(problem.tasks), *(number for _, number, _ in problem.current)]
        length = MAX_MATED_STATIONS if problem.mated_stations else max(lengths)
        marked = self._marked(problem, length, "no line needs more than")
        _refuse_homeless(self, problem)
        return marked

    @kernel
    def allows(self, line: Line, task: int, side: int) -> bool:
        here = line.mated_station
        return here >= self._last or not self._taken[2 * here + side]

    def violations(self, problem: Problem, solution: Solution) -> list[str]:
        return [
            f"station {_name(station)} is closed, but has {_listed(work)}"
            for station, work in solution.by_station().items()
            if station in self.places
        ]


@attrs.frozen
class Lock(_OnStations):
    """These stations keep exactly their current tasks, in their order. `--lock` adds this rule."""

    name: ClassVar[str] = "lock"
    _state: ClassVar[str] = "locked"
    _station: Ints = attrs.field(default=None, repr=False, eq=False)
    """[task]: 2 × mated station + side, or -1 if it is not locked."""
    _index: Ints = attrs.field(default=None, repr=False, eq=False)
    """[task]: its place in that station's order of work."""

    def prepare(self, problem: Problem) -> Self:
        if not problem.current:
            raise self._error("it keeps stations of the current line; give that with --current")
        length = max(number for _, number, _ in problem.current)
        marked, work = self._marked(problem, length, "the current line has"), self._work(problem)
        if causes := self._contradictions(problem, work):
            raise self._error(*causes)
        _refuse_homeless(self, problem)
        number = {task.id: index for index, task in enumerate(problem.tasks)}
        station, index = np.full(len(number), _FREE), np.zeros(len(number), np.int64)
        for (mated_station, side), tasks in work.items():
            rows = [number[task] for task in tasks]
            station[rows], index[rows] = 2 * (mated_station - 1) + (side == "R"), range(len(rows))
        return attrs.evolve(marked, station=station, index=index)

    def fixed_tasks(self, problem: Problem) -> list[tuple[str, int, str]]:
        return [(task, *at) for at, tasks in self._work(problem).items() for task in tasks]

    def implied_precedence(self, problem: Problem) -> list[tuple[str, str]]:
        return [
            pair for tasks in self._work(problem).values() for pair in itertools.pairwise(tasks)
        ]

    @kernel
    def allows(self, line: Line, task: int, side: int) -> bool:
        here = line.mated_station
        if self._station[task] == _FREE:
            return here >= self._last or not self._taken[2 * here + side]
        is_next = line.task_count(side) == self._index[task]
        return bool(self._station[task] == 2 * here + side and is_next)

    def violations(self, problem: Problem, solution: Solution) -> list[str]:
        found, work, now = [], self._work(problem), solution.by_station()
        for station in sorted(self.places):
            tasks, kept = [p.task for p in now.get(station, [])], work.get(station, [])
            if gained := [p for p in now.get(station, []) if p.task not in kept]:
                found.append(
                    f"station {_name(station)} is locked, but has gained {_listed(gained)}"
                )
            if lost := [task for task in kept if task not in tasks]:
                found.append(f"station {_name(station)} is locked, but has lost task {lost[0]}")
            if not (gained or lost) and tasks != kept:
                found.append(f"station {_name(station)} is locked, but its order has changed")
        return found

    def _work(self, problem: Problem) -> dict[Station, list[str]]:
        """Each locked station's tasks. A task for two takes its second worker along."""
        known, work = {task.id: task for task in problem.tasks}, defaultdict(list)
        twins = {a: b for a, b in problem.synchronous if known[b].crew == 0}
        for task, number, side in problem.current:
            if task in twins:
                work[number, "R" if side == "L" else "L"].append(twins[task])
            if task in known:
                for own in "LR" if known[task].crew == 2 else side[0]:
                    work[number, own].append(task)
        return {station: tasks for station, tasks in work.items() if station in self.places}

    def _contradictions(self, problem: Problem, work: dict[Station, list[str]]) -> list[str]:
        """What is wrong with the locked work, whatever the rest of the line does."""
        at = {task: (*station, n) for station, own in work.items() for n, task in enumerate(own)}
        causes = [
            f"task {b} is locked at station {at[b][0]}{at[b][1]}, ahead of its predecessor {a}"
            for a, b in problem.precedence
            if a in at and b in at
            if at[a][0] > at[b][0] or (at[a][:2] == at[b][:2] and at[a] > at[b])
        ]
        closed = {at for rule in problem.rules if isinstance(rule, Close) for at in rule.places}
        causes += [f"station {_name(at)} is locked and closed" for at in sorted(closed & set(work))]
        stops = [Stop(task, *station) for station, own in work.items() for task in own]
        if stops and problem.cycle_time and not causes:
            for number, need in cycle_times(problem, timetable(problem, stops)).items():
                if need > problem.cycle_time:
                    names = " and ".join(_name(s) for s in sorted(work) if s[0] == number)
                    causes.append(
                        f"the work at {names} takes {need}, longer than the cycle time "
                        f"{problem.cycle_time}; unlock it, or take a longer cycle time"
                    )
        return causes


def taken_stations(
    problem: Problem, *more: _OnStations
) -> tuple[dict[Station, str], list[tuple[str, int, str]]]:
    """The stations that are "locked" or "closed", and the tasks that the locks hold."""
    rules = [*more, *(other for other in problem.rules if isinstance(other, _OnStations))]
    taken = {place: other._state for other in rules for place in other.places}
    kept = [row for other in rules if isinstance(other, Lock) for row in other.fixed_tasks(problem)]
    return taken, kept


def _refuse_homeless(rule: _OnStations, problem: Problem) -> None:
    if cause := why_homeless(problem, *taken_stations(problem, rule)):
        raise rule._error(cause)


def _listed(work: list[Placement]) -> str:
    noun = "task" if len(work) == 1 else "tasks"
    return f"{noun} {', '.join(p.task for p in work)}"
