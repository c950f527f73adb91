"""Sets up one search over loads, and reads off its line."""

import attrs
import numpy as np

import talbcore
from talb_beam._common.codes import STATION_SHIFT, UNPLACED, Outcome, Steps, Target, mirror
from talb_beam._common.facts import is_restricted
from talb_beam._common.styles import drawn, lumpiness
from talb_beam._common.types import Codes, Floats, Ints
from talb_beam._one_sided import kernel

_MAX_TASKS = 4000  # some tables hold all pairs of tasks
_MAX_FINE_TASKS, _FEW_TO_A_STATION = 500, 2.5
_MAX_CELLS = 20_000_000
# So that effort and evaluations take about as long as in the general search.
_STEPS_PER_NODE, _STEPS_PER_CHOICE = 40, 200
_ROUNDINGS = (1, 2, 3, 4)


@attrs.frozen
class LoadStyle:
    """The settings of one search: how hard it looks for loads, and how it ranks partial lines.

    A partial line is worth the prices of its tasks. A price is the task's time, in cycles, plus the
    extras that are weighted here.
    """

    backward: bool = False
    nodes: int = drawn(300, 100, 10_000)
    quota: int = drawn(6, 2, 30)
    revisable: int = drawn(3, 2, 30)
    price_lumpy: float = drawn(0.15, 0.01, 0.4)
    softness: float = drawn(0.1, 0.01, 0.4)
    price_long: float = drawn(0.05, 0.005, 1)
    price_urgent: float = drawn(0.05, 0.003, 1)
    price_followed: float = drawn(0.003, 0.0002, 0.02)
    noise: float = drawn(0.001, 0.0003, 0.02)
    urgent: float = drawn(0.1, 0.03, 30)
    """How much sooner an urgent task is tried."""
    disorder: float = drawn(0.1, 0.03, 3)


_THOROUGH = LoadStyle(nodes=1_000_000, quota=10**9, revisable=_MAX_TASKS)


def is_plain(arrays: talbcore.Arrays) -> bool:
    """Whether this search suits the problem."""
    size, models = arrays.times.shape
    stations = arrays.mated_stations or arrays.times.sum() / (arrays.cycle_time or 1)
    # A long line with many tasks to a station is easy, and the general search gets there sooner.
    most_tasks = _MAX_TASKS if size <= _FEW_TO_A_STATION * stations else _MAX_FINE_TASKS
    return arrays.side_count == models == 1 and not is_restricted(arrays) and size <= most_tasks


class LoadView:
    """A problem seen from one end. `seen` is a hash table that its searches may share."""

    def __init__(self, arrays: talbcore.Arrays, backward: bool, seen: Ints) -> None:
        self._arrays, self._backward, self._seen = arrays, backward, seen
        self._times = times = arrays.times[:, 0]
        self._arcs = arrays.arcs[:, ::-1] if backward else arrays.arcs
        ancestors = arrays.precedes if backward else np.ascontiguousarray(arrays.precedes.T)
        self._ancestors = ancestors
        self._followers = ancestors.sum(axis=0)
        # A task can replace another if it is no shorter and precedes all that the other does.
        rank = np.argsort(np.lexsort((self._followers, times)))
        self._replaces = rank > rank[:, None]
        for task, successor in self._arcs.tolist():
            self._replaces[task] &= ancestors[successor]
        self._shortest_successor = np.full(len(times), times.sum() + 1)
        np.minimum.at(self._shortest_successor, self._arcs[:, 0], times[self._arcs[:, 1]])
        self._keys = np.random.default_rng(0).integers(2**63, size=len(times))
        self._cycle_time = 0
        self.breadth = 0
        """How many partial lines the latest search holds."""

    def search(
        self, target: Target, style: LoadStyle, width: int, rng: np.random.Generator
    ) -> Steps:
        """It refutes its target if it happens to leave nothing out."""
        return self._search(target, style, width, rng, exhaustive=False)

    def exhaust(self, target: Target, rng: np.random.Generator) -> Steps:
        """A search that gives up as soon as it would have to leave something out."""
        return self._search(target, _THOROUGH, _MAX_CELLS, rng, exhaustive=True)

    def _search(
        self,
        target: Target,
        style: LoadStyle,
        width: int,
        rng: np.random.Generator,
        exhaustive: bool,
    ) -> Steps:
        size = len(self._times)
        yield 2000 + 4 * size, 0
        if target.cycle_time != self._cycle_time:
            yield 2000 + size * size // 50, 0
            self._measure(target.cycle_time)
        tasks = self._tasks(style, rng)
        front = self._front(tasks, min(target.mated_stations, target.stations), width)
        front.salt = int(rng.integers(2**62))
        front.quota, front.patience = style.quota, style.nodes * _STEPS_PER_NODE
        front.revisable = style.revisable
        going = True
        while going and (front.complete or not exhaustive):
            going = kernel.advance(tasks, front)
            self.breadth = front.parent_count + front.child_count
            yield front.steps // _STEPS_PER_NODE, front.steps // _STEPS_PER_CHOICE
        line = self._line(tasks, front)
        line = mirror(line, target.mated_stations) if self._backward else line
        if front.found:
            return Outcome(line, target.mated_stations, found=True)
        return Outcome(line, front.filled, refuted=front.complete)

    def _measure(self, cycle: int) -> None:
        """Ways to weigh tasks such that no station holds more than a known weight."""
        times = self._times
        weights, capacities = [times], [cycle]
        for parts in _ROUNDINGS:  # over a half counts as a whole, over a third as a half, ...
            share, rest = np.divmod(times * (parts + 1), cycle)
            rounded = np.where(rest, share * (parts + 1), share * parts)
            if rounded.sum() / (parts * (parts + 1)) > 0.8 * times.sum() / cycle:
                weights.append(rounded)
                capacities.append(parts * (parts + 1))
        self._cycle_time, self._capacities = cycle, np.array(capacities)
        self._weights = np.stack(weights, axis=1)
        onward = self._weights + (self._weights.T.astype(float) @ self._ancestors).T.astype(int)
        self._tails = ((onward - 1) // self._capacities).max(axis=1)
        self._urgency = onward[:, 0] / max(1, onward[:, 0].max())

    def _prices(self, style: LoadStyle, rng: np.random.Generator) -> Floats:
        shares = self._times / self._cycle_time
        rate = (
            1
            - 2.5 * style.price_lumpy
            + style.price_long * shares
            + style.price_urgent * self._urgency
        )
        rate += style.noise * rng.random(len(shares))
        successors = np.bincount(self._arcs[:, 0], minlength=len(shares))
        prices: Floats = shares * rate + style.price_lumpy * lumpiness(shares, style.softness)
        prices += style.price_followed * successors * shares.mean()
        # Every task has a price, so that a whole line is worth the most.
        return np.maximum(prices, shares / 10 + 1e-6, out=prices)

    def _tasks(self, style: LoadStyle, rng: np.random.Generator) -> kernel.LoadTasks:
        prices, size = self._prices(style, rng), len(self._times)
        appeal = self._times / max(1, self._times.mean()) + style.urgent * self._urgency
        names = np.argsort(-appeal - style.disorder * rng.random(size))
        arcs = np.argsort(names)[self._arcs]
        first_successor, successors = talbcore.adjacency(size, arcs)
        first_predecessor, predecessors = talbcore.adjacency(size, arcs[:, ::-1])
        return kernel.LoadTasks(
            size=size,
            times=self._times[names],
            prices=prices[names],
            density=np.sort(prices / np.maximum(1, self._times))[9 * size // 10],
            keys=self._keys,
            tails=self._tails[names],
            first_successor=first_successor,
            successors=successors,
            first_predecessor=first_predecessor,
            predecessors=predecessors,
            shortest_successor=self._shortest_successor[names],
            measures=len(self._capacities),
            weights=self._weights[names],
            capacities=self._capacities,
            names=names,
            replaces=self._replaces,
        )

    def _front(self, tasks: kernel.LoadTasks, stations: int, width: int) -> kernel.Front:
        size, words = tasks.size, -(-tasks.size // 64)
        width = min(width, _MAX_CELLS // max(size, 50))
        ready = np.zeros(64 * words, np.bool_)
        ready[:size] = np.diff(tasks.first_predecessor) == 0
        bits = np.packbits(ready, bitorder="little").view("<i8")
        start = np.concatenate(([0] * kernel.LEFT_OVER, self._weights.sum(axis=0), 0 * bits, bits))
        rows = np.empty((2 * width + 1, len(start)), np.int64)
        rows[0] = start
        return kernel.Front(
            stations=stations,
            width=width,
            words=words,
            row_size=len(start),
            rows=rows,
            worth=np.zeros(2 * width),
            parents=np.zeros(width, np.int64),
            children=np.zeros(width, np.int64),
            trail=np.empty(4 * width * size + 2, np.int32),
            trail_capacity=2 * width * size + 1,
            seen=self._seen,
            slot_mask=len(self._seen) - 1,
            placed=np.zeros(words, np.int64),
            ready=np.zeros(size, np.int64),
            shortest=np.zeros(size + 1, np.int64),
            frames=np.zeros(kernel.FRAME_SIZE * (size + 1), np.int64),
            sums=np.zeros(size + 1),
        )

    def _line(self, tasks: kernel.LoadTasks, front: kernel.Front) -> Codes:
        stations = np.full(tasks.size, UNPLACED)
        entry = int(front.rows[front.parents[0] * front.row_size + kernel.TRAIL])
        trail, number, names = front.trail.data, front.filled - 1, tasks.names.data
        while entry:
            entry, task = trail[2 * entry], trail[2 * entry + 1]
            stations[names[max(task, ~task)]] = number
            number -= task < 0
        turn = np.argsort(self._arrays.topological_order[:: -1 if self._backward else 1])
        codes = stations << STATION_SHIFT | turn << 1 | self._arrays.sides[:, talbcore.RIGHT]
        return np.where(stations == UNPLACED, UNPLACED, codes).astype(np.int32)
