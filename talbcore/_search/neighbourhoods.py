"""The part of `Search` that applies operators, and searches a neighbourhood in one call."""

import pickle
from collections.abc import Callable
from typing import Any, Protocol

import attrs
import numpy as np
import numpy.typing as npt

from talbcore._errors import InputError
from talbcore._kernels.jit.struct import address_of
from talbcore._model.arrays import Ints
from talbcore._plugins.registry import registry
from talbcore._search.evaluation import Candidate, Evaluation


class Move(Protocol):
    """What `Search.operator` returns."""

    def __call__(self, genome: Ints, mate: Ints | None = None, /) -> Ints:
        """A new genome: a neighbour of `genome`, or its child with `mate`. Rows give rows."""


def _identity(operator: Any) -> object:
    """Neither `repr` nor `==` will do, since a field can be left out of both."""
    try:
        return operator if isinstance(operator, str) else pickle.dumps(operator)
    except Exception:
        fields = attrs.astuple(operator, recurse=False) if attrs.has(type(operator)) else [operator]
        return type(operator), *map(id, fields)  # The move keeps them alive.


class Neighbourhoods(Evaluation):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._moves: dict[object, Move] = {}
        self._variations: dict[Move, Any] = {}

    def operator(self, *operators: Any) -> Move:
        """A function that applies an operator, given by name or as an object.

        Given several, it draws one of them for each call.
        """
        key = tuple(map(_identity, operators))
        if key not in self._moves:
            self._moves[key] = self._move([registry().create("operator", o) for o in operators])
        return self._moves[key]

    def _move(self, operators: list[Any]) -> Move:
        if len({getattr(operator, "parents", 1) for operator in operators}) != 1:
            raise InputError("give one or more operators, either all mutations or all crossovers")
        variation = self._machine.variation(operators)
        machine, vary, address = self._machine, self._kernels.vary(), address_of(variation)
        crosses, blanks = variation.is_crossover, machine.blank_genomes()
        parent: Any = self
        genes = 0

        def move(genome: Ints, mate: Ints | None = None, /) -> Ints:
            nonlocal parent, genes
            if (mate is None) is crosses:
                wanted = "two genomes" if crosses else "one genome"
                raise self._fault(f"operator {operators[0].name!r} takes {wanted}")
            if genome is not parent:
                if genome is self._newest[0]:
                    parent, genes = self._newest
                elif getattr(genome, "ndim", 1) == 2:
                    return machine.vary_rows(variation, genome, mate)
                else:
                    parent, genes = machine.locate(genome)
            if crosses:
                variation.mate[:] = machine.locate(mate)[0]
            child, target = self._newest = next(blanks)
            try:
                vary(address, genes, target)
            except Exception as error:
                machine.fail(error, variation)
            return child

        self._variations[move] = variation
        return move

    def walk(
        self, current: Candidate, move: Move, tolerances: npt.ArrayLike, *, relative: bool = False
    ) -> Candidate:
        """Try one neighbour per tolerance, each one evaluation, and return where the walk ends.

        It steps to a neighbour that costs at most the tolerance more (if `relative`, that share
        more), and to any that is a new best line.
        """
        variation, machine = self._mutation(move), self._machine
        walk, address, engine = self._kernels.walk(), address_of(variation), machine.engine
        if not np.ndim(tolerances):
            raise self._fault("walk() takes one tolerance per step, as in [0.0] * 50")
        remaining = np.array(tolerances, np.float64).ravel()
        while len(remaining):
            self._attend()
            engine.winner_cost = current.cost
            engine.winner[:] = machine.locate(current.genome)[0]
            steps = self._call(walk, address, remaining, relative, variation=variation)
            remaining = remaining[steps:]
            current = self._candidate(engine.winner.copy(), engine.winner_cost)
            if engine.improved:
                self._keep(current)
        return current

    def best_neighbour(self, genome: Ints, move: Move, count: int) -> Candidate:
        """The best of `count` neighbours, each one evaluation. Of equals, the last."""
        variation = self._mutation(move)
        if count < 1:
            raise self._fault("it asked for the best of no neighbours")
        genome, genes = self._machine.locate(genome)
        scan, address = self._kernels.scan_neighbours(), address_of(variation)

        def run(done: int) -> int:
            return self._batch(scan, address, genes, count - done, variation=variation)

        return self._scan(count, run)[0]

    def best_insertion(
        self, order: Ints, source: int, targets: npt.ArrayLike
    ) -> tuple[Ints, Candidate]:
        """Move the task at position `source` of an order to each position in `targets`.

        Returns the best such order (of equals, the last) and its candidate.
        """
        order, targets = np.array(order, np.int64), np.array(targets, np.int64).ravel()
        if order.shape != (len(self.problem.tasks),) or not len(targets):
            raise self._fault("best_insertion() takes an order of all tasks, and some targets")
        scan, address = self._kernels.scan_insertions(), self._address
        best, target = self._scan(
            len(targets),
            lambda done: self._batch(scan, address, order, source, targets[done:]),
        )
        task = order[source]
        if source < target:
            order[source:target] = order[source + 1 : target + 1]
        else:
            order[target + 1 : source + 1] = order[target:source]
        order[target] = task
        return order, best

    def _mutation(self, move: Move) -> Any:
        variation = self._variations.get(move)
        if variation is None or variation.is_crossover:
            raise self._fault("a neighbourhood needs a mutation, as operator() returns it")
        return variation

    def _scan(self, count: int, run: Callable[[int], int]) -> tuple[Candidate, int]:
        engine = self._machine.engine
        best, best_index, done = None, 0, 0
        while done < count:
            done += run(done)
            winner = self._candidate(engine.winner.copy(), engine.winner_cost)
            index = engine.winner_index
            if engine.improved:
                same = np.array_equal(winner.genome, engine.plan.genome)
                self._keep(
                    winner if same else self._candidate(engine.plan.genome.copy(), engine.cost)
                )
            if best is None or winner.cost <= best.cost:
                best, best_index = winner, index
        assert best is not None
        return best, best_index
