"""Prepares a beam search for a one-sided line with set-ups, and reads off its line."""

from collections.abc import Generator

import attrs
import numpy as np

import talbcore
from talb_beam._common.styles import drawn
from talb_beam._common.types import Flags, Floats, Ints
from talb_beam._setups.bounds import Stations
from talb_beam._setups.kernels import sequences

_MAX_CELLS, _MAX_TRAIL, _MAX_SLOTS = 4_000_000, 8_000_000, 1 << 22
_PRICE_OF_A_CYCLE = 1 << 24
# So that an evaluation takes about as long as in the annealers.
_STEPS_PER_CHANGE, _CHANGES_TO_PREPARE = 40, 1500
_NEAREST = 6


@attrs.frozen
class SequenceStyle:
    """How one search ranks partial lines, each of which is worth the prices of its tasks.

    A price is the task's time, in cycles, plus the extras that are weighted here.
    """

    backward: bool = False
    price_setups: float = drawn(0.7, 0.2, 1.5)
    price_long: float = drawn(0.05, 0.005, 0.5)
    price_urgent: float = drawn(0.1, 0.01, 0.5)
    noise: float = drawn(0.003, 0.001, 0.05)
    discount: float = drawn(0.03, 0.003, 0.1)
    """Time costs this much less than the average task is worth, so long tasks go first."""
    foresight: float = drawn(0.8, 0.4, 1.2)
    """How much of its likely closing set-up an open station is charged."""
    share_closed: float = drawn(0.3, 0.1, 1)
    """The width between stations, as a share of that within one."""


@attrs.frozen
class Stretch:
    """Consecutive stations: their tasks in the order of work, and the station of each, from 0."""

    order: Ints
    station: Ints

    def submit(self, search: talbcore.Search) -> None:
        side = search.problem.arrays.sides[:, talbcore.RIGHT].astype(np.int64)
        search.submit(self.order, self.station[np.argsort(self.order)], side)


class SequenceView:
    """The problem seen from one end of the line."""

    def __init__(self, stations: Stations, backward: bool) -> None:
        self._stations, self._backward = stations, backward
        self._tasks = tasks = stations.tasks.mirrored() if backward else stations.tasks
        size, weights, cycle = len(tasks.times), stations.weights, stations.cycle
        onward = weights + (tasks.precedes @ weights.astype(float)).astype(np.int64)
        self._urgency = onward[:, 0] / onward[:, 0].max()
        self._setups = (_likely(tasks.forward, cycle) + _likely(tasks.forward.T, cycle)) / 2
        self._closing = _likely(tasks.backward.T, cycle)
        direct = np.zeros((size, size), np.bool_)
        direct[tasks.arcs[:, 1], tasks.arcs[:, 0]] = True
        first_successor, successors = talbcore.adjacency(size, tasks.arcs)
        self._graph = sequences.SequenceGraph(
            size=size,
            words=-(-size // 64),
            times=tasks.times,
            forward=tasks.forward,
            backward=tasks.backward,
            first_successor=first_successor,
            successors=successors,
            predecessors=_bit_sets(direct),
            measures=len(stations.capacities),
            weights=weights,
            capacities=stations.capacities,
            tails=((onward - 1) // stations.capacities).max(axis=1),
            removable=stations.removable,
            keys=np.random.default_rng(0).integers(2**63, size=3 * size),
        )
        self._row_size = sequences.LEFT_OVER + self._graph.measures + 2 * self._graph.words
        self.widest = _MAX_CELLS // self._row_size

    def front(
        self, free: Flags, count: int, style: SequenceStyle, width: int, rng: np.random.Generator
    ) -> sequences.SequenceFront:
        """A search for `count` stations or fewer that hold the `free` tasks."""
        size, cycle, row_size = int(free.sum()), self._stations.cycle, self._row_size
        width = min(width, self.widest)
        slots = min(_MAX_SLOTS, 1 << (16 * width).bit_length())
        trail = min(_MAX_TRAIL, 8 * size * width)
        prices = self._prices(style, rng) * _PRICE_OF_A_CYCLE

        def pool(width: int) -> sequences.Pool:
            rows = np.empty(width * row_size, np.int64)
            return sequences.Pool(width=width, rows=rows, heap=np.empty(width, np.int64))

        front = sequences.SequenceFront(
            stations=count,
            is_whole=bool(free.all()),
            row_size=row_size,
            prices=prices.astype(np.int64),
            rent=(1 - style.discount) * prices[free].sum() / self._tasks.times[free].sum(),
            closing=(style.foresight * self._closing).astype(np.int64),
            most_work=cycle * np.arange(count + 1),
            least_left=np.full(count + 1, self._tasks.times.sum()),
            parents=np.empty(width * row_size, np.int64),
            longer=pool(width),
            closed=pool(max(1, int(style.share_closed * width))),
            seen=np.zeros(2 * slots, np.int64),
            seen_mask=2 * slots - 2,
            trail=np.empty(2 * trail + 2, np.int32),
            trail_capacity=trail,
        )
        ready, arcs = free.copy(), self._tasks.arcs
        ready[arcs[free[arcs[:, 0]], 1]] = False
        left = self._stations.weights[free].sum(axis=0)
        front.parents[:row_size] = (*sequences.EMPTY, *left, *_bit_sets(~free), *_bit_sets(ready))
        return front

    def fill(self, front: sequences.SequenceFront) -> Generator[int, None, Stretch | None]:
        """Run the search. It pauses often, to tell the effort that it has spent since."""
        while sequences.advance(self._graph, front):
            yield front.steps // _STEPS_PER_CHANGE
        yield front.steps // _STEPS_PER_CHANGE + _CHANGES_TO_PREPARE
        if not 0 < front.found < front.trail_capacity:
            return None
        entry, trail, back = front.found, front.trail.data, []
        while entry:
            back.append(trail[2 * entry + 1])
            entry = trail[2 * entry]
        order, station = np.maximum(back, np.invert(back)), np.cumsum(np.less(back, 0)) - 1
        if self._backward:
            return Stretch(order, station)
        return Stretch(order[::-1], station[-1] - station[::-1])

    def _prices(self, style: SequenceStyle, rng: np.random.Generator) -> Floats:
        cycle = self._stations.cycle
        shares = self._tasks.times / cycle
        rate = 1 + style.price_long * shares + style.price_urgent * self._urgency
        rate += style.noise * rng.random(len(shares))
        prices: Floats = shares * rate + style.price_setups * self._setups / cycle
        return prices


def _likely(setups: Ints, cycle: int) -> Floats:
    """The mean of the shortest few set-ups in each row, of those that can occur."""
    nearest = np.sort(setups, axis=1)[:, :_NEAREST]
    possible = nearest <= cycle
    mean: Floats = (nearest * possible).sum(axis=1) / np.maximum(1, possible.sum(axis=1))
    return mean


def _bit_sets(flags: Flags) -> Ints:
    """Each row as words of 64 bits."""
    padded = np.zeros((*flags.shape[:-1], -(-flags.shape[-1] // 64) * 64), np.bool_)
    padded[..., : flags.shape[-1]] = flags
    return np.packbits(padded, axis=-1, bitorder="little").view("<i8")
