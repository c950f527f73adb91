"""Reorders the work at each mated station of a finished line, so that nobody waits needlessly.

The searches only ask whether a station fits the cycle. Under a rule such as `exclusive`, an order
that fits can still leave one worker standing while the other could just as well go second.
"""

import math
from typing import Any

import numpy as np

import talbcore
from talb_beam._common.types import Floats, Ints

_TRIALS_PER_PAIR, _EFFORT, _TRIALS_ON_LARGE_LINES = 30, 100_000, 200
"""Orders to try at a mated station: so many for each pair of its tasks, but at most `_EFFORT` over
the line's number of task times, or else the last figure. That costs about as much as a check."""
_SHAKES, _DICE = 3, 1021
_ROUNDING = 1e-12
_UNSOLD = 1e-3
"""The weight of a model that has no share of the demand."""
_ENDLESS = 1 << 41


@talbcore.struct
class Work:
    """The tasks of one mated station, in the order in which they are begun."""

    first_before: Ints
    before: Ints
    partner: Ints
    side: Ints
    """[task], like the three before it."""
    weights: Floats
    models: int
    dice: Ints
    best: Ints
    tasks: Ints
    trial: Ints
    trial_sides: Ints
    """[turn]: the best order so far, the one in hand, and the one being tried with its sides."""
    hurried: Ints
    """[task]: 1 while it is to go forward in the trial."""
    count: int = 0
    mated_station: int = 0
    trials_left: int = 0
    unhindered: float = 0.0
    """The cost if nobody lost any time."""


class Reorderer:
    """Serves one thread. It does nothing unless a rule takes time."""

    def __init__(self, search: talbcore.Search) -> None:
        self._search, self._arrays = search, search.problem.arrays
        self._judge = search.judge() if "added_time" in search.problem.features else None

    def overruns(self, line: talbcore.Assignment) -> bool:
        """Whether the rules take a line past a given cycle time. The checker is slower to tell."""
        cycle_time = self._arrays.cycle_time
        if self._judge is None or not cycle_time or line.mated_stations > self._judge.capacity:
            return False
        return self._show(_by_station(line.order, line.mated_station), line.side) > cycle_time

    def order(self, order: Ints, mated: Ints, side: Ints, choices: Ints | None = None) -> Ints:
        """An order of the same line with less waiting.

        The arguments are as for `Search.submit`, with synchronous partners next to each other.
        No task changes its station, and no goal or cap gets worse.
        """
        judge, arrays, stations = self._judge, self._arrays, _by_station(order, mated)
        if judge is None or len(stations) > judge.capacity:
            return order
        if choices is not None:
            for (number, hand), option in np.ndenumerate(choices[: len(stations)]):
                judge.choose(number, hand, int(option))
        self._show(stations, side)
        values, work, better = self._values(), self._work(side), []
        most = max(_TRIALS_ON_LARGE_LINES, _EFFORT // arrays.times.size)
        for number, tasks in enumerate(stations):
            work.mated_station, work.count, work.best[: len(tasks)] = number, len(tasks), tasks
            work.trials_left = min(most, _TRIALS_PER_PAIR * len(tasks) * (len(tasks) - 1))
            work.unhindered = float(arrays.times[tasks].sum(axis=0) @ work.weights)
            _improve(work, judge)
            better.append(work.best[: len(tasks)].copy())
        self._show(better, side)
        is_worse = any(new > old for new, old in zip(self._values(), values, strict=True))
        return order if is_worse else np.concatenate(better)

    def _show(self, stations: list[Ints], side: Ints) -> int:
        """Give the judge a whole line, and learn its latest end, which type II is then held to."""
        judge: Any = self._judge
        judge.length, judge.cycle_time = len(stations), self._arrays.cycle_time or _ENDLESS
        for number, tasks in enumerate(stations):
            judge.set_station(number, tasks, side[tasks], len(tasks))
        latest = max(judge.end(number, s) for number in range(len(stations)) for s in (0, 1))
        judge.cycle_time = self._arrays.cycle_time or latest
        return int(latest)

    def _values(self) -> list[float]:
        judge: Any = self._judge
        goals = [judge.goal(index) for index in range(len(self._search.goals))]
        return goals + [judge.cap(index) for index in range(len(self._search.problem.caps))]

    def _work(self, side: Ints) -> Work:
        arrays = self._arrays
        size, models = arrays.times.shape
        first_before, before = talbcore.adjacency(size, arrays.arcs[:, ::-1])
        best, tasks, trial, trial_sides, hurried = np.zeros((5, size), np.int64)
        return Work(
            first_before=first_before,
            before=before,
            partner=arrays.partner,
            side=np.array(side, np.int64),
            weights=arrays.shares + _UNSOLD,
            models=models,
            dice=np.random.default_rng(0).integers(1 << 40, size=_DICE),
            best=best,
            tasks=tasks,
            trial=trial,
            trial_sides=trial_sides,
            hurried=hurried,
        )


def _by_station(order: Ints, mated: Ints) -> list[Ints]:
    in_turn = order[mated[order].argsort(kind="stable")]
    return np.split(in_turn, np.bincount(mated).cumsum()[:-1])


@talbcore.kernel
def _improve(work: Work, judge: Any) -> None:
    """Descend from the given order, and then from the best so far after a few random changes."""
    _copy(work.best, work.tasks, work.count)
    _copy(work.best, work.trial, work.count)
    least = cost = _cost(work, judge)
    if least == math.inf:  # as when a rule needs slack beyond the latest end
        return
    while work.trials_left > 0 and least > work.unhindered * (1 + _ROUNDING):
        cost = _descend(work, judge, cost)
        if cost < least * (1 - _ROUNDING):
            least = cost
            _copy(work.tasks, work.best, work.count)
        _shake(work)
        cost = _cost(work, judge)


@talbcore.kernel
def _descend(work: Work, judge: Any, cost: float) -> float:
    """Bring tasks forward, by short distances first, for as long as the workers end sooner."""
    distance = 1
    while distance < work.count and work.trials_left > 0:
        before = cost
        for turn in range(distance, work.count):
            for keeps_own_order in (True, False):
                if _bring_forward(work, turn, turn - distance, keeps_own_order):
                    tried = _cost(work, judge)
                    if tried < cost * (1 - _ROUNDING):
                        cost = tried
                        _copy(work.trial, work.tasks, work.count)
        distance = 1 if cost < before else distance + 1
    return cost


@talbcore.kernel
def _shake(work: Work) -> None:
    """Make both `tasks` and the trial an order near the best."""
    _copy(work.best, work.tasks, work.count)
    for change in range(_SHAKES):
        die = work.dice[(work.trials_left * _SHAKES + change) % _DICE]
        one, other = die % work.count, die // work.count % work.count
        if _bring_forward(work, max(one, other), min(one, other), False):
            _copy(work.trial, work.tasks, work.count)
    _copy(work.tasks, work.trial, work.count)


@talbcore.kernel
def _copy(source: Ints, target: Ints, count: int) -> None:
    for turn in range(count):
        target[turn] = source[turn]


@talbcore.kernel
def _bring_forward(work: Work, source: int, target: int, keeps_own_order: bool) -> bool:
    """Make a trial in which one task, with all that it needs, goes ahead of that at `target`.

    With `keeps_own_order` it passes only the other worker's tasks. False if it cannot be done.
    """
    tasks, hurried = work.tasks, work.hurried
    if target and work.partner[tasks[target]] == tasks[target - 1]:
        return False
    if source + 1 < work.count and work.partner[tasks[source]] == tasks[source + 1]:
        return False
    for turn in range(target, source):
        hurried[tasks[turn]] = 0
    hurried[tasks[source]], busy_sides = 1, 0
    for turn in range(source, target - 1, -1):
        task, partner = tasks[turn], work.partner[tasks[turn]]
        if keeps_own_order and busy_sides and (partner >= 0 or busy_sides >> work.side[task] & 1):
            hurried[task] = 1
        if partner >= 0:
            hurried[task] = hurried[partner] = hurried[task] | hurried[partner]
        if hurried[task]:
            busy_sides |= 1 << work.side[task]
            for link in range(work.first_before[task], work.first_before[task + 1]):
                hurried[work.before[link]] = 1
    if hurried[tasks[target]]:
        return False
    _copy(tasks, work.trial, work.count)
    written = target
    for mark in (1, 0):
        for turn in range(target, source + 1):
            if hurried[tasks[turn]] == mark:
                work.trial[written] = tasks[turn]
                written += 1
    return True


@talbcore.kernel
def _cost(work: Work, judge: Any) -> float:
    """The sum of both workers' ends in the trial, over the demand. Infinite if it is not valid."""
    work.trials_left -= 1
    for turn in range(work.count):
        work.trial_sides[turn] = work.side[work.trial[turn]]
    if judge.set_station(work.mated_station, work.trial, work.trial_sides, work.count):
        return math.inf
    cost = 0.0
    for side in range(2):
        for model in range(work.models):
            end = judge.end(work.mated_station, side, model)
            if end > judge.cycle_time:
                return math.inf
            cost += work.weights[model] * end
    return cost
