"""One thread's work: beam searches for promising lines, and annealing of the best of them."""

import enum
import math
from collections.abc import Generator, Iterator

import attrs
import numpy as np

import talbcore
from talb_staff._search.annealer import Annealer
from talb_staff._search.beam import Beam, Outcome, Style
from talb_staff._search.kernels import Ints
from talb_staff._search.pool import Member, Pool
from talb_staff._search.tables import Layout, Tables


class Tactic(enum.Enum):
    AFRESH = "search the whole line"
    WINDOW = "search some mated stations of a line from the pool, with their people"
    ANNEAL = "heat a line from the pool, and cool it slowly"


@attrs.frozen
class _Plan:
    share: float
    """Of the effort, unless the tactic has lately gained."""
    building: float
    cooling: float
    """An attempt's efforts, against all effort so far. So attempts grow longer, and in number."""


_ONE_SIDED = {
    Tactic.AFRESH: _Plan(0.6, 0.02, 0.004),
    Tactic.WINDOW: _Plan(0.3, 0.006, 0.001),
    Tactic.ANNEAL: _Plan(0.1, 0, 0.01),
}
_TWO_SIDED = {
    Tactic.AFRESH: _Plan(0.25, 0.015, 0.007),
    Tactic.WINDOW: _Plan(0.45, 0.004, 0.003),
    Tactic.ANNEAL: _Plan(0.3, 0, 0.12),
}
_HEAD_START = 50_000
"""For each task: so much effort counts as spent when the first attempt is planned."""
_STYLES = {
    "caution": (0.3, 0.8),
    "pay": (0.0, 0.7),
    "haste": (0.0, 1.5),
    "whim": (0.0, 0.08),
    "tolerance": (0.02, 0.2),
    "noise": (0.1, 0.6),
    "balance": (0.0, 0.9),
}
_BOTH_ENDS, _INHERITED, _MUTATED = 0.2, 0.6, 0.3
"""How often a search works from both ends, takes a good line's style, and changes each part."""
_EFFORT_TO_SUBMIT = 100_000
"""For each task. Checking a line is dear, so most of a run of new best lines are skipped."""


class Worker:
    def __init__(
        self,
        search: talbcore.Search,
        tables: Tables,
        rates: Ints,
        pool: Pool,
        rng: np.random.Generator,
    ) -> None:
        self._search, self._tables, self._pool, self._rng = search, tables, pool, rng
        self._beam, self._annealer = Beam(tables, rates, rng), Annealer(tables, rng)
        self._plans = _ONE_SIDED if tables.side_count == 1 else _TWO_SIDED
        self._found: Layout | None = None
        self._record = tables.longest + 1
        self._budget = search.seconds_left, search.evaluations_left
        self._effort_per_width = 20.0 * tables.size * tables.side_count**4
        self.effort = 0

    def steps(self) -> Iterator[int]:
        """Pauses often, to tell the effort that it has spent since."""
        due = 0
        for effort in self._work():
            self.effort += effort
            if self._found and (self.effort >= due or self._record <= self._search.bound.value):
                due = self.effort + _EFFORT_TO_SUBMIT * self._tables.size
                self.hand_in()
            yield effort

    def hand_in(self) -> None:
        """Submit the best line that it has found, unless it has done so."""
        found, self._found = self._found, None
        if found is not None:
            self._tables.submit(self._search, found)

    @property
    def _target(self) -> int:
        best = self._search.best_line
        return min(self._record, best.cycle_time if best else self._record) - 1

    def _work(self) -> Iterator[int]:
        """Each attempt goes to the tactic that is furthest behind its share."""
        yield from self._close_in()
        plans = self._plans
        charged, last_gain = dict.fromkeys(plans, 0.0), dict.fromkeys(plans, 0)
        while True:
            tactic, before = min(charged, key=charged.__getitem__), self.effort
            if (yield from self._attempt(tactic)):
                last_gain[tactic] = self.effort
            share = plans[tactic].share + 0.5 * (last_gain[tactic] / self.effort) ** 2
            charged[tactic] += (self.effort - before) / share

    def _close_in(self) -> Iterator[int]:
        """Narrow searches for a first line, and then for a fair one."""
        whole, low = range(self._tables.length), self._search.bound.value
        if self._search.best_line is None:
            # With all the time in the world the search is short, so no budget may cut it off.
            self._note(_at_once(self._beam.search(self._target, 2, self._style(), whole)))
            yield 0
        while low <= self._target:
            target = math.isqrt(low * self._target)
            outcome = yield from self._beam.search(target, 2, self._style(), whole)
            if not self._note(outcome):
                low = target + 1 + target // 30

    def _attempt(self, tactic: Tactic) -> Generator[int, None, bool]:
        """Returns whether its line is the most promising so far."""
        rng, tables, plan = self._rng, self._tables, self._plans[tactic]
        scale = (self.effort + _HEAD_START * tables.size) * 2 ** rng.uniform(-1.5, 1.5)
        member, effort = self._pool.draw(rng), plan.building * scale
        if member is None or tactic is Tactic.AFRESH:
            style = self._style(like=member if rng.random() < _INHERITED else None)
            layout = yield from self._build(effort, style, range(tables.length), None)
            member = Member(layout, style)
        elif tactic is Tactic.WINDOW:
            window = self._window(member.layout)
            layout = yield from self._build(effort, self._style(), window, member.layout)
        else:
            layout = member.layout
        effort = min(plan.cooling * scale, self._effort_left())
        layout = yield from self._annealer.cool(layout, self._target, int(effort), self._report)
        target = self._target
        return self._pool.add(
            Member(layout, member.style), lambda line: self._annealer.cost(line, target)
        )

    def _effort_left(self) -> float:
        """At the pace so far, less a margin. A line must be cold before the run ends."""
        now = self._search.seconds_left, self._search.evaluations_left
        pairs = zip(now, self._budget, strict=True)
        shares = [left / (whole - left) for left, whole in pairs if left < whole < math.inf]
        return float(0.8 * self.effort * min(shares, default=1) + 100 * self._tables.size)

    def _window(self, layout: Layout) -> range:
        """Some mated stations around one that overruns."""
        length, rng = self._tables.length, self._rng
        ends = self._annealer.ends(layout, self._target)
        late = int(rng.choice(np.flatnonzero(ends >= min(ends.max(), self._target + 1))))
        span = int(rng.integers(2, length)) if length > 2 else length
        start = int(np.clip(late - rng.integers(span), 0, length - span))
        return range(start, start + span)

    def _build(
        self, effort: float, style: Style, window: range, around: Layout | None
    ) -> Generator[int, None, Layout]:
        # Each mated station more is a level more, and more people to choose from.
        before, size = self.effort, len(window) ** 2
        effort = min(effort, self._effort_left() / 2)
        width = int(min(effort / (self._effort_per_width * size) + 1, self._beam.widest))
        outcome = yield from self._beam.search(self._target, width, style, window, around)
        measured = (self.effort - before) / (width * size)
        self._effort_per_width = (3 * self._effort_per_width + measured) / 4 + 1
        assert outcome.layout is not None
        return outcome.layout

    def _note(self, outcome: Outcome) -> bool:
        if outcome.is_found and outcome.layout:
            ends = self._annealer.ends(outcome.layout, self._tables.longest)
            self._report(outcome.layout, int(ends.max()))
        return outcome.is_found

    def _report(self, layout: Layout, cycle_time: int) -> None:
        if cycle_time <= self._target:
            self._found, self._record = layout, cycle_time

    def _style(self, like: Member | None = None) -> Style:
        rng = self._rng
        drawn = {name: rng.uniform(*ends) for name, ends in _STYLES.items()}
        drawn["backward"] = 0.5 if rng.random() < _BOTH_ENDS else float(rng.integers(2))
        if like is None or like.style is None:
            return Style(**drawn)
        changes = {name: value for name, value in drawn.items() if rng.random() < _MUTATED}
        return attrs.evolve(like.style, **changes)


def _at_once(steps: Generator[int, None, Outcome]) -> Outcome:
    while True:
        try:
            next(steps)
        except StopIteration as end:
            outcome: Outcome = end.value
            return outcome
