"""The tasks as the annealer sees them, and the stations that precedence leaves open to them."""

from typing import Any

import numpy as np

import talbcore
from talb_beam._common.facts import adds_time
from talb_beam._common.lanes import LANES, rows
from talb_beam._common.types import Floats, Ints

EITHER = 3


@talbcore.struct
class Tasks:
    """The tasks' times, sides, arcs and restrictions, in flat arrays for the kernels.

    The tasks before one are `before[first_before[task]:first_before[task + 1]]`, and so on.

    A *group* is a set of tasks tied by `together` and `synchronous`, which is shifted as one.
    """

    size: int
    models: int
    width: int
    """The number of models, rounded up to whole vectors."""
    times: Floats
    """[task * width + model]."""
    work: Floats
    """A task's time, averaged over the demand."""
    adds_time: bool
    """Whether set-ups or rules can make a station end later than `times` say."""
    sides: Ints
    """Bit 0 allows it on the left, and bit 1 on the right."""
    pinned: Ints
    """1 if it is fixed."""
    partner: Ints
    next_tied: Ints
    """Leads round a task's group, and back to the task."""
    leader: Ints
    """The first task of the group."""
    facing: Ints
    """1 if the task is on the other side from its leader."""
    zone_times: Floats
    """As `times`, summed over the tasks of its group that are on its side."""
    offered: Ints
    """As `sides` for a leader whose group is not fixed and stays on one side. Otherwise 0."""
    first_before: Ints
    before: Ints
    """Synchronous tasks start together, so each also waits for the other's predecessors."""
    first_after: Ints
    after: Ints
    first_rival: Ints
    rivals: Ints
    """Twice the other task, plus one if they may not even share a mated station."""
    order: Ints
    """Follows precedence, with synchronous partners side by side."""
    able: Ints
    """An option that can do the task, or -1 if no rule chooses."""


def tasks_of(problem: talbcore.Problem) -> Tasks:
    arrays = problem.arrays
    size, models = arrays.times.shape
    width = -(-models // LANES) * LANES
    times = rows(size, width)
    times.reshape(size, width)[:, :models] = arrays.times
    shared = np.column_stack([arrays.arcs[:, 0], arrays.partner[arrays.arcs[:, 1]]])
    arcs = np.concatenate([arrays.arcs, shared[shared[:, 1] >= 0]])
    rivals = np.concatenate([arrays.separate * (1, 2), arrays.apart * (1, 2) + (0, 1)])
    first_before, before = talbcore.adjacency(size, arcs[:, ::-1])
    first_after, after = talbcore.adjacency(size, arcs)
    first_rival, rivals = talbcore.adjacency(size, rivals)
    next_tied, leader, facing = _groups(arrays)
    zone, sums, zone_times = 2 * leader + facing, np.zeros((2 * size, width)), rows(size, width)
    np.add.at(sums, zone, times.reshape(size, width))
    zone_times[:] = sums[zone].ravel()
    sides = arrays.sides @ np.array([1, 2])
    offered = sides * (leader == np.arange(size))
    offered[leader[(arrays.fixed >= 0) | (facing > 0)]] = 0
    able = np.full(size, -1)
    if arrays.option_times is not None:
        able = (arrays.option_times[:, :, 0] >= 0).argmax(axis=0)
    return Tasks(
        able=able,
        size=size,
        models=models,
        width=width,
        sides=sides,
        adds_time=adds_time(problem),
        times=times,
        work=arrays.times @ arrays.shares,
        pinned=(arrays.fixed >= 0).astype(np.int64),
        partner=arrays.partner,
        next_tied=next_tied,
        leader=leader,
        facing=facing,
        zone_times=zone_times,
        offered=offered,
        first_before=first_before,
        before=before,
        first_after=first_after,
        after=after,
        first_rival=first_rival,
        rivals=rivals,
        order=_order(arrays.partner.tolist(), first_after.tolist(), after.tolist()),
    )


def _groups(arrays: talbcore.Arrays) -> tuple[Ints, Ints, Ints]:
    size = len(arrays.times)
    next_tied, leader, facing = np.arange(size), np.arange(size), np.zeros(size, np.int64)
    zones = {zone: np.flatnonzero(arrays.zone == zone) for zone in range(arrays.zone.max() + 1)}
    for first in np.flatnonzero((arrays.zone >= 0) | (arrays.partner >= 0)).tolist():
        if leader[first] != first:
            continue
        group = [first]
        for task in group:
            for other in (*zones.pop(arrays.zone[task], ()), arrays.partner[task]):
                if other > first and leader[other] != first:
                    leader[other] = first
                    facing[other] = facing[task] ^ (other == arrays.partner[task])
                    group.append(other)
        next_tied[group] = np.roll(group, -1)
    return next_tied, leader, facing


def _order(partner: list[int], first_after: list[int], after: list[int]) -> Ints:
    waiting = np.bincount(after, minlength=len(partner)).tolist() if after else [0] * len(partner)
    ready = [task for task, count in enumerate(waiting) if not count and task > partner[task]]
    order = []
    for first in ready:
        for task in (first,) if partner[first] < 0 else (first, partner[first]):
            order.append(task)
            for other in after[first_after[task] : first_after[task + 1]]:
                waiting[other] -= 1
                if not waiting[other] and other > partner[other]:
                    ready.append(other)
    return np.array(order)


@talbcore.kernel
def follow(tasks: Tasks, turn: Floats) -> None:
    """Raise turns until none is below a predecessor's, and partners have the same."""
    for index in range(tasks.size):
        task = tasks.order[index]
        if tasks.partner[task] >= 0:
            turn[task] = turn[tasks.partner[task]] = max(turn[task], turn[tasks.partner[task]])
        for link in range(tasks.first_before[task], tasks.first_before[task + 1]):
            turn[task] = max(turn[task], turn[tasks.before[link]])


@talbcore.kernel
def settle(tasks: Tasks, queue: Ints, wish: Ints, limits: Ints, stack: Ints) -> None:
    """Give each task in turn the mated station nearest its wish that those before it leave open.

    `limits` holds each task's earliest mated station and, negated, its latest; in the end they
    agree. `queue` holds every task twice: the first time it is served only if it can have its wish.
    """
    for index in range(2 * tasks.size):
        task = queue[index]
        nearest = min(max(wish[task], limits[0, task]), -limits[1, task])
        if index < tasks.size and nearest != wish[task]:
            continue
        for backward in range(2):
            first = tasks.first_before if backward else tasks.first_after
            links = tasks.before if backward else tasks.after
            limit = limits[backward, task] = -nearest if backward else nearest
            stack[0], depth = task, 1
            while depth:
                depth -= 1
                reached = stack[depth]
                for link in range(first[reached] - 1, first[reached + 1]):
                    other = tasks.next_tied[reached] if link < first[reached] else links[link]
                    if limits[backward, other] < limit:
                        limits[backward, other] = limit
                        stack[depth] = other
                        depth += 1


@talbcore.kernel
def seek_welcome(
    tasks: Tasks, judge: Any, length: int, place: Ints, pair: Ints, sides: Ints
) -> None:
    """Take each task that the rules refuse even alone to the nearest place where they do not."""
    for task in range(tasks.size):
        pair[0], pair[1], here = task, tasks.partner[task], place[task]
        for index in range(4 * length):
            steps = index + 2 >> 2
            mated = (here >> 1) + (steps if index & 2 else -steps)
            side = (here ^ index) & 1
            sides[0], sides[1] = side, 1 - side
            possible = 0 <= mated < length and tasks.sides[task] >> side & 1 == 1
            if possible and tasks.able[task] >= 0:
                judge.choose(mated, side, tasks.able[task])
                judge.choose(mated, 1 - side, tasks.able[max(0, pair[1])])
            if possible and not judge.set_station(mated, pair, sides, 1 + (pair[1] >= 0)):
                place[task] = 2 * mated + side
                break
