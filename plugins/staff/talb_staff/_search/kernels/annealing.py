"""Simulated annealing on a whole line, whose stations may overrun the target.

A change moves a task, exchanges two tasks, or exchanges two people. A station's *load* is its work
without its waits, so it ends no sooner than that. Most changes are refused on their loads alone.
"""

import math

import talbcore
from talb_staff._search.kernels import OPEN, Floats, Ints
from talb_staff._search.kernels.graph import Dice, Graph

LUCK = 1024
_PEOPLE, _EXCHANGES = 5, 150
"""Of 256 changes."""


@talbcore.struct
class Line:
    graph: Graph
    dice: Dice
    times: Ints
    """As the graph's, but what an option cannot do takes only a little longer than the target."""
    target: int
    thrift: float
    waiting: float
    """The costs of a tick of work and of waiting, where one beyond the target costs 1 more."""
    luck: Floats
    """By how many temperatures a change may raise the cost."""
    place: Ints
    finish: Ints
    earliest: Ints
    latest: Ints
    """[task]. The last two are the mated stations between which it can go while all others stay."""
    choice: Ints
    loads: Ints
    ends: Ints
    """[place]."""
    left: Ints
    """[option]: at how many more stations it may be."""
    sequence: Ints
    """[mated station * size + turn]. Two more rows hold those of a change that is being tried."""
    counts: Ints
    new_ends: Ints
    marks: Ints
    mark: int = 0
    overrun: int = 0
    total: int = 0
    """The sums of the times by which stations end after the target, and of all their ends."""
    effort: int = 0
    """In steps of a few nanoseconds."""

    def time(self, task: int, place: int) -> int:
        return int(self.times[self.choice[place] * self.graph.size + task])

    def cost(self, end: int) -> float:
        return self.waiting * end + max(0, end - self.target)

    def rise(self, place: int, shift: int) -> float:
        """In the cost of a station's load."""
        load = self.loads[place]
        return self.cost(load + shift) - self.cost(load) + (self.thrift - self.waiting) * shift

    def cost_of_waits(self, mated: int) -> float:
        left, right = 2 * mated, 2 * mated + 1
        ends = self.cost(self.ends[left]) + self.cost(self.ends[right])
        return ends - self.cost(self.loads[left]) - self.cost(self.loads[right])

    def may_gain(self, one: int, other: int) -> float:
        """The most that a change at these two places can save in waits."""
        if self.graph.side_count == 1:
            return 0.0
        if one >> 1 == other >> 1:
            return self.cost_of_waits(one >> 1)
        return self.cost_of_waits(one >> 1) + self.cost_of_waits(other >> 1)

    def timed(self, mated: int, row: int, which: int) -> float:
        """How much more the mated station would cost with the sequence in this row."""
        graph, place, finish, left, right = self.graph, self.place, self.finish, 0, 0
        more_work = -self.loads[2 * mated] - self.loads[2 * mated + 1]
        for turn in range(row * graph.size, row * graph.size + self.counts[row]):
            task = self.sequence[turn]
            here = place[task]
            start = right if here & 1 else left
            if graph.side_count == 2:
                for link in range(graph.first_before[task], graph.first_before[task + 1]):
                    other = graph.before[link]
                    start = max(start, finish[other] * (place[other] ^ here == 1))
            time = self.time(task, here)
            finish[task] = end = start + time
            more_work += time
            left, right = left if here & 1 else end, end if here & 1 else right
        self.new_ends[2 * which], self.new_ends[2 * which + 1] = left, right
        self.effort += 2 * self.counts[row]
        now = self.cost(self.ends[2 * mated]) + self.cost(self.ends[2 * mated + 1])
        rise = self.cost(left) + self.cost(right) - now
        return float(rise + (self.thrift - self.waiting) * more_work)

    def adopt(self, mated: int, row: int, which: int) -> None:
        """Make what was last timed the mated station."""
        size = self.graph.size
        for place in range(2 * mated, 2 * mated + 2):
            end, before = self.new_ends[2 * which + (place & 1)], self.ends[place]
            self.overrun += max(0, end - self.target) - max(0, before - self.target)
            self.total += end - before
            self.ends[place], self.loads[place] = end, 0
        self.counts[mated] = self.counts[row]
        sequence, finish, first = self.sequence, self.finish, mated * size
        for turn in range(self.counts[row]):
            task, at = sequence[row * size + turn], first + turn
            self.loads[self.place[task]] += self.time(task, self.place[task])
            # In the order of time, a task's neighbours in the sequence leave it the most room.
            while at > first and finish[sequence[at - 1]] > finish[task]:
                sequence[at] = sequence[at - 1]
                at -= 1
            sequence[at] = task
        self.effort += self.counts[row]

    def find_window(self, task: int) -> None:
        graph, earliest, latest = self.graph, 0, 2 * self.graph.length - 1
        for link in range(graph.first_before[task], graph.first_before[task + 1]):
            earliest = max(earliest, self.place[graph.before[link]])
        for link in range(graph.first_after[task], graph.first_after[task + 1]):
            latest = min(latest, self.place[graph.after[link]])
        self.earliest[task], self.latest[task] = earliest >> 1, latest >> 1

    def _renew_windows(self, task: int) -> None:
        graph = self.graph
        for link in range(graph.first_before[task], graph.first_before[task + 1]):
            self.find_window(graph.before[link])
        for link in range(graph.first_after[task], graph.first_after[task + 1]):
            self.find_window(graph.after[link])

    def _copy_without(self, mated: int, row: int, one: int, other: int) -> int:
        """Returns the turn that the last of the two had, or `OPEN`."""
        sequence, size, count, gap = self.sequence, self.graph.size, 0, OPEN
        for turn in range(mated * size, mated * size + self.counts[mated]):
            task = sequence[row * size + count] = sequence[turn]
            is_gone = (task == one) | (task == other)
            gap = count if is_gone else gap
            count += 1 - is_gone
        self.counts[row] = count
        return gap

    def _insert(self, task: int, row: int, gap: int) -> bool:
        """Put it near the gap, or anywhere that precedence allows. False if that is nowhere."""
        graph, sequence, marks, start = self.graph, self.sequence, self.marks, row * self.graph.size
        self.mark += 2
        for link in range(graph.first_before[task], graph.first_before[task + 1]):
            marks[graph.before[link]] = self.mark
        for link in range(graph.first_after[task], graph.first_after[task + 1]):
            marks[graph.after[link]] = self.mark + 1
        count = self.counts[row]
        low, high = 0, count
        for turn in range(count):
            mark = marks[sequence[start + turn]]
            low = turn + 1 if mark == self.mark else low
            high = min(high, turn if mark == self.mark + 1 else count)
        if low > high:
            return False
        if gap == OPEN or self.dice.below(2):
            gap = low + self.dice.below(high - low + 1)
        gap = min(max(gap, low), high)
        for turn in range(start + count, start + gap, -1):
            sequence[turn] = sequence[turn - 1]
        sequence[start + gap], self.counts[row] = task, count + 1
        self.effort += 10 + count
        return True

    def _are_linked(self, task: int, other: int) -> bool:
        graph, found = self.graph, False
        for link in range(graph.first_before[task], graph.first_before[task + 1]):
            found |= graph.before[link] == other
        for link in range(graph.first_after[task], graph.first_after[task + 1]):
            found |= graph.after[link] == other
        return found

    def shift(self, task: int, to: int, other: int, allowance: float) -> None:
        """Take a task to a place, and any other back, unless that costs over the allowance."""
        origin, row = self.place[task], self.graph.length
        source, goal = origin >> 1, to >> 1
        if other != OPEN and self._are_linked(task, other):
            return
        gap = self._copy_without(goal, row, task, other)
        is_sound = self._insert(task, row, gap if other != OPEN else OPEN)
        if source != goal:
            gap = self._copy_without(source, row + 1, task, OPEN)
        self.place[task] = to
        if other != OPEN:
            self.place[other] = origin
            is_sound = is_sound and self._insert(other, row + (source != goal), gap)
        if is_sound:
            allowance -= self.timed(goal, row, 0)
            if source != goal:
                allowance -= self.timed(source, row + 1, 1)
        if not is_sound or allowance < 0:
            self.place[task] = origin
            if other != OPEN:
                self.place[other] = to
            return
        self.adopt(goal, row, 0)
        if source != goal:
            self.adopt(source, row + 1, 1)
            self._renew_windows(task)
            if other != OPEN:
                self._renew_windows(other)

    def replace(self, allowance: float) -> None:
        """Give a station another option: one that is free, or else another station's."""
        graph, choice, dice = self.graph, self.choice, self.dice
        one = 2 * dice.below(graph.length) + dice.below(graph.side_count)
        other, old, new = one, choice[one], dice.below(graph.options)
        if not self.left[new] or dice.below(2):
            other = 2 * dice.below(graph.length) + dice.below(graph.side_count)
            new = choice[other]
        choice[other], choice[one] = old, new
        allowance -= self.timed(one >> 1, one >> 1, 0)
        is_apart = one >> 1 != other >> 1
        if is_apart:
            allowance -= self.timed(other >> 1, other >> 1, 1)
        if allowance < 0:
            choice[other], choice[one] = new, old
            return
        self.adopt(one >> 1, one >> 1, 0)
        if is_apart:
            self.adopt(other >> 1, other >> 1, 1)
        if one == other:
            self.left[old] += 1
            self.left[new] -= 1


@talbcore.kernel
def assess(line: Line) -> None:
    """Work out all that follows from the places, sequences and choices."""
    line.overrun = line.total = 0
    for mated in range(line.graph.length):
        line.ends[2 * mated] = line.ends[2 * mated + 1] = 0
        line.timed(mated, mated, 0)
        line.adopt(mated, mated, 0)
    for task in range(line.graph.size):
        line.find_window(task)


@talbcore.kernel
def anneal(line: Line, hot: float, cold: float, effort: int, pause: int) -> None:
    """Cool over this effort, but only until the pause or until nothing overruns."""
    graph, dice, place, size = line.graph, line.dice, line.place, line.graph.size
    temperature, due = hot, 0
    while line.effort < pause and line.overrun:
        if line.effort >= due:
            temperature = hot * math.pow(cold / hot, line.effort / effort)
            due = line.effort + 2000
        line.effort += 5
        bits = dice.bits()
        kind, allowance = bits >> 24, temperature * line.luck[bits >> 14 & LUCK - 1]
        if kind < _PEOPLE:
            line.replace(allowance)
            continue
        task, other = dice.below(size), OPEN
        origin, earliest = place[task], line.earliest[task]
        mated = earliest + dice.below(line.latest[task] - earliest + 1)
        to = 2 * mated + (bits >> 13 & 1 if graph.sides[task] == 3 else graph.sides[task] >> 1)
        comes = goes = 0
        if kind < _EXCHANGES and line.counts[mated]:
            other = line.sequence[mated * size + dice.below(line.counts[mated])]
            to = place[other]
            fits = graph.sides[task] >> (to & 1) & graph.sides[other] >> (origin & 1) & 1
            if to == origin or not fits:
                continue
            if not line.earliest[other] <= origin >> 1 <= line.latest[other]:
                continue
            comes, goes = line.time(other, origin), line.time(other, to)
        if to != origin:
            rise = line.rise(origin, comes - line.time(task, origin))
            rise += line.rise(to, line.time(task, to) - goes)
            if rise > allowance + line.may_gain(origin, to):
                continue
        elif graph.side_count == 1 or (bits >> 10 & 7 and line.ends[to] == line.loads[to]):
            continue  # Another order is seldom of use to one who does not wait.
        line.shift(task, to, other, allowance)
