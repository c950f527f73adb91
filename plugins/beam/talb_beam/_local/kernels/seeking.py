"""Looks through the line for an exchange that would keep the loads near the target.

Most exchanges that are drawn blindly overload a station. Here they cost a few instructions each.
"""

import talbcore
from talb_beam._local.kernels.lanes import LANES, load, minus, plus, store, total
from talb_beam._local.kernels.move import Move
from talb_beam._types import Floats, Ints

_MOST_COMING, _MOST_ESCORTS = 8, 4
BUNDLES = 2 + _MOST_COMING * (_MOST_COMING + 1) // 2 + _MOST_ESCORTS
_ENOUGH = 100
"""After looking at this many tasks and exchanges, it begins no further station."""


@talbcore.struct
class Seeker:
    """A *bundle* is a few tasks of one station: none, or an earlier bundle and one more."""

    move: Move
    candidates: Ints
    bundles: int = 1
    earlier: Ints
    last_task: Ints
    """[bundle]."""
    times: Floats
    """[bundle * width + model]."""
    looked_at: int = 0

    def seek(self, task: int, most: float) -> bool:
        """As `Move.draw`, for an exchange that raises the overload of the loads by `most` or less.

        It is the best one with the first station that has any.
        """
        move, line = self.move, self.move.line
        here, low = line.place[task], 2 * max(move.low, line.earliest[task])
        high = 2 * min(move.high, line.latest[task]) + 1
        there, self.looked_at = low + move.below(high - low + 1), 0
        for _ in range(high - low + 1):
            there = there + 1 if there < high else low
            if there == here or line.closed[there] or not line.tasks.sides[task] >> (there & 1) & 1:
                continue
            self.bundle_coming(here, there)
            first_going = self.bundles
            self.bundle_going(task, there)
            if self.draw_best(here, there, first_going, most):
                return move.complete()
            if self.looked_at > _ENOUGH:
                break
        return False

    def bundle_coming(self, here: int, there: int) -> None:
        """None, any one or any two of the tasks that could come here."""
        self.bundles = 1
        for index in range(self.list_candidates(there, here, -1, _MOST_COMING)):
            self.bundle(0, self.candidates[index])
        for single in range(1, self.bundles):
            for index in range(single - 1):
                self.bundle(single, self.candidates[index])

    def bundle_going(self, task: int, there: int) -> None:
        """The task alone and with some escorts, so that many short tasks can face a long one."""
        move, alone = self.move, self.bundles
        self.bundle(0, task)
        here, leader = move.line.place[task], move.line.tasks.leader[task]
        for index in range(self.list_candidates(here, there, leader, _MOST_ESCORTS)):
            self.bundle(alone + move.below(index + 1), self.candidates[index])

    def bundle(self, earlier: int, task: int) -> None:
        self.earlier[self.bundles], self.last_task[self.bundles] = earlier, task
        self.bundles += 1

    def list_candidates(self, origin: int, destination: int, but: int, most: int) -> int:
        """The tasks that could go from one place to the other; a random few if there are many."""
        line, mated, count = self.move.line, origin >> 1, 0
        for turn in range(mated * line.room, mated * line.room + line.count[mated]):
            task = self.candidates[count] = line.sequence[turn]
            reaches = (line.earliest[task] <= destination >> 1) & (
                destination >> 1 <= line.latest[task]
            )
            suits = line.tasks.offered[task] >> (destination & 1)
            count += (line.place[task] == origin) & (task != but) & reaches & suits
        self.looked_at += line.count[mated]
        for left in range(count, most, -1):
            self.candidates[self.move.below(left)] = self.candidates[left - 1]
        return min(count, most)

    def draw_best(self, here: int, there: int, first_going: int, most: float) -> bool:
        """Begin a move with the best pair of bundles, unless that costs too much."""
        move, tasks, times = self.move, self.move.line.tasks, self.times
        width, least, best_going, best_coming = tasks.width, most, 0, 0
        for block in range(0, width, LANES):
            least += self.cost(here, there, 0, 0, block)
            for bundle in range(1, self.bundles):
                before = load(times, self.earlier[bundle] * width + block)
                time = load(tasks.zone_times, self.last_task[bundle] * width + block)
                store(times, bundle * width + block, plus(before, time))
        for going in range(first_going, self.bundles):
            for coming in range(first_going):
                cost, block = self.cost(here, there, going, coming, 0), LANES
                while block < width and cost <= least:
                    cost += self.cost(here, there, going, coming, block)
                    block += LANES
                if cost <= least:
                    least, best_going, best_coming = cost, going, coming
        self.looked_at += (self.bundles - first_going) * first_going + self.bundles
        if best_going:
            move.begin(here >> 1, there >> 1)
            self.send(best_going, there)
            self.send(best_coming, here)
        return best_going > 0

    def cost(self, here: int, there: int, going: int, coming: int, block: int) -> float:
        """Of the two stations' loads after an exchange, for one vector of models."""
        line, times, width = self.move.line, self.times, self.move.line.tasks.width
        near, far = here * width + block, there * width + block
        shift = minus(load(times, coming * width + block), load(times, going * width + block))
        cost = line.overrun(near, plus(load(line.loads, near), shift))
        return float(total(plus(cost, line.overrun(far, minus(load(line.loads, far), shift)))))

    def send(self, bundle: int, place: int) -> None:
        while bundle:
            self.move.add(self.last_task[bundle], place >> 1, place & 1)
            bundle = self.earlier[bundle]
