"""Changes who is at a station, where a rule chooses. The tasks stay where they are."""

from typing import Any

import talbcore
from talb_beam._annealer.kernels import JUDGED
from talb_beam._annealer.kernels.annealing import LUCK, Annealing
from talb_beam._common.types import Ints


@talbcore.struct
class Choices:
    options: int
    chosen: Ints
    """[place]: its option, or -1 for nobody."""
    left: Ints
    """[option]: at how many more stations it may be."""
    side_count: int
    first_side: int

    def put(self, judge: Any, place: int, option: int) -> None:
        if self.chosen[place] >= 0:
            self.left[self.chosen[place]] += 1
        if option >= 0:
            self.left[option] -= 1
        self.chosen[place] = option
        judge.choose(place >> 1, place & 1, option)


@talbcore.kernel
def _rise(annealing: Annealing, judge: Any, mated: int, which: int) -> float:
    """Show the judge a mated station, and learn how much more it costs than it did."""
    line = annealing.goals.change.line
    first, count = mated * line.room, line.count[mated]
    broken = line.clashes(line.sequence, first, count)
    broken += line.refusals(judge, mated, line.sequence, first, count)
    overrun, lost = line.timed_by(judge, mated, which), 0.0
    for index in range(2 * line.tasks.width):
        lost += line.new_ends[2 * which * line.tasks.width + index]
        lost -= line.ends[2 * mated * line.tasks.width + index]
    annealing.new_overrun[which], annealing.new_broken[which] = overrun, broken
    annealing.effort += 2 + count
    fines = annealing.fine * annealing.pressure.on_broken[mated] * (broken - line.broken[mated])
    lost *= annealing.lost_time.price / line.tasks.models
    return float(annealing.overrun_weight * (overrun - line.overrun[mated] + fines + lost))


@talbcore.kernel
def rechoose(annealing: Annealing, choices: Choices, judge: Any, until: int) -> None:
    """Give stations free options, or each other's, until the effort is spent or all is met."""
    goals, change, line = annealing.goals, annealing.goals.change, annealing.goals.change.line
    length = line.length
    while not line.count[length - 1]:
        length -= 1
    while annealing.effort < until and not annealing.has_arrived():
        annealing.effort += 1
        dice, span = change.bits(), change.high - change.low + 1
        one = 2 * (change.low + (change.bits() >> 8) % span)
        one += choices.first_side + (dice & 1) % choices.side_count
        other, old, new = one, choices.chosen[one], (dice >> 20) % choices.options
        if not choices.left[new] or dice & 4:
            other = 2 * (change.low + (change.bits() >> 8) % span)
            other += choices.first_side + (dice >> 1 & 1) % choices.side_count
            new = choices.chosen[other]
        if new == old:
            continue
        choices.put(judge, other, old)
        choices.put(judge, one, new)
        is_apart = one >> 1 != other >> 1
        rise = _rise(annealing, judge, one >> 1, 0)
        if is_apart:
            rise += _rise(annealing, judge, other >> 1, 1)
        if goals.size > JUDGED:
            annealing.effort += line.tasks.size
            goals.try_judged(judge, length)
            rise += goals.rise(JUDGED, goals.size)
        is_adopted = rise <= annealing.luck[dice >> 8 & LUCK - 1]
        if is_adopted:
            for goal in range(JUDGED, goals.size):
                goals.value[goal] = goals.proposed[goal]
        else:
            choices.put(judge, other, new)
            choices.put(judge, one, old)
        for which in range(1 + is_apart):
            mated = (other if which else one) >> 1
            if is_adopted:
                overrun, broken = annealing.new_overrun[which], annealing.new_broken[which]
                annealing.set_costs(mated, which, overrun, broken)
            else:
                line.refusals(judge, mated, line.sequence, mated * line.room, line.count[mated])
