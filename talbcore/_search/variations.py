"""Turns operators into functions from genome to genome."""

import itertools
import pickle
from collections.abc import Iterator
from typing import Any, Protocol

import attrs
import numpy as np

from talbcore._errors import InputError
from talbcore._kernels import entries
from talbcore._kernels.jit.struct import address_of
from talbcore._kernels.variation import Variation
from talbcore._model.arrays import Ints
from talbcore._plugins.registry import registry
from talbcore._protocols.component import Named, declared
from talbcore._protocols.method import Operator
from talbcore._search.pipeline import Pipeline

_GENES_PER_BLOCK = 4096


class Move(Protocol):
    """What `Search.operator` returns."""

    def __call__(self, genome: Ints, mate: Ints | None = None, /) -> Ints:
        """A new genome: a neighbour of `genome`, or its child with `mate`. Rows give rows."""


class Variations:
    """The operators of one search. Each is made once, however often it is asked for."""

    def __init__(self, pipeline: Pipeline) -> None:
        self._pipeline = pipeline
        self._made: dict[object, Move] = {}
        self._variations: dict[Move, Variation] = {}

    def of(self, operators: tuple[Named[Operator], ...]) -> Move:
        key = tuple(map(_identity, operators))
        if key not in self._made:
            self._made[key] = self._move([registry().create("operator", o) for o in operators])
        return self._made[key]

    def mutation(self, move: Move) -> Variation:
        """What the kernels need to apply a move themselves."""
        variation = self._variations.get(move)
        if variation is None:
            raise self._pipeline.fault("a neighbourhood needs a mutation, as operator() returns it")
        if variation.is_crossover:
            raise InputError("a neighbourhood needs a mutation, and a crossover was given")
        return variation

    def _move(self, operators: list[Operator]) -> Move:
        if len({declared(Operator, operator).parents for operator in operators}) != 1:
            raise InputError("give one or more operators, either all mutations or all crossovers")
        pipeline = self._pipeline
        variation, vary = pipeline.variation(operators), entries.vary()
        crosses, address, blanks = variation.is_crossover, address_of(variation), self._blanks()
        parent: Any = self
        genes = 0

        def move(genome: Ints, mate: Ints | None = None, /) -> Ints:
            nonlocal parent, genes
            if (mate is None) is crosses:
                wanted = "two genomes" if crosses else "one genome"
                raise pipeline.fault(f"operator {operators[0].name!r} takes {wanted}")
            if genome is not parent:
                if genome is pipeline.newest[0]:
                    parent, genes = pipeline.newest
                elif getattr(genome, "ndim", 1) == 2:
                    return pipeline.vary_rows(variation, genome, mate)
                else:
                    parent, genes = pipeline.locate(genome)
            if crosses:
                variation.mate[:] = pipeline.locate(mate)[0]
            child, target = pipeline.newest = next(blanks)
            try:
                vary(address, genes, target)
            except Exception as error:
                pipeline.fail(error, variation)
            return child

        self._variations[move] = variation
        return move

    def _blanks(self) -> Iterator[tuple[Ints, int]]:
        """Endless new genomes with their addresses. Several share one allocation, to save time."""
        size = self._pipeline.layout.size

        def block() -> Iterator[tuple[Ints, int]]:
            rows = np.empty((max(1, _GENES_PER_BLOCK // size), size), np.int64)
            return zip(rows, itertools.count(self._pipeline.locate(rows[0])[1], rows.strides[0]))

        return itertools.chain.from_iterable(iter(block, None))


def _identity(operator: Any) -> object:
    """Neither `repr` nor `==` will do, since a field can be left out of both."""
    try:
        return operator if isinstance(operator, str) else pickle.dumps(operator)
    except Exception:
        fields = attrs.astuple(operator, recurse=False) if attrs.has(type(operator)) else [operator]
        return type(operator), *map(id, fields)  # The move keeps them alive.
