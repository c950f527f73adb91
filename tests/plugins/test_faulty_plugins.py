"""A faulty plugin gets an error that names it and the fault, and harms no other."""

import math
from typing import ClassVar

import attrs
import numpy as np
import pytest

import talbcore
from talbcore._plugins.registry import Registry

PROBLEM = talbcore.Problem(
    [
        talbcore.Task("a", 2, "L"),
        talbcore.Task("b", 3),
        talbcore.Task("c", 4),
        talbcore.Task("d", 4),
    ],
    [("a", "b"), ("b", "c")],
    mated_stations=2,
)


def component(**members):
    return attrs.frozen(type("Faulty", (), {"name": "faulty", **members}))()


def running(body, **members):
    return {"algorithm": component(run=lambda _, search: body(search), **members)}


def compiled_nan(self, schedule):
    return math.nan


def uncompilable(self, schedule):
    return schedule.no_such_thing


def compiled_misplacement(self, line):
    line.place(10**9, 0)


def duplicate_gene(_, genes):
    genes.values[0] = genes.values[1]


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        (running(lambda s: s.evaluate(np.array([0, 1, 1, 3]))), "no permutation: it lacks 2"),
        (running(lambda s: s.evaluate(np.array([0, 1, 2, 10**12]))), "no permutation"),
        (running(lambda s: s.evaluate(np.arange(3))), r"shape \(3,\) instead of \(4,\)"),
        (running(lambda s: s.evaluate(np.arange(4.0))), "not an array of whole numbers"),
        (running(lambda s: s.evaluate(None)), "not an array of whole numbers"),
        (running(lambda s: s.evaluate_all([[0, 1, 2, -9]])), "no permutation"),
        (running(lambda s: s.operator("two-point")(np.arange(4), np.arange(4) << 40)), "permut"),
        (running(lambda s: s.operator("two-point")(np.arange(4))), "takes two genomes"),
        (running(lambda s: s.genome_from_order([0, 0, 1, 99])), "does not hold each task once"),
        (running(lambda s: s.best_insertion(np.arange(4), 0, [9])), "outside the order"),
        (running(lambda s: s.genome_from_keys([math.nan] * 4)), "finite numbers"),
        (running(lambda s: s.walk(s.evaluate(np.arange(4)), s.operator("swap"), 9)), "per step"),
        (running(lambda s: s.random_genome()), "returned a value"),
        (running(lambda s: 1 / 0), "ZeroDivisionError"),
        (running(lambda s: s.submit([0, 1, 2], [0] * 4, [0] * 4)), "three arrays of 4"),
        (running(lambda s: s.submit(range(4), [0] * 4, [1] * 4)), "task a belongs on side L"),
        (running(lambda s: s.submit([1, 0, 2, 3], [0] * 4, [0] * 4)), "wait for each other"),
        (running(lambda s: (s.evaluate(np.arange(4)), s.raise_bound(99))), "a valid line beats"),
        (running(lambda s: (s.evaluate(np.arange(4)), s.declare_infeasible(""))), "no line exists"),
        (running(lambda s: s.random_genome(), builds_lines=True), "has no genomes"),
        ({"decoder": component(fill=lambda _, line: None)}, "it dropped a task"),
        ({"decoder": component(fill=lambda _, line: line.place(0, 1))}, "breaks a rule"),
        ({"decoder": component(fill=lambda _, line: line.place(2, 0))}, "not ready"),
        ({"decoder": component(fill=lambda _, line: line.ready(7))}, "index outside"),
        ({"decoder": component(fill=lambda _, line: (0, 0))}, "must return nothing"),
        ({"decoder": component(fill=talbcore.kernel(compiled_misplacement))}, "does not exist"),
        ({"objective": component(cost=lambda *_: math.nan)}, "NaN"),
        ({"objective": component(cost=lambda *_: None)}, "returned None, not a number"),
        ({"objective": component(cost=talbcore.kernel(compiled_nan))}, "NaN"),
        ({"objective": component(cost=talbcore.kernel(uncompilable))}, "does not compile"),
    ],
)
def test_fault_names_its_component(parts, message):
    (kind,) = parts
    with pytest.raises(talbcore.PluginError, match=f"^{kind} 'faulty' is faulty: .*{message}"):
        talbcore.solve(PROBLEM, **{"algorithm": "hill-climb"} | parts, seed=1, max_evaluations=9)


@pytest.mark.parametrize("in_a_walk", [False, True])
def test_an_operator_that_breaks_a_permutation_is_blamed(in_a_walk):
    def use(search):
        move = search.operator(component(apply=duplicate_gene))
        if in_a_walk:
            search.walk(search.evaluate(np.arange(60)), move, [0.0])
        search.evaluate(move(np.arange(60)))

    problem = talbcore.generate(60, seed=2, mated_stations=10)
    with pytest.raises(talbcore.PluginError, match=r"^operator 'faulty' .* no permutation"):
        talbcore.solve(problem, **running(use))


def compiled_far_swap(self, genes):
    genes.swap(0, 10**9)


def test_a_compiled_operator_cannot_swap_outside_the_genome():
    operator = component(apply=talbcore.kernel(compiled_far_swap))
    with pytest.raises(talbcore.PluginError, match=r"^operator 'faulty' .* position outside"):
        talbcore.solve(PROBLEM, **running(lambda s: s.operator(operator)(np.arange(4))))


def test_a_missing_method_is_named():
    with pytest.raises(talbcore.PluginError, match=r"decoder Faulty has no method fill\(\)"):
        talbcore.solve(PROBLEM, decoder=component())


GOOD = """
import attrs, talbcore

@attrs.frozen
class Mine:
    name = "mine"

    def run(self, search):
        pass

@talbcore.hookimpl
def talb_algorithms():
    return [Mine]
"""


@pytest.mark.parametrize(
    ("source", "error"),
    [
        ("import no_such_module", "ModuleNotFoundError"),
        ("def (", "SyntaxError"),
        ("raise SystemExit(3)", "SystemExit"),
        (GOOD.replace("talb_algorithms", "talb_algoritms"), "Did you mean 'talb_algorithms'"),
        (GOOD.replace("@talbcore.hookimpl", ""), "needs the decorator"),
        (GOOD.replace("talb_algorithms()", "talb_algorithms(extra)"), "extra"),
        (GOOD.replace("[Mine]", "Mine"), "must return a list"),
        (GOOD.replace("[Mine]", "[Mine()]"), "is not a class"),
        (GOOD.replace("[Mine]", "[1 / 0]"), "ZeroDivisionError"),
        (GOOD.replace("def run", "def walk"), "has no method run()"),
        (GOOD.replace("@attrs.frozen", ""), "not an attrs class"),
        (GOOD.replace("name =", "name: str ="), "needs `name: ClassVar[str]`"),
        (GOOD.replace('"mine"', '"sa"'), "'sa' is taken by talb-local"),
        (GOOD + "TALB_API = 99", "written for API version 99"),
    ],
)
def test_a_broken_plugin_is_listed_and_harms_no_other(install, source, error):
    install("a-broken", source)
    install("b-sound", GOOD.replace('"mine"', '"sound"'))
    registry = Registry()
    (broken,) = registry.broken
    assert broken.package == "a-broken"
    assert broken.name in ("a-broken", "mine", "sa")
    assert error in broken.error
    assert registry.entry("algorithm", "sound").package == "b-sound"
    assert registry.entry("algorithm", "sa").package == "talb-local"


def sliced(self, genes):
    genes.values[:2] = genes.values[1:3]


def test_slips_with_kernels_get_a_plain_sentence():
    with pytest.raises(talbcore.PluginError, match="without parentheses"):
        talbcore.kernel()
    operator = component(apply=talbcore.kernel(sliced))
    with pytest.raises(talbcore.PluginError, match="write a loop in place of a slice"):
        talbcore.solve(PROBLEM, **running(lambda search: search.operator(operator)))


@attrs.frozen
class Stubborn:
    """Takes back whatever is forced on it."""

    name: ClassVar[str] = "stubborn"

    def fill(self, line):
        line.rewind(0)


@attrs.frozen
class Nowhere:
    """Allows nothing."""

    name: ClassVar[str] = "nowhere"

    def allows(self, line, task, side):
        return False

    def violations(self, problem, solution):
        return ["no line is allowed"]


@pytest.mark.parametrize("given", [{"cycle_time": 9}, {"mated_stations": 2}])
def test_a_decoder_that_takes_back_forced_tasks_comes_to_an_end(line_of, given):
    problem = talbcore.amend(line_of("a:3L b:4E c:2R", **given), rules=[Nowhere])
    result = talbcore.solve(problem, "hill-climb", decoder=Stubborn, max_evaluations=3)
    assert (result.status, result.evaluations) == ("unknown", 3)
