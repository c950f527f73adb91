"""What makes two runs the same. A change here orphans the runs in every store."""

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

import talbcore
from talb_compare._planning.experiment import COMPONENTS
from talb_compare._planning.loose_code import outline, plugin_modules, without_addresses

_CONTENT = (
    *("precedence", "cycle_time", "mated_stations", "demands"),
    *("fixed", "together", "apart", "separate", "synchronous"),
)


def digest(content: Any) -> str:
    text = json.dumps(content, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def instance_key(problem: talbcore.Problem) -> str:
    """Unlike the fingerprint, this counts the order of the rows, which steers a search."""
    tasks = [(task.id, task.times, task.side) for task in problem.tasks]
    content = [tasks, *(getattr(problem, field) for field in _CONTENT)]
    if terms(problem) or problem.current:  # Only then, so that a plain problem keeps its key.
        content += [problem.fingerprint, problem.current, [dict(t.data) for t in problem.tasks]]
        content += [(part.name, outline(part)) for part in terms(problem)]
    return digest(content)


def terms(problem: talbcore.Problem) -> tuple[Any, ...]:
    """The components that belong to the problem."""
    return (*problem.rules, *problem.goals)


def run_seed(base: int, instance: str, repetition: int) -> int:
    """The same for every method, so that their runs are paired."""
    return int(digest([base, instance, repetition]), 16) % 2**31


def describe(
    method: talbcore.Method, switches: dict[str, bool], problem: talbcore.Problem
) -> dict[str, Any]:
    """All that identifies a method on such a problem. Its digest is the method's key."""
    stated, parts = method.to_json(), (*_parts(method).values(), *terms(problem))
    description: dict[str, Any] = {key: stated[key] for key in (*COMPONENTS, "parameters")}
    description |= switches
    libraries = [name for part in parts for name in getattr(part, "libraries", ())]
    plugins = filter(None, map(plugin_modules().get, _packages(terms(problem))))
    description["versions"] = {name: installed_version(name) for name in libraries}
    description["versions"] |= plugin_versions([*stated["versions"], *libraries, *plugins])
    # Code from a notebook has no version, so its own content stands in for one.
    loose = {kind: outline(part) for kind, part in _parts(method).items()}
    description["code"] = {kind: digest(found) for kind, found in loose.items() if found}
    for kind in description["code"]:
        text = json.dumps(description["parameters"][kind])
        description["parameters"][kind] = json.loads(without_addresses(text))
    return description


def source_digest(method: talbcore.Method, problem: talbcore.Problem) -> str:
    """Changes when a plugin is edited in place, which its version does not show."""
    packages = _packages((*_parts(method).values(), *terms(problem)))
    return digest(list(map(_package_digest, packages)))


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


def _parts(method: talbcore.Method) -> dict[str, Any]:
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
