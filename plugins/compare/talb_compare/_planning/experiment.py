"""An experiment as the user states it, whether in flags, in a file or in Python."""

import itertools
import numbers
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

import talbcore
from talb_compare._planning.plan import Budget
from talb_compare._planning.references import Table
from talbcore import InputError

PARTS = ("encoding", "decoder", "objective")
COMPONENTS = ("algorithm", *PARTS)
SWITCHES = ("iterative", "foresight")
CHOICES = (*COMPONENTS, *SWITCHES)
"""What may be given several times, to run every combination."""


def whole_number(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def one_of(name: str, value: Any, options: Sequence[str]) -> str:
    if value not in options:
        raise InputError(f"{name} must be one of {', '.join(options)}, not {value!r}")
    return str(value)


@attrs.frozen
class Case:
    """An instance, and how every method is run on it."""

    problem: talbcore.Problem
    budget: Budget
    runs: int
    reference: str | Table
    path: Path | None = None
    group: str = ""
    inputs: Sequence[Path] = ()
    """All the files that it was read from."""


@attrs.frozen(kw_only=True)
class Entrant:
    """A method. A part is a spec, an object, `None`, or a dict of those by problem type."""

    algorithm: Any
    encoding: Any = None
    decoder: Any = None
    objective: Any = None
    iterative: bool = True
    foresight: bool | None = None
    """By default on, unless `as_published`."""
    as_published: bool = False
    parameters: Mapping[tuple[str, str], Any] = attrs.field(factory=dict)
    """One point of a grid, by (kind of component, parameter)."""
    label: str = ""

    def component(self, kind: str, problem_type: str | None) -> Any:
        """The object with its parameters set, or `None` where it is left to a default."""
        part = getattr(self, kind)
        if isinstance(part, Mapping):
            part = part.get(problem_type)
        settings = {name: value for (of, name), value in self.parameters.items() if of == kind}
        return None if part is None else talbcore.registry().create(kind, part, **settings)

    def switches(self, problem_type: str | None) -> dict[str, bool]:
        """The arguments of `talbcore.solve` named in `SWITCHES`."""
        published = self.as_published and not builds_lines(self.algorithm)
        foresight = not published if self.foresight is None else self.foresight
        return {"iterative": self.iterative or problem_type == "I", "foresight": foresight}

    @property
    def factors(self) -> dict[str, str]:
        """The level of all that can vary between methods; empty where it is left to a default."""
        levels = {kind: _title(getattr(self, kind)) for kind in COMPONENTS}
        for (kind, name), value in self.parameters.items():
            levels[name if kind == "algorithm" else f"{kind}.{name}"] = as_text(value)
        levels["iterative"] = as_text(self.iterative)
        levels["foresight"] = "" if self.foresight is None else as_text(self.foresight)
        levels["as_published"] = as_text(self.as_published)
        return levels


@attrs.frozen(kw_only=True)
class Experiment:
    name: str
    cases: Sequence[Case]
    entrants: Sequence[Entrant]
    seed: int
    blocks: str | None = None
    file: str = ""


def cross(table: Mapping[str, Any], grid: Mapping[tuple[str, str], Sequence[Any]]) -> list[Entrant]:
    """Every combination of the table's `CHOICES` and the grid's values."""
    given = {name: options for name in CHOICES if (options := as_list(table.get(name)))}
    common = {key: table[key] for key in ("as_published", "label") if key in table}
    entrants = []
    for chosen in itertools.product(*given.values()):
        fields = dict(zip(given, chosen, strict=True))
        if builds_lines(fields["algorithm"]):
            fields = {"algorithm": fields["algorithm"]}
        for point in itertools.product(*grid.values()):
            entrant = Entrant(**fields, **common, parameters=dict(zip(grid, point, strict=True)))
            for kind, problem_type in itertools.product(COMPONENTS, ("I", "II")):
                entrant.component(kind, problem_type)  # Refuses a wrong name or parameter.
            entrants.append(entrant)
    return entrants


def builds_lines(algorithm: Any) -> bool:
    """Whether it does without an encoding, a decoder and an objective."""
    if isinstance(algorithm, str):
        name = algorithm.partition(":")[0].strip().lower()
        algorithm = talbcore.registry().entry("algorithm", name).component
    return talbcore.declared(talbcore.Algorithm, algorithm).builds_lines


def as_list(value: Any) -> list[Any]:
    """One thing or several."""
    is_many = isinstance(value, Iterable) and not isinstance(value, str | Mapping)
    return list(value) if is_many else [] if value is None else [value]


def _title(part: Any) -> str:
    if isinstance(part, Mapping):
        return " or ".join(map(_title, part.values()))
    if part is None or isinstance(part, str):
        return part or ""
    is_class = isinstance(part, type)
    return str(part.name) if is_class else talbcore.Method(part).label


def as_text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return "+".join(map(as_text, value))
    return str(value).lower() if isinstance(value, bool) else str(value)
