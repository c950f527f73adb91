"""Refuses placements that are valid now but would lead a decoder into a broken restriction.

`_model/deadlines.py` explains units and due stations. A unit is begun only where all of it can be
finished, and is then finished first. Tasks that are due go before those that are not.
"""

from talbcore._kernels.jit.intrinsics import call
from talbcore._kernels.jit.kernel import Kernel, inlined_kernel
from talbcore._kernels.jit.struct import struct
from talbcore._kernels.partial_line import PLACED, PartialLine
from talbcore._kernels.records import FIRST_STEP, RESTRICTED, TASK_COUNT, Indices
from talbcore._model.arrays import Ints

# Urgencies: the lower, the sooner. Between these two lie the mated stations at which tasks are due.
_BEGUN, _NONE = -(1 << 30), 1 << 30

OFF, LENIENT, FULL = range(3)
"""Lenient foresight leaves more to the plan. It hurries nothing, lets any unit begin on a side that
is still empty, and holds a restricted task back for those that are ahead of it in the order."""


@struct
class Foresight:
    partial: PartialLine
    unit: Indices
    """[task], or -1."""
    first_member: Indices
    members: Indices
    """Listed by unit, in an order that follows precedence."""
    inner_predecessors: Indices
    """[task]: how many of its predecessors are in its unit."""
    due: Indices
    sides: Indices
    starts: Ints
    clocks: Ints
    """These three are scratch space for trying out a unit."""
    bars: Ints
    """[side]: the urgency of the most urgent task that fits; then, when it could start."""
    weigh: int = 0
    """The address of `weigh`. Called by name, it would be compiled again into every caller."""
    strength: int = OFF
    surveyed: int = 0
    """The moment for which `bars` holds, as the clock's origin plus the step."""
    calm: int = 0
    """The origin of a mated station at which nothing is urgent any more."""

    def allows(self, task: int, side: int) -> bool:
        """For a task that fits."""
        partial = self.partial
        if self.strength == FULL:
            is_calm = self.calm == partial.timing.origin and self.unit[task] < 0
            return bool(is_calm) or _ask(self, task, side)
        if self.strength == OFF or partial.decode.permit[task] < RESTRICTED:
            return True
        return _ask(self, task, side)

    def note(self, task: int) -> None:
        if self.unit[task] >= 0:
            self.calm = 0

    def _allows(self, task: int, side: int) -> bool:
        partial, origin = self.partial, self.partial.timing.origin
        if self.calm != origin and self.surveyed != origin + partial.step:
            self._survey()
        urgency = self._urgency(task)
        for taken in range(2 if self.calm != origin else 0):
            if (taken == side or partial.tables.partner[task] >= 0) and urgency > self.bars[taken]:
                fills_a_gap = partial.timing.finish(task, side) <= self.bars[2 + taken]
                if not fills_a_gap:
                    return False
        if urgency == _BEGUN:
            return not self._is_better_opposite(task, side)
        return self._is_harmless(task, side, urgency)

    def _is_better_opposite(self, task: int, side: int) -> bool:
        timing = self.partial.timing
        return (
            timing.wait(task, 1 - side) < timing.wait(task, side)
            and timing.finish(task, 1 - side) <= timing.finish(task, side)
            and self.partial.fits(task, 1 - side)
        )

    def _tolerates(self, task: int, side: int) -> bool:
        decode = self.partial.decode
        is_first = decode.rows[self.partial.row + TASK_COUNT + side] == 0
        return bool(is_first | (decode.permit[task] < RESTRICTED)) or self._is_harmless(
            task, side, self._urgency(task)
        )

    def _jumps_the_queue(self, task: int, side: int) -> bool:
        partial = self.partial
        partial.queue_seen = True
        for index in range(2 * partial.ready.count):
            other, at = partial.ready.task(index // 2), index % 2
            if other == task or other == partial.tables.partner[task]:
                break
            in_the_way = at == side or partial.tables.partner[task] >= 0
            if in_the_way and partial.fits(other, at) and self._tolerates(other, at):
                return True
        return False

    def _survey(self) -> None:
        partial, timing, bars, calm = self.partial, self.partial.timing, self.bars, True
        bars[0] = bars[1] = _NONE
        for index in range(partial.ready.count):
            task = partial.ready.task(index)
            urgency = self._urgency(task)
            calm &= urgency == _NONE
            for side in range(2 if urgency < _NONE else 0):
                if urgency > bars[side] or (urgency == bars[side] and bars[2 + side] == 0):
                    continue
                wait = timing.wait(task, side)
                # Idle time is too high a price for hurrying a task that may have time yet.
                can_wait = urgency != _BEGUN and partial.tables.fixed[task] < 0
                if wait > 0 and (can_wait or self._is_better_opposite(task, side)):
                    continue
                if partial.fits(task, side) and self._is_harmless(task, side, urgency):
                    start = timing.end(side) + wait if wait > 0 else 0
                    if urgency == _BEGUN:
                        bars[0] = bars[1] = _BEGUN
                        bars[2] = bars[3] = 0
                    elif urgency < bars[side] or start < bars[2 + side]:
                        bars[side], bars[2 + side] = urgency, start
        self.surveyed = timing.origin + partial.step
        self.calm = timing.origin if calm else 0

    def _urgency(self, task: int) -> int:
        partial, unit = self.partial, self.unit[task]
        if unit >= 0 and partial.count_here(self.first_member, self.members, unit, 3) > 0:
            return _BEGUN
        return int(self.due[task]) if self.due[task] <= partial.mated_station else _NONE

    def _is_harmless(self, task: int, side: int, urgency: int) -> bool:
        if urgency == _BEGUN:
            return True
        if self.unit[task] >= 0:
            return self._can_finish(task, side, urgency)
        return not self._shuts_out(task, side, urgency)

    def _shuts_out(self, task: int, side: int, urgency: int) -> bool:
        """Whether this would keep a more urgent task, not yet placed, from this mated station."""
        partial, tables = self.partial, self.partial.tables
        sooner = min(urgency, partial.mated_station + 1)
        for index in range(tables.first_apart[task], tables.first_apart[task + 1]):
            other = tables.apart[index]
            if self.due[other] < sooner and partial.waiting[other] != PLACED:
                return True
        for index in range(tables.first_separate[task], tables.first_separate[task + 1]):
            other = tables.separate[index]
            bound = not tables.permits[other] >> 1 - side & 1
            if bound and self.due[other] < sooner and partial.waiting[other] != PLACED:
                return True
        return False

    def _can_finish(self, task: int, side: int, urgency: int) -> bool:
        partial, tables, sides = self.partial, self.partial.tables, self.sides
        first, last = self.first_member[self.unit[task]], self.first_member[self.unit[task] + 1]
        partner = tables.partner[task]
        if last - first == 2 and partner >= 0:
            return not (
                self._shuts_out(task, side, urgency) or self._shuts_out(partner, 1 - side, urgency)
            )
        complete = True
        for index in range(first, last):
            member = self.members[index]
            if partial.waiting[member] == PLACED:
                return True  # It was split further up the line.
            complete &= partial.waiting[member] == self.inner_predecessors[member]
            complete &= tables.fixed[member] <= partial.mated_station
            sides[member] = -1
        if not complete:
            return False
        sides[tables.leader[task]] = side ^ tables.faces_leader[task]
        fits = True
        for model in range(tables.models):
            fits &= self._try_out(task, first, last, model) <= partial.limit
        for index in range(first, last):
            member = self.members[index]
            at = sides[tables.leader[member]] ^ tables.faces_leader[member]
            fits &= partial.conflicts(member, at) == 0 and not self._shuts_out(member, at, urgency)
        # No mated station further on would have more room than an empty one.
        return bool(fits or partial.step == partial.decode.rows[partial.row + FIRST_STEP])

    def _try_out(self, task: int, first: int, last: int, model: int) -> int:
        """When one model's work on a unit would end, if it began with this task."""
        tables, timing, clocks = self.partial.tables, self.partial.timing, self.clocks
        stride, starts, sides = tables.stride, self.starts, self.sides
        clocks[0], clocks[1] = timing.ends[model], timing.ends[stride + model]
        for index in range(first, last):
            member = self.members[index]
            starts[member] = timing.earliest[member * stride + model]
        for index in range(first - 1, last):
            member = task if index < first else int(self.members[index])
            if starts[member] < 0:
                continue
            leader, partner = tables.leader[member], tables.partner[member]
            if sides[leader] < 0:
                side = int(clocks[1] < clocks[0])
                side ^= 1 - (tables.permits[member] >> side & 1)
                sides[leader] = side ^ tables.faces_leader[member]
            side = sides[leader] ^ tables.faces_leader[member]
            start = max(starts[member], clocks[side])
            if partner >= 0:
                start = max(start, starts[partner], clocks[1 - side])
            for _ in range(1 + int(partner >= 0)):
                clocks[side], starts[member] = start + tables.times[member * stride + model], -1
                for arc in range(
                    tables.first_successor[member], tables.first_successor[member + 1]
                ):
                    after = tables.successors[arc]
                    starts[after] = max(starts[after], clocks[side])
                member, side = partner, 1 - side
        return int(max(clocks[0], clocks[1]) - timing.origin)


@Kernel
def weigh(_: Foresight, foresight: Foresight, task: int, side: int) -> float:
    """`allows`, where a glance does not tell."""
    if foresight.strength == FULL:
        return foresight._allows(task, side)
    return foresight._tolerates(task, side) and not foresight._jumps_the_queue(task, side)


@inlined_kernel
def _ask(foresight: Foresight, task: int, side: int) -> bool:
    return call(foresight.weigh, 0, foresight, task, side) != 0
