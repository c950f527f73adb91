"""What all components have in common: a name, the methods of their kind, and parameters."""

import inspect
import math
import re
import types
import typing
from collections.abc import Mapping
from typing import Any

import attrs

from talbcore._errors import InputError, blame, blaming, suggestion
from talbcore._model.problem import Problem
from talbcore._protocols.component import Component, PartOptions, offers
from talbcore._protocols.problem import Objective, Rule

REQUIRED_METHODS = {
    "algorithm": ("run",),
    "encoding": ("segments", "express", "encode"),
    "decoder": ("fill",),
    "objective": ("cost",),
    "operator": ("apply",),
    "rule": ("allows", "violations"),
    "reader": ("read",),
    "writer": ("write",),
}
TIMING_METHODS = ("add_time", "added_time")
"""A rule may have these two as well, or instead."""
_Part = typing.TypeVar("_Part", bound=PartOptions)
_NAME = re.compile(r"[a-z0-9][a-z0-9_.-]*")
_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_EXPECTED = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


def shape_fault(kind: str, component: object) -> str | None:
    """Why this is no class of the given kind, if it is not."""
    if not isinstance(component, type):
        return f"{component!r} is not a class; the hook talb_{kind}s returns classes"
    title = f"{kind} {component.__qualname__}"
    name = getattr(component, "name", None)
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        return f"{title} needs `name: ClassVar[str]`, in lower-case letters, digits and hyphens"
    if not attrs.has(component):
        return f"{title} is not an attrs class; decorate it with @attrs.frozen"
    for method in methods_of(kind, component):
        if not offers(component, method):
            return f"{title} has no method {method}()"
    return None


def methods_of(kind: str, component: object) -> tuple[str, ...]:
    """Those that a component must have. A rule forbids or takes time, in two halves, or chooses."""
    if kind == "writer" and offers(component, "write_lines"):
        return ("write_lines",)
    pairs = [REQUIRED_METHODS[kind]]
    if kind == "rule":
        pairs += [TIMING_METHODS, ("station_options",)]
    begun = [pair for pair in pairs if any(offers(component, m) for m in pair)]
    return sum(begun or pairs[:1], ())


def components_of(problem: Problem) -> list[tuple[str, Rule | Objective]]:
    """Its rules and all its goals, each with its kind."""
    goals = (*problem.goals, *problem.front, *(cap.goal for cap in problem.caps))
    return [*(("rule", rule) for rule in problem.rules), *(("objective", goal) for goal in goals)]


def summary(component: type) -> str:
    return (inspect.getdoc(component) or "").split("\n\n")[0].replace("\n", " ")


def fields(component: type) -> "dict[str, attrs.Attribute[Any]]":
    """The parameters. A field whose name starts with an underscore is not one."""
    return {f.name: f for f in attrs.fields(component) if f.init and not f.name.startswith("_")}


def parameters(component: object) -> dict[str, Any]:
    return {name: getattr(component, name) for name in fields(type(component))}


def default_of(field: "attrs.Attribute[Any]") -> Any:
    default: Any = field.default
    if hasattr(default, "factory") and not default.takes_self:
        return default.factory()
    return default


def prepared(kind: str, component: _Part, problem: Problem) -> _Part:
    """The component with the tables that it makes for this problem."""
    with blaming(kind, component):
        copy = component.prepare(problem) if offers(component, "prepare") else component
    if type(copy) is not type(component):
        raise blame(kind, component, "prepare() must return a copy made with attrs.evolve")
    return copy


def as_text(value: object) -> str:
    """A parameter's value as it is written on the command line."""
    if isinstance(value, tuple | list):
        return "+".join(map(as_text, value))
    return str(value).lower() if isinstance(value, bool) or value is None else str(value)


def spec(component: Component) -> str:
    """The name, with each parameter that differs from its default."""
    changed = [
        f'{name}="{text}"' if "," in text else f"{name}={text}"
        for name, field in fields(type(component)).items()
        if (text := as_text(getattr(component, name))) != as_text(default_of(field))
    ]
    return f"{component.name}:{','.join(changed)}" if changed else str(component.name)


def split_spec(text: str) -> tuple[str, dict[str, Any]]:
    """`sa:cooling=0.9,steps=50` as a name and its settings, still as text.

    A value in double quotes may hold commas.
    """
    name, _, rest = text.partition(":")
    settings = {}
    for item in re.findall(r'(?:="[^"]*"|[^,])+', rest):
        key, equals, value = item.partition("=")
        key = key.strip().replace("-", "_")
        if not equals:
            raise InputError(
                f"{text!r}: write parameters as {name}:key=value,key=value, and lists as a+b"
            )
        if key in settings:
            raise InputError(f"{text!r}: {key} is given twice")
        settings[key] = re.sub(r'^"(.*)"$', r"\1", value.strip())
    return name.strip().lower(), settings


def instantiate(kind: str, component: Any, settings: Mapping[str, Any]) -> Any:
    title = f"{kind} {component.name!r}"
    known = fields(component)
    values = {}
    for key, value in settings.items():
        if key not in known:
            has = f"It has: {', '.join(known)}." if known else "It has none."
            raise InputError(f"{title} has no parameter {key!r}.{suggestion(key, known)} {has}")
        annotation = known[key].type
        if isinstance(annotation, str):
            annotation = typing.get_type_hints(component)[key]
        try:
            values[key] = converted_to(value, annotation or type(default_of(known[key])))
        except ValueError as error:
            raise InputError(f"{title}: {key} must be {error}, not {value!r}") from None
    if missing := [
        n for n, field in known.items() if field.default is attrs.NOTHING and n not in values
    ]:
        example = ",".join(f"{name}=..." for name in missing)
        raise InputError(f"{title} needs {' and '.join(missing)}, as in {component.name}:{example}")
    try:
        return component(**values)
    except (TypeError, ValueError) as error:
        raise InputError(f"{title}: {error.args[0] if error.args else error}") from None


def converted_to(value: Any, annotation: Any) -> Any:
    """Raises a `ValueError` that says what was expected."""
    origin, options = typing.get_origin(annotation), typing.get_args(annotation)
    if origin in (types.UnionType, typing.Union):
        if type(None) in options and as_text(value).lower() == "none":
            return None
        expected = []
        for option in (option for option in options if option is not type(None)):
            try:
                return converted_to(value, option)
            except ValueError as error:
                expected.append(str(error))
        raise ValueError(" or ".join(expected))
    if origin is typing.Literal:
        for option in options:
            if as_text(option).lower() == as_text(value).lower():
                return option
        raise ValueError("one of " + ", ".join(map(as_text, options)))
    if origin in (tuple, list):
        items = value if isinstance(value, tuple | list) else str(value).split("+")
        return origin(converted_to(item, options[0]) for item in items)
    if annotation not in _EXPECTED:
        return value
    try:
        result = _BOOLEANS[str(value).lower()] if annotation is bool else annotation(str(value))
    except (KeyError, ValueError):
        raise ValueError(_EXPECTED[annotation]) from None
    if annotation is float and not math.isfinite(result):
        raise ValueError("a finite number")
    return result
