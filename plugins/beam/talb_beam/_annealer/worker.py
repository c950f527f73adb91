"""One thread's annealer: attempt after attempt, each cooling down from its own start."""

import math
import time
from collections.abc import Generator

import numpy as np

import talbcore
from talb_beam._annealer.annealer import Annealer, Purpose
from talb_beam._annealer.chooser import Chooser
from talb_beam._annealer.cooling import Cooling
from talb_beam._annealer.kernels import OWN, UNEVENNESS
from talb_beam._annealer.layouts import Layout
from talb_beam._annealer.purposes import Purposes
from talb_beam._annealer.ranking import Ranking, own_score
from talb_beam._common.facts import adds_time
from talb_beam._common.waiting import Reorderer

# Effort is counted in changes drawn, of which a core makes about 10 million a second.
_LONGEST_SLICE, _SLICE_SECONDS = 50_000, 0.004
_SETUP = 10_000
_SUBMISSION, _TIMED_SUBMISSION = 300, 800
"""What the core spends on checking a line: for each task or, if time is added, task and model."""
_SHORTEST_REBALANCING = 80_000
_EXHAUSTED = 20
"""Times the fourth power of the number of tasks: a longer attempt on a tiny line sees nothing new,
and only keeps the run from trying other stations."""
_FIRST_WINDOW = 5000
"""After this many sweeps, a long line is refined part by part."""
_PATIENCE = 200
"""`polish` ends after this effort without a gain, times the cube of the number of tasks."""


class AnnealingWorker:
    """Works on the problem's own goal or, if `refines`, on the goals beside it.

    A *sweep* is one change for each task, and counts as one evaluation.
    """

    def __init__(
        self,
        search: talbcore.Search,
        relaxed: talbcore.Search,
        rng: np.random.Generator,
        refines: bool,
    ) -> None:
        self._search, self._rng, self._refines = search, rng, refines
        self.ranking = Ranking(search)
        self._judge = search.judge() if self.ranking.needs_judge else None
        self.purposes = Purposes(search, relaxed, rng, self._judge, self.ranking)
        self._reorderer = Reorderer(search)
        self._chooser = Chooser(search, rng) if search.problem.options else None
        self._size, models = search.problem.arrays.times.shape
        per_task = _TIMED_SUBMISSION * models if adds_time(search.problem) else _SUBMISSION
        self.submission = per_task * self._size
        self._attempt: Generator[None] | None = None
        self.effort = self._fruitless = 0
        self._slice = _LONGEST_SLICE / (10 if math.isfinite(search.seconds_left) else 1)
        self._steps: dict[int, float] = {}
        self.gains = 0
        """How many of its lines were the best so far."""

    def step(self, aim: int | None = None) -> None:
        """A few milliseconds of work."""
        if self._attempt is None:
            self.purposes.in_parts = self.effort > _FIRST_WINDOW * self._size
            purpose = self.purposes.next(self._next_aim() if aim is None else aim)
            self._attempt = self._anneal(purpose)
        if next(self._attempt, self) is self:
            self._attempt = None

    def close(self) -> None:
        """Hand in what the unfinished attempt has found."""
        if self._attempt is not None:
            self._attempt.close()
            self._attempt = None

    def _next_aim(self) -> int:
        goals = self.ranking.open_goals() if self._refines else []
        return goals[min(self._rng.geometric(0.85), len(goals)) - 1] if goals else OWN

    def _anneal(self, purpose: Purpose) -> Generator[None]:
        search, seed = self._search, int(self._rng.integers(1 << 62))
        annealer = Annealer(purpose, self.purposes.layouts, self._judge, seed, self._chooser)
        state, rival, gains = annealer.state, search.best_line, self.gains
        cooling = Cooling(annealer, self._rng, self._steps)
        length = self._length(purpose, state.pool_size)
        budget = search.seconds_left, search.evaluations_left
        counted = submitted = 0
        unsent, progress = False, 0.0
        try:
            self._spend(min(_SETUP, self.effort // 4))
            while progress < 1 and state.pool_size:
                cooling.reach(progress)
                if self._run_slice(annealer, length):
                    unsent = True
                    if purpose.aim == OWN and not self._aim_lower(annealer):
                        break
                is_due = state.effort > submitted + 20 * self.submission
                if unsent and (rival is None or is_due):
                    unsent, submitted = False, state.effort
                    self._submit(annealer.kept)
                    rival = rival or search.best_line
                if self._is_overtaken(annealer, rival):
                    break
                self._spend(state.effort - counted)
                counted = state.effort
                yield
                progress = max(state.effort / length, self._used_of(*budget))
        finally:
            if unsent:
                self._submit(annealer.kept)
        self._spend(state.effort - counted)
        self._learn(gained=self.gains > gains, effort=state.effort + _SETUP)

    def _length(self, purpose: Purpose, tasks: int) -> float:
        """Attempts grow longer, but more slowly than the run, so that they also grow in number."""
        # A shorter line is a success at once, so only failures call for more patience.
        ends_early = purpose.aim == OWN and self._search.problem.type == "I"
        sweeps = (self._fruitless if ends_early else self.effort) / self._size
        length = tasks * (30 + min(3 * sweeps, 200 * sweeps**0.5)) * 2 ** self._rng.uniform(-2, 1)
        if purpose.aim == OWN and not purpose.limits:  # the pressures need time to do their work
            length *= 6 if ends_early else 1.5
        if (
            purpose.homes is not None
            and purpose.aim != UNEVENNESS
            and length > _SHORTEST_REBALANCING
        ):
            # Much depends on which stations are dropped or closed, and short attempts try many.
            # With this density, each doubling of the length gets the same share of the time.
            length = 1 / self._rng.uniform(1 / length, 1 / _SHORTEST_REBALANCING)
        if adds_time(self._search.problem) and not ends_early:
            length = max(length, 4 * self.submission)
        length = min(length, _EXHAUSTED * self._size**4)
        return float(max(length, (purpose.aim != OWN) * self.submission))

    def _run_slice(self, annealer: Annealer, length: float) -> bool:
        """Whether a line was kept. Slices are short enough for the temperature to fall smoothly."""
        left = self._search.evaluations_left * self._size
        effort = int(min(self._slice, length / 20, left / 10 + self._size)) + 1
        before, started = annealer.state.effort, time.thread_time()
        found = annealer.run(effort)
        if math.isfinite(self._search.seconds_left):
            # A rule in plain Python makes a change a hundred times dearer.
            pace = (annealer.state.effort - before) / max(time.thread_time() - started, 1e-6)
            self._slice = min(_LONGEST_SLICE, max(_SLICE_SECONDS * pace, self._slice / 2))
        return found

    def _aim_lower(self, annealer: Annealer) -> bool:
        """Whether the attempt can go on once its line meets the target."""
        if self._search.problem.type == "I":
            return False
        cycle_time = annealer.shortest_cycle()
        annealer.aim_at(cycle_time - 1)
        return cycle_time > self._search.bound.value

    def _used_of(self, seconds: float, evaluations: float) -> float:
        """Of the budget that was left as the attempt began. It must be cold before that ends."""
        left = (self._search.seconds_left, self._search.evaluations_left)
        pairs = zip(left, (seconds, evaluations), strict=True)
        return max((1 - now / then for now, then in pairs if 0 < then < math.inf), default=0)

    def _is_overtaken(self, annealer: Annealer, rival: talbcore.Assignment | None) -> bool:
        """Whether a new best line has made the attempt pointless. Type II just aims lower."""
        best, purpose = self._search.best_line, annealer.purpose
        if best is None or best is rival:
            return False
        if self.ranking.is_above(purpose.aim, OWN):
            return False
        if self._search.problem.type == "I":
            return rival is None or own_score(self._search, best) < own_score(self._search, rival)
        if purpose.aim != OWN:
            return best.cycle_time < purpose.target
        if self.ranking.order[0] == OWN and best.cycle_time <= annealer.line.target:
            annealer.aim_at(best.cycle_time - 1)
        return False

    def _learn(self, gained: bool, effort: int) -> None:
        self._fruitless = self._fruitless // 2 if gained else self._fruitless + effort
        self.purposes.boldness = 2 * self.purposes.boldness if gained else 1

    def _submit(self, layout: Layout) -> None:
        most, current = self._search.problem.max_moves, self.purposes.current
        # A line whose last mated station has emptied is aligned anew, and can have more moves.
        if most is None or current is None or current.moves(layout) <= most:
            mated, side, choices = layout.place >> 1, layout.place & 1, layout.choices
            order = self._reorderer.order(np.lexsort((layout.turn, mated)), mated, side, choices)
            # At a cap, the last digit of a sum of floats can decide.
            is_doubted = bool(self._search.problem.caps)
            self.gains += self._search.submit(
                order, mated, side, choices=choices, if_valid=is_doubted
            )

    def _spend(self, effort: int) -> None:
        before, self.effort = self.effort, self.effort + effort
        self._search.checkpoint(self.effort // self._size - before // self._size)


def polish(search: talbcore.Search) -> None:
    """Improve the last goal until that has long been in vain, which on a small line is soon."""
    worker = AnnealingWorker(search, search, search.rng, refines=True)
    ranking, size = worker.ranking, len(search.problem.tasks)
    gains = last_gain = 0
    try:
        while search.best_line is None:
            worker.step(OWN)
        while ranking.order[-1] in ranking.open_goals():
            worker.step(ranking.order[-1])
            if worker.gains > gains:
                gains, last_gain = worker.gains, worker.effort
            # The last line must be checked before the time is up.
            is_late = search.seconds_left < worker.submission / 1e7
            if is_late or worker.effort > last_gain + _PATIENCE * size**3:
                return
    finally:
        worker.close()
