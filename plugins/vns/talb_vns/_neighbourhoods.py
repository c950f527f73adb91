"""The neighbourhoods of the three hybrid methods. Their `swap` is the core's."""

from typing import ClassVar

import attrs

import talbcore
from talbcore import Genes


@attrs.frozen
class MultiSwap:
    """Exchange two genes, several times over."""

    name: ClassVar[str] = "multi-swap"
    citation: ClassVar[str] = "Tang et al. 2015, section 4.4; Wu, Tang and Zhang 2016, section 2.6"
    times: int = attrs.field(
        default=2, validator=[attrs.validators.ge(1), attrs.validators.le(1000)]
    )

    @talbcore.kernel
    def apply(self, genes: Genes) -> None:
        for _ in range(self.times):
            first, second = genes.random_pair()
            genes.swap(first, second)


@attrs.frozen
class MultiInsert(MultiSwap):
    """Move a gene to another position, several times over."""

    name: ClassVar[str] = "multi-insert"
    citation: ClassVar[str] = "Tang et al. 2015, section 4.4"

    @talbcore.kernel
    def apply(self, genes: Genes) -> None:
        for _ in range(self.times):
            source, target = genes.random_pair()
            genes.move(source, target)


@attrs.frozen
class ForwardInsert:
    """Of two genes, move the later one to just before the earlier one."""

    name: ClassVar[str] = "forward-insert"
    citation: ClassVar[str] = "Wu, Tang and Zhang 2016, section 2.6"

    @talbcore.kernel
    def apply(self, genes: Genes) -> None:
        one, other = genes.random_pair()
        genes.move(max(one, other), min(one, other))


@attrs.frozen
class BackwardInsert:
    """Of two genes, move the earlier one to just after the later one."""

    name: ClassVar[str] = "backward-insert"
    citation: ClassVar[str] = "Wu, Tang and Zhang 2016, section 2.6"

    @talbcore.kernel
    def apply(self, genes: Genes) -> None:
        one, other = genes.random_pair()
        genes.move(min(one, other), max(one, other))


@attrs.frozen
class NeighbourSwap:
    """Exchange two adjacent genes."""

    name: ClassVar[str] = "neighbour-swap"
    citation: ClassVar[str] = "Hamzadayı 2018, section 3.3.3"

    @talbcore.kernel
    def apply(self, genes: Genes) -> None:
        first = genes.random(genes.size - 1)
        genes.swap(first, first + 1)


@attrs.frozen
class Inverse:
    """Reverse a stretch of genes."""

    name: ClassVar[str] = "inverse"
    citation: ClassVar[str] = "Hamzadayı 2018, section 3.3.3"

    @talbcore.kernel
    def apply(self, genes: Genes) -> None:
        one, other = genes.random_pair()
        first, last = min(one, other), max(one, other)
        for step in range((last - first + 1) // 2):
            genes.swap(first + step, last - step)
