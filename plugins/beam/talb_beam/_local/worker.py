"""One thread's local search: attempt after attempt, each cooling down from its own start."""

import math
from collections.abc import Callable, Generator

import numpy as np

import talbcore
from talb_beam._local.annealer import Annealer, Purpose
from talb_beam._local.cooling import Cooling
from talb_beam._local.kernels import JUDGED, OWN, UNEVENNESS
from talb_beam._local.layouts import Layout
from talb_beam._local.purposes import Purposes
from talb_beam._local.ranking import Ranking, own_score

_SLICE = 50_000
"""The effort between two returns to Python: a few milliseconds."""
_OVERHEAD = 10_000
"""The effort that setting up an attempt is taken to cost, beside `_SUBMISSION` for each task."""
_SUBMISSION = 200
_SHORTEST = 80_000
_PATIENCE = 200


class LocalWorker:
    """Works on the problem's own goal or, if `refines`, on the goals beside it.

    Effort is counted in moves, so that a run can be repeated. A *sweep* is one for each task, and
    counts as one evaluation.
    """

    def __init__(
        self,
        search: talbcore.Search,
        relaxed: talbcore.Search,
        rng: np.random.Generator,
        checkpoint: Callable[[int], None],
        refines: bool,
    ) -> None:
        self._search, self._rng, self._checkpoint, self._refines = search, rng, checkpoint, refines
        self._ranking = Ranking(search)
        needs_judge = search.problem.rules or max(self._ranking.order) >= JUDGED
        self._judge = search.judge() if needs_judge else None
        self.purposes = Purposes(search, relaxed, rng, self._judge)
        self._size = len(search.problem.tasks)
        self._attempt: Generator[None] | None = None
        self.effort = self._fruitless = 0
        self._steps: dict[int, float] = {}
        self.gains = 0
        """How many of its lines were the best so far."""

    def step(self, aim: int | None = None) -> None:
        """A few milliseconds of work."""
        if self._attempt is None:
            self._attempt = self._anneal(
                self.purposes.next(self._next_aim() if aim is None else aim)
            )
        if next(self._attempt, self) is self:
            self._attempt = None

    def close(self) -> None:
        """Hand in what the unfinished attempt has found."""
        if self._attempt is not None:
            self._attempt.close()
            self._attempt = None

    def _next_aim(self) -> int:
        goals = self._ranking.open_goals() if self._refines else []
        return goals[min(self._rng.geometric(0.85), len(goals)) - 1] if goals else OWN

    def _anneal(self, purpose: Purpose) -> Generator[None]:
        search, purposes = self._search, self.purposes
        annealer = Annealer(
            purpose, purposes.layouts, self._judge, int(self._rng.integers(1 << 62))
        )
        state, rival = annealer.state, search.best_line
        cooling = Cooling(annealer, self._rng, self._steps)
        length = self._sweeps(purpose) * state.pool_size
        budget = search.seconds_left, search.evaluations_left
        patience = _SUBMISSION * self._size * annealer.line.tasks.width
        counted = submitted = 0
        unsent, progress, gains = False, 0.0, self.gains
        try:
            self._spend(min(_OVERHEAD, self.effort // 4))
            while progress < 1 and state.pool_size:
                cooling.reach(progress)
                left = search.evaluations_left * self._size
                found = annealer.run(int(min(_SLICE, length / 20 + 1, left / 10 + self._size)))
                unsent |= found
                if purpose.aim == OWN and found:
                    if search.problem.type == "I":
                        break
                    cycle_time = annealer.shortest_cycle()
                    if cycle_time <= search.bound.value:
                        break
                    annealer.aim_at(cycle_time - 1)
                if unsent and (rival is None or state.effort > submitted + patience):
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
        self._learn(gained=self.gains > gains, effort=state.effort + _OVERHEAD)

    def _sweeps(self, purpose: Purpose) -> float:
        """Attempts grow longer, but more slowly than the run, so that they also grow in number."""
        # A shorter line is a success at once, so only failures call for more patience.
        ends_early = purpose.aim == OWN and self._search.problem.type == "I"
        so_far = (self._fruitless if ends_early else self.effort) / self._size
        sweeps = (30 + min(2 * so_far, 100 * so_far**0.5)) * 2 ** self._rng.uniform(-2, 1)
        if (
            purpose.homes is not None
            and purpose.aim != UNEVENNESS
            and sweeps > (least := _SHORTEST / self._size)
        ):
            # Much depends on which stations are dropped or closed, and short attempts try many.
            # With this density, each doubling of the length gets the same share of the time.
            return float(1 / self._rng.uniform(1 / sweeps, 1 / least))
        return float(sweeps)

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
        if self._ranking.is_above(purpose.aim, OWN):
            return False
        if self._search.problem.type == "I":
            return rival is None or own_score(self._search, best) < own_score(self._search, rival)
        if purpose.aim != OWN:
            return best.cycle_time < purpose.target
        if self._ranking.order[0] == OWN and best.cycle_time <= annealer.line.target:
            annealer.aim_at(best.cycle_time - 1)
        return False

    def _learn(self, gained: bool, effort: int) -> None:
        self._fruitless = self._fruitless // 2 if gained else self._fruitless + effort
        self.purposes.boldness = 2 * self.purposes.boldness if gained else 1

    def _submit(self, layout: Layout) -> None:
        most, today = self._search.problem.max_moves, self.purposes.today
        # A line whose last mated station has emptied is aligned anew, and can have more moves.
        if most is None or today is None or today.moves(layout) <= most:
            order = np.lexsort((layout.turn, layout.place >> 1))
            self.gains += self._search.submit(order, layout.place >> 1, layout.place & 1)

    def _spend(self, effort: int) -> None:
        before, self.effort = self.effort, self.effort + effort
        self._checkpoint(self.effort // self._size - before // self._size)


def polish(search: talbcore.Search) -> None:
    """Improve the last goal until that has long been in vain, which on a small line is soon."""
    ranking, size = Ranking(search), len(search.problem.tasks)
    worker = LocalWorker(search, search, search.rng, search.checkpoint, refines=True)
    gains = last_gain = 0
    try:
        while search.best_line is None:
            worker.step(OWN)
        while ranking.order[-1] in ranking.open_goals():
            worker.step(ranking.order[-1])
            if worker.gains > gains:
                gains, last_gain = worker.gains, worker.effort
            if worker.effort > last_gain + _PATIENCE * size**3:
                return
    finally:
        worker.close()
