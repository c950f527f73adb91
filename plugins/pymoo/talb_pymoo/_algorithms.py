"""The algorithms' names and parameters. Each imports pymoo only when it runs."""

import itertools
import math
from typing import Any, ClassVar

import attrs
from attrs.validators import ge, gt, le

from talbcore import Search


class _FromPymoo:
    libraries: ClassVar[tuple[str, ...]] = ("pymoo",)
    heavy_imports: ClassVar[tuple[str, ...]] = ("pymoo.algorithms.moo.nsga2", "talb_pymoo._bridge")
    decoder: ClassVar[str] = "st5"
    objective: ClassVar[tuple[str, ...]] = ("fit-ii5", "fit-i5")
    preference: ClassVar[int] = -3

    def run(self, search: Search) -> None:
        from talb_pymoo._bridge import drive

        while True:  # An algorithm that has converged begins anew.
            drive(search, *self._create(search))

    def _create(self, search: Search) -> tuple[Any, Any]:
        """pymoo's algorithm, and the problem as that is to see it."""
        raise NotImplementedError


@attrs.frozen
class _Evolution(_FromPymoo):
    """Breeds genomes with talb's operators.

    Args:
        population: The members of a generation.
        crossover_rate: The chance that two parents are crossed, rather than copied.
        crossover: The operator that crosses them.
        mutation: The operators of which one is drawn for each child.
    """

    finds_fronts: ClassVar[bool] = True

    population: int = attrs.field(default=100, validator=ge(4))
    crossover_rate: float = attrs.field(default=0.9, validator=[ge(0), le(1)])
    crossover: str = "two-point"
    mutation: tuple[str, ...] = ("swap", "insert")

    def _create(self, search: Search) -> tuple[Any, Any]:
        from talb_pymoo import _bridge

        problem = _bridge.Genomes(search)
        operators = {
            "sampling": _bridge.first_genomes(search, self._size(problem.n_obj)),
            "crossover": _bridge.Crossing(search.operator(self.crossover), self.crossover_rate),
            "mutation": _bridge.Mutating(search.operator(*self.mutation)),
        }
        return self._algorithm(problem.n_obj, operators), problem

    def _size(self, goals: int) -> int:
        return self.population

    def _algorithm(self, goals: int, operators: dict[str, Any]) -> Any:
        raise NotImplementedError


@attrs.frozen
class _AlongDirections(_Evolution):
    """Has a member for each of Das and Dennis's directions: as many as `population` allows."""

    def _partitions(self, goals: int) -> int:
        return next(n for n in itertools.count() if _count(goals, n + 1) > self.population)

    def _size(self, goals: int) -> int:
        return _count(goals, self._partitions(goals))

    def _directions(self, goals: int) -> Any:
        from pymoo.util.ref_dirs import get_reference_directions

        return get_reference_directions("das-dennis", goals, n_partitions=self._partitions(goals))


def _count(goals: int, partitions: int) -> int:
    return math.comb(partitions + goals - 1, goals - 1)


@attrs.frozen
class Nsga2(_Evolution):
    """NSGA-II, from pymoo: the least dominated survive, and of those the least crowded."""

    name: ClassVar[str] = "nsga2"
    citation: ClassVar[str] = "Deb, Pratap, Agarwal and Meyarivan 2002"
    preference: ClassVar[int] = -2

    def _algorithm(self, goals: int, operators: dict[str, Any]) -> Any:
        from pymoo.algorithms.moo.nsga2 import NSGA2

        return NSGA2(self.population, **operators)


@attrs.frozen
class Nsga3(_AlongDirections):
    """NSGA-III, from pymoo: the least dominated survive, spread along reference directions."""

    name: ClassVar[str] = "nsga3"
    citation: ClassVar[str] = "Deb and Jain 2014"

    def _algorithm(self, goals: int, operators: dict[str, Any]) -> Any:
        from pymoo.algorithms.moo.nsga3 import NSGA3

        return NSGA3(self._directions(goals), **operators)


@attrs.frozen
class SmsEmoa(_Evolution):
    """SMS-EMOA, from pymoo: those that add least to the hypervolume are dropped."""

    name: ClassVar[str] = "sms-emoa"
    citation: ClassVar[str] = "Beume, Naujoks and Emmerich 2007"

    def _algorithm(self, goals: int, operators: dict[str, Any]) -> Any:
        from pymoo.algorithms.moo.sms import SMSEMOA

        return SMSEMOA(self.population, **operators)


@attrs.frozen
class Moead(_AlongDirections):
    """MOEA/D, from pymoo: each member serves one weighting of the goals, and its neighbours'.

    Args:
        neighbours: How many of the nearest weightings a member breeds with and may replace.
    """

    name: ClassVar[str] = "moead"
    citation: ClassVar[str] = "Zhang and Li 2007"

    neighbours: int = attrs.field(default=20, validator=ge(2))

    def _algorithm(self, goals: int, operators: dict[str, Any]) -> Any:
        from pymoo.algorithms.moo.moead import MOEAD

        return MOEAD(self._directions(goals), self.neighbours, **operators)


@attrs.frozen
class Brkga(_FromPymoo):
    """The biased random-key genetic algorithm, from pymoo.

    Args:
        elites: The best members, which pass to the next generation unchanged.
        children: The members bred in each generation, each from an elite and another parent.
        mutants: The random members that join each generation.
        bias: The chance that a child takes a key from its elite parent.
    """

    name: ClassVar[str] = "brkga"
    citation: ClassVar[str] = "Gonçalves and Resende 2011"

    elites: int = attrs.field(default=20, validator=ge(1))
    children: int = attrs.field(default=70, validator=ge(1))
    mutants: int = attrs.field(default=10, validator=ge(1))
    bias: float = attrs.field(default=0.7, validator=[ge(0), le(1)])

    def _create(self, search: Search) -> tuple[Any, Any]:
        from pymoo.algorithms.soo.nonconvex.brkga import BRKGA

        from talb_pymoo._bridge import Keys

        problem = Keys(search)
        first = problem.first_keys(self.elites + self.children + self.mutants)
        return BRKGA(self.elites, self.children, self.mutants, self.bias, first), problem


@attrs.frozen
class Cmaes(_FromPymoo):
    """The evolution strategy with covariance matrix adaptation, from pymoo, on random keys.

    Args:
        sigma: The first step size, for keys from 0 to 1.
    """

    name: ClassVar[str] = "cmaes"
    citation: ClassVar[str] = "Hansen and Ostermeier 2001"
    libraries: ClassVar[tuple[str, ...]] = ("pymoo", "cma")
    heavy_imports: ClassVar[tuple[str, ...]] = ("pymoo.algorithms.soo.nonconvex.cmaes",)

    sigma: float = attrs.field(default=0.1, validator=[gt(0), le(1)])

    def run(self, search: Search) -> None:
        from threadpoolctl import threadpool_limits

        # Its matrices are too small to gain from threads, which would only use up CPU time.
        with threadpool_limits(1):
            _FromPymoo.run(self, search)

    def _create(self, search: Search) -> tuple[Any, Any]:
        from pymoo.algorithms.soo.nonconvex.cmaes import SimpleCMAES

        from talb_pymoo._bridge import Keys

        # Left to itself, cma would seed numpy's global generator, print, and write log files.
        options = {"randn": lambda *shape: search.rng.standard_normal(shape), "verbose": -9}
        problem = Keys(search)
        return SimpleCMAES(self.sigma, options, x0=problem.first_keys(20)), problem
