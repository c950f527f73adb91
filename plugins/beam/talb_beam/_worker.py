"""One thread's beam searches. Four tactics take turns, and all widen as the run goes on."""

from collections.abc import Callable

import attrs
import numpy as np

import talbcore
from talb_beam._beam import Beam, Outcome, View
from talb_beam._draft import Draft
from talb_beam._goals import Goals
from talb_beam._kernels.lines import part, unpack
from talb_beam._style import Style, Styles
from talb_beam._types import Codes

# The most that one search may cost, as a share of all the effort so far.
_WHOLE_LINE_SHARE = 0.1
_GAP_SHARE = 0.03
_PROOF_SHARE = 0.1

_PATIENCE = 6
_FIRST_PROOF_WIDTH = 200
_HASTY = Style(nodes=30, nodes_per_dive=10, due_bonus=10)
_THOROUGH = Style(nodes=200)


class Worker:
    """Effort is counted in search nodes, not seconds, so that a run can be repeated."""

    def __init__(
        self, search: talbcore.Search, rng: np.random.Generator, checkpoint: Callable[[int], None]
    ) -> None:
        self._search, self._rng, self._checkpoint = search, rng, checkpoint
        self._arrays = search.problem.arrays
        self._goals, self._styles = Goals(search, rng), Styles(rng)
        # The small table stays in the processor's cache; proofs need to remember more.
        self._explored, self._proof_table = np.zeros(1 << 16, np.int64), np.zeros(1 << 22, np.int64)
        self._views: dict[tuple[bool, bool], View] = {}
        self._unfinished: Draft | None = None
        self._reopened: Draft | None = None
        self._shares = {self._start_afresh: 40, self._go_on: 28, self._repair: 20, self._prove: 12}
        self._spent = dict.fromkeys(self._shares, 0)
        self._effort = self._moves = 0
        self.infeasible = False

    def step(self) -> None:
        """One beam search, by the tactic that is furthest behind its share."""
        tactic = min(self._shares, key=lambda tactic: self._spent[tactic] / self._shares[tactic])
        size, before = len(self._arrays.times), self._effort
        if self._search.best_line is None and tactic == self._prove and before < 2000 * size:
            tactic = self._go_on
        tactic()
        self._spend(100, size)
        self._spent[tactic] += self._effort - before

    def _start_afresh(self) -> None:
        goal, style = self._goals.next(), self._styles.draw() if self._effort else _HASTY
        draft = Draft.blank(len(self._arrays.times), goal)
        outcome = self._search_gap(draft, style, _WHOLE_LINE_SHARE)
        if style is not _HASTY:
            self._styles.rate(style, outcome.filled / goal.mated_stations)
        self._goals.adapt(goal, outcome.found)
        if not outcome.found:
            self._unfinished = draft

    def _go_on(self) -> None:
        """Take back the end of a search that failed, and try again, from either direction."""
        if self._unfinished and self._worth_trying(self._unfinished):
            self._widen_and_search(self._unfinished)
        else:
            self._start_afresh()

    def _repair(self) -> None:
        """Rebuild only those parts of the best line that miss the goal."""
        if (best := self._search.best_line) is None:
            self._go_on()
            return
        if not (self._reopened and self._worth_trying(self._reopened)):
            goal = self._goals.between(1 - 0.5 ** self._rng.uniform(2, 10))
            self._checkpoint(0)  # no goal is left if another thread has closed the gap
            self._reopened = Draft.of(self._arrays, best, goal, self._rng)
        self._widen_and_search(self._reopened)

    def _prove(self) -> None:
        if not _can_prove(self._arrays):
            self._start_afresh()
            return
        goal = self._goals.between(self._rng.choice((0, 0.5, 1, 1)))
        view = self._whole_line(bool(self._rng.integers(2)), exhaustive=True)
        width = _FIRST_PROOF_WIDTH + int(_PROOF_SHARE * self._effort / _THOROUGH.nodes)
        beam = Beam(view, goal, _THOROUGH, width, self._rng, self._spend, exhaustive=True)
        outcome = beam.search()
        if outcome.refuted:
            self.infeasible = self._goals.refute(goal)
        elif outcome.found:
            self._submit(outcome.line)

    def _worth_trying(self, draft: Draft) -> bool:
        if draft.complete or draft.failures > _PATIENCE:
            return False
        if (best := self._search.best_line) is None:
            return True
        goal = draft.goal
        if self._arrays.mated_stations:
            return self._search.bound.value <= goal.cycle_time < best.cycle_time
        return (goal.mated_stations, goal.stations) < (best.mated_stations, best.stations)

    def _widen_and_search(self, draft: Draft) -> None:
        reach = 1 + draft.goal.mated_stations**0.5 / 2
        before, after = self._rng.geometric(1 / reach, 2) - 1
        draft.widen(self._arrays, int(before), int(after))
        style = attrs.evolve(self._styles.draw(), backward=bool(self._rng.integers(2)))
        self._search_gap(draft, style, _GAP_SHARE)

    def _search_gap(self, draft: Draft, style: Style, share: float) -> Outcome:
        goal, tasks = draft.goal_of_gap, draft.unplaced
        if len(tasks):
            if goal.mated_stations == draft.goal.mated_stations:
                view = self._whole_line(style.backward, exhaustive=False)
            else:
                view = View(part(self._arrays, tasks, draft.start), style.backward, self._explored)
                self._spend(2000, 0)
            effort = share * self._effort * self._rng.uniform(0.1, 1) ** 2
            width = 1 + int(effort / style.nodes / goal.mated_stations)
            outcome = Beam(view, goal, style, width, self._rng, self._spend).search()
        else:
            outcome = Outcome(draft.line[tasks], goal.mated_stations, found=True)
        draft.take(outcome, style.backward)
        if draft.complete:
            self._submit(draft.line)
        return outcome

    def _whole_line(self, backward: bool, exhaustive: bool) -> View:
        if (backward, exhaustive) not in self._views:
            table = self._proof_table if exhaustive else self._explored
            self._views[backward, exhaustive] = View(self._arrays, backward, table)
        return self._views[backward, exhaustive]

    def _submit(self, line: Codes) -> None:
        order, mated_station, side = unpack(line)
        # Close up the empty mated stations after the last fixed task.
        kept = np.union1d(mated_station, np.arange(self._arrays.fixed.max()))
        self._search.submit(order, np.searchsorted(kept, mated_station), side)

    def _spend(self, effort: int, moves: int) -> None:
        """As many moves as there are tasks count as one evaluation: one line's worth of work."""
        self._effort += effort
        evaluations, self._moves = divmod(self._moves + moves, len(self._arrays.times))
        self._checkpoint(evaluations)


def _can_prove(arrays: talbcore.Arrays) -> bool:
    """Two synchronous pairs with tasks of no time can cross, which no move does."""
    instant = np.flatnonzero((arrays.partner >= 0) & ~arrays.times.any(axis=1))
    return len(set(np.minimum(instant, arrays.partner[instant]))) < 2
