"""One thread's beam searches. Four tactics take turns, and all widen as the run goes on."""

from collections.abc import Callable

import attrs
import numpy as np

import talbcore
from talb_beam._beam import Beam, Outcome
from talb_beam._draft import Draft
from talb_beam._goals import Goals
from talb_beam._kernels.lines import Goal, part, unpack
from talb_beam._style import Style, Styles
from talb_beam._types import Codes

_PATIENCE = 6
_FIRST_PROOF_WIDTH = 200
import os

LOG = os.environ.get("BLOG")
SH = eval(os.environ.get("BSH", "(35,25,25,15)"))


class Worker:
    """Effort is counted in nodes, not seconds, so that a run can be repeated."""

    def __init__(
        self, search: talbcore.Search, rng: np.random.Generator, checkpoint: Callable[[int], None]
    ) -> None:
        self._checkpoint = checkpoint
        self._search, self._rng, self._arrays = search, rng, search.problem.arrays
        self._goals, self._styles = Goals(search, rng), Styles(rng)
        # The small table stays in the processor's cache; proofs need to remember more.
        self._explored, self._proof_table = np.zeros(1 << 16, np.int64), np.zeros(1 << 22, np.int64)
        self._beams: dict[tuple[bool, bool], Beam] = {}
        self._unfinished: Draft | None = None
        self._reopened: Draft | None = None
        self._shares = {
            self._start_afresh: SH[0],
            self._go_on: SH[1],
            self._repair: SH[2],
            self._prove: SH[3],
        }
        self._spent = dict.fromkeys(self._shares, 0)
        self.nodes = self._moves = 0
        self.infeasible = False

    def step(self) -> None:
        """One beam search, by the tactic that is furthest behind its share."""
        tactic = min(self._shares, key=lambda tactic: self._spent[tactic] / self._shares[tactic])
        if self._search.best_line is None and self.nodes < 2000 * len(self._arrays.times):
            tactic = self._start_afresh
        before = self.nodes
        self._t = tactic.__name__
        tactic()
        self._spend(100, len(self._arrays.times))
        self._spent[tactic] += self.nodes - before

    def _start_afresh(self) -> None:
        goal, style = self._goals.next(), self._styles.draw()
        if not self.nodes:
            style = Style(nodes=30, nodes_per_dive=10)  # some line, at once
        draft = Draft.blank(len(self._arrays.times), goal)
        outcome = self._search_gap(draft, style, self._rng.uniform(0.1, 1) ** 2 / 25)
        self._styles.rate(style, outcome.filled / goal.mated_stations)
        self._goals.adapt(goal, outcome.found)
        if not outcome.found:
            self._unfinished = draft

    def _go_on(self) -> None:
        """Take back the end of a search that failed, and try again, from either direction."""
        if self._worth_trying(self._unfinished) and self._unfinished:
            self._widen_and_search(self._unfinished)
        else:
            self._start_afresh()

    def _repair(self) -> None:
        """Rebuild only those parts of the best line that miss the goal."""
        if not self._worth_trying(self._reopened) and (best := self._search.best_line):
            goal = self._goals.between(1 - 0.5 ** self._rng.uniform(2, 10))
            self._reopened = Draft.of(self._arrays, best, goal, self._rng)
        if self._reopened:
            self._widen_and_search(self._reopened)
        else:
            self._go_on()

    def _prove(self) -> None:
        if not self._can_prove:
            self._start_afresh()
            return
        goal = self._goals.between(self._rng.choice((0, 0.5, 1, 1)))
        beam = self._whole_line(bool(self._rng.integers(2)), exhaustive=True)
        width = _FIRST_PROOF_WIDTH + self.nodes // 2000
        outcome = beam.search(goal, Style(nodes=200), width)
        if outcome.refuted:
            if LOG:
                print("refuted", goal, self.nodes)
            self.infeasible = self._goals.refute(goal)
        elif outcome.found:
            self._submit(outcome.line)

    @property
    def _can_prove(self) -> bool:
        """Synchronous tasks that take no time can cross each other, which no move does."""
        return int((~self._arrays.times[self._arrays.partner >= 0].any(axis=1)).sum()) < 2

    def _worth_trying(self, draft: Draft | None) -> bool:
        if draft is None or draft.complete or draft.failures > _PATIENCE:
            return False
        if (best := self._search.best_line) is None:
            return True
        goal = draft.goal
        if self._arrays.mated_stations:
            return goal.cycle_time < best.cycle_time
        return (goal.mated_stations, goal.stations) < (best.mated_stations, best.stations)

    def _widen_and_search(self, draft: Draft) -> None:
        reach = 1 + draft.goal.mated_stations**0.5 / 2
        before, after = self._rng.geometric(1 / reach, 2) - 1
        draft.widen(self._arrays, int(before), int(after))
        style = attrs.evolve(self._styles.draw(), backward=bool(self._rng.integers(2)))
        self._search_gap(draft, style, self._rng.uniform(0.1, 1) ** 2 / 100)

    def _search_gap(self, draft: Draft, style: Style, effort: float) -> Outcome:
        """`effort` is a share of all the work so far."""
        goal, tasks = draft.goal_of_gap, draft.unplaced
        if not len(tasks):
            outcome = Outcome(draft.line[tasks], goal.mated_stations, found=True)
        else:
            if goal.mated_stations == draft.goal.mated_stations:
                beam = self._whole_line(style.backward, exhaustive=False)
            else:
                arrays = part(self._arrays, tasks, draft.start)
                beam = Beam(arrays, style.backward, self._explored, self._rng, self._spend)
                self._spend(2000, 0)
            width = 1 + int(effort * self.nodes / (style.nodes * goal.mated_stations))
            outcome = beam.search(goal, style, width)
        draft.take(outcome, style.backward)
        if draft.complete:
            self._submit(draft.line)
        return outcome

    def _whole_line(self, backward: bool, exhaustive: bool) -> Beam:
        if (backward, exhaustive) not in self._beams:
            table = self._proof_table if exhaustive else self._explored
            self._beams[backward, exhaustive] = Beam(
                self._arrays, backward, table, self._rng, self._spend, exhaustive
            )
        return self._beams[backward, exhaustive]

    def _submit(self, line: Codes) -> None:
        order, mated_station, side = unpack(line)
        # Close up the empty mated stations after the last fixed task.
        kept = np.union1d(mated_station, np.arange(self._arrays.fixed.max()))
        mated_station = np.searchsorted(kept, mated_station)
        if self._search.submit(order, mated_station, side) and LOG and self.nodes > 1e6:
            print(
                "   ",
                self._t,
                self._search.best_line.cycle_time,
                self._search.best_line.stations,
                self.nodes // 100000 / 10,
            )

    def _spend(self, effort: int, moves: int) -> None:
        """As many moves as there are tasks count as one evaluation: one line's worth of work."""
        self.nodes += effort
        evaluations, self._moves = divmod(self._moves + moves, len(self._arrays.times))
        self._checkpoint(evaluations)
