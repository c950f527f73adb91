"""One change of the annealer: a few tasks change places within two mated stations."""

import math

import numpy as np

import talbcore
from talb_beam._annealer.kernels.line import Line
from talb_beam._annealer.kernels.tasks import EITHER
from talb_beam._annealer.kernels.waits import Waits
from talb_beam._common.lanes import LANES, load, minus, plus, product, repeated, store, total
from talb_beam._common.types import Floats, Ints

_MOST_DRAGGED = 64
_TRIES_PER_SEQUENCE = 5
# Of 256 changes, how many exchange two tasks, add a third, may drag along the tasks that precedence
# ties to them, send a task home, and may leave it at its station for another turn there.
_EXCHANGE, _THIRD, _DRAG, _HOME, _REORDER = 200, 64, 16, 64, 32


@talbcore.struct
class Change:
    """A proposed move of a few tasks, with all that is needed to adopt or undo it.

    It is drawn, then weighed by loads alone, and only if that leaves hope ordered and timed.
    """

    line: Line
    random_state: int
    low: int = 0
    high: int = 0
    """Only the mated stations from `low` to `high` take part."""
    homes: Ints
    """[task]: its place in the current line; -1 for a new task, -2 if that station is dropped."""
    style: int = 0
    """Random bits that choose the kind of change. They last a while, for branch prediction."""
    first: int = 0
    second: int = 0
    """The two mated stations, which may be the same."""
    size: int = 0
    shifted: Ints
    origin: Ints
    destination: Ints
    """[index below `size`]: a task, and its places before and after."""
    stamp: int = 0
    shifting: Ints
    """[task]: equal to `stamp` if the task is part of this change."""
    bounding: Ints
    """[task]: marks the predecessors and successors of a task that looks for its turn."""
    proposed_loads: Floats
    """[slot * width + model]: the loads after the change."""
    proposed_sequence: Ints
    """The sequences after the change: the first from 0, the second from `line.room`."""
    proposed_count: Ints
    """Their lengths."""
    waits: Waits
    tries: int = 1
    """How many sequences of a mated station are timed before the change is given up."""
    reordering: int = 0
    """Of 256 changes, how many seek another turn for a task at its own mated station."""
    turns_timed: int = 0
    """How many turns have been timed for this change."""

    def bits(self) -> int:
        """48 random bits, by a multiplicative generator whose weak low bits are mixed away."""
        state = np.uint64(self.random_state) * np.uint64(6364136223846793005) + np.uint64(1)
        self.random_state = np.int64(state)  # type: ignore[assignment]
        mixed = (state ^ state >> np.uint64(32)) * np.uint64(0x9E3779B97F4A7C15)
        return int(np.int64(mixed >> np.uint64(16)))

    def below(self, count: int) -> int:
        return (self.bits() >> 16) * count >> 32

    def slot(self, place: int) -> int:
        """Numbers the four stations of the change."""
        return 2 * (place >> 1 != self.first) + (place & 1)

    def place_of(self, slot: int) -> int:
        return 2 * self.mated(slot >> 1) + (slot & 1)

    def mated(self, which: int) -> int:
        return self.second if which else self.first

    def begin(self, first: int, second: int) -> None:
        self.first, self.second, self.size = first, second, 0
        self.stamp += 1

    def add(self, task: int, mated: int, side: int) -> None:
        sides = self.line.tasks.sides[task]
        self.shifted[self.size], self.origin[self.size] = task, self.line.place[task]
        self.destination[self.size] = 2 * mated + (side if sides == EITHER else sides >> 1)
        self.shifting[task] = self.stamp
        self.size += 1

    def draw(self, task: int) -> bool:
        """Send the task elsewhere, mostly in exchange for others. False if that cannot be done."""
        if self.stamp & 63 == 0:
            self.style = self.bits()
        line, dice = self.line, self.style
        here = line.place[task]
        drags = dice & 255 < _DRAG
        low = max(self.low, line.earliest[task] - drags)
        high = min(self.high, line.latest[task] + drags)
        reorders = dice >> 40 < self.reordering
        there = here if reorders else 2 * low + self.below(2 * (high - low + 1))
        home = self.homes[task]
        if dice >> 8 & 255 < _HOME and self.low <= home >> 1 <= self.high and home != here:
            there, drags = home, True
        first, second = here >> 1, there >> 1
        self.begin(first, second)
        other = task
        if dice >> 16 & 255 < _EXCHANGE and line.count[second]:
            other = line.sequence[second * line.room + self.below(line.count[second])]
        if other == task:
            self.add(task, second, there & 1)
        elif not drags and not line.earliest[other] <= first <= line.latest[other]:
            return False
        else:
            self.add(task, second, line.place[other] & 1)
            self.add(other, first, here & 1)
        if dice >> 24 & 255 < _THIRD:
            third = line.sequence[first * line.room + self.below(line.count[first])]
            if self.shifting[third] != self.stamp:
                if line.place[third] == here:
                    self.add(third, second, self.destination[0] & 1)
                else:
                    self.add(third, first, here & 1)
        stays = first == second and self.destination[0] == here
        if stays and not reorders and dice >> 32 & 255 >= _REORDER:
            return False
        return self.complete()

    def complete(self) -> bool:
        """Take along the tasks' groups, and the tasks that precedence would leave behind."""
        line, tasks, index = self.line, self.line.tasks, 0
        while index < self.size:
            task, origin, there = self.shifted[index], self.origin[index], self.destination[index]
            index += 1
            if there != origin if tasks.pinned[task] else line.closed[there]:
                return False
            tied = tasks.next_tied[task]
            if tied != task:
                side = (there ^ tasks.facing[task] ^ tasks.facing[tied]) & 1
                if self.shifting[tied] != self.stamp:
                    self.add(tied, there >> 1, side)
            if line.earliest[task] <= there >> 1 <= line.latest[task]:
                continue
            forward = there > origin
            first = tasks.first_after if forward else tasks.first_before
            links = tasks.after if forward else tasks.before
            for link in range(first[task], first[task + 1]):
                other = links[link]
                if line.place[other] ^ origin < 2 and self.shifting[other] != self.stamp:
                    if self.size >= _MOST_DRAGGED:
                        return False
                    self.add(other, there >> 1, line.place[other] & 1)
        return True

    def may_cost(self, most: float) -> bool:
        """Whether the overruns would cost at most this, if no task had to wait."""
        line, loads, width = self.line, self.proposed_loads, self.line.tasks.width
        overrun, two = 0.0, 1.0 * (self.first != self.second)
        for block in range(0, width, LANES):
            for slot in range(4):
                row = self.place_of(slot) * width + block
                store(loads, slot * width + block, load(line.loads, row))
            for index in range(self.size):
                time = load(line.tasks.times, self.shifted[index] * width + block)
                row = self.slot(self.origin[index]) * width + block
                store(loads, row, minus(load(loads, row), time))
                row = self.slot(self.destination[index]) * width + block
                store(loads, row, plus(load(loads, row), time))
            over = line.both_priced(
                self.first, block, load(loads, block), load(loads, width + block)
            )
            left, right = load(loads, 2 * width + block), load(loads, 3 * width + block)
            other = product(line.both_priced(self.second, block, left, right), repeated(two))
            overrun += total(plus(over, other))
            if overrun > most:
                return False
        return True

    def put(self, places: Ints) -> None:
        for index in range(self.size):
            self.line.place[self.shifted[index]] = places[index]

    def is_sound(self) -> bool:
        """Whether precedence and the groups hold, once the tasks are put at their destinations."""
        place, tasks = self.line.place, self.line.tasks
        for index in range(self.size):
            task = self.shifted[index]
            tied = tasks.next_tied[task]
            if place[task] ^ place[tied] != tasks.facing[task] ^ tasks.facing[tied]:
                return False
            for link in range(tasks.first_before[task], tasks.first_before[task + 1]):
                if place[tasks.before[link]] > place[task] | 1:
                    return False
            for link in range(tasks.first_after[task], tasks.first_after[task + 1]):
                if place[tasks.after[link]] | 1 < place[task]:
                    return False
        return True

    def arrange(self, which: int, most: float) -> float:
        """Order the first (0) or second (1) mated station, and learn its cost, as `Line.timed`."""
        line, mated = self.line, self.mated(which)
        base, count, overrun = which * line.room, 0, math.inf
        for tried in range(self.tries):
            # The loads leave hope, so it is waiting that has spoilt a sequence.
            if tried % _TRIES_PER_SEQUENCE == 0:
                count = self.proposed_count[which] = self.propose(mated, base)
            elif not self.waits.shorten(
                self.proposed_sequence, base, count, self.bits(), tried + self.stamp & 1
            ):
                break
            if count < 0:
                return math.inf
            self.turns_timed += count
            overrun = line.timed(mated, which, self.proposed_sequence, base, count, most)
            if overrun <= most:
                break
        return overrun

    def propose(self, mated: int, base: int) -> int:
        """Write the mated station's new sequence. Returns its length, or -1 if there is none."""
        line, tasks, sequence = self.line, self.line.tasks, self.proposed_sequence
        end, gap = base, -1
        for turn in range(mated * line.room, mated * line.room + line.count[mated]):
            task = sequence[end] = line.sequence[turn]
            stays = self.shifting[task] != self.stamp
            gap = gap if stays else end
            end += stays
        # Those that were taken along come first, as they bound the turns of the others.
        for index in range(self.size - 1, -1, -1):
            task = self.shifted[index]
            partner = tasks.partner[task]
            if self.destination[index] >> 1 != mated or partner > task:
                continue
            span = 1 + (partner >= 0)
            if end + span > base + line.room:
                return -1
            mark = self.bits()
            for link in range(tasks.first_before[task], tasks.first_before[task + 1]):
                self.bounding[tasks.before[link]] = mark
            for member in (task, task if partner < 0 else partner):
                for link in range(tasks.first_after[member], tasks.first_after[member + 1]):
                    self.bounding[tasks.after[link]] = ~mark
            low, high = base, end
            for turn in range(base, end):
                low = turn + 1 if self.bounding[sequence[turn]] == mark else low
                high = min(high, turn if self.bounding[sequence[turn]] == ~mark else end)
            if low > high:
                return -1
            # Any turn, or that of a task that has left, which disturbs the others least.
            turn = low + self.below(high - low + 1)
            if gap >= 0 and self.size > 1 and mark & 1:
                turn = min(max(gap, low), high)
            if base < turn < end and tasks.partner[sequence[turn - 1]] == sequence[turn]:
                turn += 1
            for later in range(end - 1, turn - 1, -1):
                sequence[later + span] = sequence[later]
            sequence[turn + span - 1] = partner
            sequence[turn] = task
            end += span
        return end - base

    def adopt(self, which: int) -> None:
        """Make the proposal for the first (0) or second (1) mated station part of the line."""
        line, width, mated = self.line, self.line.tasks.width, self.mated(which)
        count = line.count[mated] = self.proposed_count[which]
        for turn in range(count):
            line.sequence[mated * line.room + turn] = self.proposed_sequence[
                which * line.room + turn
            ]
        for block in range(0, 2 * width, LANES):
            store(
                line.loads,
                2 * mated * width + block,
                load(self.proposed_loads, 2 * which * width + block),
            )

    def length_after(self) -> int:
        """How many mated stations the line would have, without the empty ones at its end."""
        for mated in range(self.line.length - 1, 0, -1):
            is_changed = mated == self.first or mated == self.second
            count = self.proposed_count[int(mated != self.first)]
            if count if is_changed else self.line.count[mated]:
                return mated + 1
        return 1

    def renew_windows(self) -> None:
        line, tasks = self.line, self.line.tasks
        for index in range(self.size):
            task = self.shifted[index]
            for link in range(tasks.first_before[task], tasks.first_before[task + 1]):
                line.find_window(tasks.before[link])
            for link in range(tasks.first_after[task], tasks.first_after[task + 1]):
                line.find_window(tasks.after[link])
