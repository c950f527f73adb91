"""Composes an algorithm with an encoding, a decoder and an objective."""

import contextlib
import importlib.metadata
import platform
from collections.abc import Iterable
from typing import Any

import attrs

from talbcore._errors import InputError
from talbcore._model.problem import Problem
from talbcore._model.time import plain_number
from talbcore._plugins.components import components_of, parameters, spec, split_spec
from talbcore._plugins.registry import CORE, registry
from talbcore._protocols.component import Component, Named, declared
from talbcore._protocols.method import Algorithm, Decoder, Encoding
from talbcore._protocols.problem import Objective

_FALLBACKS = {
    "encoding": ("soe",),
    "decoder": ("first-fit",),
    "objective": ("stations", "cycle-time"),
}

FEATURES_OF_0_2 = frozenset({"rules", "minimise", "max_moves"})
"""What `obeys_rules = True` stands for."""
_FEATURES_IN_WORDS = {
    "rules": "--rule",
    "added_time": "rule that takes time",
    "choices": "rule that chooses",
    "shorter_tasks": "rule that shortens tasks",
    "caps": "--at-most",
    "setups": "set-up times",
}


class CombinationError(InputError):
    """These components have no meaning together, or none for this problem."""


@attrs.frozen
class Method:
    """The components of a run. An algorithm that builds lines itself has no others."""

    algorithm: Any
    """`None` for a line that no run has searched for."""
    encoding: Encoding | None = None
    decoder: Decoder | None = None
    objective: Objective | None = None

    def _parts(self) -> dict[str, Component]:
        parts = attrs.asdict(self, recurse=False)
        return {kind: part for kind, part in parts.items() if part is not None}

    @property
    def label(self) -> str:
        """As in `sa:cooling=0.9 / soe / st5 / fit-ii5`."""
        return " / ".join(map(spec, self._parts().values()))

    def to_json(self) -> dict[str, Any]:
        """Each component's name and parameters, and the versions of the packages behind them."""
        parts = self._parts()
        return {
            **{kind: getattr(parts.get(kind), "name", None) for kind in ("algorithm", *_FALLBACKS)},
            "parameters": {kind: _plain(parameters(part)) for kind, part in parts.items()},
            "versions": versions(parts.items()),
        }


def versions(parts: Iterable[tuple[str, Component]]) -> dict[str, str]:
    """Of all the packages that these components, each given with its kind, depend on."""
    found = {name: importlib.metadata.version(name) for name in (CORE, "numpy", "numba")}
    for kind, part in parts:
        if part.name in registry().names(kind):
            entry = registry().entry(kind, part.name)
            if entry.component is type(part):
                found[entry.package] = entry.version
        for library in declared(Component, part).libraries:
            with contextlib.suppress(importlib.metadata.PackageNotFoundError):
                found[library] = importlib.metadata.version(library)
    return found | {"python": platform.python_version()}


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return list(map(_plain, value))
    value = plain_number(value)
    return value if isinstance(value, int | float | str | None) else repr(value)


def compose(
    problem: Problem,
    algorithm: Named[Algorithm] | None = None,
    *,
    encoding: Named[Encoding] | None = None,
    decoder: Named[Decoder] | None = None,
    objective: Named[Objective] | None = None,
) -> Method:
    """Fill in the defaults, without running anything.

    Raises `CombinationError`, naming what would fit, where the combination has no meaning.

    Args:
        problem: With a cycle time or a length.
        algorithm: As in `"sa:cooling=0.9"`, or an object or class. By default the best installed.
        encoding, decoder, objective: Likewise. By default the algorithm's own.
    """
    if problem.type is None:
        raise InputError(
            "give a cycle time (--cycle-time) or a number of mated stations (--mated-stations)"
        )
    for kind, term in components_of(problem):
        _refuse_misfit(problem, kind, {kind: registry().create(kind, term)})
    given = {"decoder": decoder, "encoding": encoding, "objective": objective}
    given = {kind: part for kind, part in given.items() if part is not None}
    if algorithm is None:
        algorithm = _best_installed(problem, must_decode=bool(given))
    parts = {"algorithm": registry().create("algorithm", algorithm)}
    _refuse_misfit(problem, "algorithm", parts)
    if declared(Algorithm, parts["algorithm"]).builds_lines:
        if given:
            raise CombinationError(
                f"algorithm {parts['algorithm'].name!r} builds lines directly and takes no "
                f"{' or '.join(given)}. Leave that out, or choose an algorithm such as "
                f"{_best_installed(problem, must_decode=True)!r}."
            )
        return Method(**parts)
    for kind in ("decoder", "encoding", "objective"):
        part = given[kind] if kind in given else _default(problem, kind, parts)
        parts[kind] = registry().create(kind, part)
        _refuse_misfit(problem, kind, parts)
    return Method(**parts)


def handled_by(algorithm: Algorithm | type[Algorithm]) -> frozenset[str]:
    """The features of a problem that an algorithm says it knows."""
    own = declared(Algorithm, algorithm)
    handled = set(own.handles if isinstance(own.handles, tuple | frozenset) else ())
    if own.obeys_rules:
        handled |= FEATURES_OF_0_2
    if own.finds_fronts:
        handled.add("front")
    return frozenset(handled)


def in_words(features: frozenset[str]) -> str:
    if features & {"added_time", "choices"}:
        features -= {"rules"}
    words = (_FEATURES_IN_WORDS.get(name, "--" + name.replace("_", "-")) for name in features)
    return " or ".join(sorted(words))


def _misfit(problem: Problem, kind: str, part: Any, parts: dict[str, Any]) -> str | None:
    types = declared(Component, part).problem_types
    if problem.type not in types:
        return f"is for type {' and '.join(types)} problems, and this is type {problem.type}"
    if kind == "algorithm" and problem.front and not declared(Algorithm, part).finds_fronts:
        return "looks for one best line, and cannot serve a front"
    if declared(Algorithm, part).builds_lines and (unknown := problem.features - handled_by(part)):
        return f"builds lines itself, and heeds no {in_words(unknown)}"
    needs_sides = kind == "encoding" and declared(Decoder, parts["decoder"]).needs_sides
    if needs_sides and not declared(Encoding, part).gives_sides:
        return f"gives no sides, which decoder {parts['decoder'].name!r} needs"
    return None


def _fitting(problem: Problem, kind: str, parts: dict[str, Any]) -> list[Any]:
    classes = (registry().entry(kind, name).component for name in registry().names(kind))
    return [option for option in classes if not _misfit(problem, kind, option, parts)]


def _refuse_misfit(problem: Problem, kind: str, parts: dict[str, Any]) -> None:
    if cause := _misfit(problem, kind, parts[kind], parts):
        options = sorted(_fitting(problem, kind, parts), key=_preference, reverse=True)
        names = ", ".join(option.name for option in options) or "none"
        raise CombinationError(f"{kind} {parts[kind].name!r} {cause}. These would fit: {names}.")


def _default(problem: Problem, kind: str, parts: dict[str, Any]) -> Any:
    """The first that fits of the algorithm's, the decoder's and the core's choices, or of all."""
    options: list[Any] = [problem.minimise] if kind == "objective" and problem.minimise else []
    for own in (getattr(declared(Algorithm, part), kind) for part in parts.values()):
        options += own if isinstance(own, tuple) else [own]
    options += _FALLBACKS[kind]
    for option in options:
        if isinstance(option, str):
            part = registry().entry(kind, split_spec(option)[0]).component
        else:
            part = option
        if not _misfit(problem, kind, part, parts):
            return option
    return (_fitting(problem, kind, parts) or options)[0]


def _best_installed(problem: Problem, *, must_decode: bool) -> str:
    options = _fitting(problem, "algorithm", {})
    if must_decode:
        options = [option for option in options if not declared(Algorithm, option).builds_lines]
    if not options:
        raise CombinationError("no installed algorithm fits this problem. See `talb list`.")
    return str(max(options, key=_preference).name)


def _preference(option: type) -> int:
    return declared(Algorithm, option).preference
