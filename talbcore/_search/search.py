"""All that an algorithm sees of a run."""

from typing import Any

import numpy as np
import numpy.typing as npt

from talbcore._errors import TalbError, blame
from talbcore._model.arrays import Floats, Ints
from talbcore._plugins.method import compose
from talbcore._search.ledger import Stop
from talbcore._search.neighbourhoods import Neighbourhoods
from talbcore._search.sampling import Sampler


class Search(Neighbourhoods):
    """Counts evaluations, watches the clock, keeps the best valid line and ends the run.

    An algorithm either evaluates genomes, or builds lines itself and submits them.
    """

    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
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
        self._call(self._kernels.encode_rows(), self._address, orders, genomes)
        return genomes if np.ndim(order) == 2 else genomes[0]

    def genome_from_keys(self, keys: npt.ArrayLike) -> Ints:
        """A genome for `genome_size` real numbers. Rows give rows.

        In a permutation the lowest key goes first. Other genes take a key's fractional part.
        """
        keys = np.asarray(keys, np.float64)
        if keys.shape[-1:] != (self.genome_size,) or not np.isfinite(keys).all():
            given = f"it gave keys of the shape {keys.shape}"
            raise self._fault(f"{given} that are not {self.genome_size} finite numbers a row")
        return self._machine.layout.from_keys(keys)

    def keys_from_genome(self, genome: Ints, like: Floats | None = None) -> Floats:
        """Keys for which `genome_from_keys` gives this genome, reusing the values in `like`."""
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
            if self._method.algorithm.run(self) is not None and not self._ledger.best:
                raise self._fault("run() returned a value, but only evaluate() or submit() counts")
        except Stop:
            pass
        except TalbError:
            raise
        except Exception as error:
            raise blame("algorithm", self._method.algorithm, error) from error
        finally:
            self._count()
