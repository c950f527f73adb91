"""What a move does to the goals. Moves and smoothness are kept up here; the judge has the rest."""

import math
from typing import Any

import talbcore
from talb_beam._local.kernels import JUDGED, MOVES, STATIONS, UNEVENNESS
from talb_beam._local.kernels.move import Move
from talb_beam._types import Floats, Ints


@talbcore.struct
class Goals:
    """One goal may be the *aim*, which is to fall. Others with a weight must keep their limits."""

    move: Move
    size: int
    aim: int
    weight: Floats
    limit: Floats
    value: Floats
    trial: Floats
    """[goal]: its value after the move."""
    step: Floats
    """[goal]: a running median of how much moves change it. Only for those of the judge."""
    work: Floats
    """[place]: its load over the demand, less the mean, so that squares keep their digits."""
    staffing: Ints
    """[place]: how many tasks it has."""
    sums: Floats
    """Over the stations in use: their number, the sum of `work`, of its squares, and its maximum.

    Four more entries hold the same after the move.
    """
    new_work: Floats
    new_staffing: Ints
    """[slot of the move]."""

    def change(self, first: int, last: int) -> float:
        """By how much the move raises the weighted goals from `first` up to `last`."""
        change = 0.0
        for goal in range(first, last):
            if self.weight[goal]:
                free = -math.inf if goal == self.aim else self.limit[goal]
                rise = max(self.trial[goal], free) - max(self.value[goal], free)
                change += self.weight[goal] * rise
        return change

    def are_met(self) -> bool:
        for goal in range(self.size):  # noqa: SIM110
            if self.value[goal] > self.limit[goal]:
                return False
        return True

    def try_moves(self) -> None:
        move, moves = self.move, self.value[MOVES]
        for index in range(move.size):
            home = move.homes[move.moved[index]]
            moves += int(move.origin[index] == home) - int(move.destination[index] == home)
        self.trial[MOVES] = moves

    def heeds_loads(self) -> bool:
        return bool(self.weight[UNEVENNESS] + self.weight[STATIONS] > 0)

    def place_of(self, slot: int) -> int:
        return 2 * (self.move.second if slot >> 1 else self.move.first) + (slot & 1)

    def try_loads(self) -> None:
        move, work, staffing = self.move, self.new_work, self.new_staffing
        slots = 2 if move.first == move.second else 4
        for slot in range(slots):
            work[slot] = self.work[self.place_of(slot)]
            staffing[slot] = self.staffing[self.place_of(slot)]
        for index in range(move.size):
            origin, destination = move.slot(move.origin[index]), move.slot(move.destination[index])
            work[origin] -= move.line.tasks.work[move.moved[index]]
            work[destination] += move.line.tasks.work[move.moved[index]]
            staffing[origin] -= 1
            staffing[destination] += 1
        used, plain, squares, top = self.sums[0], self.sums[1], self.sums[2], self.sums[3]
        old_top = new_top = -math.inf
        for slot in range(slots):
            if self.staffing[self.place_of(slot)]:
                old = self.work[self.place_of(slot)]
                used, plain, squares = used - 1, plain - old, squares - old * old
                old_top = max(old_top, old)
            if staffing[slot]:
                new = work[slot]
                used, plain, squares = used + 1, plain + new, squares + new * new
                new_top = max(new_top, new)
        if old_top < top:
            new_top = max(new_top, top)
        for place in range(2 * move.line.length):
            if new_top >= top:
                break
            if place >> 1 != move.first and place >> 1 != move.second:
                new_top = max(new_top, self.work[place])
        self.sums[4], self.sums[5], self.sums[6], self.sums[7] = used, plain, squares, new_top
        self.trial[STATIONS] = used
        self.trial[UNEVENNESS] = (used * new_top - 2 * plain) * new_top + squares

    def try_judged(self, judge: Any, length: int) -> None:
        if judge is not None:
            judge.length = length
            for goal in range(JUDGED, self.size):
                if self.weight[goal]:
                    self.trial[goal] = judge.goal(goal - JUDGED)
                    change = abs(self.trial[goal] - self.value[goal])
                    if change > 1e-9 * abs(self.value[goal]):
                        self.step[goal] *= 1.01 if change > self.step[goal] else 0.99

    def adopt(self) -> None:
        for goal in range(self.size):
            self.value[goal] = self.trial[goal]
        if self.heeds_loads():
            for index in range(4):
                self.sums[index] = self.sums[4 + index]
            for slot in range(2 if self.move.first == self.move.second else 4):
                self.work[self.place_of(slot)] = self.new_work[slot]
                self.staffing[self.place_of(slot)] = self.new_staffing[slot]
