"""What an encoding translates between, and what an operator changes."""

from talbcore._kernels.jit.struct import struct
from talbcore._kernels.stream import Stream, uniform
from talbcore._model.arrays import Ints


@struct
class Plan:
    """A genome and what it stands for. In a kernel, the arrays can only be indexed."""

    size: int
    """The number of tasks."""
    genome: Ints
    order: Ints
    """All tasks, the highest priority first. It need not follow precedence."""
    side: Ints
    """[task]: `LEFT` or `RIGHT`, if the encoding `gives_sides`. Binds either-side tasks only."""
    mated_station: Ints
    """[task]: its earliest mated station, if the encoding `gives_stations`."""


@struct
class Genes:
    """The segment of a genome that an operator changes in place. It has two genes or more."""

    values: Ints
    mate: Ints
    """The other parent's genes, for an operator with `parents = 2`."""
    spare: Ints
    """Scratch space of the same size."""
    _stream: Stream
    size: int = 0
    is_permutation: bool = True
    """Whether the values must remain the numbers 0 to size - 1."""

    def random(self, count: int) -> int:
        """A whole number from 0 to count - 1, from the run's seeded stream."""
        return int(uniform(self._stream) * count)

    def random_pair(self) -> tuple[int, int]:
        """Two different positions, in any order."""
        first, second = self.random(self.size), self.random(self.size - 1)
        return first, second + int(second >= first)

    def swap(self, first: int, second: int) -> None:
        """Exchange the genes at two positions."""
        self._check(first, second)
        self.values[first], self.values[second] = self.values[second], self.values[first]

    def move(self, source: int, target: int) -> None:
        """Move a gene to another position, shifting those between."""
        self._check(source, target)
        values = self.values
        moved = values[source]
        for position in range(source, target):
            values[position] = values[position + 1]
        for position in range(source, target, -1):
            values[position] = values[position - 1]
        values[target] = moved

    def _check(self, first: int, second: int) -> None:
        if not (0 <= first < self.size and 0 <= second < self.size):
            raise ValueError("it used a position outside 0 to genes.size - 1")
