"""What makes two runs the same. A change here orphans the runs in every store."""

import contextlib
import functools
import hashlib
import importlib.metadata
import json
import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import attrs
import numpy as np

import talbcore
from talb_compare._planning.experiment import COMPONENTS
from talb_compare._planning.loose_code import (
    data_outline,
    outline,
    plugin_modules,
    without_addresses,
)

_CONTENT = (
    *("precedence", "cycle_time", "mated_stations", "demands"),
    *("fixed", "together", "apart", "separate", "synchronous"),
)
_ACCOUNTED_FOR = {
    *("tasks", "id", "times", "side", "data", *_CONTENT),
    *("rules", "then", "minimise", "current", "max_moves"),
    *("name", "models", "unit"),  # Names steer no search.
    "dashed",  # Where it counts, it is in the fingerprint.
}
"""The fields of a problem and a task that keys have always covered. Any other is added if set."""


def digest(content: Any) -> str:
    text = json.dumps(content, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def terms(problem: talbcore.Problem) -> tuple[Any, ...]:
    """The components that belong to the problem: its rules, and its goals of every kind."""
    named = (*problem.rules, *problem.goals)
    others = (*(cap.goal for cap in problem.caps), *problem.front)
    return (*named, *(part for part in others if not any(part is other for other in named)))


def instance_key(problem: talbcore.Problem) -> str:
    """The key under which an instance's runs are stored.

    Unlike the fingerprint, it counts the order of the rows, which steers a search.
    """
    tasks = [(task.id, task.times, task.side) for task in problem.tasks]
    content = [tasks, *(getattr(problem, field) for field in _CONTENT)]
    if (parts := terms(problem)) or problem.current:  # So that a plain problem keeps its key.
        content += [problem.fingerprint, problem.current, [dict(t.data) for t in problem.tasks]]
        content += [(part.name, outline(part)) for part in parts]
    whole = talbcore.problem_to_json(problem)["value"]
    further = [_further_fields(whole), *(_further_fields(task["value"]) for task in whole["tasks"])]
    return digest([*content, further] if any(further) else content)


def _further_fields(fields: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if name not in _ACCOUNTED_FOR}


def preparation(parts: Iterable[Any], problem: talbcore.Problem) -> str:
    """A digest of the tables that components make for a problem, perhaps from files of their own.

    Scratch space is left out, as `numpy.empty` fills it with anything: what differs between two
    preparations, and what is all zeros.
    """
    tables = []
    for part in (part for part in parts if talbcore.offers(part, "prepare")):
        with contextlib.suppress(Exception):  # The run will say what is wrong.
            first, second = (_tables(part.prepare(problem)) for _ in range(2))
            pairs = zip(map(data_outline, first), map(data_outline, second), first, strict=True)
            tables.append([one == two and not _is_blank(own) and one for one, two, own in pairs])
    return digest(tables) if tables else ""


def _tables(value: Any) -> list[Any]:
    """The values in a component's fields, and in those of its structs."""
    is_struct = hasattr(type(value), "_layout")
    if not (is_struct or attrs.has(type(value))):
        return [value]
    names = value._layout if is_struct else attrs.fields_dict(type(value))
    return [table for name in names for table in _tables(getattr(value, name, None))]


def _is_blank(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "biuf" and not value.any()


def run_seed(base: int, instance: str, repetition: int) -> int:
    """The seed of a run. It is the same for every method, so that their runs are paired."""
    return int(digest([base, instance, repetition]), 16) % 2**31


def describe(
    method: talbcore.Method, switches: dict[str, bool], problem: talbcore.Problem
) -> dict[str, Any]:
    """All that identifies a method on such a problem. Its digest is the method's key."""
    named, parts = method.to_json(), (*parts_of(method).values(), *terms(problem))
    description: dict[str, Any] = {key: named[key] for key in (*COMPONENTS, "parameters")}
    description |= switches
    libraries = [
        name for part in parts for name in talbcore.declared(talbcore.Algorithm, part).libraries
    ]
    plugins = filter(None, map(plugin_modules().get, _packages(terms(problem))))
    description["versions"] = {name: installed_version(name) for name in libraries}
    description["versions"] |= plugin_versions([*named["versions"], *libraries, *plugins])
    # Code from a notebook has no version, so its own content stands in for one.
    loose = {kind: outline(part) for kind, part in parts_of(method).items()}
    description["code"] = {kind: digest(found) for kind, found in loose.items() if found}
    for kind in description["code"]:
        text = json.dumps(description["parameters"][kind])
        description["parameters"][kind] = json.loads(without_addresses(text))
    return description


def source_digest(method: talbcore.Method, problem: talbcore.Problem) -> str:
    """A digest of a plugin's source. Unlike its version, it changes with an edit in place."""
    packages = _packages((*parts_of(method).values(), *terms(problem)))
    return digest(list(map(_package_digest, ["talbcore", *packages])))


def plugin_versions(packages: Iterable[str]) -> dict[str, str]:
    """The core, those of `packages` that are plugins, and the plugins that they depend on."""
    versions = {"talbcore": importlib.metadata.version("talbcore")}
    waiting = list(packages)
    while waiting:
        name = re.sub(r"[-_.]+", "-", waiting.pop()).lower()
        if name not in versions and (plugin := _plugin(name)):
            versions[name] = plugin.version
            required = (line for line in plugin.requires or () if "extra ==" not in line)
            waiting += [re.split(r"[^\w.-]", line)[0] for line in required]
    return versions


def installed_version(package: str) -> str | None:
    try:
        return importlib.metadata.version(package)
    except importlib.metadata.PackageNotFoundError:
        return None


def _packages(components: Iterable[Any]) -> list[str]:
    return sorted({type(part).__module__.partition(".")[0] for part in components})


def parts_of(method: talbcore.Method) -> dict[str, Any]:
    parts = attrs.asdict(method, recurse=False)
    return {kind: part for kind, part in parts.items() if part is not None}


@functools.cache
def _plugin(name: str) -> importlib.metadata.Distribution | None:
    try:
        found = importlib.metadata.distribution(name)
    except importlib.metadata.PackageNotFoundError:
        return None
    return found if found.entry_points.select(group="talb") else None


@functools.cache
def _package_digest(name: str) -> str:
    file = getattr(sys.modules.get(name), "__file__", None)
    if name == "__main__" or not file or not Path(file).is_file():
        return ""
    path = Path(file)
    files = sorted(path.parent.rglob("*.py")) if path.stem == "__init__" else [path]
    return hashlib.sha256(b"".join(source.read_bytes() for source in files)).hexdigest()
