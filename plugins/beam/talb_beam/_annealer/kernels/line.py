"""The line that the annealer changes: who does what, in which order, and what that breaks."""

from typing import Any

import talbcore
from talb_beam._annealer.kernels.tasks import Tasks
from talb_beam._common.lanes import (
    LANES,
    larger,
    load,
    minus,
    plus,
    product,
    repeated,
    store,
    total,
    where_positive,
)
from talb_beam._common.types import Floats, Ints


@talbcore.struct
class Line:
    """The annealer's line: each task's station and turn, and each station's loads and ends.

    A *place* is a station: twice its mated station, plus its side.

    Sides, precedence, `fixed`, `together` and `synchronous` always hold. The cycle time, `apart`,
    `separate` and the rules may be broken, at a cost.
    """

    tasks: Tasks
    length: int
    target: float
    """The cycle time to meet."""
    toll: float = 0.0
    """Any overrun costs as much as this many ticks more, or a near miss would trap the search."""
    place: Ints
    closed: Ints
    """[place]: 1 if it takes no task but those that are fixed there."""
    room: int
    sequence: Ints
    """[mated station * room + turn]: the tasks of both sides, each after its predecessors."""
    count: Ints
    """[mated station]."""
    earliest: Ints
    latest: Ints
    """[task]: the mated stations between which it can go while all other tasks stay."""
    loads: Floats
    """[place * width + model]: the sum of its tasks' times, and any `LostTime.padding`."""
    ends: Floats
    """[place * width + model]: when its last task ends."""
    pressure: Floats
    """[place * width + model]: what one tick beyond the target costs there."""
    overrun: Floats
    """[mated station]: that cost, summed over its sides and models."""
    broken: Ints
    """[mated station]: how many restrictions and rules it breaks."""
    finish: Floats
    """[task * width + model], as last timed. One more row holds zeros."""
    new_ends: Floats
    """As `ends`, for the two mated stations that were last timed."""
    last_block: int = 0
    """The first model of the vector that was last timed."""
    judged_tasks: Ints
    judged_sides: Ints

    def priced(self, row: int, end: Any) -> Any:
        """The cost of one vector of a station's models, if they end at these times."""
        over = minus(end, repeated(self.target))
        cost = product(plus(over, repeated(self.toll)), load(self.pressure, row))
        return where_positive(over, cost)

    def both_priced(self, mated: int, block: int, left: Any, right: Any) -> Any:
        row = 2 * mated * self.tasks.width + block
        return plus(self.priced(row, left), self.priced(row + self.tasks.width, right))

    def timed(
        self, mated: int, which: int, sequence: Ints, first: int, count: int, most: float
    ) -> float:
        """The cost of one mated station's overruns, or some value above `most`.

        This is the core's timing less the rules, in a form that can give up early.
        `which`, 0 or 1, says which half of `new_ends` is written.
        """
        tasks, place, finish, width = self.tasks, self.place, self.finish, self.tasks.width
        overrun = 0.0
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
            left_end, right_end = load(finish, left), load(finish, right)
            store(self.new_ends, 2 * which * width + block, left_end)
            store(self.new_ends, (2 * which + 1) * width + block, right_end)
            overrun += total(self.both_priced(mated, block, left_end, right_end))
            self.last_block = block
            if overrun > most:
                break
        return overrun

    def adopt_ends(self, mated: int, which: int) -> None:
        width = self.tasks.width
        for block in range(0, 2 * width, LANES):
            ends = load(self.new_ends, 2 * which * width + block)
            store(self.ends, 2 * mated * width + block, ends)

    def clashes(self, sequence: Ints, first: int, count: int) -> int:
        """How many tasks are at a closed station, or beside a task that they must avoid."""
        tasks, found = self.tasks, 0
        for turn in range(first, first + count):
            task = sequence[turn]
            found += self.closed[self.place[task]] > tasks.pinned[task]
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

    def timed_by(self, judge: Any, mated: int, which: int) -> float:
        """As `timed`, with all the time that is added, for a mated station that the judge holds."""
        width, overrun = self.tasks.width, 0.0
        left, right = 2 * which * width, (2 * which + 1) * width
        for model in range(self.tasks.models):
            self.new_ends[left + model] = judge.end(mated, 0, model)
            self.new_ends[right + model] = judge.end(mated, 1, model)
        for block in range(0, width, LANES):
            ends = load(self.new_ends, left + block), load(self.new_ends, right + block)
            overrun += total(self.both_priced(mated, block, ends[0], ends[1]))
        return overrun

    def find_window(self, task: int) -> None:
        tasks, earliest, latest = self.tasks, 0, 2 * self.length - 1
        for link in range(tasks.first_before[task], tasks.first_before[task + 1]):
            earliest = max(earliest, self.place[tasks.before[link]])
        for link in range(tasks.first_after[task], tasks.first_after[task + 1]):
            latest = min(latest, self.place[tasks.after[link]])
        self.earliest[task], self.latest[task] = earliest >> 1, latest >> 1
