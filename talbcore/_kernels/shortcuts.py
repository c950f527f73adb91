"""Finds the mated stations that a new plan can change, so that only those are decoded.

A decoder sees the plan only as the order of the ready tasks and through `fits`. So a mated
station that starts from the same placed tasks ends the same, unless two tasks that are ready
at once there have changed places, or a task that is ready there has another side or station,
or a rule's choice there is another.
If the decoder only ever places what `choose` returns, it must be the chosen one that was passed.
"""

from talbcore._kernels.jit import LANES
from talbcore._kernels.jit.intrinsics import copy, lowest_bit
from talbcore._kernels.jit.struct import struct
from talbcore._kernels.partial_line import PartialLine
from talbcore._kernels.plan import Plan
from talbcore._kernels.records import (
    CHOSEN,
    DECODE_VIEWS,
    EITHER,
    FIRST_STEP,
    RESTRICTED,
    Decode,
    Indices,
    ProblemTables,
)

_PLAN_VIEWS = DECODE_VIEWS.index("sequence")
_MOST_MOVED = 12
_FAR = 1 << 20


@struct
class Shortcuts:
    tables: ProblemTables
    partial: PartialLine
    decode: Decode
    """The latest decode, and then the new one."""
    base: Decode
    """The decode that the new one is compared with."""
    affected: Indices
    """[mated station]."""
    moved: Indices
    """[task]: equal to `mark` if it has changed places."""
    planned_with: Indices
    """[task]: the task whose planned mated station it takes."""
    enabled: bool
    has_sides: bool
    has_stations: bool
    station_limit: int
    decoded: bool = True
    """Whether the two decodes may differ in more than their plans."""
    mark: int = 0
    furthest: int = 0
    checked: int = 0

    def adopt(self, plan: Plan, trial: int) -> bool:
        """Make the plan the decode's. Returns whether decoding can resume from the base."""
        decode, base = self.decode, self.base
        # A search moves on from its last neighbour or stays with the one before; keep the nearer.
        if base.trial != trial or self.distance(plan, decode) < self.distance(plan, base):
            self.assign(base, decode)
        else:
            self.assign(decode, base)
        decode.trial = 0
        for mated_station in range(base.length):
            self.affected[mated_station] = 0
        self.furthest = self.checked = 0
        first, last = plan.size, -1
        for index in range(plan.size):
            far = _FAR if plan.order[index] == base.order[index] else 0
            first, last = min(first, index + far), max(last, index - far)
        self.adopt_order(plan, first, last)
        if self.has_sides or self.has_stations:
            self.adopt_places(plan)
        for mated_station in range(base.length if self.tables.option_count > 0 else 0):
            chosen = base.rows[mated_station * self.tables.row_width + CHOSEN]
            self.affected[mated_station] |= chosen != self.tables.chosen(mated_station)
        return base.trial == trial and self.mark_moves(first, last)

    def distance(self, plan: Plan, other: Decode) -> int:
        count = 0
        for index in range(plan.size):
            count += plan.order[index] != other.order[index]
        if self.has_sides or self.has_stations:
            for task in range(plan.size):
                count += plan.mated_station[self.planned_with[task]] != other.planned[task]
                count += self.has_sides and not other.permit[task] >> (plan.side[task] & 1) & 1
        return count

    def assign(self, target: Decode, source: Decode) -> None:
        views = len(DECODE_VIEWS) if self.decoded else _PLAN_VIEWS
        copy(target.block, source.block, views * self.tables.padded_size)
        copy(target.rows, source.rows, source.length * self.tables.row_width)
        self.decoded = False
        target.length, target.trial = source.length, source.trial

    def adopt_order(self, plan: Plan, first: int, last: int) -> None:
        decode, base = self.decode, self.base
        wrong = False
        for index in range(first, last + 1):
            task = plan.order[index]
            # Each task must come from this stretch of the base, and only once: _FAR marks it.
            wrong = not 0 <= task < plan.size or not first <= decode.rank[task] <= last
            if wrong:
                break
            decode.order[index], decode.rank[task] = task, index + _FAR
        for task in range(plan.size):
            decode.rank[task] &= _FAR - 1
        if wrong:
            self.assign(decode, base)
            raise ValueError("the plan's order does not hold each task once")

    def adopt_places(self, plan: Plan) -> None:
        tables, decode, base = self.tables, self.decode, self.base
        for task in range(plan.size):
            if not (
                0 <= plan.side[task] <= 1 and 0 <= plan.mated_station[task] < self.station_limit
            ):
                raise ValueError("the plan has a side or a mated station that does not exist")
        for task in range(plan.size):
            permit, leader = tables.permits[task], tables.leader[task]
            if self.has_sides and permit & EITHER == EITHER:
                permit = permit & ~EITHER | 1 << (plan.side[leader] ^ tables.faces_leader[task])
            decode.permit[task] = permit
            decode.planned[task] = plan.mated_station[self.planned_with[task]]
            if base.length and (
                permit != base.permit[task] or decode.planned[task] != base.planned[task]
            ):
                self.affect(base.ready_station[task], base.mated_station[task])

    def affect(self, first: int, last: int) -> None:
        for mated_station in range(first, last + 1):
            self.affected[mated_station] = 1

    def mark_moves(self, first: int, last: int) -> bool:
        """Take out moved tasks until both orders agree. Gives up if that takes many."""
        decode, base = self.decode, self.base
        self.mark = mark = self.mark % 2_000_000_000 + 1
        old = new = first
        count = 0
        while old <= last and new <= last:
            was, now = base.order[old], decode.order[new]
            if was == now:
                # What is read beyond the orders' ends is still in the blocks, and ends the loop.
                differs = 0
                for index in range(LANES):
                    differs |= (base.order[old + index] != decode.order[new + index]) << index
                run = lowest_bit(differs | 1 << LANES)
                old += run
                new += run
            elif self.moved[was] == mark:
                old += 1
            elif self.moved[now] == mark:
                new += 1
            else:
                count += 1
                if count > _MOST_MOVED:
                    return False
                task = was if decode.rank[was] - new > base.rank[now] - old else now
                self.moved[task] = mark
                if self.partial.order_seen:
                    self.affect_by_order(task, EITHER)
                else:
                    self.affect_by_choice(task)
                    if self.partial.queue_seen:
                        self.affect_by_order(task, RESTRICTED)
        return True

    def affect_by_order(self, task: int, bits: int) -> None:
        """Mark where a task was ready with one that it has passed, if either's permit has a bit."""
        rank, base = self.decode.rank, self.base
        was, now = base.rank[task], rank[task]
        ready, placed = base.ready_step[task], base.step[task]
        first, last = base.length, -1
        for other in range(self.tables.size):
            passed = (base.rank[other] < was) != (rank[other] < now)
            met = passed & (base.ready_step[other] <= placed) & (base.step[other] >= ready)
            met &= (base.permit[task] | base.permit[other]) & bits != 0
            far = 0 if met else _FAR
            first = min(first, base.ready_station[other] + far)
            last = max(last, base.mated_station[other] - far)
        self.affect(max(first, base.ready_station[task]), min(last, base.mated_station[task]))

    def affect_by_choice(self, task: int) -> None:
        """Mark where a task has passed, or been passed by, one that was chosen over it."""
        rank, base = self.decode.rank, self.base
        was, now, permit, side = base.rank[task], rank[task], base.permit[task], base.side[task]
        ready, placed = base.ready_step[task], base.step[task]
        for step in range(ready, placed):
            other = base.sequence[step]
            passed = (base.rank[other] < was) & (rank[other] > now)
            self.affected[base.mated_station[other]] |= passed & permit >> base.side[other]
        loses = False
        for other in range(self.tables.size):
            passes = (base.rank[other] > was) & (rank[other] < now)
            met = (base.ready_step[other] <= placed) & (placed < base.step[other])
            loses |= passes & met & (base.permit[other] & 1 << side != 0)
        self.affected[base.mated_station[task]] |= loses

    def next_affected(self, first: int) -> int:
        for mated_station in range(first, self.base.length):
            if self.affected[mated_station]:
                self.checked = self.base.rows[mated_station * self.tables.row_width + FIRST_STEP]
                return mated_station
        return -1

    def rejoins(self, mated_station: int, step: int) -> bool:
        """Whether the base had placed the very same tasks when it opened this mated station."""
        base, furthest = self.base, self.furthest
        for index in range(self.checked, step):
            furthest = max(furthest, base.mated_station[self.decode.sequence[index]])
        self.furthest, self.checked = furthest, step
        if not furthest < mated_station < base.length:
            return False
        return bool(base.rows[mated_station * self.tables.row_width + FIRST_STEP] == step)
