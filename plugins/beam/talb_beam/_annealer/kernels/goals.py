"""What a change does to the goals. Moves and smoothness are counted here, others by the judge."""

import math
from typing import Any

import talbcore
from talb_beam._annealer.kernels import JUDGED, MOVES, STATIONS, UNEVENNESS
from talb_beam._annealer.kernels.change import Change
from talb_beam._common.types import Floats, Ints


@talbcore.struct
class Goals:
    """The value of each goal for the line, and what it would be after the proposed change.

    One goal may be the *aim*, which is to fall. Others with a weight must keep their limits.
    """

    change: Change
    size: int
    first_cap: int
    """The number that stands for the goal of `problem.caps[0]`."""
    aim: int
    weight: Floats
    limit: Floats
    value: Floats
    proposed: Floats
    """[goal]: its value after the change."""
    step: Floats
    """[goal]: a running median of how much changes alter it. Only for those of the judge."""
    work: Floats
    """[place]: its load over the demand, less the mean, so that squares keep their digits."""
    staffing: Ints
    """[place]: how many tasks it has."""
    sums: Floats
    """Over the stations in use: their number, the sum of `work`, of its squares, and its maximum.

    Four more entries hold the same after the change.
    """
    new_work: Floats
    new_staffing: Ints
    """[slot of the change]."""

    def rise(self, first: int, last: int) -> float:
        """By how much the change raises the weighted goals from `first` up to `last`."""
        total = 0.0
        for goal in range(first, last):
            if self.weight[goal]:
                free = -math.inf if goal == self.aim else self.limit[goal]
                rise = max(self.proposed[goal], free) - max(self.value[goal], free)
                total += self.weight[goal] * rise
        return total

    def are_met(self) -> bool:
        for goal in range(self.size):  # noqa: SIM110
            if self.value[goal] > self.limit[goal]:
                return False
        return True

    def aim_lower(self) -> None:
        """From now on, only a line that is better in the aim meets the goals."""
        value = self.value[self.aim]
        self.limit[self.aim] = value - 1e-9 * max(1.0, abs(value))

    def try_moves(self) -> None:
        change, moves = self.change, self.value[MOVES]
        for index in range(change.size):
            home = change.homes[change.shifted[index]]
            moves += int(change.origin[index] == home) - int(change.destination[index] == home)
        self.proposed[MOVES] = moves

    def heeds_loads(self) -> bool:
        return bool(self.weight[UNEVENNESS] + self.weight[STATIONS] > 0)

    def try_loads(self) -> None:
        change, work, staffing = self.change, self.new_work, self.new_staffing
        slots = 2 if change.first == change.second else 4
        for slot in range(slots):
            work[slot] = self.work[change.place_of(slot)]
            staffing[slot] = self.staffing[change.place_of(slot)]
        for index in range(change.size):
            origin, destination = (
                change.slot(change.origin[index]),
                change.slot(change.destination[index]),
            )
            work[origin] -= change.line.tasks.work[change.shifted[index]]
            work[destination] += change.line.tasks.work[change.shifted[index]]
            staffing[origin] -= 1
            staffing[destination] += 1
        used, plain, squares, top = self.sums[0], self.sums[1], self.sums[2], self.sums[3]
        old_top = new_top = -math.inf
        for slot in range(slots):
            if self.staffing[change.place_of(slot)]:
                old = self.work[change.place_of(slot)]
                used, plain, squares = used - 1, plain - old, squares - old * old
                old_top = max(old_top, old)
            if staffing[slot]:
                new = work[slot]
                used, plain, squares = used + 1, plain + new, squares + new * new
                new_top = max(new_top, new)
        if old_top < top:
            new_top = max(new_top, top)
        for place in range(2 * change.line.length):
            if new_top >= top:
                break
            if place >> 1 != change.first and place >> 1 != change.second:
                new_top = max(new_top, self.work[place])
        self.sums[4], self.sums[5], self.sums[6], self.sums[7] = used, plain, squares, new_top
        self.proposed[STATIONS] = used
        self.proposed[UNEVENNESS] = (used * new_top - 2 * plain) * new_top + squares

    def judged(self, judge: Any, goal: int) -> float:
        if goal < self.first_cap:
            return float(judge.goal(goal - JUDGED))
        return float(judge.cap(goal - self.first_cap))

    def try_judged(self, judge: Any, length: int) -> None:
        if judge is not None:
            judge.length = length
            for goal in range(JUDGED, self.size):
                if self.weight[goal]:
                    self.proposed[goal] = self.judged(judge, goal)
                    difference = abs(self.proposed[goal] - self.value[goal])
                    if difference > 1e-9 * abs(self.value[goal]):
                        self.step[goal] *= 1.01 if difference > self.step[goal] else 0.99

    def adopt(self) -> None:
        change = self.change
        for goal in range(self.size):
            self.value[goal] = self.proposed[goal]
        if self.heeds_loads():
            for index in range(4):
                self.sums[index] = self.sums[4 + index]
            for slot in range(2 if change.first == change.second else 4):
                self.work[change.place_of(slot)] = self.new_work[slot]
                self.staffing[change.place_of(slot)] = self.new_staffing[slot]
