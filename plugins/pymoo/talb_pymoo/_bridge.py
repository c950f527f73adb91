"""Presents a `Search` to pymoo as a problem with operators, and runs an algorithm on it."""

import warnings
from typing import Any

import numpy as np
import numpy.typing as npt
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination

from talbcore import Candidate, Move, Search

_BELOW_ONE = 1 - 1e-12


class _Searched(Problem):
    """Each member keeps its candidate, whose cost can be asked for again."""

    def __init__(self, search: Search, **shape: Any) -> None:
        super().__init__(**shape)
        self.search = search

    def genomes(self, rows: npt.NDArray[Any]) -> npt.NDArray[np.int64]:
        return rows

    def values(self, candidates: list[Candidate]) -> npt.NDArray[np.float64]:
        if self.search.problem.front:
            return np.array([candidate.values for candidate in candidates])
        return np.repeat(self.search.costs(candidates)[:, None], self.n_obj, axis=1)

    def _evaluate(self, rows: npt.NDArray[Any], out: dict[str, Any], **_: object) -> None:
        candidates = self.search.evaluate_all(self.genomes(rows))
        out["F"], out["candidate"] = self.values(candidates), np.array(candidates)


class Genomes(_Searched):
    """For the algorithms that need several goals. Without a front, both are the cost."""

    def __init__(self, search: Search) -> None:
        super().__init__(search, n_var=search.genome_size, n_obj=len(search.problem.front) or 2)


class Keys(_Searched):
    """For the algorithms that work on real numbers. cma needs at least two."""

    def __init__(self, search: Search) -> None:
        super().__init__(search, n_var=max(2, search.genome_size), xl=0.0, xu=1.0)

    def genomes(self, rows: npt.NDArray[Any]) -> npt.NDArray[np.int64]:
        return self.search.genome_from_keys(rows[:, : self.search.genome_size].clip(0, _BELOW_ONE))

    def first_keys(self, count: int) -> npt.NDArray[np.float64]:
        search, keys = self.search, self.search.rng.random((count, self.n_var))
        keys[0, : search.genome_size] = search.keys_from_genome(search.initial_genome())
        return keys


def first_genomes(search: Search, count: int) -> npt.NDArray[np.int64]:
    return np.array([search.initial_genome(), *(search.random_genome() for _ in range(count - 1))])


class Crossing(Crossover):
    def __init__(self, move: Move, rate: float) -> None:
        super().__init__(n_parents=2, n_offsprings=2, prob=rate)
        self._move = move

    def _do(self, _problem: Problem, parents: npt.NDArray[np.int64], **_: object) -> Any:
        mothers, fathers = parents
        return np.array([self._move(mothers, fathers), self._move(fathers, mothers)])


class Mutating(Mutation):
    def __init__(self, move: Move) -> None:
        super().__init__()
        self._move = move

    def _do(self, _problem: Problem, genomes: npt.NDArray[np.int64], **_: object) -> Any:
        return self._move(genomes)


def drive(search: Search, algorithm: Any, problem: _Searched) -> None:
    """Until `search` ends the run, or the algorithm has nothing new to try."""
    algorithm.setup(problem, termination=NoTermination(), seed=int(search.rng.integers(1, 2**31)))
    while not algorithm.termination.force_termination:
        generation = algorithm.n_gen
        _advance(algorithm)
        if algorithm.n_gen != generation and not search.problem.front:
            # The survivors' costs go stale whenever the trial cycle time falls.
            algorithm.pop.set("F", problem.values(list(algorithm.pop.get("candidate"))))


def _advance(algorithm: Any) -> None:
    """pymoo's NSGA-III switches off every warning of the process, so that is undone at once."""
    with warnings.catch_warnings():
        algorithm.next()
