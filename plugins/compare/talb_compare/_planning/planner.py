"""Turns an experiment into a plan: composes the methods, and names methods and instances."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar

import attrs

import talbcore
from talb_compare._planning.experiment import (
    COMPONENTS,
    PARTS,
    Case,
    Entrant,
    Experiment,
    builds_lines,
)
from talb_compare._planning.identity import (
    describe,
    digest,
    instance_key,
    parts_of,
    preparation,
    run_seed,
    source_digest,
    terms,
)
from talb_compare._planning.plan import Contender, Instance, Plan, Skipped
from talb_compare._planning.references import Table, with_table
from talbcore import InputError


@attrs.frozen
class Composed:
    method: talbcore.Method
    description: dict[str, Any]
    source: str


@attrs.frozen
class Prepared:
    """A plan, and the objects that its keys stand for."""

    plan: Plan
    problems: dict[str, talbcore.Problem]
    methods: dict[str, Composed]


@attrs.frozen
class _Impartial:
    """An algorithm without defaults of its own, for which the core chooses the parts."""

    name: ClassVar[str] = "impartial"
    finds_fronts: ClassVar[bool] = True

    def run(self, search: object) -> None:
        raise TypeError("this algorithm only stands in for others")


def prepare(experiment: Experiment) -> Prepared:
    cases, notes = _distinct(experiment.cases)
    if not cases or not experiment.entrants:
        raise InputError("a comparison needs at least one instance and one algorithm")
    if len({bool(case.problem.front) for case in cases.values()}) > 1:
        raise InputError("give goals for a front to all instances or to none")
    instances = _instances(cases, experiment.seed)
    methods: dict[str, Composed] = {}
    contenders: list[Contender] = []
    skipped = []
    for label, entrant in zip(_labels(experiment.entrants), experiment.entrants, strict=True):
        keys, refusals = _keys(entrant, list(cases.values()), methods)
        if twin := next((other for other in contenders if other.keys == keys), None):
            if twin.label != label:
                notes.append(f"{label} is the same method as {twin.label}, and is left out.")
            continue
        taken = {other.label for other in contenders}
        numbered = (f"{label} #{number}" for number in range(2, len(taken) + 2))
        label = next(option for option in (label, *numbered) if option not in taken)
        for reason, rows in refusals.items():
            names = [instances[row].name for row in rows]
            skipped.append(Skipped(method=label, reason=reason, instances=names))
        if any(keys):
            contenders.append(Contender(label=label, factors=entrant.factors, keys=keys))
    if not contenders:
        raise InputError(*(f"{entry.method}: {entry.reason}" for entry in skipped))
    plan = Plan(
        name=experiment.name,
        seed=experiment.seed,
        blocks=experiment.blocks,
        instances=instances,
        methods=contenders,
        skipped=skipped,
        notes=notes,
        file=experiment.file,
    )
    for table in dict.fromkeys(case.reference for case in cases.values()):
        if isinstance(table, Table):
            files = {key: case.path for key, case in cases.items() if case.reference is table}
            plan = with_table(plan, table, files)
    return Prepared(plan, {key: case.problem for key, case in cases.items()}, methods)


def _distinct(cases: Sequence[Case]) -> tuple[dict[str, Case], list[str]]:
    """The first mention of each instance: a second would count its runs twice."""
    distinct: dict[str, Case] = {}
    notes = []
    for case in cases:
        name = case.problem.name
        if case.problem.type is None:
            raise InputError(f"{name}: give a cycle time or a number of mated stations")
        first = distinct.setdefault(instance_key(case.problem), case)
        if (first.path, first.problem.name) != (case.path, name):
            notes.append(f"{name} has the same content as {first.problem.name}, and is left out.")
    return distinct, notes


def _instances(cases: dict[str, Case], base_seed: int) -> list[Instance]:
    plain = [case.problem.name or "instance" for case in cases.values()]
    located = [
        f"{case.path.absolute().parent.name}/{name}"
        if case.path and plain.count(name) > 1
        else name
        for name, case in zip(plain, cases.values(), strict=True)
    ]
    clashes = Counter(located)
    mixed = len({case.problem.type for case in cases.values()}) > 1
    instances = []
    for name, (key, case) in zip(located, cases.items(), strict=True):
        problem, tasks = case.problem, len(case.problem.tasks)
        instance = Instance(
            name=f"{name} ({key[:6]})" if clashes[name] > 1 else name,
            group=case.group or f"{tasks} tasks" + (f", type {problem.type}" if mixed else ""),
            key=key,
            reference=case.reference if isinstance(case.reference, str) else "best",
            budget=case.budget,
            seeds=[run_seed(base_seed, key, repetition) for repetition in range(case.runs)],
            conditions=list(conditions(problem)),
            **facts(problem),
        )
        instances.append(instance)
    return instances


def conditions(problem: talbcore.Problem) -> Iterator[str]:
    if problem.setups:
        yield "set-up times"
    if problem.overload:
        yield f"the overload {problem.overload}"
    if problem.max_moves is not None:
        yield f"a cap of {problem.max_moves} on moves"
    yield from (f"the setting {name}" for name in problem.settings)
    for cap in problem.caps:
        yield f"a cap of {cap.most:.12g} on {talbcore.Method(cap.goal).label}"


def facts(problem: talbcore.Problem) -> dict[str, Any]:
    """The fields of an `Instance` that follow from its problem."""
    bound = talbcore.classic_bound(problem).value
    return {
        "fingerprint": problem.fingerprint,
        "type": str(problem.type),
        "tasks": len(problem.tasks),
        "bound": float(bound if problem.type == "I" else problem.arrays.to_time(bound)),
        "rules": [talbcore.Method(rule).label for rule in problem.rules],
        "goals": [talbcore.Method(goal).label for goal in problem.goals if not problem.front],
        "front": [talbcore.Method(goal).label for goal in problem.front],
        "minimises": problem.minimise is not None,
        "known_as": (attrs.evolve(problem, then=()) if problem.then else problem).fingerprint,
    }


def _keys(
    entrant: Entrant, cases: Sequence[Case], methods: dict[str, Composed]
) -> tuple[list[str | None], dict[str, list[int]]]:
    """The key on each instance, and the instances skipped for each reason. Adds to `methods`."""
    keys: list[str | None] = []
    refusals = defaultdict(list)
    known: dict[tuple[Any, ...], Composed] = {}
    for row, case in enumerate(cases):
        try:
            method = _compose(entrant, case.problem)
        except talbcore.CombinationError as error:
            refusals[str(error)].append(row)
            keys.append(None)
            continue
        problem, own = case.problem, terms(case.problem)
        if (variant := (problem.type, method.label, *map(type, own))) not in known:
            description = describe(method, entrant.switches(problem.type), problem)
            known[variant] = Composed(method, description, source_digest(method, problem))
        prepared = preparation([*parts_of(method).values(), *own], problem)
        description = known[variant].description | {"prepared": prepared}
        keys.append(key := digest(description))
        methods[key] = attrs.evolve(known[variant], description=description)
    return keys, refusals


def _compose(entrant: Entrant, problem: talbcore.Problem) -> talbcore.Method:
    algorithm = entrant.component("algorithm", problem.type)
    parts = {kind: entrant.component(kind, problem.type) for kind in PARTS}
    if not entrant.as_published and not builds_lines(algorithm):
        common = talbcore.compose(problem, _Impartial, **parts)
        parts = {kind: getattr(common, kind) for kind in PARTS}
    return talbcore.compose(problem, algorithm, **parts)


def _labels(entrants: Sequence[Entrant]) -> list[str]:
    """Each method is named by what sets it apart from the others."""
    levels = defaultdict(set)
    for entrant in entrants:
        for name, level in entrant.factors.items():
            if name not in PARTS or not builds_lines(entrant.algorithm):
                levels[name].add(level)

    labels = []
    for entrant in entrants:
        factors = entrant.factors
        words = [word_for(it, at) for it, at in factors.items() if at and len(levels[it]) > 1]
        labels.append(entrant.label or " / ".join(words) or factors["algorithm"])
    return labels


def word_for(factor: str, level: str) -> str:
    """A value as it is written in a method's label."""
    return level if factor in COMPONENTS else f"{factor}={level}"
