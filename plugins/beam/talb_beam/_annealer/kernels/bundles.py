"""The small sets of tasks that could leave one station for another."""

import talbcore
from talb_beam._annealer.kernels.change import Change
from talb_beam._common.lanes import LANES, load, plus, store
from talb_beam._common.types import Floats, Ints

BUNDLES = 56
"""Whole vectors of them, and few enough to have a bit each in one integer."""
STAYS = 1 << BUNDLES
_MOST_FREE, _LARGEST = 6, 3


@talbcore.struct
class Bundles:
    """The sets of tasks that one station could give to another, with their times.

    Bundle 0 is empty. Any other is an earlier bundle and one more task or zone.
    """

    change: Change
    count: int = 0
    candidates: Ints
    bit: Ints
    """[task]: what stands for it in `members` while the list is made, and otherwise `STAYS`."""
    members: Ints
    size: Ints
    earlier: Ints
    last_task: Ints
    """[bundle]."""
    times: Floats
    """[bundle * width + model]."""
    keys: Floats
    """[bundle]: its time in one model."""

    def collect(self, origin: int, destination: int) -> None:
        """Of a random few tasks, if the station has many. A task may take along those it needs."""
        line, tasks = self.change.line, self.change.line.tasks
        mated, there, candidates, free = origin >> 1, destination >> 1, 0, 0
        forward = there > mated
        reach, step = line.latest if forward else line.earliest, 1 - 2 * forward
        # In this order, a task comes after those that hold it back.
        turn = mated * line.room + forward * (line.count[mated] - 1)
        for _ in range(line.count[mated]):
            task = self.candidates[candidates] = line.sequence[turn]
            suits = (line.place[task] == origin) & tasks.offered[task] >> (destination & 1)
            is_free = (reach[task] - there) * step <= 0
            candidates += suits & (is_free | (reach[task] == mated))
            free += suits & is_free
            turn += step
        first_link = tasks.first_after if forward else tasks.first_before
        links = tasks.after if forward else tasks.before
        count, bit = 1, 1
        for index in range(candidates):
            task, needs = self.candidates[index], 0
            if (reach[task] - there) * step > 0:
                for link in range(first_link[task], first_link[task + 1]):
                    holds_back = ((line.place[links[link]] >> 1) - there) * step > 0
                    needs |= self.bit[links[link]] * holds_back
            elif free > _MOST_FREE and self.change.below(free) >= _MOST_FREE:
                continue
            if needs & STAYS:
                continue
            for earlier in range(count):
                members, size = self.members[earlier], self.size[earlier]
                self.earlier[count], self.last_task[count] = earlier, task
                self.members[count], self.size[count] = members | bit, size + 1
                count += (needs & ~members == 0) & (size < _LARGEST) & (count < BUNDLES)
            self.bit[task], bit = bit, 2 * bit
            if count == BUNDLES or bit == STAYS:
                break
        for index in range(candidates):
            self.bit[self.candidates[index]] = STAYS
        self.count = count

    def add_up(self, key_model: int) -> None:
        tasks, times, width = self.change.line.tasks, self.times, self.change.line.tasks.width
        for block in range(0, width, LANES):
            for bundle in range(1, self.count):
                before = load(times, self.earlier[bundle] * width + block)
                time = load(tasks.zone_times, self.last_task[bundle] * width + block)
                store(times, bundle * width + block, plus(before, time))
        for bundle in range(1, self.count):
            self.keys[bundle] = times[bundle * width + key_model]

    def send(self, bundle: int, place: int) -> None:
        while bundle:
            self.change.add(self.last_task[bundle], place >> 1, place & 1)
            bundle = self.earlier[bundle]
