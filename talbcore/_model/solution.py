"""A balanced line, in the user's ids and units."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import TypeAlias

import attrs

from talbcore._model.time import Time, plain_number

Choices: TypeAlias = Mapping[tuple[int, str], str]

BOTH = "L+R"
"""The side of a task that both workers do together."""


def _starts(times: Iterable[Time]) -> tuple[Time, ...]:
    return tuple(map(plain_number, times))


@attrs.frozen
class Placement:
    """Where a task is done, and when in the cycle it starts for each model."""

    task: str
    mated_station: int = attrs.field(converter=plain_number)
    side: str
    """`L` or `R`; `L+R` for a task that both workers do together."""
    start: tuple[Time, ...] = attrs.field(converter=_starts)


@attrs.frozen
class Solution:
    """One placement per task. Those of one station stand in their order of work."""

    cycle_time: Time = attrs.field(converter=plain_number)
    placements: tuple[Placement, ...] = attrs.field(repr=False)
    choices: Choices = attrs.field(factory=dict, hash=False, repr=False)
    """Where a rule chooses: the name of the option at each station in use, as for `(1, "L")`."""

    @property
    def mated_stations(self) -> int:
        return max((placement.mated_station for placement in self.placements), default=0)

    @property
    def stations(self) -> int:
        return len({(p.mated_station, side) for p in self.placements for side in _sides(p)})

    def by_station(self) -> dict[tuple[int, str], list[Placement]]:
        """The work of each station in use, by (mated station, side), along the line.

        A task for two is listed on both sides.
        """
        work = defaultdict(list)
        for placement in sorted(self.placements, key=lambda placement: placement.start):
            for side in _sides(placement):
                work[placement.mated_station, side].append(placement)
        return dict(sorted(work.items()))


def _sides(placement: Placement) -> tuple[str, ...]:
    return ("L", "R") if placement.side == BOTH else (placement.side,)
