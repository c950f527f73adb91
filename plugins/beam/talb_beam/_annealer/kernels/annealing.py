"""The annealer's loop: draw a change, test it, and adopt or undo it.

The line may be invalid on the way. Its *cost* is the sum of its overruns, a fine for whatever it
breaks, and its goals, each divided by a temperature. A change that adds `x` to the cost is adopted
with chance exp(-x). The dice are thrown first, which gives an *allowance*: the most that the change
may add. Three tests then draw on it, the cheapest first, and most changes fail the first:

1. by loads alone, as if no task had to wait;
2. with the two mated stations ordered and timed;
3. before the judge, who knows the rules, the time that they add, and the plugins' goals.

Rules only ever add time, so a change that fails without them would fail with them too.
"""

import math
from typing import Any

import talbcore
from talb_beam._annealer.kernels import JUDGED, MOVES
from talb_beam._annealer.kernels.goals import Goals
from talb_beam._annealer.kernels.lost_time import LostTime
from talb_beam._annealer.kernels.pressure import Pressure
from talb_beam._annealer.kernels.seeking import Seeker
from talb_beam._common.types import Floats, Ints

LUCK = 4096


@talbcore.struct
class Annealing:
    """The state of one cooling: the parts that draw and price changes, and the best line kept.

    Where a field has two entries, they are for the change's first and second mated station.
    """

    goals: Goals
    seeker: Seeker
    pressure: Pressure
    lost_time: LostTime

    # Set by `Cooling`.
    overrun_weight: float = 0.0
    """The cost of one tick of overrun."""
    fine: float = 0.0
    """Something broken costs as much as an overrun of this many ticks."""
    leeway: float = 0.0
    """The most that a change is expected to gain in the goals that only the judge knows."""
    seeking: int = 0
    """Of 256 units of effort, how many go to the seeker. They come in a row, and last."""
    focus: int = 0
    """Of 256 changes, how many begin with an urgent task."""

    # The tasks from which a change begins.
    pool: Ints
    """First come the `urgent` ones, which are at a faulty mated station or not at home."""
    pool_size: int = 0
    urgent: int = 0
    next_pooling: int = 0

    # The change that is being tested.
    luck: Floats
    """`LUCK` quantiles of the exponential distribution, from which the allowance is drawn."""
    allowance: float = 0.0
    fines: Floats
    """The cost of each thing that is broken there."""
    new_overrun: Floats
    new_broken: Ints

    # What has come of it.
    effort: int = 0
    """One for each change drawn, and more for those that are sought, timed or judged."""
    faulty: int = 0
    """How many mated stations overrun or break something."""
    longest: float = 0.0
    """The latest finish, as of the last `assess`."""
    kept: Ints
    """[task]: turn * 2 * length + place, in the last line that was valid and met the goals."""
    found: int = 0
    """How many times `kept` has been written."""
    stale: Ints
    """[mated station]: 1 if it has changed since."""

    def draw(self) -> bool:
        """Draw a change and its allowance. False if no change came of it."""
        change, line = self.goals.change, self.goals.change.line
        dice = change.bits()
        is_urgent = self.urgent > 0 and dice & 255 < self.focus
        task = self.pool[(dice >> 20) * (self.urgent if is_urgent else self.pool_size) >> 28]
        self.allowance = self.luck[dice >> 8 & LUCK - 1] + self.leeway
        # The seeker knows only loads, and so cannot mend what is broken.
        if ~self.effort & 255 < self.seeking and not line.broken[line.place[task] >> 1]:
            drawn = self.seeker.seek(task, self.allowance / self.overrun_weight)
            self.effort += self.seeker.looked_at >> 4
            return drawn
        return change.draw(task)

    def refund(self) -> None:
        """What the two mated stations cost now, they may cost again after the change."""
        change, line, weight = self.goals.change, self.goals.change.line, self.overrun_weight
        first, second, two = change.first, change.second, change.first != change.second
        self.fines[0] = weight * self.fine * self.pressure.on_broken[first]
        self.fines[1] = weight * self.fine * self.pressure.on_broken[second] * two
        self.allowance += weight * (line.overrun[first] + two * line.overrun[second])
        self.allowance += self.fines[0] * line.broken[first] + self.fines[1] * line.broken[second]

    def passes_by_loads(self) -> bool:
        goals = self.goals
        if goals.weight[MOVES] or goals.heeds_loads():
            goals.try_moves()
            if goals.heeds_loads():
                goals.try_loads()
            self.allowance -= goals.rise(0, JUDGED)
        return self.allowance >= 0 and goals.change.may_cost(self.allowance / self.overrun_weight)

    def passes_by_times(self) -> bool:
        """The tasks must have been put at their destinations."""
        change, line, weight = self.goals.change, self.goals.change.line, self.overrun_weight
        change.turns_timed = change.proposed_count[1] = 0
        self.new_overrun[0], self.new_overrun[1] = math.inf, 0.0
        if change.is_sound():
            self.new_overrun[0] = change.arrange(0, self.allowance / weight)
        self.allowance -= weight * self.new_overrun[0]
        if change.first != change.second and self.allowance >= 0:
            self.new_overrun[1] = change.arrange(1, self.allowance / weight)
        self.allowance -= weight * self.new_overrun[1]
        self.effort += 2 + (change.turns_timed >> 2)
        if self.allowance < 0:
            return False
        first = line.clashes(change.proposed_sequence, 0, change.proposed_count[0])
        second = line.clashes(change.proposed_sequence, line.room, change.proposed_count[1])
        self.new_broken[0], self.new_broken[1] = first, second
        self.allowance -= self.fines[0] * first + self.fines[1] * second
        return bool(self.allowance >= 0)

    def passes_the_judge(self, judge: Any) -> bool:
        if judge is None:
            return True
        goals, change, line = self.goals, self.goals.change, self.goals.change.line
        self.effort += 2 + change.proposed_count[0] + change.proposed_count[1]
        if line.tasks.adds_time:
            self.allowance += self.overrun_weight * self.lost_time.cost_now()
        for which in range(1 + (change.first != change.second)):
            mated, count = change.mated(which), change.proposed_count[which]
            refused = line.refusals(
                judge, mated, change.proposed_sequence, which * line.room, count
            )
            self.new_broken[which] += refused
            self.allowance -= self.fines[which] * refused
            if line.tasks.adds_time:
                overrun = line.timed_by(judge, mated, which)
                rise = overrun - self.new_overrun[which] + self.lost_time.cost_after(which)
                self.allowance -= self.overrun_weight * rise
                self.new_overrun[which] = overrun
            if self.allowance < 0:
                return False
        if goals.size > JUDGED:
            self.effort += line.tasks.size
            goals.try_judged(judge, change.length_after())
            self.allowance -= self.leeway + goals.rise(JUDGED, goals.size)
        return self.allowance >= 0

    def remind(self, judge: Any) -> None:
        """A goal looks at the whole line, so the judge must forget a change that was undone."""
        change, line = self.goals.change, self.goals.change.line
        if self.goals.size > JUDGED:
            for mated in (change.first, change.second):
                line.refusals(judge, mated, line.sequence, mated * line.room, line.count[mated])

    def adopt(self) -> None:
        change = self.goals.change
        for which in range(1 + (change.first != change.second)):
            change.adopt(which)
            overrun, broken = self.new_overrun[which], self.new_broken[which]
            self.set_costs(change.mated(which), which, overrun, broken)
        if change.first != change.second:
            change.renew_windows()
        self.goals.adopt()

    def set_costs(self, mated: int, which: int, overrun: float, broken: int) -> None:
        line = self.goals.change.line
        self.faulty -= int(line.overrun[mated] + line.broken[mated] > 0)
        self.faulty += int(overrun + broken > 0)
        line.adopt_ends(mated, which)
        line.overrun[mated], line.broken[mated], self.stale[mated] = overrun, broken, 1
        if line.tasks.adds_time:
            self.lost_time.note(mated)

    def has_arrived(self) -> bool:
        return not self.faulty and self.goals.are_met()

    def keep(self) -> None:
        line = self.goals.change.line
        for mated in range(line.length):
            if self.stale[mated]:
                self.stale[mated] = 0
                for turn in range(line.count[mated]):
                    task = line.sequence[mated * line.room + turn]
                    self.kept[task] = turn * 2 * line.length + line.place[task]
        self.found += 1

    def fill_pool(self) -> None:
        """Also adjusts the pressures, which is due as often."""
        change = self.goals.change
        line, urgent, rest = change.line, 0, self.pool_size
        for mated in range(change.low, change.high + 1):
            self.pressure.adjust(mated)
            faulty = line.overrun[mated] > 0 or line.broken[mated] > 0
            for turn in range(mated * line.room, mated * line.room + line.count[mated]):
                task = line.sequence[turn]
                if faulty or 0 <= change.homes[task] != line.place[task]:
                    self.pool[urgent] = task
                    urgent += 1
                else:
                    rest -= 1
                    self.pool[rest] = task
        # This takes a step for each task, so it waits until twice as many changes have been drawn.
        self.urgent, self.next_pooling = urgent, self.effort + 64 + 2 * self.pool_size


@talbcore.kernel
def assess(annealing: Annealing, judge: Any) -> None:
    """Work out all costs anew, as is needed when the target has changed."""
    line = annealing.goals.change.line
    width, longest, highest = line.tasks.width, 0.0, 0
    for mated in range(line.length):
        first, count = mated * line.room, line.count[mated]
        broken = line.clashes(line.sequence, first, count)
        broken += line.refusals(judge, mated, line.sequence, first, count)
        overrun = line.timed(mated, 0, line.sequence, first, count, math.inf)
        if judge is not None and line.tasks.adds_time:
            overrun = line.timed_by(judge, mated, 0)
        annealing.set_costs(mated, 0, overrun, broken)
    for task in range(line.tasks.size):
        line.find_window(task)
        highest = max(highest, line.place[task])
    for index in range(2 * line.length * width):
        longest = max(longest, line.ends[index])
    if judge is not None:
        goals = annealing.goals
        judge.length = (highest >> 1) + 1
        for goal in range(JUDGED, goals.size):
            goals.value[goal] = goals.proposed[goal] = goals.judged(judge, goal)
    annealing.longest = longest
    annealing.effort += line.tasks.size


@talbcore.kernel
def anneal(annealing: Annealing, judge: Any, until: int) -> None:
    """Search until the effort is spent or, if no goal is the aim, until the line is valid."""
    goals, change, changed = annealing.goals, annealing.goals.change, True
    while annealing.effort < until:
        if changed and annealing.has_arrived():
            annealing.keep()
            if goals.aim < 0:
                return
            goals.aim_lower()
        changed = False
        annealing.effort += 1
        if annealing.effort > annealing.next_pooling:
            annealing.fill_pool()
        if not annealing.draw():
            continue
        annealing.refund()
        if not annealing.passes_by_loads():
            continue
        change.put(change.destination)
        if not annealing.passes_by_times():
            change.put(change.origin)
        elif not annealing.passes_the_judge(judge):
            change.put(change.origin)
            annealing.remind(judge)
        else:
            annealing.adopt()
            changed = True
    if changed and annealing.has_arrived():
        annealing.keep()
