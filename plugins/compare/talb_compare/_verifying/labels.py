"""Checks that an experiment calls each method and instance by its right name.

A report credits runs to a label. That must follow from the method's factors, or from the experiment
file, and the factors must be true of the description that the runs are filed under.
"""

import contextlib
import math
import re
import tomllib
from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

import attrs

import talbcore
from talb_compare._planning.experiment import (
    CHOICES,
    COMPONENTS,
    SWITCHES,
    Entrant,
    as_list,
    as_text,
)
from talb_compare._planning.plan import Contender, Plan
from talb_compare._planning.planner import word_for
from talb_compare._planning.reading import grid_of
from talbcore import InputError, Problem

Description: TypeAlias = Mapping[str, Any]


def against_descriptions(
    plan: Plan, method: Contender, descriptions: Mapping[str, Description]
) -> Iterator[str]:
    """A sentence for each thing that the label or the factors say, and that is not so."""
    ran = [
        (instance.type, descriptions[key])
        for instance, key in zip(plan.instances, method.keys, strict=True)
        if key
    ]
    if not ran:
        return
    truth = title(ran[0][1])
    if sum(other.label == method.label for other in plan.methods) > 1:
        yield "another method has the same label"
    elif not _follows_from_factors(method) and not _is_given_in_file(plan, method, ran[0][1]):
        yield f"its runs are those of {truth}, which that label does not name"
    for kind in COMPONENTS:
        wrong = [(at, one) for at, one in ran if not _has_component(method.factors, kind, one)]
        if wrong and not _may_be_for_one_type(plan, kind, ran, wrong):
            yield f"its {kind} is not as the experiment says: it ran {title(wrong[0][1])}"
    for name in SWITCHES:
        if not all(_has_switch(method.factors, name, *each) for each in ran):
            yield f"it did not run with {name} as the experiment says"


def own_labels(plan: Plan, descriptions: Mapping[str, Description]) -> Iterator[str]:
    """What each label stands for that the author chose freely."""
    for method in plan.methods:
        given = [table.get("label") for table in _tables(plan)]
        if method.label in given or (plan.file is None and not _follows_from_factors(method)):
            titles = dict.fromkeys(title(descriptions[key]) for key in method.keys if key)
            yield f"{method.label} is the author's own name for {' or '.join(titles)}"


def misnamed_instances(plan: Plan, problems: Mapping[str, Problem]) -> Iterator[tuple[str, str]]:
    """(name, true name). A file may be renamed between experiments, but not take another's name."""
    names = {one.key: problems[one.key].name for one in plan.instances if one.key in problems}
    for instance in plan.instances:
        plain = re.sub(r" \([0-9a-f]{6}\)$", "", instance.name)
        readings, own = {plain, plain.partition("/")[2] or plain}, names.get(instance.key)
        if own and own not in readings and readings & set(names.values()):
            yield instance.name, own


def title(description: Description) -> str:
    parts = []
    for kind in filter(description.get, COMPONENTS):
        settings = (f"{key}={as_text(it)}" for key, it in description["parameters"][kind].items())
        parts.append(f"{description[kind]}:{','.join(settings)}".removesuffix(":"))
    parts += [f"{name}=false" for name in SWITCHES if description.get(name) is False]
    return " / ".join(parts)


def _follows_from_factors(method: Contender) -> bool:
    words = (f"{word_for(name, level)} / " for name, level in method.factors.items() if level)
    rest = re.sub(r" #\d+$", "", method.label) + " / "
    for word in words:
        rest = rest.removeprefix(word)
    return not rest


def _tables(plan: Plan) -> list[dict[str, Any]]:
    top = tomllib.loads(plan.file or "")
    return [top | table for table in top.get("methods", ())]


def _is_given_in_file(plan: Plan, method: Contender, description: Description) -> bool:
    if plan.file is None:  # So any label may be the author's own, unless it is another method's.
        return not any(
            _follows_from_factors(attrs.evolve(it, label=method.label)) for it in plan.methods
        )
    label = re.sub(r" #\d+$", "", method.label)
    for table in _tables(plan):
        if table.get("label") in (label, method.label):
            chosen = CHOICES if description["decoder"] else ("algorithm",)
            entrant = Entrant(
                **{name: as_list(table[name])[0] for name in chosen if name in table},
                as_published=table.get("as_published", False),
                parameters={key: levels[0] for key, levels in grid_of(table).items()},
            )
            if entrant.factors.items() >= method.factors.items():
                return True
    return False


def _has_component(factors: Mapping[str, str], kind: str, description: Description) -> bool:
    if not factors[kind]:
        return True
    grid = {}
    for factor, level in factors.items():
        owner, _, name = factor.rpartition(".")
        if factor not in (*CHOICES, "as_published") and (owner or "algorithm") == kind:
            grid[name] = level
    return any(_is(option, grid, kind, description) for option in factors[kind].split(" or "))


def _is(spec: str, grid: dict[str, str], kind: str, description: Description) -> bool:
    name, _, rest = spec.partition(":")
    if name.rpartition("/")[2].strip().lower() != str(description[kind]).lower():
        return False
    pairs = re.findall(r'([^,=]+)=("[^"]*"|[^,]*)', rest)
    told = {key.strip().replace("-", "_"): text.strip().strip('"') for key, text in pairs} | grid
    stored = description["parameters"][kind]
    if kind in description["code"]:  # Its other parameters may be any objects.
        told = {key: it for key, it in told.items() if isinstance(stored.get(key), int | float)}
    if all(key in stored and _reads_as(text, stored[key]) for key, text in told.items()):
        return True
    with contextlib.suppress(InputError):  # The component may convert what it is given.
        made = talbcore.Method(talbcore.registry().create(kind, name, **told)).to_json()
        return all(made["parameters"]["algorithm"][key] == stored.get(key) for key in told)
    return False


def _reads_as(text: str, value: Any) -> bool:
    with contextlib.suppress(ValueError, TypeError):
        return math.isclose(float(text), value)
    return text.lower() == as_text(value).lower()


def _may_be_for_one_type(
    plan: Plan, kind: str, ran: list[tuple[str, Description]], wrong: list[tuple[str, Description]]
) -> bool:
    """As in `decoder = { I = "st5" }`, which leaves the other type to the default."""
    (type_, *others) = {at for at, _ in wrong}
    if kind == "algorithm" or others or len(wrong) < sum(at == type_ for at, _ in ran):
        return False
    choices = (choice for table in _tables(plan) for choice in as_list(table.get(kind)))
    return len(wrong) < len(ran) or any(isinstance(it, dict) and type_ not in it for it in choices)


def _has_switch(
    factors: Mapping[str, str], name: str, type_: str, description: Description
) -> bool:
    if name not in description or (name, type_) == ("iterative", "I"):
        return True
    is_published = factors["as_published"] == "true" and bool(description["decoder"])
    return (factors.get(name) or as_text(not is_published)) == as_text(description[name])
