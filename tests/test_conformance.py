"""Every bundled component passes the conformance suite, and the suite catches each fault."""

import itertools
import random
from typing import ClassVar

import attrs
import numpy as np
import pytest

import talbcore
from talbcore.testing import ConformanceError, _bench, conform

INSTALLED = [
    (kind, name)
    for kind in ("algorithm", "encoding", "decoder", "objective", "operator")
    for name in talbcore.registry().names(kind)
    if name not in ("peak", "rota", "staff")  # Their own tests give them a column or a staff.
]


@pytest.mark.parametrize(("kind", "name"), INSTALLED)
def test_installed_component_conforms(kind, name):
    entry = talbcore.registry().entry(kind, name)
    # pymoo is slow, and this is enough to get past its first population.
    conform(entry.component, evaluations=120 if entry.package == "talb-pymoo" else 400)


def test_no_bundled_plugin_is_broken():
    assert talbcore.registry().broken == []


@attrs.frozen
class FaultyAlgorithm:
    """Random search with one fault."""

    name: ClassVar[str] = "faulty"
    fault: str = ""

    def run(self, search):
        rng = np.random.default_rng() if self.fault == "unseeded" else search.rng
        if self.fault == "writes the problem":
            search.problem.arrays.topological_order[:] = 0
        while self.fault != "idle":
            if self.fault == "global":
                random.random()
            genome = search.genome_from_keys(rng.random(search.genome_size))
            try:
                search.evaluate(genome)
            except BaseException:
                if self.fault != "swallows":
                    raise
            if self.fault == "writes genomes":
                genome[:] = 0


@attrs.frozen
class OnlyOrders:
    """Takes every genome for an order."""

    name: ClassVar[str] = "faulty"

    def run(self, search):
        while True:
            search.evaluate(search.rng.permutation(len(search.problem.tasks)))


@attrs.frozen
class LeftOnly:
    """Forgets the right side."""

    name: ClassVar[str] = "faulty"

    def fill(self, line):
        while (task := line.choose(talbcore.LEFT, False, 0)) >= 0:
            line.place(task, talbcore.LEFT)


COUNTER = itertools.count()


@attrs.frozen
class Drifting:
    """Remembers earlier calls."""

    name: ClassVar[str] = "faulty"

    def cost(self, schedule):
        return next(COUNTER)


@attrs.frozen
class OutOfBounds:
    """Would write far outside the genome."""

    name: ClassVar[str] = "faulty"

    @talbcore.kernel
    def apply(self, genes):
        genes.values[genes.size * 1_000_000] = 0


@attrs.frozen
class Inert:
    """Does nothing."""

    name: ClassVar[str] = "faulty"

    def apply(self, genes):
        pass


@attrs.frozen
class Repeating:
    """Names one task twice."""

    name: ClassVar[str] = "faulty"

    def segments(self, problem):
        return [talbcore.Segment(len(problem.tasks))]

    def express(self, plan):
        plan.order[:] = plan.genome // 2

    def encode(self, plan):
        plan.genome[:] = plan.order


@attrs.frozen
class Misspelt(FaultyAlgorithm):
    """Means to name its decoder."""

    decodr: ClassVar[str] = "st5"


@attrs.define
class Mutable:
    """Not frozen."""

    name: ClassVar[str] = "faulty"
    weight: float = 1.0

    def cost(self, schedule):
        return self.weight


@pytest.mark.parametrize(
    ("component", "advice"),
    [
        (FaultyAlgorithm("unseeded"), "two runs with one seed differ.*search.rng"),
        (FaultyAlgorithm("global"), "uses the global `random`"),
        (FaultyAlgorithm("writes the problem"), "writes to problem.arrays"),
        (FaultyAlgorithm("writes genomes"), "changes a genome after evaluating"),
        (FaultyAlgorithm("idle"), "found no valid line"),
        (FaultyAlgorithm("swallows"), "goes on after the run has ended"),
        (FaultyAlgorithm(lambda: None), "cannot be pickled"),
        (OnlyOrders, "works with other components: .*pdoe.*shape"),
        (Misspelt, "Did you mean 'decoder'"),
        (LeftOnly, "decoder 'faulty' is faulty: it dropped a task"),
        (Drifting, "one genome got two costs"),
        (Mutable, "@attrs.frozen"),
        (OutOfBounds, "Keep each index in range"),
        (Inert, "never changes a genome"),
        (Repeating, "encoding 'faulty' is faulty: the plan's order does not hold each task once"),
        (object(), "none of the methods"),
    ],
)
def test_fault_is_caught_with_advice(component, advice):
    with pytest.raises(ConformanceError, match=advice):
        conform(component, evaluations=60)


@attrs.frozen
class Paying:
    """Allows any line."""

    name: ClassVar[str] = "paying"
    cost: float = 2.0

    def allows(self, line, task, side):
        return True

    def violations(self, problem, solution):
        return []


def test_a_parameter_named_like_a_method_does_not_decide_the_kind():
    conform(Paying, evaluations=60)


def test_the_faulty_algorithm_conforms_without_its_faults():
    conform(FaultyAlgorithm(), evaluations=60)


def test_an_algorithm_that_never_returns_gets_a_verdict(monkeypatch):
    @attrs.frozen
    class Stuck:
        """Waits for ever."""

        name: ClassVar[str] = "stuck"

        def run(self, search):
            _bench.threading.Event().wait()

    monkeypatch.setattr(_bench, "PATIENCE_SECONDS", 0.0)
    with pytest.raises(ConformanceError, match="ran far past its budget"):
        conform(Stuck)


@attrs.frozen
class FaultyTiming:
    """A set-up of 2 before each task, with one fault."""

    name: ClassVar[str] = "faulty-timing"
    fault: str = ""

    def time_step(self, problem):
        return 1

    def least_time(self, problem):
        return [2 + (self.fault == "promises too much")] * len(problem.tasks)

    def add_time(self, turn):
        turn.add_setup(2)
        turn.add_closing(2 * (self.fault != "forgets the closing"))
        turn.lengthen(-(self.fault == "saves time"))

    def added_time(self, problem, step, earlier):
        return talbcore.Added(setup=2, closing=2, longer=self.fault == "checks more")


def test_a_sound_rule_that_takes_time_conforms():
    conform(FaultyTiming(), evaluations=10)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("forgets the closing", r"by add_time\(\), but at .* by added_time\(\)"),
        ("checks more", r"by add_time\(\), but at .* by added_time\(\)"),
        ("promises too much", r"least_time\(\) promises"),
        ("saves time", "negative"),
    ],
)
def test_the_halves_of_a_rule_that_takes_time_are_checked_against_each_other(fault, words):
    with pytest.raises(ConformanceError, match=words):
        conform(FaultyTiming(fault), evaluations=10)


def test_a_rule_that_counts_in_a_divisor_of_the_times_is_caught():
    @attrs.frozen
    class Coarse:
        """Keeps 11 free at the end of each station, but rounds the cycle time down to 30."""

        name: ClassVar[str] = "coarse"
        problem_types: ClassVar[tuple[str, ...]] = ("I",)
        _step: int = attrs.field(default=1, repr=False, eq=False)

        def prepare(self, problem):
            return attrs.evolve(self, step=int(np.gcd.reduce(problem.arrays.times, axis=None)))

        def allows(self, line, task, side):
            cycle_time = line.cycle_time // self._step * self._step
            return self._step < 30 or line.finish(task, side) + 11 <= cycle_time

        def violations(self, problem, solution):
            ends = [step.finish for step in talbcore.steps(problem, solution)]
            return ["tight"] * (
                all(end % 30 == 0 for end in ends) and max(ends) + 11 > solution.cycle_time
            )

    with pytest.raises(ConformanceError, match="multiples of 30"):
        conform(Coarse(), evaluations=10)


def test_a_run_names_the_rule_whose_least_time_makes_its_bound_false():
    problem = talbcore.Problem([talbcore.Task(k, 5, "L") for k in range(3)], mated_stations=1)
    with pytest.raises(talbcore.PluginError, match="'faulty-timing' is faulty: least_time"):
        talbcore.solve(attrs.evolve(problem, rules=FaultyTiming("promises too much")), "rpw")
