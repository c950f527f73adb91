"""A problem as plain JSON, and back. It follows the fields of the classes, so none is forgotten.

The JSON may come from a stranger. So it holds no code: it can only name talbcore's own classes, and
rules and objectives that are installed.
"""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import attrs
import numpy as np

from talbcore._errors import InputError, PluginError
from talbcore._model.problem import Problem
from talbcore._model.setups import Setups
from talbcore._model.task import Task
from talbcore._plugins.components import default_of, parameters
from talbcore._plugins.registry import registry
from talbcore._protocols.component import declared, offers
from talbcore._protocols.problem import Objective
from talbcore._search.caps import Cap

FORMAT = 1
_CLASSES = {cls.__name__: cls for cls in (Problem, Task, Setups, Cap)}


def problem_to_json(problem: Problem) -> dict[str, Any]:
    """All of a problem, as data for `json.dumps`.

    A rule or goal stands there by its package, name and parameters. Of one that is in no installed
    package, only the name is kept.

    Args:
        problem: Any problem.
    """
    return {"format": FORMAT, **_to_json(problem)}


def problem_from_json(data: Any) -> Problem:
    """The problem that `problem_to_json` was given. No code in the data is run.

    Args:
        data: What that returned.

    Raises:
        PluginError: One of its rules or goals is not installed here.
        InputError: The data is no problem.
    """
    try:
        if data.get("format", FORMAT) != FORMAT:
            raise ValueError(f"it is in format {data['format']!r}, and this talb reads {FORMAT}")
        if not isinstance(problem := _from_json(data), Problem):
            raise ValueError("it holds something else")
    except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(f"this is not a problem's JSON: {cause}") from None
    return problem


def _to_json(value: Any) -> Any:
    """A tuple becomes a list. Whatever else JSON lacks becomes an object that says its `type`."""
    match value:
        case None | int() | float() | str():
            return value
        case np.generic():
            return value.item()
        case Decimal():
            return {"type": "decimal", "value": str(value)}
        case tuple():
            return list(map(_to_json, value))
        case list():
            return {"type": "list", "value": list(map(_to_json, value))}
        case Mapping():
            return {"type": "mapping", "value": list(map(_to_json, value.items()))}
    for name, cls in _CLASSES.items():
        if isinstance(value, cls):
            return {"type": name, "value": {k: _to_json(v) for k, v in _stated(value).items()}}
    return _component_to_json(value)


def _stated(value: Any) -> dict[str, Any]:
    """The fields that are not at their default, so that a new field changes no older problem."""
    found = {}
    for field in attrs.fields(type(value)):
        own, default = getattr(value, field.name), default_of(field)
        # `places` holds paths on the author's machine, and only serves messages.
        if field.init and field.name != "places" and own is not default and own != default:
            found[field.alias] = own
    return found


def _component_to_json(part: Any) -> dict[str, Any]:
    kind = "objective" if offers(part, "cost") else "rule"
    fields = [getattr(part, field.name) for field in attrs.fields(type(part)) if field.init]
    for entry in registry()._entries_of(kind) if all(map(_is_plain, fields)) else ():
        is_figure = type(part) is _figure(entry.component)
        if is_figure or type(part) is entry.component:
            # Parameters at their default are kept too, since a later version may have another.
            value = {k: _to_json(v) for k, v in (parameters(part) | _stated(part)).items()}
            about = {"name": part.name, "package": entry.package, "figure": is_figure}
            return {"type": kind, **about, "value": value}
    return {"type": kind, "name": part.name, "package": None, "value": {}}


def _is_plain(value: Any) -> bool:
    if type(value) in (tuple, list):
        return all(map(_is_plain, value))
    return isinstance(value, str | int | float | Decimal | None)


def _figure(component: type) -> type:
    return type(declared(Objective, component).plain_figure)


def _from_json(data: Any) -> Any:
    if isinstance(data, list):
        return tuple(map(_from_json, data))
    if not isinstance(data, dict):
        return data
    kind, value = data["type"], data["value"]
    if kind == "decimal":
        return Decimal(value)
    if kind in ("list", "mapping"):
        return (list if kind == "list" else dict)(_from_json(value))
    if kind not in ("rule", "objective", *_CLASSES):
        raise ValueError(f"{kind} is no part of a problem")
    cls = _CLASSES.get(kind) or _installed(data)
    return cls(**{name: _from_json(own) for name, own in value.items()})


def _installed(data: dict[str, Any]) -> Any:
    kind, name, package = data["type"], data["name"], data["package"]
    if package is None:
        raise PluginError(f"the {kind} {name} was the author's own code, in no package")
    try:
        component = registry().entry(kind, f"{package}/{name}").component
    except InputError:
        raise PluginError(f"the {kind} {name} of {package} is not installed") from None
    return _figure(component) if data["figure"] else component
