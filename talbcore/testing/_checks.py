"""The checks. Each raises a `Failure` that says what to fix."""

import contextlib
import difflib
import inspect
import pickle
import random
from collections.abc import Callable
from typing import Any
from unittest import mock

import attrs
import numpy as np

from talbcore._errors import PluginError
from talbcore._kernels.jit.kernel import Kernel
from talbcore._model.problem import Problem
from talbcore._model.statement import FEATURES_OF_RULES, KNOWN_TO_ALL
from talbcore._plugins.components import fields, methods_of, parameters
from talbcore._plugins.method import CombinationError
from talbcore._plugins.registry import registry
from talbcore._protocols.component import Component, declared
from talbcore._protocols.method import Algorithm, Decoder, Encoding, Operator
from talbcore._protocols.problem import Objective, Rule
from talbcore._search.amending import amend
from talbcore._search.result import Result
from talbcore._search.search import Search
from talbcore.testing._bench import Bench, Failure, Probe
from talbcore.testing._rule_checks import RULE_CHECKS

_DECLARATIONS = [
    name
    for protocol in (Algorithm, Encoding, Decoder, Operator, Objective, Rule)
    for base in protocol.__mro__
    for name in inspect.get_annotations(base)
]
_FEATURES = (
    {*FEATURES_OF_RULES, *attrs.fields_dict(Problem)} - KNOWN_TO_ALL - {"name", "unit", "places"}
)


def _declaration(bench: Bench) -> None:
    component = bench.component
    if not type(component).__doc__:
        raise Failure("give the class a docstring, which `talb list` shows")
    types = declared(Component, component).problem_types
    if not isinstance(types, tuple) or not types or not set(types) <= {"I", "II"}:
        raise Failure('problem_types must be ("I",), ("II",) or ("I", "II")', fatal=True)
    handles = declared(Algorithm, component).handles
    if bench.kind == "algorithm" and (isinstance(handles, str) or not set(handles) <= _FEATURES):
        raise Failure(f"handles must be a tuple of some of {', '.join(sorted(_FEATURES))}")
    own = vars(type(component))
    unused = sorted(set(_DECLARATIONS) - set(own))
    for name, value in own.items():
        near = difflib.get_close_matches(name, unused, n=1, cutoff=0.85)
        if near and name not in _DECLARATIONS and isinstance(value, str | tuple | int):
            raise Failure(
                f"talb does not read the class variable {name!r}. Did you mean {near[0]!r}?"
            )
    for name, value in list(parameters(component).items())[:1]:
        with contextlib.suppress(attrs.exceptions.FrozenError):
            setattr(component, name, value)
            raise Failure("it can be changed; decorate the class with @attrs.frozen")


def _can_be_sent_to_a_worker(bench: Bench) -> None:
    try:
        copy = pickle.loads(pickle.dumps(bench.component))
    except Exception as error:
        advice = "Define the class at the top of a module, and keep its fields plain data"
        raise Failure(f"it cannot be pickled ({error}). {advice}") from None
    if repr(copy) != repr(bench.component):
        raise Failure("a pickled copy differs from it; keep its fields plain data")


def _indexes_within_bounds(bench: Bench) -> None:
    """A kernel would crash where the same code, run as Python, raises IndexError."""
    cls = type(bench.component)
    methods = {name: inspect.getattr_static(cls, name) for name in methods_of(bench.kind, cls)}
    plain = {name: m.function for name, m in methods.items() if isinstance(m, Kernel)}
    if not plain:
        return
    twin = type(cls.__name__, (cls,), plain)(
        **{n: getattr(bench.component, n) for n in fields(cls)}
    )
    for title, problem in bench.problems().items():
        try:
            bench.solve(problem, twin, max_evaluations=5)
        except PluginError as error:
            if isinstance(error.__cause__, IndexError):
                raise Failure(
                    f"on {title}, {error}. Keep each index in range", fatal=True
                ) from None


def _line_from(bench: Bench, title: str, problem: Problem, **options: Any) -> None:
    try:
        result = bench.solve(problem, **options)
    except PluginError as error:
        raise Failure(f"on {title}, {error}") from error
    if result.status == "infeasible":
        raise Failure(f"it declares {title} infeasible, though a line exists")
    # A single pass cannot be expected to meet every restriction.
    gave_up = problem.fixed and 0 < result.evaluations < bench.evaluations
    if result.solution is None and not gave_up and bench.kind != "rule":
        advice = "Evaluate genomes or submit lines; or leave the type out of problem_types"
        raise Failure(f"it found no valid line for {title}. {advice}")


def _valid_lines(bench: Bench) -> None:
    for title, problem in bench.problems().items():
        _line_from(bench, title, problem)


def _finds_fronts(bench: Bench) -> None:
    before = _global_random_state()
    for title, plain in (bench.problems("plain") | bench.problems("restrictions")).items():
        own = "stations" if plain.type == "I" else "cycle-time"
        three = ["cycle-time", "stations", "smoothness"]
        problem = amend(plain, front=[own, "smoothness"] if "plain" in title else three)
        try:
            first, second = bench.solve(problem), bench.solve(problem)
        except PluginError as error:
            raise Failure(f"on a front for {title}, {error}") from error
        if not first.front:
            raise Failure(f"it found no valid line for a front for {title}")
        if _outcome(first) != _outcome(second) or _global_random_state() != before:
            raise Failure(f"on a front for {title}, it does not draw only from search.rng")


def _outcome(result: Result) -> object:
    steps = [(point.evaluations, point.cycle_time, point.stations) for point in result.trace]
    return result.solution, result.evaluations, steps


def _same_seed_same_result(bench: Bench) -> None:
    for title, problem in (bench.problems("plain") | bench.problems("mixed")).items():
        if _outcome(bench.solve(problem)) != _outcome(bench.solve(problem)):
            raise Failure(
                f"two runs with one seed differ on {title}. Draw only from search.rng, "
                "line.random() or genes.random(), read no clock, and keep nothing between runs"
            )


def _global_random_state() -> bytes:
    return pickle.dumps((random.getstate(), np.random.get_state()))


def _no_global_random_state(bench: Bench) -> None:
    before = _global_random_state()
    for problem in bench.problems("plain").values():
        bench.solve(problem)
    if _global_random_state() != before:
        raise Failure(
            "it uses the global `random` or `numpy.random`. Draw from search.rng, line.random() "
            "or genes.random()"
        )


def _budgets_kept(bench: Bench) -> None:
    for problem in bench.problems("plain").values():
        bench.solve(problem, max_evaluations=1)
        bench.solve(problem, max_evaluations=None, time_limit=0.02)


def _inputs_unchanged(bench: Bench) -> None:
    evaluate, evaluated = Search.evaluate, []

    def spy(search: Search, genome: Any) -> Any:
        candidate = evaluate(search, genome)
        evaluated.append((candidate.genome, candidate.genome.copy()))
        return candidate

    def tables(problem: Problem) -> bytes:
        arrays = problem.arrays
        return pickle.dumps([*attrs.astuple(arrays), arrays.precedes, arrays.positional_weights])

    for problem in bench.problems("plain").values():
        before, settings = tables(problem), repr(bench.component)
        with mock.patch.object(Search, "evaluate", spy):
            bench.solve(problem)
        if tables(problem) != before:
            raise Failure("it writes to problem.arrays, which later runs share. Copy them first")
        if repr(bench.component) != settings:
            raise Failure("it changes its own fields. Keep a run's state in local variables")
    if not all(np.array_equal(*pair) for pair in evaluated):
        raise Failure("it changes a genome after evaluating it. Change a copy instead")


def _works_with_other_components(bench: Bench) -> None:
    if declared(Algorithm, bench.component).builds_lines:
        return
    others: list[dict[str, Any]] = [{"encoding": name} for name in registry().names("encoding")]
    if bench.kind == "encoding":
        others = [{"algorithm": name} for name in ("rpw", "comsoal")]
    elif bench.kind == "algorithm":
        others += [{"decoder": "first-fit", "objective": o} for o in ("stations", "cycle-time")]
    for title, problem in bench.problems("plain").items():
        for other in others:
            with contextlib.suppress(CombinationError):
                _line_from(bench, f"{title} with {other}", problem, **other)


def _same_genome_same_cost(bench: Bench) -> None:
    """Also with and without the shortcuts, which resume a decode part of the way along."""

    def compare(search: Search) -> None:
        move, pipeline = search.operator("swap", "insert"), search._evaluator.pipeline
        genome = search.random_genome()
        while True:
            genome, stream = move(genome), pipeline.stream.state
            trial_cycle_time, cost = (
                pipeline.evaluation.partial.cycle_time,
                search.evaluate(genome)._cost,
            )
            if pipeline.evaluation.partial.cycle_time == trial_cycle_time:
                pipeline.stream.state = stream
                pipeline.forget()
                if search.evaluate(genome)._cost != cost:
                    raise Failure(
                        "one genome got two costs. Depend on nothing but the argument and the "
                        "fields, and keep no state between calls"
                    )

    for problem in (bench.problems("plain") | bench.problems("restrictions")).values():
        bench.solve(problem, algorithm=Probe(compare))


def _changes_genomes(bench: Bench) -> None:
    def vary(search: Search) -> None:
        move, count = search.operator(bench.component), declared(Operator, bench.component).parents
        draws = [[search.random_genome() for _ in range(count)] for _ in range(50)]
        if all(np.array_equal(move(*parents), parents[0]) for parents in draws):
            raise Failure("it never changes a genome. Write to genes.values in place")

    for problem in bench.problems("plain").values():
        bench.solve(problem, algorithm=Probe(vary))


def for_kind(kind: str, component: Any) -> list[Callable[[Bench], None]]:
    special = {"algorithm": _budgets_kept, "operator": _changes_genomes}
    return [
        _declaration,
        _can_be_sent_to_a_worker,
        _indexes_within_bounds,
        *(RULE_CHECKS if kind == "rule" else ()),
        _valid_lines,
        _same_seed_same_result,
        _no_global_random_state,
        *([_finds_fronts] if declared(Algorithm, component).finds_fronts else ()),
        _inputs_unchanged,
        _works_with_other_components,
        special.get(kind, _same_genome_same_cost),
    ]
