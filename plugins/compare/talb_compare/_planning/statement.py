"""A problem as plain JSON, and back. It follows the fields of the classes, so none is forgotten.

A store may come from a stranger. So the JSON holds no code: it can only name talbcore's own
classes, and rules and objectives that are installed.
"""

import contextlib
from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

import attrs
import numpy as np

import talbcore
from talb_compare._planning.loose_code import outline, plugin_modules
from talbcore import InputError

_KINDS = ("rule", "objective")


class UnavailableError(Exception):
    """A component is not installed here. The message names it."""


def stated(value: Any) -> dict[str, Any]:
    """The fields of a problem or a task that are not at their default.

    Leaving those out means that a new field changes nothing for problems that do not use it.
    """
    found = {}
    for field in attrs.fields(type(value)):
        default = getattr(field.default, "factory", lambda field=field: field.default)()
        own = getattr(value, field.name)
        # `places` holds paths on the author's machine, and only serves messages.
        if field.init and field.name != "places" and (own is not default and own != default):
            found[field.alias] = own
    return found


def terms(problem: talbcore.Problem) -> tuple[Any, ...]:
    """The components that belong to the problem: its rules, its goals, and any in other fields."""
    named = (*problem.rules, *problem.goals)
    others = _components([own for name, own in stated(problem).items() if name != "tasks"])
    return (*named, *(part for part in others if not any(part is other for other in named)))


def _components(value: Any) -> Iterator[Any]:
    if isinstance(value, tuple | list):
        for item in value:
            if not isinstance(item, str | int | Decimal):
                yield from _components(item)
    elif attrs.has(type(value)):
        yield from [value] if _is_component(value) else _components(list(stated(value).values()))


def _is_component(value: Any) -> bool:
    """Anything but talbcore's own classes, which are only data."""
    return getattr(talbcore, type(value).__name__, None) is not type(value)


def to_json(value: Any) -> Any:
    """A tuple becomes a list. Whatever else JSON lacks becomes an object that says its `type`."""
    match value:
        case None | int() | float() | str():
            return value
        case np.generic():
            return value.item()
        case Decimal():
            return {"type": "decimal", "value": str(value)}
        case tuple():
            return list(map(to_json, value))
        case list():
            return {"type": "list", "value": list(map(to_json, value))}
        case Mapping():
            return {"type": "mapping", "value": list(map(to_json, value.items()))}
    if not isinstance(value, talbcore.Problem | talbcore.Task) and _is_component(value):
        return _component_to_json(value)
    fields = {name: to_json(own) for name, own in stated(value).items()}
    return {"type": type(value).__name__, "value": fields}


def _component_to_json(part: Any) -> dict[str, Any]:
    kind = "objective" if hasattr(part, "cost") else "rule"
    package = plugin_modules().get(type(part).__module__.partition(".")[0])
    with contextlib.suppress(InputError):
        component = talbcore.registry().entry(kind, f"{package}/{part.name}").component
        is_figure = type(part) is _figure(component)
        if (is_figure or type(part) is component) and outline(part) is None:
            # Parameters at their default are kept too, since a later version may have another.
            public = [f.name for f in attrs.fields(type(part)) if f.init and f.name[0] != "_"]
            fields = {name: getattr(part, name) for name in public} | stated(part)
            value = {name: to_json(own) for name, own in fields.items()}
            about = {"name": part.name, "package": package, "figure": is_figure}
            return {"type": kind, **about, "value": value}
    return {"type": kind, "name": part.name, "package": None, "value": {}}


def _figure(component: type) -> type:
    """In a front or a cap, `stations` and `cycle-time` are twins that give the plain figure."""
    return type(talbcore.declared(talbcore.Objective, component).plain_figure)


def from_json(data: Any) -> Any:
    """Raises `UnavailableError`, or any other error if `to_json` did not write this."""
    if isinstance(data, list):
        return tuple(map(from_json, data))
    if not isinstance(data, dict):
        return data
    kind, value = data["type"], data["value"]
    if kind == "decimal":
        return Decimal(value)
    if kind in ("list", "mapping"):
        return (list if kind == "list" else dict)(from_json(value))
    cls = _installed(data) if kind in _KINDS else getattr(talbcore, kind)
    if not (isinstance(cls, type) and attrs.has(cls)):
        raise ValueError(f"{kind} is no part of a problem")
    return cls(**{name: from_json(own) for name, own in value.items()})


def _installed(data: dict[str, Any]) -> Any:
    kind, name, package = data["type"], data["name"], data["package"]
    if package is None:
        raise UnavailableError(f"the {kind} {name} was the author's own code, in no package")
    try:
        component = talbcore.registry().entry(kind, f"{package}/{name}").component
    except InputError:
        raise UnavailableError(f"the {kind} {name} of {package} is not installed") from None
    return _figure(component) if data["figure"] else component
