"""All that an algorithm sees of a run.

`Search` checks what it is given and passes it on to its parts: a `Budget`, the run's `Incumbent`
(the best line and the bound), and, for an algorithm with genomes, an `Evaluator` and its
`Variations`.
"""

import math
import threading
import time
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import numpy.typing as npt

from talbcore._errors import Fault, InputError, PluginError, TalbError, blame
from talbcore._kernels.allocation import new_judge
from talbcore._kernels.judge import Judge
from talbcore._model.arrays import Floats, Ints
from talbcore._model.assignment import Assignment, numbered_choices, timed
from talbcore._model.bounds import Bound
from talbcore._model.problem import Problem
from talbcore._plugins.method import FEATURES_OF_0_2, Method, compose, handled_by, in_words
from talbcore._protocols.component import Named
from talbcore._protocols.method import Algorithm, Decoder, Encoding, Operator
from talbcore._protocols.problem import Objective
from talbcore._search.budget import Budget
from talbcore._search.choices import hold
from talbcore._search.evaluator import Candidate, Evaluator
from talbcore._search.judging import (
    BoundTerms,
    disagreement,
    faults_of,
    is_let_through,
    with_cycle_for_rules,
)
from talbcore._search.pipeline import Pipeline
from talbcore._search.run import Run
from talbcore._search.sampling import Sampler
from talbcore._search.variations import Move, Variations

_CHECK_EVERY = 0.02
_GRACE = 0.2
"""So many seconds of checking may come after the time limit."""


class Stop(BaseException):
    """Ends a search. It is no `Exception`, so that an algorithm's own handlers let it pass."""


class Search:
    """Counts evaluations, watches the clock, keeps the best valid line and ends the run.

    An algorithm either evaluates genomes, or builds lines itself and submits them.
    """

    problem: Problem
    rng: np.random.Generator
    """The only source of randomness that an algorithm may use."""
    workers: int
    """How many cores the algorithm may keep busy."""

    def __init__(
        self, run: Run, method: Method, budget: Budget, rng: np.random.Generator, workers: int
    ) -> None:
        self.problem, self.rng, self.workers = run.problem, rng, workers
        self._run, self._method, self._budget, self._incumbent = run, method, budget, run.incumbent
        self._spawning = threading.Lock()
        self._judges: list[BoundTerms] = []
        self._has_genomes = method.decoder is not None
        self._heeds_goals = self._has_genomes or "minimise" in handled_by(method.algorithm)
        if self._has_genomes:
            self._evaluator = self._new_evaluator(int(rng.integers(2**63)))
            self._hold_choices()

    # The budget

    @property
    def seconds_left(self) -> float:
        """Infinite without a time limit."""
        return self._budget.seconds_left

    @property
    def evaluations_left(self) -> float:
        """Infinite without an evaluation limit."""
        self._count()
        return self._budget.evaluations_left

    @property
    def spent(self) -> float:
        """The share of the run's budget that is used up, from 0 to 1.

        It follows the evaluation limit where there is one, so that such a run can be repeated.
        """
        self._count()
        return self._budget.spent(repeatably=True)

    @property
    def finished(self) -> bool:
        """Whether the budget is spent, the problem is settled, or the user has interrupted."""
        ends_at_bound = not (self._heeds_goals or self.problem.front)
        settled = self._run.settled or (ends_at_bound and self._incumbent.meets_bound)
        return settled or not self.evaluations_left or not self.seconds_left

    def checkpoint(self, evaluations: int = 0) -> None:
        """Count work done outside `evaluate`, and end the run, by raising, if it is finished."""
        self._budget.count(int(min(evaluations, self.evaluations_left)))
        finished = self.finished
        if self._has_genomes:
            pause = min(_CHECK_EVERY, self.seconds_left)
            self._evaluator.next_check = 0.0 if finished else time.perf_counter() + pause
            self._evaluator.steer()
        if finished:
            raise Stop()
        self._run.report()

    # Making genomes

    @property
    def genome_size(self) -> int:
        """The number of genes, and of keys."""
        return self._evaluator.pipeline.layout.size

    def random_genome(self) -> Ints:
        """The genome of random keys."""
        return self._evaluator.pipeline.layout.from_keys(self.rng.random(self.genome_size))

    def initial_genome(self) -> Ints:
        """A genome that follows `best_line`, or else the current line, or else a random one."""
        line, arrays = self.best_line, self.problem.arrays
        self._hold_choices()
        if line is None and self.problem.options and not self.problem.current:
            return self.genome_from_order(self.rng.permutation(len(self.problem.tasks)))
        if line is None and self.problem.current:
            order = arrays.topological_order
            return self.genome_from_order(
                order[arrays.current_station[order].argsort(kind="stable")]
            )
        if line is None:
            return self.random_genome()
        return self.genome_from_order(np.lexsort((line.starts.sum(axis=1), line.mated_station)))

    def genome_from_order(self, order: npt.ArrayLike) -> Ints:
        """A genome that follows a task order, highest priority first. Rows give rows."""
        orders, size = np.array(order, ndmin=2, order="C"), len(self.problem.tasks)
        if orders.dtype.kind not in "iu" or orders.shape[1:] != (size,):
            raise self._fault(f"it gave an order that is not {size} task numbers")
        genomes = self._evaluator.pipeline.encode(orders.astype(np.int64, copy=False))
        return genomes if np.ndim(order) == 2 else genomes[0]

    def genome_from_keys(self, keys: npt.ArrayLike) -> Ints:
        """A genome for `genome_size` real numbers. Rows give rows.

        In a permutation the lowest key goes first. Other genes take a key's fractional part.
        If the encoding `gives_stations`, the keys rank the tasks, as for `genome_from_order`.
        """
        return self._evaluator.pipeline.layout.from_keys(self._as_keys(keys))

    def keys_from_genome(self, genome: Ints, like: Floats | None = None) -> Floats:
        """Keys for which `genome_from_keys` gives this genome; if possible, those in `like`."""
        return self._evaluator.pipeline.layout.to_keys(genome, like)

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
        return self._sampler.draw(count, table, two_sided, self.checkpoint)

    def operator(self, *operators: Named[Operator]) -> Move:
        """A function that applies an operator, given by name or as an object.

        Given several, it draws one of them for each call.
        """
        return self._variations.of(operators)

    # Evaluating genomes

    def evaluate(self, genome: Ints) -> Candidate:
        """Decode and price a genome. Ends the run, by raising, when it is finished."""
        return self._evaluator.evaluate(genome)

    def evaluate_all(self, genomes: npt.ArrayLike) -> list[Candidate]:
        """As `evaluate` on each row, with fewer calls."""
        return self._evaluator.evaluate_all(genomes)

    def costs(self, candidates: Sequence[Candidate]) -> Floats:
        """Their costs, all at the same trial cycle time. Like `evaluate`, it can end the run."""
        return self._evaluator.costs(candidates)

    def decode(self, candidate: Candidate) -> Assignment:
        """The line behind a candidate, which may break restrictions. It counts as no evaluation.

        Straight after `evaluate`, or if the candidate gave a best line, it is that very line.
        Otherwise the genome is decoded anew, at the present trial cycle time.
        """
        return self._evaluator.decode(candidate)

    def walk(
        self, current: Candidate, move: Move, tolerances: npt.ArrayLike, *, relative: bool = False
    ) -> Candidate:
        """Try one neighbour per tolerance, each one evaluation, and return where the walk ends.

        It steps to a neighbour that costs at most the tolerance more (if `relative`, that share
        more), and to any that is a new best line.
        """
        variation = self._variations.mutation(move)
        if not np.ndim(tolerances):
            raise self._fault("walk() takes one tolerance per step, as in [0.0] * 50")
        steps = np.array(tolerances, np.float64).ravel()
        return self._evaluator.walk(current, variation, steps, relative)

    def best_neighbour(self, genome: Ints, move: Move, count: int) -> Candidate:
        """The best of `count` neighbours, each one evaluation. Of equals, the last."""
        variation = self._variations.mutation(move)
        if count < 1:
            raise self._fault("it asked for the best of no neighbours")
        return self._evaluator.best_neighbour(genome, variation, count)

    def best_insertion(
        self, order: Ints, source: int, targets: npt.ArrayLike
    ) -> tuple[Ints, Candidate]:
        """Move the task at position `source` of an order to each position in `targets`.

        Returns the best such order (of equals, the last) and its candidate.
        """
        order, targets = np.array(order, np.int64), np.array(targets, np.int64).ravel()
        if order.shape != (len(self.problem.tasks),) or not len(targets):
            raise self._fault("best_insertion() takes an order of all tasks, and some targets")
        best, target = self._evaluator.best_insertion(order, source, targets)
        task = order[source]
        order[source:target] = order[source + 1 : target + 1]
        order[target + 1 : source + 1] = order[target:source]
        order[target] = task
        return order, best

    @property
    def best(self) -> Candidate | None:
        """The candidate that gave the best valid line among this algorithm's own."""
        return self._evaluator.best if self._has_genomes else None

    # Lines and proofs

    @property
    def best_line(self) -> Assignment | None:
        """The best valid line so far, whoever found it, or the one that the run started from."""
        best, started = self._incumbent.best, self._now()
        line = None if best is None else best.line()
        self._allow_for_checks(started)
        return line

    @property
    def front(self) -> dict[tuple[float, ...], Assignment]:
        """For a problem with a `front`, the lines kept so far, by their values in its goals."""
        return {values: line() for values, line in self._incumbent.front.items()}

    @property
    def goals(self) -> tuple[Objective, ...]:
        """The objectives that judge lines: the problem's `goals`, then any that break ties."""
        return self._incumbent.goals

    @property
    def best_goals(self) -> tuple[float, ...]:
        """Their values for `best_line`."""
        best = self._incumbent.best
        return best.goals if best else ()

    def judge(self) -> Judge:
        """A new `Judge`, for a method that builds lines itself and `handles` rules."""
        best = self.best_line
        judge = new_judge(self.problem, len(self.goals), best.mated_stations if best else 0)
        self._judges.append(
            BoundTerms(self.problem, self.goals, judge._line, judge._goals, judge._schedule)
        )
        return judge

    def submit(
        self,
        order: npt.ArrayLike,
        mated_station: npt.ArrayLike,
        side: npt.ArrayLike,
        *,
        if_valid: bool = False,
        choices: npt.ArrayLike | None = None,
    ) -> bool:
        """Hand in a valid line, as in `Assignment`, and learn whether it was kept.

        Each task starts as early as it can. An invalid line is the algorithm's fault, unless it
        says `if_valid`. Where a rule chooses, `choices` has each station's option.
        """
        size = len(self.problem.tasks)
        columns = [np.asarray(column) for column in (order, mated_station, side)]
        if any(column.shape != (size,) or column.dtype.kind not in "iub" for column in columns):
            raise self._fault(f"submit() takes three arrays of {size} whole numbers")
        if not np.array_equal(np.sort(columns[0]), np.arange(size)):
            raise self._fault("it submitted an order that does not hold each task once")
        if not np.isin(columns[2], (0, 1)).all():
            raise self._fault("it submitted a side that is neither LEFT nor RIGHT")
        chosen = None if choices is None or not self.problem.options else np.asarray(choices)
        if chosen is not None and not (
            chosen.dtype.kind in "iu"
            and chosen.shape[1:] == (2,)
            and 0 <= columns[1].min() <= columns[1].max() < len(chosen)
            and chosen.max() < len(self.problem.options)
        ):
            raise self._fault(
                "its choices are not an option's number for each [mated station, side]"
            )
        started = self._now()
        try:
            line = timed(self.problem, columns[0], columns[1], columns[2], chosen)
        except InputError as error:
            found = [Fault(str(error))]
        else:
            line = with_cycle_for_rules(self.problem, line)
            found = faults_of(self.problem, line, is_doubted=if_valid)
            self._allow_for_checks(started)
            is_suspect = found and not if_valid and self._judges
            if is_suspect and is_let_through(self.problem, self.judge(), line, found[0]):
                raise disagreement(self.problem, found[0], self._method.label)
        if found and if_valid:
            return False
        if found:
            raise self._fault(f"it submitted a line in which {found[0]}")
        self._count()
        kept = self._incumbent.offer_line(line, self._method.label)
        self._refuse_false_claims()
        return kept

    @property
    def bound(self) -> Bound:
        """The strongest lower bound so far."""
        return self._incumbent.bound

    def raise_bound(self, value: int, mated_stations: int | None = None) -> None:
        """Report a proven bound, as in `Bound`. The run ends when the best line meets it."""
        if self._can_prove():
            self._incumbent.raise_bound(int(value), int(mated_stations or 0))
            self._refuse_false_claims()

    def declare_optimal(self) -> None:
        """Report a proof that no line is better than `best_line`, all of `goals` included."""
        if self._can_prove() and self._heeds_goals and self._incumbent.best:
            self._incumbent.proven_goals = len(self.goals)

    def declare_infeasible(self, reason: str) -> None:
        """Report a proof that no valid line exists."""
        if self._can_prove():
            self._incumbent.infeasible = reason
            self._refuse_false_claims()

    # The rest of the run

    def notify(self, text: str) -> None:
        """Tell the user something about this run, through `Result.notices`."""
        if text not in self._run.notices:
            self._run.notices.append(text)

    def record(self, **figures: float) -> None:
        """Note figures of the algorithm's own, such as a temperature, for `Result.records`.

        A series of more than 1,000 values is thinned evenly. Its first and last are always kept.
        """
        self._count()
        for name, value in figures.items():
            if math.isfinite(value):
                self._run.record(name, float(value))

    def delegate(
        self,
        algorithm: Named[Algorithm],
        *,
        encoding: Named[Encoding] | None = None,
        decoder: Named[Decoder] | None = None,
        objective: Named[Objective] | None = None,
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
        with self._spawning:
            (rng,) = self.rng.spawn(1)
            self._count()
        budget = Budget(seconds, None, evaluations, within=self._budget)
        type(self)(self._run, method, budget, rng, workers)._start()

    def _start(self) -> None:
        try:
            if self._method.algorithm.run(self) is not None and not self._incumbent.best:
                raise self._fault("run() returned a value, but only evaluate() or submit() counts")
        except Stop:
            pass
        except TalbError:
            raise
        except Exception as error:
            for terms in self._judges:
                terms.blame(error)
            raise blame("algorithm", self._method.algorithm, error) from error
        finally:
            self._count()

    def _new_evaluator(self, seed: int) -> Evaluator:
        run = self._run
        pipeline = Pipeline(self.problem, self._method, seed, self.goals, run.settings.foresight)
        return Evaluator(run, self._budget, pipeline, self.checkpoint)

    def _hold_choices(self) -> None:
        """Genomes that follow an order start from the best line's choices, or else today's."""
        problem = self.problem
        if problem.options:
            today, line = problem.current_choices, self.best_line
            wanted = numbered_choices(problem, today, max((n for n, _ in today), default=0))
            genes = self._evaluator.pipeline.evaluation.choice_genes
            hold(genes, wanted if line is None or line.choices is None else line.choices, self.rng)

    def _as_keys(self, keys: npt.ArrayLike) -> Floats:
        keys = np.asarray(keys, np.float64)
        if keys.shape[-1:] != (self.genome_size,) or not np.isfinite(keys).all():
            given = f"it gave keys of the shape {keys.shape}"
            raise self._fault(f"{given} that are not {self.genome_size} finite numbers a row")
        return keys

    @cached_property
    def _evaluator(self) -> Evaluator:
        raise self._fault("it sets builds_lines, so it has no genomes; use submit() or delegate()")

    @cached_property
    def _variations(self) -> Variations:
        return Variations(self._evaluator.pipeline)

    @cached_property
    def _sampler(self) -> Sampler:
        return Sampler(self.problem.arrays, self.rng)

    def _count(self) -> None:
        if self._has_genomes:
            self._evaluator.count()

    def _now(self) -> float:
        """On the clock that limits the run, since a busy machine slows a check too."""
        wall, cpu = self._budget.clocks()
        return wall if self._run.settings.time_limit else cpu

    def _allow_for_checks(self, started: float) -> None:
        """End in time for a last line to be submitted, and for the result to be checked."""
        seconds = 2 * (self._now() - started) - _GRACE
        if seconds > self._run.budget.reserve and not self._has_genomes:
            self._run.budget.reserve = seconds

    def _can_prove(self) -> bool:
        """The core decodes genomes under any feature, but an algorithm's proofs are its own."""
        algorithm = self._method.algorithm
        if unknown := self.problem.features - FEATURES_OF_0_2 - handled_by(algorithm):
            cause = f"it does not say that it handles {in_words(unknown)}"
            self.notify(f"The bounds and proofs of {algorithm.name} are not used: {cause}.")
        return self.problem.arrays.is_exact and not unknown

    def _refuse_false_claims(self) -> None:
        if claim := self._incumbent.contradiction():
            self._incumbent.withdraw_claims()  # A portfolio may go on without this algorithm.
            raise self._fault(f"it claimed {claim}")

    def _fault(self, cause: str) -> PluginError:
        return blame("algorithm", self._method.algorithm, cause)
