"""A line, whole or in part, as one code per task. Sorted, they give each station's order."""

from collections.abc import Generator
from typing import TypeAlias

import attrs
import numpy as np

import talbcore
from talb_beam._common.types import Codes, Ints

UNPLACED = -1
# A code holds the mated station, then the task's turn within it, then one bit for the side.
STATION_SHIFT = 16
_LAST_TURN = (1 << STATION_SHIFT - 1) - 1


@attrs.frozen
class Target:
    """The most cycle time, mated stations and stations that the line being sought may have."""

    cycle_time: int
    mated_stations: int
    stations: int


@attrs.frozen
class Outcome:
    line: Codes
    """The best there is for as many mated stations as were filled."""
    filled: int
    found: bool = False
    refuted: bool = False
    """Nothing was left out of the search, so the target cannot be met."""
    aided: bool = False
    """It drew on earlier searches, so how far it came says little about its style."""


Steps: TypeAlias = Generator[tuple[int, int], None, Outcome]
"""A search that pauses often, to tell the effort and the choices that it has spent since."""


def pack(line: talbcore.Assignment) -> Codes:
    turn = np.argsort(line.order)
    return (line.mated_station << STATION_SHIFT | turn << 1 | line.side).astype(np.int32)


def unpack(line: Codes) -> tuple[Ints, Ints, Ints]:
    """(order, mated station, side), as `Search.submit` takes them."""
    codes = line.astype(np.int64)
    return np.argsort(codes), codes >> STATION_SHIFT, codes & 1


def mirror(line: Codes, mated_stations: int) -> Codes:
    """The same line from its other end."""
    last = (mated_stations - 1) << STATION_SHIFT | _LAST_TURN << 1
    return np.where(line == UNPLACED, UNPLACED, last - (line & ~1) | line & 1).astype(np.int32)


def part(arrays: talbcore.Arrays, tasks: Ints, first_station: int) -> talbcore.Arrays:
    """The problem of placing only `tasks`, from `first_station` on."""
    number = np.full(len(arrays.times) + 1, -1)  # the extra entry keeps "no partner" as it is
    number[tasks] = np.arange(len(tasks))

    def within(pairs: Ints) -> Ints:
        renumbered: Ints = number[pairs]
        return renumbered[(renumbered >= 0).all(axis=1)]

    order, fixed = number[arrays.topological_order], arrays.fixed[tasks]
    return attrs.evolve(
        arrays,
        times=arrays.times[tasks],
        sides=arrays.sides[tasks],
        arcs=within(arrays.arcs),
        fixed=np.where(fixed < 0, -1, fixed - first_station),
        zone=arrays.zone[tasks],
        partner=number[arrays.partner[tasks]],
        apart=within(arrays.apart),
        separate=within(arrays.separate),
        topological_order=order[order >= 0],
    )
