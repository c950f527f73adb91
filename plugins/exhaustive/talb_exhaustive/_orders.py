"""Goes through the ways to do a set of tasks at one mated station: their sides and their order.

The search is depth first and can pause. It asks the judge about each half-filled station, so it
needs to know nothing about the rules. A set of tasks is a number with one bit for each.
"""

from typing import TypeAlias

import numpy as np
import numpy.typing as npt

import talbcore
from talbcore import LEFT, RIGHT, Judge, kernel, struct

Ints: TypeAlias = npt.NDArray[np.int64]

FOUND, PAUSED, ENDED = range(3)
STEPS = 256
"""Between two looks at the clock. A rule in plain Python makes each step slow."""


@struct
class Orders:
    judge: Judge
    size: int
    models: int
    has_options: bool
    predecessors: Ints
    same_side: Ints
    other_side: Ints
    """[task]: sets of tasks. The last two hold where the tasks share a mated station."""
    partner: Ints
    topological_order: Ints
    times: Ints
    """[side, task, model]: the least that it takes there, or -1 where it cannot go."""
    members: Ints
    """The tasks of `wanted`, predecessors first."""
    tails: Ints
    """[task, model]: the longest chain of wanted tasks that must follow it."""
    tasks: Ints
    sides: Ints
    """The order so far."""
    tried: Ints
    """[position]: how many of the pairs (member, side) have had their turn there."""
    held: Ints
    """[side]: the set of its tasks."""
    finishes: Ints
    loads: Ints
    ends: Ints
    """[side, model], for the order so far."""
    wanted: int = 0
    wanted_count: int = 0
    mated_station: int = 0
    limit: int = 0
    """When the work must end. It may be lowered during a search."""
    count: int = 0
    steps: int = 0
    """How many orders were tried since the search last paused."""

    def start(self) -> None:
        self.count = self.wanted_count = self.tried[0] = self.held[LEFT] = self.held[RIGHT] = 0
        for index in range(self.size):
            if self.wanted >> self.topological_order[index] & 1:
                self.members[self.wanted_count] = self.topological_order[index]
                self.wanted_count += 1
        for index in range(self.size * self.models):
            self.tails[index] = 0
        for later in range(self.wanted_count - 1, 0, -1):
            for earlier in range(later):
                self._extend_tail(self.members[earlier], self.members[later])

    def resume(self) -> int:
        """Go on until all the tasks are in a valid order, or it is time to pause, or to end."""
        while self.steps < STEPS:
            turn = self.tried[self.count]
            if turn == 2 * self.wanted_count:
                if self.count == 0:
                    return ENDED
                self._take_back()
                continue
            self.tried[self.count] += 1
            if self._add(self.members[turn >> 1], turn & 1):
                self.steps += 1
                if not self._is_promising() or self._is_mirrored():
                    self._take_back()
                elif self.count == self.wanted_count and self._closes_in_time():
                    return FOUND
        self.steps = 0
        return PAUSED

    def _time(self, task: int, side: int, model: int) -> int:
        return int(self.times[(side * self.size + task) * self.models + model])

    def _least_time(self, task: int, model: int) -> int:
        left, right = self._time(task, LEFT, model), self._time(task, RIGHT, model)
        return min(left, right) if left >= 0 and right >= 0 else max(left, right)

    def _extend_tail(self, task: int, after: int) -> None:
        if self.predecessors[after] >> task & 1:
            for model in range(self.models):
                tail = self._least_time(after, model) + self.tails[after * self.models + model]
                row = task * self.models + model
                self.tails[row] = max(self.tails[row], tail)

    def _may_go(self, task: int, side: int) -> bool:
        left_out = self.wanted & ~(self.held[LEFT] | self.held[RIGHT])
        if not left_out >> task & 1 or self.predecessors[task] & left_out:
            return False
        if self.same_side[task] & self.held[1 - side] or self.other_side[task] & self.held[side]:
            return False
        return self._time(task, side, 0) >= 0

    def _add(self, task: int, side: int) -> bool:
        """Append a task, and any synchronous partner, if precedence and restrictions let it."""
        partner = self.partner[task]
        if not self._may_go(task, side) or (partner >= 0 and not self._may_go(partner, 1 - side)):
            return False
        self._push(task, side)
        if partner >= 0:
            self._push(partner, 1 - side)
        return True

    def _push(self, task: int, side: int) -> None:
        self.tasks[self.count], self.sides[self.count] = task, side
        self.held[side] |= 1 << task
        self.count += 1
        self.tried[self.count] = 0

    def _take_back(self) -> None:
        for _ in range(2 if self.partner[self.tasks[self.count - 1]] >= 0 else 1):
            self.count -= 1
            self.held[self.sides[self.count]] &= ~(1 << self.tasks[self.count])

    def _is_allowed(self) -> bool:
        return self.judge.set_station(self.mated_station, self.tasks, self.sides, self.count) == 0

    def _is_promising(self) -> bool:
        """Time the order so far. The closing set-ups do not count, as later tasks replace them."""
        if not self._is_allowed():
            return False
        for model in range(self.models):
            for side in range(2):
                row = side * self.models + model
                self.finishes[row] = self.judge.finish(side, model)
                self.loads[row] = self.judge.load(self.mated_station, side, model)
                self.ends[row] = self.judge.end(self.mated_station, side, model)
            if not self._has_room(model):
                return False
        return True

    def _has_room(self, model: int) -> bool:
        """Whether the tasks that are left could fit, if the rules added nothing to them."""
        free_left, free_right = self.finishes[model], self.finishes[self.models + model]
        left, right, either = free_left, free_right, 0
        for index in range(self.wanted_count):
            task = self.members[index]
            if (self.held[LEFT] | self.held[RIGHT]) >> task & 1:
                continue
            time = self._least_time(task, model)
            if self._time(task, RIGHT, model) < 0:
                start, left = free_left, left + time
            elif self._time(task, LEFT, model) < 0:
                start, right = free_right, right + time
            else:
                start, either = min(free_left, free_right), either + time
            if start + time + self.tails[task * self.models + model] > self.limit:
                return False
        task, side = self.tasks[self.count - 1], self.sides[self.count - 1]
        chain = self.finishes[side * self.models + model] + self.tails[task * self.models + model]
        return bool(
            max(left, right, chain) <= self.limit and left + right + either <= 2 * self.limit
        )

    def _is_mirrored(self) -> bool:
        """Whether the last two tasks, right and then left, do the same the other way round.

        No rule can then tell the two orders apart, and only the other one is followed up.
        """
        last = self.count - 1
        if last < 1 or self.sides[last - 1] != RIGHT or self.sides[last] != LEFT:
            return False
        right, left = self.tasks[last - 1], self.tasks[last]
        if (
            self.predecessors[left] >> right & 1
            or max(self.partner[left], self.partner[right]) >= 0
        ):
            return False
        self._swap(last - 1, last)
        is_same = self._is_allowed() and self._has_same_times()
        self._swap(last - 1, last)
        return is_same

    def _swap(self, first: int, second: int) -> None:
        self.tasks[first], self.tasks[second] = self.tasks[second], self.tasks[first]
        self.sides[first], self.sides[second] = self.sides[second], self.sides[first]

    def _has_same_times(self) -> bool:
        for row in range(2 * self.models):
            side, model = row // self.models, row % self.models
            if (
                self.finishes[row] != self.judge.finish(side, model)
                or self.loads[row] != self.judge.load(self.mated_station, side, model)
                or self.ends[row] != self.judge.end(self.mated_station, side, model)
            ):
                return False
        return True

    def _closes_in_time(self) -> bool:
        latest = 0
        for row in range(2 * self.models):
            latest = max(latest, self.ends[row])
        return latest <= self.limit


@kernel
def next_order(orders: Orders, left: int, right: int, is_new: bool) -> int:
    """The next order in which just the sides with an option, `left` or `right`, have work."""
    if is_new and orders.has_options:
        orders.judge.choose(orders.mated_station, LEFT, left)
        orders.judge.choose(orders.mated_station, RIGHT, right)
    if is_new:
        orders.start()
    while True:
        outcome = orders.resume()
        is_idle = (left >= 0 and orders.held[LEFT] == 0) or (right >= 0 and orders.held[RIGHT] == 0)
        if outcome != FOUND or not is_idle:
            return outcome


def related(size: int, pairs: Ints) -> Ints:
    """[task]: the set of those that stand before it in some row of `pairs`."""
    sets = np.zeros(size, np.int64)
    np.bitwise_or.at(sets, pairs[:, 1], 1 << pairs[:, 0])
    return sets


def new_orders(search: talbcore.Search) -> Orders:
    arrays = search.problem.arrays
    size, models = arrays.times.shape
    zoned = np.argwhere((arrays.zone[:, None] == arrays.zone) & (arrays.zone >= 0))

    def zeros(count: int) -> Ints:
        return np.zeros(count, np.int64)

    return Orders(
        judge=search.judge(),
        size=size,
        models=models,
        has_options=bool(search.problem.options),
        predecessors=related(size, arrays.arcs),
        same_side=related(size, zoned),
        other_side=related(size, np.r_[arrays.separate, arrays.separate[:, ::-1]]),
        partner=arrays.partner,
        topological_order=arrays.topological_order,
        times=zeros(2 * size * models),
        members=zeros(size),
        tails=zeros(size * models),
        tasks=zeros(size),
        sides=zeros(size),
        tried=zeros(size + 1),
        held=zeros(2),
        finishes=zeros(2 * models),
        loads=zeros(2 * models),
        ends=zeros(2 * models),
    )
