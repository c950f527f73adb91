"""Precedence graphs over the nodes 0 to size - 1."""

import heapq
from collections.abc import Iterable, Sequence


def _successors(size: int, arcs: Iterable[Sequence[int]]) -> list[list[int]]:
    successors: list[list[int]] = [[] for _ in range(size)]
    for before, after in arcs:
        successors[before].append(after)
    return successors


def topological_order(size: int, arcs: Sequence[Sequence[int]]) -> list[int]:
    """The lowest free node first. Nodes on or behind a loop are left out."""
    successors = _successors(size, arcs)
    waiting = [0] * size
    for _, after in arcs:
        waiting[after] += 1
    free = [node for node in range(size) if not waiting[node]]
    order = []
    while free:
        order.append(heapq.heappop(free))
        for after in successors[order[-1]]:
            waiting[after] -= 1
            if not waiting[after]:
                heapq.heappush(free, after)
    return order


def find_loop(size: int, arcs: Sequence[Sequence[int]]) -> list[int]:
    """One loop, starting and ending at its lowest node, or an empty list."""
    stuck = set(range(size)).difference(topological_order(size, arcs))
    if not stuck:
        return []
    # Every stuck node has a stuck predecessor, so walking backwards must come round.
    previous = {after: before for before, after in arcs if before in stuck}
    seen: dict[int, int] = {}
    node = min(stuck)
    while node not in seen:
        seen[node] = len(seen)
        node = previous[node]
    loop = list(seen)[seen[node] :][::-1]
    lowest = loop.index(min(loop))
    return loop[lowest:] + loop[: lowest + 1]


def reachable(order: Sequence[int], arcs: Iterable[Sequence[int]]) -> list[int]:
    """For each node, a bit set of the nodes after it. `order` is topological."""
    successors = _successors(len(order), arcs)
    rows = [0] * len(order)
    for node in reversed(order):
        for after in successors[node]:
            rows[node] |= rows[after] | 1 << after
    return rows
