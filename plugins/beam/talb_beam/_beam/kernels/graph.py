"""The tasks as the kernels see them, from one end of the line."""

import numpy as np

import talbcore
from talb_beam._common.types import Flags, Ints

BOTH = 2
"""Beside `LEFT` and `RIGHT`: a task for either side, or the two sides taken together."""


@talbcore.struct
class Graph:
    """The tasks' times, sides, arcs and restrictions, in flat arrays for the kernels.

    Tables with a model are flat, [task * models + model].

    The successors of a task are `successors[first_successor[task]:first_successor[task + 1]]`,
    and likewise for the other lists.
    """

    size: int
    models: int
    zones: int
    backward: int
    """Seen from the end of the line, synchronous tasks finish together."""
    times: Ints
    side: Ints
    first_successor: Ints
    successors: Ints
    first_predecessor: Ints
    predecessors: Ints
    first_rival: Ints
    rivals: Ints
    """Twice the other task, plus one if they may not even share a mated station."""
    partner: Ints
    zone: Ints
    zone_size: Ints
    zone_times: Ints
    first_gated: Ints
    gated: Ints
    """The zones that cannot be completed before this task, which comes from outside them."""
    keys: Ints
    """Random numbers, whose exclusive or names a set of tasks."""


def graph_of(arrays: talbcore.Arrays, backward: bool) -> Graph:
    size, models = arrays.times.shape
    arcs = arrays.arcs[:, ::-1] if backward else arrays.arcs
    rivals = np.concatenate(
        [
            pairs[:, ::step] * (1, 2) + (0, whole)
            for whole, pairs in enumerate((arrays.separate, arrays.apart))
            for step in (1, -1)
        ]
    )
    zoned = arrays.zone >= 0
    zone_size = np.bincount(arrays.zone[zoned], minlength=1)
    zone_times = np.zeros((len(zone_size), models), np.int64)
    np.add.at(zone_times, arrays.zone[zoned], arrays.times[zoned])
    first_successor, successors = talbcore.adjacency(size, arcs)
    first_predecessor, predecessors = talbcore.adjacency(size, arcs[:, ::-1])
    first_rival, rivals = talbcore.adjacency(size, rivals)
    first_gated, gated = talbcore.adjacency(size, _gates(arrays, arcs))
    return Graph(
        size=size,
        models=models,
        zones=len(zone_size),
        backward=int(backward),
        times=arrays.times.flatten(),
        side=np.where(arrays.sides.all(axis=1), BOTH, arrays.sides[:, talbcore.RIGHT]),
        first_successor=first_successor,
        successors=successors,
        first_predecessor=first_predecessor,
        predecessors=predecessors,
        first_rival=first_rival,
        rivals=rivals,
        partner=arrays.partner.copy(),
        zone=arrays.zone.copy(),
        zone_size=zone_size,
        zone_times=zone_times.ravel(),
        first_gated=first_gated,
        gated=gated,
        keys=np.asarray(np.random.default_rng(0).integers(2**63, size=size)),
    )


def zone_spans(arrays: talbcore.Arrays) -> dict[int, Flags]:
    """For each zone, its tasks and those that precedence puts between them."""
    spans = {}
    for zone in set(arrays.zone[arrays.zone >= 0].tolist()):
        members = arrays.zone == zone
        between = arrays.precedes[members].any(axis=0) & arrays.precedes[:, members].any(axis=1)
        spans[zone] = members | between
    return spans


def _gates(arrays: talbcore.Arrays, arcs: Ints) -> Ints:
    gates = [
        (task, zone)
        for zone, span in zone_spans(arrays).items()
        for task in set(arcs[span[arcs[:, 1]] & ~span[arcs[:, 0]], 0].tolist())
    ]
    return np.array(gates, np.int64).reshape(-1, 2)
