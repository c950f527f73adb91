"""The old-operator operator for talb."""

from typing import ClassVar

import attrs

import talbcore

TALB_API = 3


@attrs.frozen
class OldOperator:
    """Move a gene by at most `reach` positions."""

    name: ClassVar[str] = "old-operator"
    citation: ClassVar[str] = ""

    reach: int = attrs.field(default=10, validator=attrs.validators.ge(1))

    @talbcore.kernel  # Remove this line to debug it as plain Python.
    def apply(self, genes: talbcore.Genes) -> None:
        source = genes.random(genes.size)
        first, last = max(0, source - self.reach), min(genes.size - 1, source + self.reach)
        genes.move(source, first + genes.random(last - first + 1))


@talbcore.hookimpl
def talb_operators() -> list[type]:
    return [OldOperator]
