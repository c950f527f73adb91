"""The components that make up a method: they decide how talb searches, never what is valid."""

from typing import TYPE_CHECKING, ClassVar, Protocol

import attrs

from talbcore._protocols.component import Component, ComponentOptions, Options, PartOptions

if TYPE_CHECKING:
    from talbcore._kernels.line import Line
    from talbcore._kernels.plan import Genes, Plan
    from talbcore._model.problem import Problem
    from talbcore._search.search import Search


class AlgorithmOptions(ComponentOptions, Options):
    """What an algorithm may have."""

    encoding: ClassVar[str | tuple[str, ...]] = ()
    decoder: ClassVar[str | tuple[str, ...]] = ()
    objective: ClassVar[str | tuple[str, ...]] = ()
    """Its defaults, by name. Of several, the first that fits the problem is taken.

    Without any, it gets `soe`, `first-fit`, and `stations` or `cycle-time`.
    """
    builds_lines: ClassVar[bool] = False
    """It submits lines itself, and so takes no encoding, decoder or objective."""
    handles: ClassVar[tuple[str, ...]] = ()
    """The `Problem.features` that it knows.

    If it builds lines, it is refused a problem with any other. If not, its proofs are ignored.
    """
    obeys_rules: ClassVar[bool] = False
    """The same as handling `rules`, `minimise` and `max_moves`."""
    finds_fronts: ClassVar[bool] = False
    """It can search for a front. Any other algorithm is refused for one."""
    then: ClassVar[tuple[str, ...]] = ()
    """Objectives by which it breaks ties after the problem's goals, as in `("smoothness",)`."""
    heavy_imports: ClassVar[tuple[str, ...]] = ()
    """Modules that are slow to import. They are imported before it runs, outside the budget."""
    preference: ClassVar[int] = 0
    """When no algorithm is named, the installed one with the highest number runs."""
    leveller: ClassVar[str | None] = None
    """The algorithm that levels its line afterwards, if it ran without being named."""
    levelling_effort: ClassVar[int] = 20_000
    """The evaluations that the leveller gets in a run with an evaluation budget."""


class Algorithm(AlgorithmOptions, Component, Protocol):  # type: ignore[misc]
    """Searches for good lines."""

    def run(self, search: "Search") -> None:
        """Evaluate genomes, or submit lines, until `search` ends the run or nothing is left."""


@attrs.frozen
class Segment:
    """A stretch of a genome: a permutation of 0 to size - 1, or genes from 0 to choices - 1."""

    size: int = attrs.field(validator=attrs.validators.ge(0))
    choices: int | None = attrs.field(
        default=None, validator=attrs.validators.optional(attrs.validators.ge(1))
    )


class EncodingOptions(PartOptions, Options):
    """What an encoding may have."""

    gives_sides: ClassVar[bool] = False
    """It writes `plan.side`."""
    gives_stations: ClassVar[bool] = False
    """It writes `plan.mated_station`."""


class Encoding(EncodingOptions, Component, Protocol):  # type: ignore[misc]
    """Says what a genome, an array of whole numbers, stands for."""

    def segments(self, problem: "Problem") -> list[Segment]:
        """The parts of a genome. Operators, random genomes and keys follow from them."""

    def express(self, plan: "Plan") -> None:
        """Write the plan that `plan.genome` stands for."""

    def encode(self, plan: "Plan") -> None:
        """Write a genome that follows `plan.order` as closely as it can."""


class DecoderOptions(PartOptions, Options):
    """What a decoder may have."""

    needs_sides: ClassVar[bool] = False
    """It works only with an encoding that `gives_sides`."""
    encoding: ClassVar[str | tuple[str, ...]] = ()
    objective: ClassVar[str | tuple[str, ...]] = ()
    """Its defaults, as an algorithm's. They count where the algorithm's do not fit."""


class Decoder(DecoderOptions, Component, Protocol):  # type: ignore[misc]
    """Turns a plan into a line, one mated station at a time."""

    def fill(self, line: "Line") -> None:
        """Place ready tasks at the open mated station, and return to close it."""


class OperatorOptions(PartOptions, Options):
    """What an operator may have."""

    parents: ClassVar[int] = 1
    """2 for a crossover, which also reads `genes.mate`."""


class Operator(OperatorOptions, Component, Protocol):  # type: ignore[misc]
    """Makes a neighbour of one genome, or a child of two."""

    def apply(self, genes: "Genes") -> None:
        """Change `genes.values` in place."""
