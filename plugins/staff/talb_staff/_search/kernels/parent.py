"""A partial line that is about to get one more mated station, and the best of those that result."""

import math

import talbcore
from talb_staff._search.kernels import OPEN, Floats, Ints
from talb_staff._search.kernels.graph import Graph

RANKS = 4
"""A task's worth depends on so many of the quickest who are free."""
NEAR = RANKS + 2
"""Two of them may be taken by the next mated station."""


@talbcore.struct
class Level:
    """The most promising partial lines of one length. A low score is good."""

    width: int
    """How many it has room for."""
    row_size: int
    rows: Ints
    scores: Floats
    heap: Ints
    """The rows' numbers, the worst first."""
    seen: Ints
    seen_mask: int
    count: int = 0
    ceiling: float = math.inf
    """Only a lower score gets in."""

    def is_new(self, key: int) -> bool:
        """It forgets some keys, which only lets a partial line in twice."""
        is_new = self.seen[key & self.seen_mask] != key
        self.seen[key & self.seen_mask] = key
        return bool(is_new)

    def admit(self, score: float) -> int:
        """Make room for a partial line, and learn where its row starts."""
        heap, scores = self.heap, self.scores
        if self.count < self.width:
            slot = at = self.count
            self.count += 1
            while at and scores[heap[at - 1 >> 1]] < score:
                heap[at] = heap[at - 1 >> 1]
                at = at - 1 >> 1
        else:
            slot, at = heap[0], 0
            while 2 * at + 1 < self.count:
                child = 2 * at + 1
                if child + 1 < self.count and scores[heap[child + 1]] > scores[heap[child]]:
                    child += 1
                if scores[heap[child]] <= score:
                    break
                heap[at] = heap[child]
                at = child
        heap[at], scores[slot] = slot, score
        if self.count == self.width:
            self.ceiling = scores[heap[0]]
        return slot * self.row_size


@talbcore.struct
class Parent:
    """A task's *worth* is what it would cost if it were left for later.

    A partial line's score is the worth of its open tasks, plus the wages of its stations.
    """

    graph: Graph
    target: int
    """The cycle time to meet."""
    ranked: Ints
    costs: Floats
    """[task * options + rank]: the options from the cheapest on, and what the task costs them."""
    weights: Floats
    """[rank]: how much each of the cheapest free options counts towards a task's worth."""
    hopeless: float
    """The worth of a task that nobody who is free can do in time."""
    wages: Floats
    """[option]."""
    task_keys: Ints
    option_keys: Ints
    """Random bits. The latter is [how many are left * options + option]."""

    mated: int = 0
    """The mated station to fill."""
    is_backward: bool = False
    """Whether it is the last of those that are open, and not the first."""
    row: Ints
    key: int = 0
    paid: float = 0.0
    left: Ints
    """[option]: at how many more stations it may be."""
    open_tasks: Ints
    """Each comes after those that it waits for."""
    open_count: int = 0
    near: Ints
    near_costs: Floats
    """[task * NEAR + rank]: as `ranked` and `costs`, once for each free person, and then `OPEN`."""
    near_bits: Ints
    """[task]: a bit for each option that counts towards its worth, modulo 64."""
    usual_worth: Floats
    worth: Floats
    """[task]: before and after the mated station has taken its people."""
    effort: int = 0
    """In steps of a few nanoseconds."""

    def load(self, rows: Ints, start: int) -> None:
        graph, row, left, size = self.graph, self.row, self.left, self.graph.size
        for index in range(size + 2 * graph.length):
            row[index] = rows[start + index]
        for option in range(graph.options):
            left[option] = graph.limits[option]
        key, count, self.paid = 0, 0, 0.0
        for place in range(2 * graph.length):
            option = row[size + place]
            if option != OPEN:
                key ^= self.option_keys[left[option] * graph.options + option]
                left[option] -= 1
                self.paid += self.wages[option]
        for index in range(size):
            task = graph.order[size - 1 - index if self.is_backward else index]
            if row[task] == OPEN:
                self.open_tasks[count] = task
                count += 1
                key ^= self.task_keys[task]
                self._find_near(task)
        self.key, self.open_count = key, count
        self.effort += size + 8 * count

    def _find_near(self, task: int) -> None:
        options, found, bits = self.graph.options, 0, 0
        for rank in range(task * options, (task + 1) * options):
            option = self.ranked[rank]
            for _ in range(min(self.left[option], NEAR - found)):
                self.near[task * NEAR + found] = option
                self.near_costs[task * NEAR + found] = self.costs[rank]
                if found < RANKS:
                    bits |= 1 << (option & 63)
                found += 1
            if found == NEAR:
                break
        if found < NEAR:
            self.near[task * NEAR + found] = OPEN
        self.near_bits[task] = bits
        self.usual_worth[task] = self._worth_without(task, OPEN, OPEN)

    def _worth_without(self, task: int, one: int, other: int) -> float:
        worth, cost, rank = 0.0, self.near_costs[task * NEAR], 0
        for index in range(task * NEAR, (task + 1) * NEAR):
            option = self.near[index]
            if option == OPEN or rank == RANKS:
                break
            if option == one:
                one = OPEN
            elif option == other:
                other = OPEN
            elif rank == 0 and self.graph.times[option * self.graph.size + task] > self.target:
                return self.hopeless
            else:
                cost = self.near_costs[index]
                worth += self.weights[rank] * cost
                rank += 1
        for missing in range(rank, RANKS):
            worth += self.weights[missing] * cost
        return worth

    def take(self, left: int, right: int) -> float:
        """Set `worth` for a mated station with these options, and learn its score while empty."""
        bits, score = 1 << (left & 63), self.paid + self.wages[left]
        if right != OPEN:
            bits |= 1 << (right & 63)
            score += self.wages[right]
        for index in range(self.open_count):
            task = self.open_tasks[index]
            worth = self.usual_worth[task]
            if self.near_bits[task] & bits:
                worth = self._worth_without(task, left, right)
            self.worth[task] = worth
            score += worth
        self.effort += 2 * self.open_count
        return float(score)

    def offer(
        self, level: Level, score: float, left: int, right: int, steps: Ints, count: int
    ) -> None:
        """Offer the line with a mated station whose `steps` are each twice a task plus its side."""
        size, options = self.graph.size, self.graph.options
        if count == self.open_count:
            score = -math.inf
        if score >= level.ceiling:
            return
        key = self.key ^ self.option_keys[self.left[left] * options + left]
        if right != OPEN:
            key ^= self.option_keys[(self.left[right] - (left == right)) * options + right]
        for turn in range(count):
            key ^= self.task_keys[steps[turn] >> 1]
        if not level.is_new(key):
            return
        start, rows, row = level.admit(score), level.rows, self.row
        for index in range(level.row_size):
            rows[start + index] = row[index]
        for turn in range(count):
            code = (2 * self.mated + (steps[turn] & 1)) * size
            code += count - 1 - turn if self.is_backward else turn
            rows[start + (steps[turn] >> 1)] = code
        rows[start + size + 2 * self.mated] = left
        rows[start + size + 2 * self.mated + 1] = right
        self.effort += 20 + level.row_size // 4
