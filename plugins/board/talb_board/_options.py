"""What the page's forms can set, as keywords of `talbcore.read`.

Only those listed here get through, and none of them names a file. So neither a form nor an
uploaded plan can make the server read one.
"""

import functools
import json
from typing import Any

import attrs

import talbcore
from talbcore import InputError, Problem, Setting

_OF_THE_LINE: dict[str, type] = {
    "cycle_time": str,
    "mated_stations": int,
    "available_time": str,
    "demand": list,
    "overload": str,
    "one_sided": bool,
    "time_unit": str,
    "keep_numbers": bool,
    "rules": list,
    "caps": list,
    "then": list,
    "absent": list,
    "without": list,
}
_PARAMETERS = {float: "number", int: "number", bool: "switch"}


@functools.cache
def reader_options() -> dict[str, dict[str, Any]]:
    """The flags of all readers, but for those that name a file."""
    registry, found = talbcore.registry(), {}
    for name in registry.names("reader"):
        for field in _fields(registry.entry("reader", name).component):
            if "help" in field.metadata and field.metadata.get("metavar") != "FILE":
                found[field.name] = {
                    "help": field.metadata["help"],
                    "form": field.metadata.get("metavar", ""),
                    "repeats": field.default == (),
                    "is_number": field.type in (int, int | None),
                }
    return found


def settings() -> dict[str, Setting]:
    registry = talbcore.registry()
    return {name: registry.entry("setting", name).component for name in registry.names("setting")}


def file_roles() -> list[str]:
    """What a file can be for. All but the first two are keywords of `talbcore.read`."""
    return ["tasks", "plan", "precedence", *(name for name, s in settings().items() if s.read)]


@functools.cache
def offered_rules() -> dict[str, dict[str, Any]]:
    """The installed rules that are about a column, and otherwise take numbers and switches."""
    registry, found = talbcore.registry(), {}
    for name in registry.names("rule"):
        rule = registry.entry("rule", name).component
        fields = {field.name: field for field in _fields(rule)}
        if fields.pop("column", None) and all(f.type in _PARAMETERS for f in fields.values()):
            found[name] = {
                "about": (rule.__doc__ or "").split("\n")[0].replace("`", ""),
                "numbers": {
                    key: None if field.default is attrs.NOTHING else field.default
                    for key, field in fields.items()
                    if _PARAMETERS[field.type] == "number"
                },
            }
    return found


def checked(given: dict[str, Any], before: dict[str, Any]) -> dict[str, Any]:
    """The options that the page sent, less the blank ones. Those it had `before` may stay."""
    kinds = dict(_OF_THE_LINE)
    for name, option in reader_options().items():
        kinds[name] = list if option["repeats"] else int if option["is_number"] else str
    options = {name: value for name, value in given.items() if value not in (None, "", [], {})}
    for name, value in options.items():
        if kinds.get(name) is int and isinstance(value, str):
            if not value.strip().isdecimal():
                raise InputError(f"{name.replace('_', ' ')}: {value!r} is not a whole number")
            options[name] = int(value)
        elif type(value) is not kinds.get(name) and value != before.get(name):
            raise InputError(f"the board cannot set {name!r} to {value!r}")
    for kind in ("rules", "caps", "then"):
        for part in options.get(kind, []):
            is_offered = kind == "rules" and part["name"] in offered_rules()
            if not is_offered and part not in before.get(kind, []):
                raise InputError(f"the board cannot add {part['name']!r} to the {kind}")
    return options


def keywords(options: dict[str, Any]) -> dict[str, Any]:
    """`without` is left out, since it only counts while a plan is opened."""

    def made(kind: str, part: dict[str, Any]) -> Any:
        return talbcore.registry().create(kind, part["name"], **part["parameters"])

    return {key: value for key, value in options.items() if key not in ("caps", "without")} | {
        "rules": [made("rule", rule) for rule in options.get("rules", [])],
        "then": [made("objective", goal) for goal in options.get("then", [])],
        "at_most": [(made("objective", cap), cap["most"]) for cap in options.get("caps", [])],
    }


def frame_of(saved: Problem) -> dict[str, Any]:
    """The options without which the task list of a saved plan may not be readable."""
    reading = json.loads(saved.places.get(("reading",), "{}"))
    known = {*reader_options(), "one_sided", "time_unit", "reader", "file_encoding"}
    options = {key: value for key, value in reading.items() if key in known} | {
        "cycle_time": str(saved.cycle_time or ""),
        "mated_stations": saved.mated_stations,
        "overload": saved.overload,
        "keep_numbers": saved.keep_numbers,
        "then": [_described(g) for g in saved.then if g.name not in ("moves", "changes")],
        "caps": [_described(cap.goal) | {"most": cap.most} for cap in saved.caps],
    }
    return {name: value for name, value in options.items() if value}


def settings_of(saved: Problem) -> dict[str, Any]:
    """Plugins' settings, such as the staff. A text in place of a file's content would be read."""
    return {
        name: value
        for name, value in saved.settings.items()
        if settings()[name].carries and not (settings()[name].read and isinstance(value, str))
    }


def beyond(saved: Problem, own: Problem) -> dict[str, Any]:
    """The options for the mix and the rules that a plan has, and its task list does not."""
    options: dict[str, Any] = {}
    if saved.demands != own.demands:
        options["demand"] = list(map(str, saved.demands))
    on_the_board = ("lock", "close", "pin")
    if rules := [r for r in saved.rules if r not in own.rules and r.name not in on_the_board]:
        options["rules"] = list(map(_described, rules))
    return options


def _described(part: Any) -> dict[str, Any]:
    values = {field.name: getattr(part, field.name) for field in _fields(type(part))}
    return {"name": part.name, "parameters": json.loads(json.dumps(values, default=float))}


def _fields(component: type) -> list[Any]:
    fields = attrs.fields(component) if attrs.has(component) else ()
    return [field for field in fields if field.init and not field.name.startswith("_")]
