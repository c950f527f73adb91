"""The beam search: one mated station after another, each with its people and its tasks."""

import math
from collections.abc import Generator, Sequence

import attrs
import numpy as np

from talb_staff._search.bounds import payroll
from talb_staff._search.kernels import OPEN, Floats, Ints
from talb_staff._search.kernels.filling import Filler, extend
from talb_staff._search.kernels.graph import Dice
from talb_staff._search.kernels.packing import GRADES, MOST_TASKS, Packer
from talb_staff._search.kernels.parent import NEAR, RANKS, Level, Parent
from talb_staff._search.tables import Layout, Tables

SLICE = 1_000_000
"""The effort between two pauses."""
_MOST_CELLS = 1 << 22
"""In the rows of one level, which then take 32 MB."""
_PATIENCE, _PATIENCE_OF_PROOFS = 200, 200_000
_TRIES = 8
_MOST_OPTIONS = 32
"""That are tried at one mated station."""


@attrs.frozen
class Style:
    """How partial lines are judged and extended. No style suits all lines."""

    caution: float
    """The next quickest person for a task counts this much, against the one before."""
    pay: float
    """From 0 to 1: how far the rates of the bound count."""
    haste: float
    """A task is worth more, the more others wait for it."""
    whim: float
    """How much each task's worth is changed at random."""
    backward: float
    """The chance that the next mated station is taken from the line's end."""
    tolerance: float
    """As in `Packer`, but in cycles."""
    noise: float
    balance: float
    """As in `Filler`."""


@attrs.frozen
class Outcome:
    layout: Layout | None = None
    """The line that came furthest, with any tasks that are left at the last station filled."""
    is_found: bool = False
    is_refuted: bool = False


class Beam:
    """Serves one thread. Its searches pause often, to tell the effort that they have spent."""

    def __init__(self, tables: Tables, rates: Ints, rng: np.random.Generator) -> None:
        self._tables, self._rates, self._rng = tables, rates, rng
        size, options = tables.size, len(tables.limits)
        self._row_size = size + 2 * tables.length
        self.widest = max(2, _MOST_CELLS // self._row_size)
        self._parent = parent = Parent(
            graph=tables.graph,
            target=0,
            ranked=_ints(size * options),
            costs=np.zeros(size * options),
            weights=np.zeros(RANKS),
            hopeless=0.0,
            wages=np.zeros(options),
            task_keys=rng.integers(2**63, size=(size,)),
            option_keys=rng.integers(2**63, size=(tables.limits.max() + 1, options)),
            row=_ints(self._row_size),
            left=_ints(options),
            open_tasks=_ints(size),
            near=_ints(size * NEAR),
            near_costs=np.zeros(size * NEAR),
            near_bits=_ints(size),
            usual_worth=np.zeros(size),
            worth=np.zeros(size),
        )
        self._packer = Packer(
            parent=parent,
            patience=0,
            tolerance=0.0,
            tasks=_ints(MOST_TASKS),
            times=_ints(MOST_TASKS),
            needs=_ints(MOST_TASKS),
            index=_ints(size),
            earliest_end=_ints(size),
            most=np.zeros((MOST_TASKS + 1) * GRADES),
            branches=_ints(4 * (MOST_TASKS + 2)),
            gains=np.zeros(MOST_TASKS + 2),
            steps=_ints(MOST_TASKS + 1),
        )
        self._filler = Filler(
            parent=parent,
            dice=Dice(state=int(rng.integers(2**63))),
            noise=0.0,
            balance=0.0,
            tries=_TRIES,
            most_options=0,
            free=_ints(options + 1),
            ratings=np.zeros(2 * options),
            first_waits=_ints(size),
            waits=_ints(size),
            ready=_ints(size),
            appeal=np.zeros(size),
            earliest=_ints(size),
            steps=_ints(size),
        )

    def search(
        self, target: int, width: int, style: Style, window: range, around: Layout | None = None
    ) -> Generator[int, None, Outcome]:
        """Fill the mated stations of the window. The others stay as in `around`."""
        tables, rng = self._tables, self._rng
        rates = (self._rates / self._rates.mean()) ** style.pay
        urgency = (1 - 2 * style.backward) * (tables.followers - tables.leaders)
        weights = np.exp(style.haste * urgency + rng.normal(0, style.whim, tables.size))
        self._price(target, rates, weights, style.caution)
        self._parent.hopeless = 10.0 * (target + 1)
        packer, filler = self._packer, self._filler
        packer.tolerance, packer.patience = style.tolerance * target, _PATIENCE
        filler.noise, filler.balance = style.noise, style.balance
        filler.most_options, row = _MOST_OPTIONS, np.full(self._row_size, OPEN)
        if around is not None:
            codes = around.place * tables.size + np.argsort(around.order)
            mated = np.concatenate([around.place, np.arange(2 * tables.length)]) >> 1
            is_inside = (mated >= window.start) & (mated < window.stop)
            row = np.where(is_inside, OPEN, np.concatenate([codes, around.choice]))
        ends = (rng.random(len(window)) < style.backward).tolist()
        return (yield from self._sweep(row, window, ends, min(width, self.widest)))

    def prove(self, target: int, width: int, backward: bool) -> Generator[int, None, Outcome]:
        """Search a one-sided line without leaving anything out, or else give up."""
        tables = self._tables
        ceiling = target * payroll(tables, self._rates) + 1
        if ceiling * (tables.size + 1) >= 2**53:  # Floats would not be exact.
            return Outcome()
        self._price(target, self._rates.astype(np.float64), np.ones(tables.size), caution=0)
        self._parent.hopeless, packer = ceiling, self._packer
        packer.tolerance, packer.patience, packer.is_thorough = math.inf, _PATIENCE_OF_PROOFS, True
        self._filler.most_options = len(tables.limits)
        row, ends = np.full(self._row_size, OPEN), [backward] * tables.length
        return (yield from self._sweep(row, range(tables.length), ends, width, ceiling))

    def _price(self, target: int, rates: Floats, weights: Floats, caution: float) -> None:
        times, parent = self._tables.times.T, self._parent
        costs = np.where(times <= target, times * rates, (target + 1) * rates.max())
        ranked = costs.argsort(axis=1, kind="stable")
        parent.ranked[:] = ranked.ravel()
        parent.costs[:] = (np.take_along_axis(costs, ranked, axis=1) * weights[:, None]).ravel()
        shares = caution ** np.arange(RANKS)
        parent.weights[:], parent.wages[:] = shares / shares.sum(), target * rates
        parent.target = target

    def _sweep(
        self, row: Ints, window: range, ends: Sequence[bool], width: int, ceiling: float = math.inf
    ) -> Generator[int, None, Outcome]:
        """With a ceiling it is a proof, and ends once anything has to be left out."""
        parent, is_proof, stations = self._parent, math.isfinite(ceiling), list(window)
        # A key tells how many stations are filled, so one table serves all levels.
        seen = _ints(1 << (8 * width + 4096).bit_length())
        parents, level = self._level(width, seen), self._level(width, seen)
        level.rows[: len(row)], level.count = row, 1
        for is_backward in ends:
            parents, level = level, parents
            parent.is_backward, parent.mated = is_backward, stations.pop(-1 if is_backward else 0)
            level.count, level.ceiling = 0, ceiling
            queue = np.argsort(parents.scores[: parents.count], kind="stable")
            while len(queue):
                queue = queue[extend(self._packer, self._filler, parents, queue, level, SLICE) :]
                yield parent.effort
                if level.count and level.scores[: level.count].min() == -math.inf:
                    return Outcome(self._layout(level), is_found=True)
                if is_proof and (level.count == width or not self._packer.is_thorough):
                    return Outcome()
        return Outcome(is_refuted=True) if is_proof else Outcome(self._layout(level))

    def _level(self, width: int, seen: Ints) -> Level:
        return Level(
            width=width,
            row_size=self._row_size,
            rows=np.empty(width * self._row_size, np.int64),
            scores=np.zeros(width),
            heap=_ints(width),
            seen=seen,
            seen_mask=len(seen) - 1,
        )

    def _layout(self, level: Level) -> Layout:
        tables, parent = self._tables, self._parent
        row = level.rows.reshape(level.width, -1)[level.scores[: level.count].argmin()]
        place, turn = np.divmod(row[: tables.size], tables.size)
        is_open = row[: tables.size] == OPEN
        place[is_open] = 2 * parent.mated + (tables.graph.sides[is_open] == 2)
        turn[is_open] = tables.rank[is_open] + (-tables.size if parent.is_backward else tables.size)
        return Layout(place, np.lexsort((turn, place >> 1)), tables.staffed(row[tables.size :]))


def _ints(count: int) -> Ints:
    return np.zeros(count, np.int64)
