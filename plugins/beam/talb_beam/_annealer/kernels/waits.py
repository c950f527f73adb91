"""Reorders a mated station in which one side waits too long for the other."""

import talbcore
from talb_beam._annealer.kernels.line import Line
from talb_beam._common.lanes import load, minus, total
from talb_beam._common.types import Ints


@talbcore.struct
class Waits:
    """Changes the order at a mated station to shorten a wait that makes it overrun.

    Its methods take the sequence that `Line.timed` saw last, and 48 random bits.
    """

    line: Line
    marks: Ints
    """[task]: equal to the random bits if it must go to one end of the sequence."""
    aside: Ints

    def shorten(self, sequence: Ints, first: int, count: int, dice: int, early: int) -> bool:
        """Put a waiting task last or, if `early`, what it waits for first. False if none waits."""
        line, tasks, marks = self.line, self.line.tasks, self.marks
        task = self.some_waiting(sequence, first, count, dice)
        if task < 0:
            return False
        # A synchronous pair that comes first waits in no model.
        if early and tasks.partner[task] < 0:
            for link in range(tasks.first_before[task], tasks.first_before[task + 1]):
                if line.place[tasks.before[link]] ^ line.place[task] == 1:
                    marks[tasks.before[link]] = dice
        else:
            marks[task] = dice
        first_link = tasks.first_before if early else tasks.first_after
        links = tasks.before if early else tasks.after
        step, aside = 1 - 2 * early, 0
        start = kept = first + early * (count - 1)
        for turn in range(start, start + step * count, step):
            task = sequence[turn]
            partner = tasks.partner[task]
            if marks[task] == dice or (partner >= 0 and marks[partner] == dice):
                marks[task], self.aside[aside] = dice, task
                aside += 1
                for link in range(first_link[task], first_link[task + 1]):
                    marks[links[link]] = dice
            else:
                sequence[kept] = task
                kept += step
        for index in range(aside):
            sequence[kept + step * index] = self.aside[index]
        return True

    def some_waiting(self, sequence: Ints, first: int, count: int, dice: int) -> int:
        """The longer a task waits, the likelier it is. -1 if there is none."""
        line, width = self.line, self.line.tasks.width
        left = right = line.tasks.size * width
        chosen, longest = -1, 0.0
        for turn in range(first, first + count):
            task = sequence[turn]
            side, row = line.place[task] & 1, task * width + line.last_block
            start = minus(load(line.finish, row), load(line.tasks.times, row))
            wait = total(minus(start, load(line.finish, right if side else left)))
            wait *= dice * (task + 1) >> 16 & 0xFFFF
            chosen, longest = task if wait > longest else chosen, max(wait, longest)
            left, right = left if side else row, row if side else right
        return int(chosen)
