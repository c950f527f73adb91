"""Describes what is installed."""

import inspect
from typing import Any

import attrs

from talbcore._plugins.components import as_text, default_of, fields, summary
from talbcore._plugins.registry import Entry

_DECLARATIONS = ("encoding", "decoder", "objective", "problem_types")


def describe(entry: Entry) -> dict[str, Any]:
    """Plain data, as `talb list --json` prints it."""
    component = entry.component
    defaults = {name: default_of(field) for name, field in fields(component).items()}
    return {
        "name": entry.name,
        "package": entry.package,
        "version": entry.version,
        "summary": summary(component),
        "description": inspect.getdoc(component) or "",
        "citation": getattr(component, "citation", ""),
        "parameters": {
            name: None if value is attrs.NOTHING else as_text(value)
            for name, value in defaults.items()
        },
        **{
            name: [as_text(item) for item in (value if isinstance(value, tuple) else (value,))]
            for name in _DECLARATIONS
            if (value := getattr(component, name, None)) and name not in defaults
        },
    }
