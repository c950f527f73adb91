"""Applies operators to the genome of any encoding."""

from talbcore._kernels.evaluation import VARY, Evaluation
from talbcore._kernels.jit.intrinsics import call
from talbcore._kernels.jit.struct import struct
from talbcore._kernels.plan import Genes
from talbcore._model.arrays import Ints


@struct
class Variation:
    """Some operators, one of which is drawn for each move, and the segments that can vary."""

    evaluation: Evaluation
    genes: Genes
    functions: Ints
    owners: Ints
    operator_count: int
    segment_start: Ints
    segment_size: Ints
    segment_is_permutation: Ints
    segment_count: int
    child: Ints
    mate: Ints
    is_crossover: bool
    operator: int = 0

    def check_parents(self) -> None:
        self.evaluation.check_range(self.child)
        if self.is_crossover:
            self.evaluation.check_range(self.mate)

    def vary(self) -> None:
        """Change `child`: every segment for a crossover, one drawn at random for a mutation."""
        genes, child = self.genes, self.child
        self.evaluation.stage = VARY
        choice_genes = self.evaluation.choice_genes
        if not self.is_crossover and choice_genes.is_their_turn():
            choice_genes.mutate(child)
            return
        operator = genes.random(self.operator_count) if self.operator_count > 1 else 0
        self.operator = operator
        first, last = 0, self.segment_count
        if not self.is_crossover and last > 1:
            first = genes.random(last)
            last = first + 1
        for segment in range(first, last):
            start, size = self.segment_start[segment], self.segment_size[segment]
            genes.size, genes.is_permutation = size, self.segment_is_permutation[segment] == 1
            # Rearranging genes never yields a new value, so half of such mutations draw one.
            if not (self.is_crossover or genes.is_permutation) and genes.random(2) < 1 + (size < 2):
                gene = start + genes.random(size)
                choices = self.evaluation.choices[gene]
                child[gene] = (child[gene] + 1 + genes.random(choices - 1)) % choices
            elif size > 1:
                for index in range(size):
                    genes.values[index] = child[start + index]
                for index in range(size if self.is_crossover else 0):
                    genes.mate[index] = self.mate[start + index]
                call(self.functions[operator], self.owners[operator], genes, 0, 0)
                for index in range(size):
                    child[start + index] = genes.values[index]
