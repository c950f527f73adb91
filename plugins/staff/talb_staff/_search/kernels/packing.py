"""Fills a station of a one-sided line with the sets of tasks that are worth the most."""

import math

import talbcore
from talb_staff._search.kernels import OPEN, Floats, Ints
from talb_staff._search.kernels.parent import Level, Parent

MOST_TASKS = 62
"""A set of tasks is one number, with a bit for each of those within reach."""
GRADES = 64
"""Times are rounded down to so many for the bound."""


@talbcore.struct
class Packer:
    """A branch and bound over the sets to which no task can be added."""

    parent: Parent
    patience: int
    """The most branches for one station."""
    tolerance: float
    """A set is dropped if another for the same option is worth this much more."""
    is_thorough: bool = True
    """Whether patience has always sufficed."""
    count: int = 0
    tasks: Ints
    times: Ints
    needs: Ints
    """[index], for the tasks within reach. The last is the set of those that it waits for."""
    index: Ints
    earliest_end: Ints
    """[task]."""
    most: Floats
    """[index * GRADES + room]: what the tasks from this one on can add, precedence aside."""
    branches: Ints
    gains: Floats
    steps: Ints

    def reach(self, option: int) -> bool:
        """List the tasks that the option could get to within a cycle. False if too many."""
        parent, graph, count = self.parent, self.parent.graph, 0
        first = graph.first_after if parent.is_backward else graph.first_before
        links = graph.after if parent.is_backward else graph.before
        for position in range(parent.open_count):
            task, start, needs = parent.open_tasks[position], 0, 0
            for link in range(first[task], first[task + 1]):
                other = links[link]
                if parent.row[other] == OPEN:
                    start = max(start, self.earliest_end[other])
                    needs |= 1 << self.index[other]
            time = graph.times[option * graph.size + task]
            self.earliest_end[task] = min(start + time, parent.target + 1)
            if start + time <= parent.target:
                if count == MOST_TASKS:
                    return False
                self.tasks[count], self.times[count], self.needs[count] = task, time, needs
                self.index[task] = count
                count += 1
        self.count = count
        parent.effort += 2 * parent.open_count
        return True

    def _tabulate(self, shift: int) -> None:
        most, grades = self.most, (self.parent.target >> shift) + 1
        for room in range(grades):
            most[self.count * GRADES + room] = 0.0
        for index in range(self.count - 1, -1, -1):
            time, worth = self.times[index] >> shift, self.parent.worth[self.tasks[index]]
            here, later = index * GRADES, (index + 1) * GRADES
            for room in range(time):
                most[here + room] = most[later + room]
            for room in range(time, grades):
                most[here + room] = max(most[later + room], most[later + room - time] + worth)
        self.parent.effort += self.count * (4 + grades // 8)

    def _push(self, depth: int, index: int, room: int, taken: int, skipped: int) -> None:
        branches, at = self.branches, 4 * depth
        branches[at], branches[at + 1] = index, room
        branches[at + 2], branches[at + 3] = taken, skipped

    def pack(self, level: Level, option: int) -> None:
        """Offer the good sets of the tasks that `reach` has listed."""
        parent, most, times, needs = self.parent, self.most, self.times, self.needs
        empty, shift, count = parent.take(option, OPEN), 0, self.count
        while parent.target >> shift >= GRADES:
            shift += 1
        self._tabulate(shift)
        # `skipped` is the shortest task that was left out though it fitted.
        self._push(0, 0, parent.target, 0, parent.target + 1)
        self.gains[0], depth, tried, best = 0.0, 1, 0, -math.inf
        while depth:
            depth -= 1
            index, room = self.branches[4 * depth], self.branches[4 * depth + 1]
            taken, skipped = self.branches[4 * depth + 2], self.branches[4 * depth + 3]
            gain, floor = self.gains[depth], max(empty - level.ceiling, best - self.tolerance)
            while index < count:
                time, row = times[index], (index + 1) * GRADES
                index += 1
                if time > room or needs[index - 1] & ~taken:
                    continue
                tried += 1
                more, bit = gain + parent.worth[self.tasks[index - 1]], 1 << index - 1
                hope_with = more + most[row + (room - time >> shift)]
                hope_without = gain + most[row + (room >> shift)]
                if max(hope_with, hope_without) <= floor:
                    skipped = -1
                    break
                if hope_with >= hope_without:
                    self._push(depth, index, room, taken, min(skipped, time))
                    self.gains[depth] = gain
                    room, taken, gain = room - time, taken | bit, more
                else:
                    self._push(depth, index, room - time, taken | bit, skipped)
                    self.gains[depth] = more
                    skipped = min(skipped, time)
                depth += min(hope_with, hope_without) > floor
            # Any set will do while the level is empty, since patience may end before a full one.
            if gain > floor and (skipped > room or (skipped >= 0 and not level.count)):
                best = max(best, gain)
                self._offer(level, empty - gain, option, taken)
            if tried > self.patience and depth:
                self.is_thorough = False
                break
        parent.effort += 4 * tried

    def _offer(self, level: Level, score: float, option: int, taken: int) -> None:
        count = 0
        for index in range(self.count):
            self.steps[count] = 2 * self.tasks[index]
            count += taken >> index & 1
        self.parent.offer(level, score, option, OPEN, self.steps, count)
