"""All that an algorithm sees of a run."""

import functools
from collections.abc import Callable, Sequence
from time import perf_counter
from typing import Any, Protocol

import numpy as np
import numpy.typing as npt

from talbcore._arrays import Floats, Ints
from talbcore._errors import InputError, TalbError, blame
from talbcore._evaluation import Candidate, Evaluation
from talbcore._kernels.struct import address_of
from talbcore._ledger import Stop
from talbcore._method import compose
from talbcore._registry import registry
from talbcore._sampling import Sampler


class Move(Protocol):
    """What `Search.operator` returns."""

    def __call__(self, genome: Ints, mate: Ints | None = None, /) -> Ints:
        """A new genome: a neighbour of `genome`, or its child with `mate`. Rows give rows."""


class Search(Evaluation):
    """Counts evaluations, watches the clock, keeps the best valid line and ends the run.

    An algorithm either evaluates genomes, or builds lines itself and submits them.
    """

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._moves: dict[object, Move] = {}
        self._variations: dict[Move, Any] = {}
        self._samplers: dict[bool, Sampler] = {}

    @property
    def genome_size(self) -> int:
        """The number of genes, and of keys."""
        return self._machine.layout.size

    def random_genome(self) -> Ints:
        """Every genome is equally likely."""
        return self._machine.layout.from_keys(self.rng.random(self.genome_size))

    def initial_genome(self) -> Ints:
        """A genome that follows `best_line`, or a random one while there is none."""
        line = self.best_line
        if line is None:
            return self.random_genome()
        return self.genome_from_order(np.lexsort((line.starts.sum(axis=1), line.mated_station)))

    def genome_from_order(self, order: npt.ArrayLike) -> Ints:
        """A genome that follows a task order, highest priority first. Rows give rows."""
        orders = self._orders(order)
        genomes = np.empty((len(orders), self.genome_size), np.int64)
        self._call(_entries().encode_rows(), self._address, orders, genomes)
        return genomes if np.ndim(order) == 2 else genomes[0]

    def genome_from_keys(self, keys: npt.ArrayLike) -> Ints:
        """A genome for `genome_size` real numbers. Rows give rows.

        In a permutation the lowest key goes first. Other genes take a key's fractional part.
        """
        keys = np.asarray(keys, np.float64)
        if keys.shape[-1:] != (self.genome_size,) or not np.isfinite(keys).all():
            raise self._fault(f"it gave keys that are not {self.genome_size} finite numbers")
        return self._machine.layout.from_keys(keys)

    def keys_from_genome(self, genome: Ints, like: Floats | None = None) -> Floats:
        """Keys that give this genome, dealt out from the values of `like` where they can be."""
        return self._machine.layout.to_keys(genome, like)

    def draw_orders(
        self, count: int, weights: npt.ArrayLike | None = None, *, two_sided: bool = False
    ) -> tuple[Ints, Ints]:
        """Rows of task orders that follow precedence, each next task drawn from the ready ones.

        A task's chance is in proportion to `weights[task before, task]`, where one more row, the
        last, is for the first task. Without weights all have the same chance. If `two_sided`, the
        side that is free first draws among the tasks it may take, going on from its own last task.
        Also returns, as [order, task], the row of weights with which each task was drawn.
        """
        size = len(self.problem.tasks)
        table = np.ascontiguousarray(np.ones((1, size)) if weights is None else weights, np.float32)
        if weights is not None and table.shape != (size + 1, size):
            raise self._fault(f"draw_orders() takes {size + 1} rows of {size} weights")
        if not 0 <= table.min() <= table.max() < np.inf:
            raise self._fault("it gave draw_orders() a weight that is negative or not finite")
        if two_sided not in self._samplers:
            self._samplers[two_sided] = Sampler(self.problem.arrays, two_sided=two_sided)
        sampler = self._samplers[two_sided]
        orders, previous = np.empty((2, count, size), np.int64)
        for start in range(0, count, sampler.batch):
            rows = slice(start, start + sampler.batch)
            self.checkpoint()
            orders[rows], previous[rows] = sampler.draw(self.rng.random(orders[rows].shape), table)
        return orders, previous

    def operator(self, *operators: Any) -> Move:
        """A function that applies an operator, given by name or as an object.

        Given several, it draws one of them for each call.
        """
        key = tuple(o if isinstance(o, str) else (type(o), repr(o)) for o in operators)
        if key not in self._moves:
            self._moves[key] = self._move([registry().create("operator", o) for o in operators])
        return self._moves[key]

    def _move(self, operators: list[Any]) -> Move:
        if len({getattr(operator, "parents", 1) for operator in operators}) != 1:
            raise InputError("give one or more operators, either all mutations or all crossovers")
        variation = self._machine.variation(operators)
        machine, vary, address = self._machine, _entries().vary(), address_of(variation)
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

    def evaluate_all(self, genomes: npt.ArrayLike) -> list[Candidate]:
        """As `evaluate` on each row, with fewer calls."""
        rows: Any = genomes
        try:
            table = np.array(rows, order="C")
        except ValueError:
            table = np.array([self._machine.as_genome(genome) for genome in rows])
        if table.dtype != np.int64 or table.shape[1:] != (self.genome_size,):
            return [self.evaluate(genome) for genome in rows]
        costs = np.empty(len(table))
        candidates: list[Candidate] = []
        while len(candidates) < len(table):
            batch = table[len(candidates) :]
            done = self._batch(_entries().evaluate_rows(), self._address, batch, costs)
            candidates += map(self._candidate, batch, costs[:done].tolist())
            if self._machine.engine.improved:
                self._keep(candidates[-1])
        return candidates

    def costs(self, candidates: Sequence[Candidate]) -> Floats:
        """Their costs, all at the same trial cycle time. Like `evaluate`, it can end the run."""
        # Pricing one anew may find a better line, which makes the others stale again.
        while stale := [each for each in candidates if each._epoch != self._epoch]:
            for candidate in stale:
                if perf_counter() > self._next_check:
                    self.checkpoint()
                self._refresh(candidate)
        return np.array([candidate._cost for candidate in candidates])

    def best_neighbour(self, genome: Ints, move: Move, count: int) -> Candidate:
        """The best of `count` neighbours, each one evaluation. Of equals, the last."""
        variation = self._mutation(move)
        if count < 1:
            raise self._fault("it asked for the best of no neighbours")
        genome, genes = self._machine.locate(genome)
        scan, address = _entries().scan_neighbours(), address_of(variation)

        def run(done: int) -> int:
            return self._batch(scan, address, genes, count - done, variation=variation)

        return self._scan(count, run)[0]

    def walk(
        self, current: Candidate, move: Move, tolerances: npt.ArrayLike, *, relative: bool = False
    ) -> Candidate:
        """Try one neighbour per tolerance, each one evaluation, and return where the walk ends.

        It steps to a neighbour that costs at most the tolerance more (if `relative`, that share
        more), and to any that is a new best line.
        """
        variation, machine = self._mutation(move), self._machine
        walk, address, engine = _entries().walk(), address_of(variation), machine.engine
        remaining = np.array(tolerances, np.float64).ravel()
        while len(remaining):
            self._attend()
            engine.winner_cost = current.cost
            engine.winner[:] = machine.locate(current.genome)[0]
            remaining = remaining[
                self._call(walk, address, remaining, relative, variation=variation) :
            ]
            current = self._candidate(engine.winner.copy(), engine.winner_cost)
            if engine.improved:
                self._keep(current)
        return current

    def _mutation(self, move: Move) -> Any:
        variation = self._variations.get(move)
        if variation is None or variation.is_crossover:
            raise self._fault("a neighbourhood needs a mutation, as operator() returns it")
        return variation

    def best_insertion(
        self, order: Ints, source: int, targets: npt.ArrayLike
    ) -> tuple[Ints, Candidate]:
        """Move the task at position `source` of an order to each position in `targets`.

        Returns the best such order (of equals, the last) and its candidate.
        """
        order, targets = np.array(order, np.int64), np.array(targets, np.int64).ravel()
        if order.shape != (len(self.problem.tasks),) or not len(targets):
            raise self._fault("best_insertion() takes an order of all tasks, and some targets")
        scan, address = _entries().scan_insertions(), self._address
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

    def _attend(self) -> None:
        engine = self._machine.engine
        if perf_counter() > self._next_check or engine.evaluations >= engine.limit:
            self.checkpoint()

    def _batch(self, kernel: Any, *arguments: Any, variation: Any = None) -> int:
        self._attend()
        done: int = self._call(kernel, *arguments, variation=variation)
        return done

    def _call(self, kernel: Any, *arguments: Any, variation: Any = None) -> Any:
        try:
            return kernel(*arguments)
        except Exception as error:
            self._machine.fail(error, variation)

    def _orders(self, order: npt.ArrayLike) -> Ints:
        orders, size = np.array(order, ndmin=2, order="C"), len(self.problem.tasks)
        if orders.dtype.kind not in "iu" or orders.shape[1:] != (size,):
            raise self._fault(f"it gave an order that is not {size} task numbers")
        return orders.astype(np.int64, copy=False)

    def delegate(
        self,
        algorithm: Any,
        *,
        encoding: Any = None,
        decoder: Any = None,
        objective: Any = None,
        seconds: float | None = None,
        evaluations: int | None = None,
        workers: int = 1,
    ) -> None:
        """Run another algorithm as part of this run, sharing its budget, best line and bound.

        Returns when that ends or has used what it was given. Several threads may call this.
        """
        method = compose(
            self.problem, algorithm, encoding=encoding, decoder=decoder, objective=objective
        )
        with self._ledger.lock:
            (rng,) = self.rng.spawn(1)
        seconds = min(self.seconds_left, np.inf if seconds is None else seconds)
        allowance = min(self.evaluations_left, np.inf if evaluations is None else evaluations)
        child = Search(self._ledger, method, rng, workers, seconds, allowance)
        try:
            child._run()
        finally:
            with self._ledger.lock:
                self._counted += child._counted

    def _run(self) -> None:
        try:
            self._method.algorithm.run(self)
        except Stop:
            pass
        except TalbError:
            raise
        except Exception as error:
            raise blame("algorithm", self._method.algorithm, error) from error
        finally:
            self._count()


@functools.cache
def _entries() -> Any:
    from talbcore._kernels import entries

    return entries
