"""What `Search` does differently where the problem has a `front`.

A genome's values must not change during such a run, so nothing is steered. Instead a genome has
one more gene, its last, which gives the trial cycle time. Encodings and operators never see it.
"""

from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np
import numpy.typing as npt

from talbcore._kernels.evaluation import Evaluation
from talbcore._kernels.foresight import FULL
from talbcore._kernels.jit.intrinsics import caster
from talbcore._kernels.jit.kernel import entry
from talbcore._model.arrays import Floats, Ints
from talbcore._model.assignment import Assignment
from talbcore._protocols.component import Named
from talbcore._protocols.method import Operator
from talbcore._search.archive import Archive
from talbcore._search.evaluator import Candidate, Evaluator
from talbcore._search.pipeline import Pipeline
from talbcore._search.search import Search
from talbcore._search.variations import Move

_CHOICES = 1024
"""The values of the last gene."""
_TRIAL_MUTATION = 0.3
"""The chance that a mutation also changes it."""
_PENALTY = 1e12
"""Added to each value for each thing that a line breaks, so that any valid line is better."""

_evaluation_at: Callable[[int], Evaluation] = caster(Evaluation)


@entry("float64(int64, int64, float64[::1])")
def _read_values(address: int, given: int, values: Floats) -> float:
    """Of the line just decoded. Returns how much it breaks."""
    evaluation = _evaluation_at(address)
    schedule, partial = evaluation.schedule, evaluation.partial
    if given > 0:
        schedule._summarise(given)
    elif partial.rules.heed_cycle:  # Such a rule has allowed the line only at the trial cycle time.
        schedule.cycle_time = schedule.latest_finish = max(schedule.cycle_time, partial.cycle_time)
    for index in range(len(values)):
        values[index] = evaluation.goals.value(index, schedule)
    return float(schedule.broken + evaluation.goals.excess(schedule))


def _trial_cycle_times(search: Search) -> Ints:
    """[gene]: from the bound up for type II, from the given one down for type I.

    The steps begin at one tick and grow evenly, so most genes lie near that start.
    """
    arrays = search.problem.arrays
    first = arrays.cycle_time or search.bound.value
    work = int(arrays._slowest.sum(axis=0).max()) * (1 + bool(search.problem.rules))
    last = min(first, int(arrays.times.max())) if arrays.cycle_time else max(first, work)
    steps = np.geomspace(1, abs(last - first) + 2, _CHOICES + 1)[:-1].astype(np.int64) - 1
    trials: Ints = first + np.sign(last - first) * steps
    return trials


class FrontEvaluator(Evaluator):
    trials: Ints

    def steer(self) -> None:
        self.count()
        self._state.limit = int(min(self._state.evaluations + self._budget.evaluations_left, 2**62))

    def evaluate(self, genome: Ints) -> Candidate:
        self._attend()
        archive, problem = self._run.incumbent, self._run.problem
        assert isinstance(archive, Archive)
        self._decode(genome, 1)
        values, given = np.empty(len(problem.front)), problem.arrays.cycle_time or 0
        broken = self.pipeline.call(_read_values(), None, given, values)
        candidate = self._candidate(genome, self._state.cost)
        candidate._values = tuple((values + _PENALTY * broken).tolist())
        if not (broken or archive.covers(values)):
            self.count()
            line, source = self.pipeline.last_line(), self.pipeline.method.label
            archive.offer_with(candidate._values, *line, source)
        return candidate

    def evaluate_all(self, genomes: Any) -> list[Candidate]:
        return [self.evaluate(np.array(genome)) for genome in genomes]

    def decode(self, candidate: Candidate) -> Assignment:
        self._decode(candidate.genome, 0)
        return self.pipeline.last_line()[1]()

    def _decode(self, genome: Ints, evaluations: int) -> None:
        pipeline, size = self.pipeline, self.pipeline.layout.size + 1
        if np.shape(genome) != (size,) or not 0 <= genome[-1] < _CHOICES:
            raise pipeline.fault(
                f"it gave a genome that is not {size} genes, the last from 0 to {_CHOICES - 1}"
            )
        _kept_alive, genes = pipeline.locate(genome[:-1])
        pipeline.steer(int(self.trials[genome[-1]]), FULL)
        pipeline.call(self._evaluate, None, genes, evaluations)


class FrontSearch(Search):
    _evaluator: FrontEvaluator

    def _new_evaluator(self, seed: int) -> Evaluator:
        problem, run = self.problem, self._run
        pipeline = Pipeline(problem, self._method, seed, problem.front, run.settings.foresight)
        evaluator = FrontEvaluator(run, self._budget, pipeline, self.checkpoint)
        evaluator.trials = _trial_cycle_times(self)
        return evaluator

    @property
    def genome_size(self) -> int:
        return super().genome_size + 1

    def random_genome(self) -> Ints:
        return self.genome_from_keys(self.rng.random(self.genome_size))

    def genome_from_order(self, order: npt.ArrayLike) -> Ints:
        genomes = super().genome_from_order(order)
        return _joined(genomes, self.rng.integers(_CHOICES, size=genomes.shape[:-1]))

    def genome_from_keys(self, keys: npt.ArrayLike) -> Ints:
        keys = self._as_keys(keys)
        genes = np.minimum(keys[..., -1] % 1 * _CHOICES, _CHOICES - 1)
        return _joined(self._evaluator.pipeline.layout.from_keys(keys[..., :-1]), genes)

    def keys_from_genome(self, genome: Ints, like: Floats | None = None) -> Floats:
        keys = super().keys_from_genome(genome[:-1], None if like is None else like[:-1])
        return np.append(keys, (genome[-1] + 0.5) / _CHOICES)

    def operator(self, *operators: Named[Operator]) -> Move:
        vary, rng = super().operator(*operators), self.rng

        def move(genome: Ints, mate: Ints | None = None, /) -> Ints:
            genome, mate = np.asarray(genome), None if mate is None else np.asarray(mate)
            child = vary(genome[..., :-1], None if mate is None else mate[..., :-1])
            gene = genome[..., -1]
            chance, size = rng.random((2, *gene.shape))
            if mate is not None:
                return _joined(child, np.where(chance < 0.5, gene, mate[..., -1]))
            # Steps of every order of magnitude are equally likely.
            step = np.where(chance < _TRIAL_MUTATION / 2, -1, 1) * np.rint(_CHOICES**size / 2)
            return _joined(
                child, np.clip(gene + step * (chance < _TRIAL_MUTATION), 0, _CHOICES - 1)
            )

        return move

    def _follows_one_cost(self, *_: object, **__: object) -> NoReturn:
        raise self._fault(
            "walk(), best_neighbour() and best_insertion() follow one cost, so they serve no front"
        )

    walk = best_neighbour = best_insertion = _follows_one_cost


def _joined(genomes: Ints, genes: npt.ArrayLike) -> Ints:
    return np.concatenate([genomes, np.asarray(genes, np.int64)[..., None]], axis=-1)
