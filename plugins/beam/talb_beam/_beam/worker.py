"""One thread's beam searches. Five tactics take turns, and all widen as the run goes on."""

from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

import talbcore
from talb_beam._beam.gaps import GappedLine
from talb_beam._beam.prover import Prover
from talb_beam._beam.search import View
from talb_beam._beam.style import Style
from talb_beam._beam.targets import Targets
from talb_beam._common.codes import Outcome, Steps, mirror, part, unpack
from talb_beam._common.styles import Styles
from talb_beam._common.types import Codes
from talb_beam._one_sided.search import LoadStyle, LoadView, is_plain

# The most that one search may cost, as a share of all the effort so far.
_WHOLE_LINE_SHARE = 0.1
_REST_SHARE = 0.04
_GAP_SHARE = 0.03

_PATIENCE = 8
_MANY_TASKS = 18  # at a mated station
_BOTTLENECK = 0.25  # see `Archive.bottleneck`
_HASTY = Style(nodes=30, nodes_per_dive=10, due_bonus=10)
_HASTY_LOADS = LoadStyle(nodes=20, revisable=0, price_lumpy=0.05)


class BeamWorker:
    """Chooses and runs one thread's beam searches, and submits the lines that they find.

    Effort is counted in search nodes, not seconds, so that a run can be repeated.

    Workers on several threads should be given the same `prover`.
    """

    def __init__(
        self,
        search: talbcore.Search,
        rng: np.random.Generator,
        checkpoint: Callable[[int], None],
        prover: Prover,
    ) -> None:
        self._search, self._rng, self._checkpoint = search, rng, checkpoint
        self._arrays = search.problem.arrays
        self._plain = is_plain(self._arrays)
        self._targets, self._prover = Targets(search, rng), prover
        self._styles = Styles(LoadStyle() if self._plain else Style(), rng)
        self._styles_of_rest = Styles(Style(), rng)  # what suits the whole line may not suit a part
        self._explored = np.zeros(1 << 16, np.int64)  # small, to stay in the processor's cache
        self._views: dict[bool, View | LoadView] = {}
        self._unfinished: GappedLine | None = None
        self._reopened: GappedLine | None = None
        self._settled_end: tuple[GappedLine, View] | None = None
        self._shares = {self._start_afresh: 40, self._go_on: 28, self._repair: 20}
        self._shares |= {self._meet: 220, self._prove: 12}
        self._charged = dict.fromkeys(self._shares, 0.0)
        self._effort = self._choices = 0
        self._usual_nodes = 1000.0
        self.infeasible = False

    def step(self) -> None:
        """One search, by the tactic that is furthest behind its share and has something to try."""
        self._shares[self._prove] = (
            (40 if self._plain else 150) if self._prover.is_promising else 12
        )
        before, passed_over = self._effort, []
        for tactic in sorted(self._charged, key=self._charged.__getitem__):
            tactic()
            if self._effort > before:
                break
            passed_over.append(tactic)
        self._spend(100, len(self._arrays.times))
        self._charged |= dict.fromkeys(passed_over, self._charged[tactic])
        self._charged[tactic] += (self._effort - before) / self._shares[tactic]

    def _start_afresh(self) -> None:
        """Search the whole line for a target between the bound and the best line."""
        target, first = self._targets.next(), _HASTY_LOADS if self._plain else _HASTY
        style = self._styles.draw() if self._effort else first
        gapped = GappedLine.blank(len(self._arrays.times), target)
        outcome = self._search_gap(gapped, style, _WHOLE_LINE_SHARE)
        if style is not first and not outcome.aided:
            self._styles.rate(style, outcome.filled / target.mated_stations)
        self._targets.adapt(target, outcome.found)
        if outcome.refuted:
            self.infeasible = self._targets.refute(target)
        elif not outcome.found:
            self._unfinished = gapped

    def _go_on(self) -> None:
        """Take back the end of a search that failed, and try again, from either direction."""
        if self._unfinished and self._worth_trying(self._unfinished):
            self._widen_and_search(self._unfinished)
        else:
            self._start_afresh()

    def _meet(self) -> None:
        """Keep a good way through a bottleneck at one end, and search the rest from the other."""
        if not (self._settled_end and self._worth_trying(self._settled_end[0])):
            self._settled_end = self._settle_an_end()
        if self._settled_end:
            settled, view = self._settled_end
            self._unfinished = gapped = attrs.evolve(settled, line=settled.line.copy())
            style = self._styles_of_rest.draw(bool(view.graph.backward))
            outcome = self._search_gap(gapped, style, _REST_SHARE, view)
            if not outcome.aided:
                self._styles_of_rest.rate(style, outcome.filled)
            settled.failures, settled.narrowest = gapped.failures, gapped.narrowest

    def _settle_an_end(self) -> tuple[GappedLine, View] | None:
        ends = [
            (*archive.bottleneck(), view)
            for view in self._views.values()
            if isinstance(view, View)
            for archive in view.archives.values()
        ]
        if not ends or self._search.best_line is None:
            return None
        excess, filled, view = max(ends, key=lambda end: end[0])
        if excess < _BOTTLENECK:
            return None
        target = self._targets.between(self._rng.choice((0.3, 1)))
        for _ in range(3):  # the idle time there may have been mere bad luck
            style = self._styles.draw(bool(view.graph.backward))
            width = 1 + int(_GAP_SHARE * self._effort / 3 / style.nodes / filled)
            self._finish(view.search(target, style, width, self._rng, until=filled))
        if not (filled := view.archives[target].bottleneck()[1]):
            return None
        line, backward = view.archives[target].draw(filled, 1, self._rng)[0][0], view.graph.backward
        gapped = GappedLine.blank(len(line), target)
        line = mirror(line, target.mated_stations) if backward else line
        gapped.take(Outcome(line, filled), bool(backward))
        rest = part(self._arrays, gapped.unplaced, gapped.start)
        return gapped, View(rest, not backward, self._explored)

    def _repair(self) -> None:
        """Rebuild only those parts of the best line that miss the target."""
        if (best := self._search.best_line) is None:
            return
        if not (self._reopened and self._worth_trying(self._reopened)):
            target = self._targets.between(1 - 0.5 ** self._rng.uniform(2, 10))
            self._checkpoint(0)  # no target is left if another thread has closed the gap
            self._reopened = GappedLine.of(self._arrays, best, target, self._rng)
        self._widen_and_search(self._reopened)

    def _prove(self) -> None:
        is_early = self._search.best_line is None and self._effort < 2000 * len(self._arrays.times)
        if is_early or not (ended := self._prover.advance(_GAP_SHARE * self._effort, self._spend)):
            return
        target, outcome = ended
        if outcome.refuted:
            self.infeasible = self._targets.refute(target)
        elif outcome.found:
            self._submit(outcome.line)

    def _worth_trying(self, gapped: GappedLine) -> bool:
        alive = not gapped.complete and gapped.failures <= _PATIENCE
        return alive and self._targets.is_open(gapped.target)

    def _widen_and_search(self, gapped: GappedLine) -> None:
        reach = 1 + gapped.target.mated_stations**0.5 / 2
        before, after = self._rng.geometric(1 / reach, 2) - 1
        gapped.widen(self._arrays, int(before), int(after))
        self._search_gap(gapped, self._styles.draw(), _GAP_SHARE)

    def _search_gap(
        self, gapped: GappedLine, style: Any, share: float, view: View | LoadView | None = None
    ) -> Outcome:
        target, tasks = gapped.target_of_gap, gapped.unplaced
        if len(tasks):
            effort = share * self._effort * self._rng.uniform(0.1, 1) ** 2
            if self._plain:  # `nodes` is only a limit, which most parents never reach
                nodes = min(style.nodes, 2 * self._usual_nodes)
            else:  # with few tasks to a station, width pays more than a long search for children
                nodes = style.nodes * min(1, len(tasks) / target.mated_stations / _MANY_TASKS)
                style = attrs.evolve(style, nodes=max(_HASTY.nodes, int(nodes)))
                nodes = style.nodes
            width, before = 1 + int(effort / nodes / target.mated_stations), self._effort
            view = view or self._view(gapped, style.backward)
            outcome = self._finish(view.search(target, style, width, self._rng))
            if width > 10 and outcome.filled > 3:
                used = (self._effort - before) / width / outcome.filled
                self._usual_nodes = (self._usual_nodes * used) ** 0.5
        else:
            outcome = Outcome(gapped.line[tasks], target.mated_stations, found=True)
        gapped.take(outcome, style.backward)
        if gapped.complete:
            self._submit(gapped.line)
        return outcome

    def _view(self, gapped: GappedLine, backward: bool) -> View | LoadView:
        kind = LoadView if self._plain else View
        if gapped.end - gapped.start < gapped.target.mated_stations:
            self._spend(2000, 0)
            return kind(part(self._arrays, gapped.unplaced, gapped.start), backward, self._explored)
        if backward not in self._views:
            self._views[backward] = kind(self._arrays, backward, self._explored)
        return self._views[backward]

    def _finish(self, steps: Steps) -> Outcome:
        while True:
            try:
                self._spend(*next(steps))
            except StopIteration as end:
                outcome: Outcome = end.value
                return outcome

    def _submit(self, line: Codes) -> None:
        order, mated_station, side = unpack(line)
        # Close up the empty mated stations after the last fixed task.
        kept = np.union1d(mated_station, np.arange(self._arrays.fixed.max()))
        self._search.submit(order, np.searchsorted(kept, mated_station), side)

    def _spend(self, effort: int, choices: int) -> None:
        """As many choices as there are tasks count as one evaluation: one line's worth of work."""
        self._effort += effort
        evaluations, self._choices = divmod(self._choices + choices, len(self._arrays.times))
        self._checkpoint(evaluations)
