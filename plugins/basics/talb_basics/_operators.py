"""The three operators of the 2017 review."""

from typing import ClassVar

import attrs

from talbcore import Genes, Operator, kernel


@attrs.frozen
class Swap(Operator):
    """Exchange two genes."""

    name: ClassVar[str] = "swap"

    @kernel
    def apply(self, genes: Genes) -> None:
        first, second = genes.random_pair()
        genes.swap(first, second)


@attrs.frozen
class Insert(Operator):
    """Move one gene to another position."""

    name: ClassVar[str] = "insert"

    @kernel
    def apply(self, genes: Genes) -> None:
        source, target = genes.random_pair()
        genes.move(source, target)


@attrs.frozen
class TwoPoint(Operator):
    """Keep the head and the tail, and order the genes between two cuts as the mate does."""

    name: ClassVar[str] = "two-point"
    parents: ClassVar[int] = 2

    @kernel
    def apply(self, genes: Genes) -> None:
        one, other = genes.random_pair()
        first, last = min(one, other), max(one, other)
        if not genes.is_permutation:
            for position in range(first, last + 1):
                genes.values[position] = genes.mate[position]
            return
        between = genes.spare
        for gene in range(genes.size):
            between[gene] = 0
        for position in range(first, last + 1):
            between[genes.values[position]] = 1
        for position in range(genes.size):
            gene = genes.mate[position]
            if between[gene]:
                between[gene] = 0
                genes.values[first] = gene
                first += 1
