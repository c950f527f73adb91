"""Sets the kernels to work on one line, for one purpose."""

import math
from typing import Any

import attrs
import numpy as np

from talb_beam._annealer.chooser import Chooser
from talb_beam._annealer.current import NEW
from talb_beam._annealer.kernels import JUDGED, MOVES, OWN, STATIONS, UNEVENNESS
from talb_beam._annealer.kernels.annealing import LUCK, Annealing, anneal, assess
from talb_beam._annealer.kernels.bundles import BUNDLES, STAYS, Bundles
from talb_beam._annealer.kernels.change import Change
from talb_beam._annealer.kernels.choices import rechoose
from talb_beam._annealer.kernels.goals import Goals
from talb_beam._annealer.kernels.line import Line
from talb_beam._annealer.kernels.lost_time import LostTime
from talb_beam._annealer.kernels.pressure import Pressure
from talb_beam._annealer.kernels.seeking import Seeker
from talb_beam._annealer.kernels.waits import Waits
from talb_beam._annealer.layouts import Layout, Layouts
from talb_beam._common.lanes import rows
from talb_beam._common.types import Flags, Ints

_LUCK = -np.log((np.arange(LUCK) + 0.5) / LUCK)
_MOST_ROOM = 1 << 20
_CHOOSING = 0.1
"""Where a rule chooses, this share of the effort goes to changing the choices."""


@attrs.frozen(eq=False)
class Purpose:
    """From `layout`, find a line that meets `target` and the `limits`, and is low in the `aim`."""

    layout: Layout
    target: int
    aim: int = OWN
    limits: dict[int, float] = attrs.Factory(dict)
    """The most that goals may be."""
    first_cap: int = JUDGED
    """As `Goals.first_cap`."""
    closed: Flags | None = None
    """[place]: whether it is to have no task."""
    homes: Ints | None = None
    """As `Change.homes`."""
    window: tuple[int, int] | None = None
    """The first and last mated station that may change. It grows to take in any fault."""


class Annealer:
    def __init__(
        self,
        purpose: Purpose,
        layouts: Layouts,
        judge: Any,
        seed: int,
        chooser: Chooser | None = None,
    ) -> None:
        self.purpose, self._judge, self.has_judge = purpose, judge, judge is not None
        self.line = line = _line(purpose, layouts)
        self.change = _change(purpose, line, seed)
        self.goals = _goals(purpose, self.change)
        self.state = Annealing(
            goals=self.goals,
            seeker=Seeker(
                change=self.change, going=_bundles(self.change), coming=_bundles(self.change)
            ),
            pressure=Pressure(line=line, on_broken=np.ones(line.length)),
            lost_time=LostTime(
                change=self.change,
                padding=rows(2 * line.length, line.tasks.width),
                lost=np.zeros(line.length),
            ),
            luck=_LUCK,
            fines=np.zeros(2),
            new_overrun=np.zeros(2),
            new_broken=_zeros(2),
            kept=_zeros(line.tasks.size),
            stale=_zeros(line.length),
            pool=_zeros(line.tasks.size),
        )
        self._choices = chooser and chooser.choices(
            purpose.layout, line.closed > 0, purpose.aim == OWN
        )
        self._kept_choices: Ints | None = None
        for place, option in enumerate(self._choices.chosen.tolist() if self._choices else ()):
            judge.choose(place >> 1, place & 1, option)
        self.aim_at(purpose.target)
        faulty = np.flatnonzero(line.overrun + line.broken).tolist()
        span = [*(purpose.window or (0, line.length - 1)), *faulty]
        self.change.low, self.change.high = min(span), max(span)
        self.state.pool_size = int(line.count[min(span) : max(span) + 1].sum())

    def aim_at(self, target: int) -> bool:
        """Set the cycle time to meet, and learn whether the line does."""
        self.line.target = target
        if self._judge is not None:
            self._judge.cycle_time = target
        assess(self.state, self._judge)
        return not self.state.faulty

    def shortest_cycle(self) -> int:
        """Of a line that meets its target. A rule can need more than the latest finish."""
        enough = int(self.line.target)
        self.aim_at(enough)
        too_short = int(self.state.longest) - 1
        target = too_short + 1
        while self._judge is not None and enough - too_short > 1:
            too_short, enough = (too_short, target) if self.aim_at(target) else (target, enough)
            target = (too_short + enough) // 2
        return too_short + 1

    def run(self, effort: int) -> bool:
        """Whether a line was kept."""
        state, choices = self.state, self._choices
        found, until = state.found, state.effort + effort
        if choices:
            rechoose(state, choices, self._judge, state.effort + math.ceil(_CHOOSING * effort))
        anneal(state, self._judge, until)
        if choices and state.found > found:
            self._kept_choices = choices.chosen.reshape(-1, 2).copy()
        return state.found > found

    @property
    def kept(self) -> Layout:
        turn, place = np.divmod(self.state.kept, 2 * self.line.length)
        return Layout(place, turn, self.line.length, self._kept_choices)


def _zeros(count: int) -> Ints:
    return np.zeros(count, np.int64)


def _line(purpose: Purpose, layouts: Layouts) -> Line:
    tasks, layout = layouts.tasks, purpose.layout
    size, width, length = tasks.size, tasks.width, layout.length
    order = layouts.order(layout)
    mated = layout.place[order] >> 1
    count = np.bincount(mated, minlength=length)
    room = min(size, max(2 * int(count.max()), _MOST_ROOM // length)) + 1
    sequence = np.empty(length * room, np.int64)
    sequence[mated * room + np.arange(size) - (np.cumsum(count) - count)[mated]] = order
    loads = rows(2 * length, width)
    np.add.at(loads.reshape(-1, width), layout.place, tasks.times.reshape(-1, width))
    closed = layouts.closed(length) | (False if purpose.closed is None else purpose.closed)
    return Line(
        tasks=tasks,
        length=length,
        target=0.0,
        place=layout.place.copy(),
        closed=closed.astype(np.int64),
        room=room,
        sequence=sequence,
        count=count,
        earliest=_zeros(size),
        latest=_zeros(size),
        loads=loads,
        ends=rows(2 * length, width),
        pressure=rows(2 * length, width, 1.0),
        new_ends=rows(4, width),
        overrun=np.zeros(length),
        broken=_zeros(length),
        finish=rows(size + 1, width),
        judged_tasks=_zeros(size),
        judged_sides=_zeros(size),
    )


def _change(purpose: Purpose, line: Line, seed: int) -> Change:
    size = line.tasks.size
    return Change(
        line=line,
        random_state=seed,
        homes=np.full(size, NEW) if purpose.homes is None else purpose.homes,
        shifted=_zeros(size),
        origin=_zeros(size),
        destination=_zeros(size),
        shifting=_zeros(size),
        bounding=_zeros(size),
        proposed_loads=rows(4, line.tasks.width),
        proposed_sequence=_zeros(2 * line.room + 1),
        proposed_count=_zeros(2),
        waits=Waits(line=line, marks=_zeros(size), aside=_zeros(line.room)),
    )


def _bundles(change: Change) -> Bundles:
    # One more is written than is counted, which saves a branch.
    members, size, earlier, last_task = (_zeros(BUNDLES + 1) for _ in range(4))
    return Bundles(
        change=change,
        candidates=_zeros(change.line.room + 1),
        bit=np.full(change.line.tasks.size, STAYS),
        members=members,
        size=size,
        earlier=earlier,
        last_task=last_task,
        times=rows(BUNDLES, change.line.tasks.width),
        keys=rows(BUNDLES, 1),
    )


def _goals(purpose: Purpose, change: Change) -> Goals:
    line = change.line
    size = max([JUDGED - 1, *purpose.limits]) + 1
    staffing = np.bincount(line.place, minlength=2 * line.length)
    work = np.bincount(line.place, line.tasks.work, 2 * line.length).astype(np.float64)
    work -= work[staffing > 0].mean()
    used = work[staffing > 0]
    value = np.zeros(size)
    value[MOVES] = np.count_nonzero((change.homes != line.place) & (change.homes != NEW))
    value[STATIONS] = len(used)
    value[UNEVENNESS] = ((used.max() - used) ** 2).sum()
    return Goals(
        change=change,
        size=size,
        first_cap=purpose.first_cap,
        aim=purpose.aim,
        weight=np.array([goal in purpose.limits for goal in range(size)]),
        limit=np.array([purpose.limits.get(goal, math.inf) for goal in range(size)]),
        value=value,
        proposed=value.copy(),
        step=np.zeros(size),
        work=work,
        staffing=staffing,
        sums=np.array([len(used), used.sum(), (used**2).sum(), used.max()] * 2),
        new_work=np.zeros(4),
        new_staffing=_zeros(4),
    )
