"""What follows from an encoding's segments: random genomes, keys, and what is no genome."""

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from talbcore._kernels.jit.kernel import kernel
from talbcore._model.arrays import Arrays, Floats, Ints
from talbcore._protocols.method import Segment


class Layout:
    def __init__(self, segments: Sequence[Segment]) -> None:
        ends = [0, *itertools.accumulate(segment.size for segment in segments)]
        self.parts = [
            (slice(start, stop), segment.choices)
            for (start, stop), segment in zip(itertools.pairwise(ends), segments, strict=True)
        ]
        self.size = ends[-1]
        self.choices = np.repeat(
            np.array([segment.choices or segment.size for segment in segments], np.int64),
            [segment.size for segment in segments],
        )

    def from_keys(self, keys: Floats) -> Ints:
        """For one row of keys or many."""
        genomes = np.empty(keys.shape, np.int64)
        for part, choices in self.parts:
            if choices is None:
                genomes[..., part] = _stable_order(keys[..., part])
            else:
                genomes[..., part] = np.minimum(keys[..., part] % 1 * choices, choices - 1)
        return genomes

    def to_keys(self, genome: Ints, like: Floats | None) -> Floats:
        keys = np.empty(self.size)
        for part, choices in self.parts:
            genes = genome[part]
            if choices is not None:
                keys[part] = (genes + 0.5) / choices
                continue
            values = None if like is None else np.sort(like[part])
            if values is None or (values[1:] == values[:-1]).any():
                values = (np.arange(len(genes)) + 0.5) / len(genes)
            keys[part][genes] = values
        return keys

    def fault(self, genome: object) -> str | None:
        array = np.asarray(genome)
        if array.dtype.kind not in "iu":
            hint = "; genome_from_keys() converts real numbers" if array.dtype.kind == "f" else ""
            return f"is not an array of whole numbers (its type is {array.dtype}){hint}"
        if array.shape != (self.size,):
            return f"has the shape {array.shape} instead of ({self.size},)"
        for part, choices in self.parts:
            genes = array[part]
            if choices is None:
                if len(missing := np.setdiff1d(np.arange(len(genes)), genes)):
                    return f"is no permutation: it lacks {missing[0]}"
            elif len(wrong := genes[(genes < 0) | (genes >= choices)]):
                return f"has the gene {wrong[0]}, outside 0 to {choices - 1}"
        return None


class StationLayout(Layout):
    """For an encoding that gives stations, where genes drawn one by one make no sound line.

    Each task would follow its latest predecessor, and nearly all would end at the last mated
    station. So keys rank the tasks, and the encoding makes the genome of that order.
    """

    def __init__(
        self,
        segments: Sequence[Segment],
        arrays: Arrays,
        encode: Callable[[Ints], Ints],
        choice_genes: int,
    ) -> None:
        super().__init__(segments)
        self._encode, self._key_of_task = encode, np.arange(len(arrays.times)) % self.size
        self._choice_genes = slice(self.size - choice_genes, None)
        self._arcs = arrays.arcs[arrays.topological_order.argsort()[arrays.arcs[:, 0]].argsort()]

    def from_keys(self, keys: Floats) -> Ints:
        rows = keys.reshape(-1, self.size)
        ranks = _stable_order(rows[:, self._key_of_task]).argsort() * len(self._key_of_task)
        genomes = self._encode(_stable_order(_behind_predecessors(ranks, self._arcs)))
        genomes[:, self._choice_genes] = _stable_order(rows[:, self._choice_genes])
        # Keys from `to_keys`, each in the middle of its gene's range, still stand for their genome.
        literal = (abs(rows % 1 * self.choices % 1 - 0.5) < 1e-9).all(axis=1)
        genomes[literal] = super().from_keys(rows[literal])
        return genomes.reshape(keys.shape)

    def to_keys(self, genome: Ints, like: Floats | None) -> Floats:
        return super().to_keys(genome, None)


@kernel
def _behind_predecessors(ranks: Ints, arcs: Ints) -> Ints:
    """The arcs into a task must come before those out of it."""
    for row in range(len(ranks)):
        for arc in range(len(arcs)):
            before, after = arcs[arc, 0], arcs[arc, 1]
            ranks[row, after] = max(ranks[row, after], ranks[row, before] + 1)
    return ranks


def _stable_order(keys: Floats | Ints) -> Ints:
    # The default sort is several times faster, but how it breaks ties depends on the processor.
    ordered = np.sort(keys)
    tied = (ordered[..., 1:] == ordered[..., :-1]).any()
    return keys.argsort(kind="stable" if tied else None)
