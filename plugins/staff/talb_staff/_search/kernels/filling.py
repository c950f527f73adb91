"""Fills a mated station greedily, many times over, and so grows the beam by one level."""

import math

import talbcore
from talb_staff._search.kernels import OPEN, Floats, Ints
from talb_staff._search.kernels.graph import Dice
from talb_staff._search.kernels.packing import Packer
from talb_staff._search.kernels.parent import NEAR, Level, Parent

_MOST_EFFORT = 5_000_000
_RIVALS = 5
"""A side goes to the best rated of so many options."""


@talbcore.struct
class Filler:
    """The next task is the one that is worth the most for the time it takes, give or take."""

    parent: Parent
    dice: Dice
    noise: float
    balance: float
    """How much the side that is behind is preferred."""
    tries: int
    """For each free option."""
    most_options: int
    free: Ints
    free_count: int = 0
    """The options that are tried at this mated station."""
    ratings: Floats
    """[2 * option + side]: the best score of a mated station that had it there."""
    first_waits: Ints
    waits: Ints
    """[task]: for how many others, before the mated station is begun and now."""
    ready: Ints
    appeal: Floats
    earliest: Ints
    """[task]."""
    steps: Ints

    def prepare(self) -> None:
        parent, graph, ready = self.parent, self.parent.graph, 0
        first = graph.first_after if parent.is_backward else graph.first_before
        links = graph.after if parent.is_backward else graph.before
        for index in range(parent.open_count):
            task, waits = parent.open_tasks[index], 0
            for link in range(first[task], first[task + 1]):
                waits += parent.row[links[link]] == OPEN
            self.first_waits[task], self.ready[ready] = waits, task
            ready += waits == 0
        count = 0
        for option in range(graph.options):
            self.free[count] = option
            count += parent.left[option] > 0
        self.free_count = min(count, self.most_options)
        if count > self.most_options:
            self._narrow(count, ready)

    def _narrow(self, count: int, ready: int) -> None:
        """Half of a large staff's tries go to those who are quickest at some task that is ready."""
        free, dice = self.free, self.dice
        for index in range(self.free_count):
            other = index + dice.below(count - index)
            if index & 1:
                quickest = self.parent.near[self.ready[dice.below(ready)] * NEAR]
                for position in range(index, count):
                    other = position if free[position] == quickest else other
            free[index], free[other] = free[other], free[index]

    def _release(self, task: int, count: int) -> None:
        self.ready[count] = task
        self.appeal[task] = self.parent.worth[task] * (1 + self.noise * self.dice.share())

    def fill(self, level: Level, left: int, right: int) -> float:
        """Offer one mated station with these options, and learn its score."""
        parent, graph, ready, earliest = self.parent, self.parent.graph, self.ready, self.earliest
        first = graph.first_before if parent.is_backward else graph.first_after
        links = graph.before if parent.is_backward else graph.after
        score, count, taken, left_end, right_end = parent.take(left, right), 0, 0, 0, 0
        for index in range(parent.open_count):
            task = parent.open_tasks[index]
            self.waits[task], earliest[task] = self.first_waits[task], 0
            if not self.waits[task]:
                self._release(task, count)
                count += 1
        while True:
            chosen, highest, finish = -1, -1.0, 0
            for side in range(graph.side_count):
                end, row = (
                    (right_end, right * graph.size) if side else (left_end, left * graph.size)
                )
                favour = 1 - self.balance * end / (parent.target + 1)
                for index in range(count):
                    task = ready[index]
                    ends = max(end, earliest[task]) + graph.times[row + task]
                    merit = favour * self.appeal[task] / (ends - end + 0.01)
                    if merit > highest and ends <= parent.target and graph.sides[task] >> side & 1:
                        chosen, highest, finish = 2 * index + side, merit, ends
            parent.effort += 8 + count * graph.side_count
            if chosen < 0:
                break
            task, count = ready[chosen >> 1], count - 1
            ready[chosen >> 1], self.steps[taken] = ready[count], 2 * task + (chosen & 1)
            taken, score = taken + 1, score - parent.worth[task]
            left_end, right_end = (left_end, finish) if chosen & 1 else (finish, right_end)
            for link in range(first[task], first[task + 1]):
                other = links[link]
                if parent.row[other] == OPEN:
                    earliest[other] = max(earliest[other], finish)
                    self.waits[other] -= 1
                    if not self.waits[other]:
                        self._release(other, count)
                        count += 1
        parent.offer(level, score, left, right, self.steps, taken)
        return score

    def is_overdue(self, level: Level) -> bool:
        """A mated station of hundreds of tasks gets fewer tries, so that the search can pause."""
        return level.count > 0 and self.parent.effort > _MOST_EFFORT

    def _draw(self, side: int, rivals: int, opposite: int) -> int:
        chosen = OPEN
        while chosen == OPEN or rivals > 0:
            option = self.free[self.dice.below(self.free_count)]
            if option != opposite or self.parent.left[option] > 1:
                rivals -= 1
                if (
                    chosen == OPEN
                    or self.ratings[2 * option + side] < self.ratings[2 * chosen + side]
                ):
                    chosen = option
        return chosen

    def try_pairs(self, level: Level) -> None:
        """Each free option gets a try on each side, and those that did well get more."""
        count, ratings = self.free_count, self.ratings
        for index in range(2 * self.parent.graph.options):
            ratings[index] = math.inf
        for attempt in range(self.tries * count):
            side = attempt & 1
            one = (
                self.free[attempt >> 1] if attempt < 2 * count else self._draw(side, _RIVALS, OPEN)
            )
            other = self._draw(1 - side, 1 if attempt < 2 * count else _RIVALS, one)
            left, right = (other, one) if side else (one, other)
            score = self.fill(level, left, right)
            if self.is_overdue(level):
                return
            ratings[2 * left] = min(ratings[2 * left], score)
            ratings[2 * right + 1] = min(ratings[2 * right + 1], score)


@talbcore.kernel
def extend(
    packer: Packer, filler: Filler, parents: Level, queue: Ints, level: Level, effort: int
) -> int:
    """Offer children of the queued parents until the effort is spent, and count those parents."""
    parent = packer.parent
    parent.effort = 0
    for done in range(len(queue)):
        if parent.effort > effort:
            return done
        parent.load(parents.rows, queue[done] * parents.row_size)
        filler.prepare()
        if parent.graph.side_count == 2:
            filler.try_pairs(level)
            continue
        for index in range(filler.free_count):
            option = filler.free[index]
            if packer.reach(option):
                packer.pack(level, option)
            else:
                packer.is_thorough = False
                for _ in range(filler.tries):
                    if not filler.is_overdue(level):
                        filler.fill(level, option, OPEN)
    return len(queue)
