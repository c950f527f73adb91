"""The tasks and their times under each option, and a stream of random numbers."""

import numpy as np

import talbcore
from talb_staff._search.kernels import Ints


@talbcore.struct
class Graph:
    """Lists are as `talbcore.adjacency` gives them."""

    size: int
    options: int
    length: int
    """In mated stations."""
    side_count: int
    times: Ints
    """[option * size + task]. What an option cannot do takes longer than any cycle."""
    limits: Ints
    """[option]: at how many stations it may be."""
    sides: Ints
    """[task]: a bit for each side that it may take."""
    order: Ints
    """Follows precedence."""
    first_before: Ints
    before: Ints
    first_after: Ints
    after: Ints


@talbcore.struct
class Dice:
    state: int

    def bits(self) -> int:
        """32 of them."""
        # Unsigned, since the compiler may assume that signed numbers never overflow.
        state = np.uint64(self.state) * np.uint64(6364136223846793005) + np.uint64(1)
        self.state = np.int64(state)  # type: ignore[assignment]
        return self.state >> 32 & 0xFFFFFFFF

    def below(self, count: int) -> int:
        return self.bits() * count >> 32

    def share(self) -> float:
        """Above 0 and below 1."""
        return (self.bits() + 0.5) / 0x100000000
