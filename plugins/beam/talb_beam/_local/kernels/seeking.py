"""Looks through the line for a task whose exchange would keep the loads near the target.

Most exchanges that are drawn blindly overload a station. Here they cost a few instructions each.
"""

from typing import Any

import talbcore
from talb_beam._local.kernels.lanes import (
    LANES,
    larger,
    load,
    minus,
    plus,
    product,
    repeated,
    store,
    total,
)
from talb_beam._local.kernels.move import Move
from talb_beam._local.kernels.tasks import EITHER
from talb_beam._types import Floats, Ints

_MOST_DRAWN = 9
_ENOUGH = 80
"""After looking at this many tasks, it begins no further mated station."""


@talbcore.struct
class Seeker:
    move: Move
    leaving: Floats
    """[model]: the time of the tasks that are to be sent away."""
    most_work: float
    """The longest task's. More could not be exchanged for any one."""
    candidates: Ints
    looked_at: int = 0

    def seek(self, task: int, most: float) -> bool:
        """As `Move.draw`, for an exchange that raises the overload of the loads by `most` or less.

        Some other tasks of its station go along, so that many short ones can face a long one.
        """
        move, line = self.move, self.move.line
        here, low, high, sides = line.place[task], move.low, move.high, EITHER
        first, size = here >> 1, self.gather(task)
        for index in range(size):
            leaver = move.moved[index]
            low, high = max(low, line.earliest[leaver]), min(high, line.latest[leaver])
            sides &= line.tasks.sides[leaver]
        mated, self.looked_at = low + move.below(high - low + 1), 0
        for _ in range(high - low + 1):
            count = self.list_candidates(mated, here, sides)
            self.looked_at += line.count[mated]
            other = self.first_within(count, here, most)
            if other >= 0:
                move.begin(first, mated)
                for index in range(size):
                    move.add(move.moved[index], mated, line.place[other] & 1)
                move.add(other, first, here & 1)
                return move.complete()
            if self.looked_at > _ENOUGH:
                break
            mated = mated + 1 if mated < high else low
        return False

    def gather(self, task: int) -> int:
        """Begin a move with the task and its escorts, and write their time to `leaving`."""
        move, line, width = self.move, self.move.line, self.move.line.tasks.width
        here, work = line.place[task], 0.0
        move.begin(here >> 1, here >> 1)
        for block in range(0, width, LANES):
            store(self.leaving, block, repeated(0.0))
        for _ in range(1 + move.below(_MOST_DRAWN)):
            is_short = work + line.tasks.work[task] <= self.most_work
            if is_short & (line.place[task] == here) & (move.moving[task] != move.stamp):
                move.add(task, here >> 1, here & 1)
                work += line.tasks.work[task]
                for block in range(0, width, LANES):
                    time = load(line.tasks.times, task * width + block)
                    store(self.leaving, block, plus(load(self.leaving, block), time))
            task = line.sequence[move.first * line.room + move.below(line.count[move.first])]
        return move.size

    def list_candidates(self, mated: int, here: int, sides: int) -> int:
        """The tasks of a mated station that are on one of these sides, and could come `here`."""
        line, count = self.move.line, 0
        for turn in range(mated * line.room, mated * line.room + line.count[mated]):
            task = self.candidates[count] = line.sequence[turn]
            there = line.place[task]
            is_free = (line.earliest[task] <= here >> 1) & (here >> 1 <= line.latest[task])
            suits = sides >> (there & 1) & line.tasks.sides[task] >> (here & 1)
            count += is_free & (there != here) & suits
        return count

    def first_within(self, count: int, here: int, most: float) -> int:
        """Going round from a random candidate; -1 if there is none."""
        line, width = self.move.line, self.move.line.tasks.width
        index = self.move.below(count)
        for _ in range(count):
            index = index + 1 if index + 1 < count else 0
            task, rise, block = self.candidates[index], repeated(0.0), 0
            while block < width:
                going = load(self.leaving, block)
                coming = load(line.tasks.times, task * width + block)
                rise = plus(rise, self.rise(here * width + block, minus(coming, going)))
                rise = plus(rise, self.rise(line.place[task] * width + block, minus(going, coming)))
                block += LANES
            if total(rise) <= most:
                return int(task)
        return -1

    def rise(self, row: int, shift: Any) -> Any:
        """In the cost of one station's loads, for one vector of models."""
        line, zero = self.move.line, repeated(0.0)
        over = minus(load(line.loads, row), repeated(line.target))
        rise = minus(larger(plus(over, shift), zero), larger(over, zero))
        return product(rise, load(line.pressure, row))
