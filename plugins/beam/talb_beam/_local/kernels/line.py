"""The line that the local search changes: who does what, in which order, and what that breaks."""

from typing import Any

import talbcore
from talb_beam._local.kernels.lanes import (
    LANES,
    larger,
    load,
    minus,
    plus,
    repeated,
    store,
    total,
)
from talb_beam._local.kernels.tasks import Tasks
from talb_beam._types import Floats, Ints


@talbcore.struct
class Line:
    """A *place* is a station: twice its mated station, plus its side.

    Sides, precedence, `fixed`, `together` and `synchronous` always hold. The cycle time, `apart`,
    `separate` and the rules may be broken, at a cost.
    """

    tasks: Tasks
    length: int
    target: float
    """The cycle time to meet."""
    place: Ints
    closed: Ints
    """[place]: 1 if it is to have no task."""
    room: int
    sequence: Ints
    """[mated station * room + turn]: the tasks of both sides, each after its predecessors."""
    count: Ints
    """[mated station]."""
    earliest: Ints
    latest: Ints
    """[task]: the mated stations between which it can move while all other tasks stay."""
    loads: Floats
    """[place * width + model]."""
    overload: Floats
    """[mated station]: by how much it overruns the target, summed over sides and models."""
    broken: Ints
    """[mated station]: how many restrictions and rules it breaks."""
    finish: Floats
    """[task * width + model], as last timed. One more row holds zeros."""
    judged_tasks: Ints
    judged_sides: Ints

    def overrun(self, end: Any) -> Any:
        return larger(minus(end, repeated(self.target)), repeated(0.0))

    def timed(self, sequence: Ints, first: int, count: int, most: float) -> float:
        """The overload of one mated station, or some value above `most`."""
        tasks, place, finish, width = self.tasks, self.place, self.finish, self.tasks.width
        overload = 0.0
        for block in range(0, width, LANES):
            left = right = nothing = tasks.size * width + block
            start, paired = repeated(0.0), -1
            for turn in range(first, first + count):
                task = sequence[turn]
                here, row = place[task], task * width + block
                if task != paired:
                    start = load(finish, right if here & 1 else left)
                    paired = tasks.partner[task]
                    if paired >= 0:
                        start = larger(load(finish, left), load(finish, right))
                    for link in range(tasks.first_before[task], tasks.first_before[task + 1]):
                        other = tasks.before[link]
                        waits = place[other] ^ here < 2
                        start = larger(
                            start, load(finish, other * width + block if waits else nothing)
                        )
                store(finish, row, plus(start, load(tasks.times, row)))
                left, right = left if here & 1 else row, row if here & 1 else right
            overload += total(
                plus(self.overrun(load(finish, left)), self.overrun(load(finish, right)))
            )
            if overload > most:
                break
        return overload

    def clashes(self, sequence: Ints, first: int, count: int) -> int:
        """How many tasks are at a closed station, or beside a task that they must avoid."""
        tasks, found = self.tasks, 0
        for turn in range(first, first + count):
            task = sequence[turn]
            found += self.closed[self.place[task]]
            for link in range(tasks.first_rival[task], tasks.first_rival[task + 1]):
                rival = tasks.rivals[link]
                found += self.place[rival >> 1] ^ self.place[task] <= rival & 1
        return found

    def refusals(self, judge: Any, mated: int, sequence: Ints, first: int, count: int) -> int:
        """Show the judge one mated station, and learn how many placements the rules refuse."""
        if judge is None:
            return 0
        for turn in range(count):
            self.judged_tasks[turn] = sequence[first + turn]
            self.judged_sides[turn] = self.place[sequence[first + turn]] & 1
        return int(judge.set_station(mated, self.judged_tasks, self.judged_sides, count))

    def find_window(self, task: int) -> None:
        tasks, earliest, latest = self.tasks, 0, 2 * self.length - 1
        for link in range(tasks.first_before[task], tasks.first_before[task + 1]):
            earliest = max(earliest, self.place[tasks.before[link]])
        for link in range(tasks.first_after[task], tasks.first_after[task + 1]):
            latest = min(latest, self.place[tasks.after[link]])
        self.earliest[task], self.latest[task] = earliest >> 1, latest >> 1
