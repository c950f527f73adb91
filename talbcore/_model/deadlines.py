"""What restrictions demand in advance, for the decoders' foresight.

A *unit* is a set of tasks that must share a mated station: those tied by `together` and
`synchronous`, and whatever precedence puts between them. A task is *due* at the mated station
that it gets when the predecessors of all fixed tasks are scheduled backwards, as late as they can.
"""

import heapq
import itertools
from collections import defaultdict

import numpy as np

from talbcore._model.arrays import Arrays, Ints
from talbcore._model.graph import reachable, topological_order

NEVER = 1 << 20
# A decoder packs less tightly than the backward schedule, so that leaves a margin. A search can
# arrange a few tasks by itself, and a margin would only rule out good lines.
_FILL, _FEW = 0.7, 4


def groups(arrays: Arrays, *, zones: bool) -> tuple[Ints, Ints]:
    """[task]: the lowest task tied to it, and whether that is on the opposite side."""
    leader, faces = np.arange(len(arrays.times)), np.zeros(len(arrays.times), np.int64)
    ties = [(a, b, 1) for a, b in enumerate(arrays.partner.tolist()) if a < b]
    first: dict[int, int] = {}
    for task in np.flatnonzero((arrays.zone >= 0) & zones).tolist():
        ties.append((first.setdefault(arrays.zone[task], task), task, 0))
    for a, b, opposite in ties:
        low, high = sorted((leader[a], leader[b]))
        if low != high:
            faces[leader == high] ^= faces[a] ^ faces[b] ^ opposite
            leader[leader == high] = low
    return leader, faces


def positions(arrays: Arrays) -> Ints:
    """[task]: its place in an order that follows precedence and takes a synchronous pair as one."""
    event, _ = groups(arrays, zones=False)
    return np.argsort(topological_order(len(event), event[arrays.arcs].tolist()))[event]


def units(arrays: Arrays) -> list[list[int]]:
    """Each in an order that follows precedence, also with synchronous tasks taken as one."""
    size, (leader, _) = len(arrays.times), groups(arrays, zones=True)
    tied = [(t, int(leader[t])) for t in np.flatnonzero(leader != np.arange(size)).tolist()]
    if not tied:
        return []
    position = positions(arrays)
    # A unit is a strong component of the graph in which ties run both ways.
    order = arrays.topological_order.tolist()
    after = reachable(order, arrays.arcs.tolist())
    before = reachable(order[::-1], arrays.arcs[:, ::-1].tolist())
    own: dict[int, int] = defaultdict(int)
    down, up = own.copy(), own.copy()
    for task in {task for tie in tied for task in tie}:
        lead = int(leader[task])
        own[lead] |= 1 << task
        down[lead] |= after[task] | 1 << task
        up[lead] |= before[task] | 1 << task
    for reach, via in itertools.product((down, up), own):  # Warshall's closure, over the groups
        for lead in own:
            if reach[lead] & own[via]:
                reach[lead] |= reach[via]
    found = sorted({down[lead] & up[lead] for lead in own})
    members = ([t for t in range(bits.bit_length()) if bits >> t & 1] for bits in found)
    return [sorted(unit, key=lambda task: position[task]) for unit in members]


def due_stations(arrays: Arrays, unit_list: list[list[int]], cycle_time: int) -> Ints:
    """[task]. It is below 0 where the margin asks for more room than the line has."""
    size, times = len(arrays.times), arrays.times.max(axis=1).tolist()
    members, node = {unit[0]: unit[::-1] for unit in unit_list}, np.arange(size)
    for unit in unit_list:
        node[unit] = unit[0]
    predecessors: dict[int, set[int]] = defaultdict(set)
    waiting, apart = [0] * size, defaultdict(set)
    for a, b in node[arrays.arcs].tolist():
        waiting[a] += a != b and a not in predecessors[b]
        predecessors[b] |= {a} - {b}
    for a, b in node[arrays.apart].tolist():
        apart[a].add(b)
        apart[b].add(a)
    # Backwards, a moment is (-mated station, time before the end of its cycle).
    moments = [(-NEVER, 0)] * size
    # Nothing comes too late for the last mated station of a type-II line.
    pressing = (arrays.fixed >= 0) & (arrays.fixed + 1 != arrays.mated_stations)
    for task in np.flatnonzero(pressing).tolist():
        moments[node[task]] = (-int(arrays.fixed[task]), 0)
    is_fixed = [moment[0] > -NEVER for moment in moments]
    queue = [(moments[n], n) for n in set(node.tolist()) if not waiting[n]]
    heapq.heapify(queue)
    due, sides = np.full(size, NEVER), arrays.sides.tolist()
    clocks: dict[int, list[int]] = defaultdict(lambda: [0, 0])
    there: dict[int, set[int]] = defaultdict(set)
    while queue:
        (back, start), first = heapq.heappop(queue)
        tasks, end = members.get(first, [first]), start
        if back > -NEVER:
            tried = clocks[back].copy()
            for task in tasks:
                side = min((0, 1), key=lambda s: (not sides[task][s], tried[s]))
                tried[side] = max(tried[side], start) + times[task]
                end = max(end, tried[side])
            room = cycle_time * (1 if len(there[back]) < _FEW else _FILL)
            if there[back] and not is_fixed[first] and (end > room or apart[first] & there[back]):
                heapq.heappush(queue, ((back + 1, 0), first))
                continue
            clocks[back], due[tasks] = tried, -back
            there[back].add(first)
        for before in predecessors[first]:
            if back > -NEVER:
                moments[before] = max(moments[before], (back, end))
            waiting[before] -= 1
            if not waiting[before]:
                heapq.heappush(queue, (moments[before], before))
    return due
