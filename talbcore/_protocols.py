"""The five kinds of component.

A component is a frozen attrs class with a `name`, a docstring and the methods below; it needs no
base class. Its fields are its parameters. A method that takes a `Plan`, `Line`, `Schedule` or
`Genes` is compiled by adding `@talbcore.kernel`.
"""

from typing import TYPE_CHECKING, ClassVar, Protocol

import attrs

from talbcore._kernels.line import Line
from talbcore._kernels.plan import Genes, Plan
from talbcore._kernels.schedule import Schedule
from talbcore._model.problem import Problem

if TYPE_CHECKING:
    from talbcore._search.search import Search


@attrs.frozen
class Segment:
    """A stretch of a genome: a permutation of 0 to size - 1, or genes from 0 to choices - 1."""

    size: int = attrs.field(validator=attrs.validators.ge(0))
    choices: int | None = attrs.field(
        default=None, validator=attrs.validators.optional(attrs.validators.ge(1))
    )


class Algorithm(Protocol):
    """Searches for good lines."""

    name: ClassVar[str]

    def run(self, search: "Search") -> None:
        """Evaluate genomes, or submit lines, until `search` ends the run or nothing is left."""


class Encoding(Protocol):
    """Says what a genome, an array of whole numbers, stands for."""

    name: ClassVar[str]

    def segments(self, problem: Problem) -> list[Segment]:
        """The parts of a genome. Operators, random genomes and keys follow from them."""

    def express(self, plan: Plan) -> None:
        """Write the plan that `plan.genome` stands for."""

    def encode(self, plan: Plan) -> None:
        """Write a genome that follows `plan.order` as closely as it can."""


class Decoder(Protocol):
    """Turns a plan into a line, one mated station at a time."""

    name: ClassVar[str]

    def fill(self, line: Line) -> None:
        """Place ready tasks at the open mated station, and return to close it."""


class Objective(Protocol):
    """Guides the search. The problem's own goal still decides which line is the best."""

    name: ClassVar[str]

    def cost(self, schedule: Schedule) -> float:
        """Lower is better."""


class Operator(Protocol):
    """Makes a neighbour of one genome, or a child of two."""

    name: ClassVar[str]

    def apply(self, genes: Genes) -> None:
        """Change `genes.values` in place."""
