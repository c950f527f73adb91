"""Teaching-learning-based optimisation, alone and with variable neighbourhood search."""

from typing import Any, ClassVar, Literal

import attrs
import numpy as np

import talbcore
from talb_tlbo._classroom import Classroom, Keys
from talbcore import Search


def _population(default: int) -> int:
    return attrs.field(default=default, validator=attrs.validators.ge(2))


def _samples(default: int) -> int:
    return attrs.field(default=default, validator=attrs.validators.ge(1))


def _vns(neighbourhoods: tuple[str, ...], samples: int) -> Any:
    return talbcore.registry().create(
        "algorithm", "vns", neighbourhoods=neighbourhoods, samples=samples, sideways=True
    )


@attrs.frozen
class TLBO:
    """Each learner's random keys move towards the best learner's, and then by a classmate's."""

    name: ClassVar[str] = "tlbo"
    citation: ClassVar[str] = "Tang et al. 2015, sections 4.1 and 4.2"
    decoder: ClassVar[str] = "multi-constraint"
    objective: ClassVar[tuple[str, ...]] = ("penalised-counts", "cycle-time")

    population: int = _population(160)

    def run(self, search: Search) -> None:
        classroom = Classroom(search, search.rng.random((self.population, search.genome_size)))
        while True:
            elite = classroom.appoint_teacher()
            for seat in range(self.population):
                classroom.teacher_phase(seat)
                classroom.learner_phase(seat)
            classroom.replace_worst(elite)


@attrs.frozen
class HybridTLBO:
    """TLBO in which each learner also searches three neighbourhoods, `samples` moves at a time.

    With `local_search=stalled`, they do so only after a generation that brought no better teacher.
    """

    name: ClassVar[str] = "htlbo"
    citation: ClassVar[str] = "Tang et al. 2015, Algorithm 1"
    decoder: ClassVar[str] = "multi-constraint"
    objective: ClassVar[tuple[str, ...]] = ("penalised-counts", "cycle-time")
    neighbourhoods: ClassVar[tuple[str, ...]] = ("swap", "multi-swap:times=3", "multi-insert")

    population: int = _population(40)
    samples: int = _samples(25)
    local_search: Literal["always", "stalled"] = attrs.field(
        default="always", validator=attrs.validators.in_(("always", "stalled"))
    )

    def run(self, search: Search) -> None:
        vns = _vns(self.neighbourhoods, self.samples)
        classroom = Classroom(search, search.rng.random((self.population, search.genome_size)))
        while True:
            elite = classroom.appoint_teacher()
            for seat in range(self.population):
                classroom.teacher_phase(seat)
                classroom.learner_phase(seat)
                if self.local_search == "always":
                    classroom.search_locally(seat, vns)
            if self.local_search == "stalled" and not classroom.surpasses(elite):
                for seat in range(self.population):
                    classroom.search_locally(seat, vns)
            classroom.replace_worst(elite)


@attrs.frozen
class MixedModelTLBO:
    """TLBO from a random start, without elitism. The largest key goes first."""

    name: ClassVar[str] = "tlbo-mixed"
    citation: ClassVar[str] = "Hamzadayı 2018, sections 3.1 and 3.2"
    decoder: ClassVar[str] = "mixed-model"
    objective: ClassVar[tuple[str, ...]] = ("ranked-counts", "cycle-time")

    population: int = _population(80)

    def run(self, search: Search) -> None:
        classroom = Classroom(search, priorities(search, self.population), largest_first=True)
        while True:
            for seat in range(self.population):
                classroom.teacher_phase(seat)
                classroom.learner_phase(seat)


@attrs.frozen
class MixedModelHybridTLBO(MixedModelTLBO):
    """TLBO from a half-heuristic start, with a crossover and a search of seven neighbourhoods."""

    name: ClassVar[str] = "htlbo-mixed"
    citation: ClassVar[str] = "Hamzadayı 2018, section 3.3"
    neighbourhoods: ClassVar[tuple[str, ...]] = (
        *("backward-insert", "forward-insert", "neighbour-swap", "swap"),
        *("inverse", "multi-insert", "multi-swap"),
    )

    samples: int = _samples(10)

    def run(self, search: Search) -> None:
        vns = _vns(self.neighbourhoods, self.samples)
        classroom = Classroom(search, half_heuristic(search, self.population), largest_first=True)
        while True:
            for seat in range(self.population):
                classroom.teacher_phase(seat)
                classroom.learner_phase(seat)
                classroom.cross(seat)
                classroom.search_locally(seat, vns)


def priorities(search: Search, population: int) -> Keys:
    """Eq. 6: random keys between 1 and the number of tasks."""
    size = len(search.problem.tasks)
    return search.rng.uniform(1, max(size, 2), (population, search.genome_size))


def half_heuristic(search: Search, population: int) -> Keys:
    """Random keys, the first half of them dealt out in the order of Eq. 8's weights."""
    arrays = search.problem.arrays
    size = len(arrays.times)
    keys = priorities(search, population)
    times = (arrays.times * search.problem.shares).sum(axis=1)
    successors = np.bincount(arrays.arcs[:, 0], minlength=size)
    time_share, successor_share = times / (times.sum() or 1), successors / (successors.sum() or 1)
    for row, blend in enumerate(search.rng.random(population // 2)):
        weights = blend * time_share + (1 - blend) * successor_share
        genome = search.genome_from_order(np.argsort(-weights, kind="stable"))
        keys[row] = -search.keys_from_genome(genome, -keys[row])
    return keys
