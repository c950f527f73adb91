"""Work during which the opposite side must stand idle.

Two tasks can run at the same time only if neither precedes the other and they can face each
other. Any line pairs off its work in that way, so what a maximum fractional matching of such
pairs leaves over is done alone. The matching is a flow from one copy of the tasks to another.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from talbcore._model.arrays import LEFT, RIGHT, Arrays
from talbcore._model.graph import reachable

_MAX_STEPS = 50_000


def companions(arrays: Arrays) -> list[int]:
    """For each task, a bit set of those that may run beside it. All in topological order."""
    order = arrays.topological_order
    size, position = len(order), np.argsort(order)
    arcs = position[arrays.arcs]
    after = reachable(range(size), arcs.tolist())
    before = reachable(range(size)[::-1], arcs[:, ::-1].tolist())
    sides = arrays.sides[order]
    on_left, on_right = (
        int.from_bytes(np.packbits(sides[:, side], bitorder="little").tobytes(), "little")
        for side in (LEFT, RIGHT)
    )
    rows = [
        (on_right * left | on_left * right) & ~(after[task] | before[task] | 1 << task)
        for task, (left, right) in enumerate(sides.tolist())
    ]
    for a, b in position[arrays.apart].tolist():
        rows[a] &= ~(1 << b)
        rows[b] &= ~(1 << a)
    return rows


def lone_work(companions: list[int], times: list[int]) -> int:
    """The work left unmatched. On a very large line the search may stop at less."""
    matching = _Matching(companions, times)
    # The tasks with the fewest companions are the likeliest to be left over.
    tasks = sorted(range(len(times)), key=lambda task: companions[task].bit_count())
    return sum(matching.send(task, times[task]) for task in tasks)


def _members(bits: int) -> Iterator[int]:
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest


class _Matching:
    def __init__(self, companions: list[int], times: list[int]) -> None:
        self._companions = companions
        self._room = list(times)
        self._with_room = sum(1 << task for task, time in enumerate(times) if time)
        self._received: list[dict[int, int]] = [{} for _ in times]
        self._dead_ends = 0
        self._steps = 0

    def send(self, task: int, work: int) -> int:
        """Match as much of `work` as can be. Returns the part that is proven to be left over."""
        while work:
            if self._steps > _MAX_STEPS:
                return 0
            if not (path := self._path(task)):
                return work
            end = path[0][1]
            undone = [(a, b) for (a, _), (_, b) in itertools.pairwise(path)]
            amount = min(work, self._room[end], *(self._received[b][a] for a, b in undone))
            for sender, receiver in path:
                self._received[receiver][sender] = self._received[receiver].get(sender, 0) + amount
            for sender, receiver in undone:
                self._received[receiver][sender] -= amount
            work -= amount
            self._room[end] -= amount
            if not self._room[end]:
                self._with_room ^= 1 << end
        return 0

    def _path(self, start: int) -> list[tuple[int, int]]:
        """(sender, receiver) pairs, from a receiver with room back to `start`."""
        reached_by: dict[int, tuple[int, int] | None] = {start: None}
        seen, queue = self._dead_ends, [start]
        for sender in queue:
            self._steps += 1
            if free := self._companions[sender] & self._with_room:
                path = [(sender, next(_members(free)))]
                while step := reached_by[path[-1][0]]:
                    path.append(step)
                return path
            for receiver in _members(self._companions[sender] & ~seen):
                self._steps += 1
                for other, amount in self._received[receiver].items():
                    if amount and other not in reached_by:
                        reached_by[other] = (sender, receiver)
                        queue.append(other)
            seen |= self._companions[sender]
        self._dead_ends = seen
        return []
