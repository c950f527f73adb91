"""A saved plan's settings, as the flags that would give them."""

import re
from typing import Any

from talb_app._settings import BUILT_IN, flag_of
from talbcore._plugins.registry import registry

_FLAGS = {setting.name: flag_of(setting) for setting in BUILT_IN}


def as_flags(key: str, value: Any) -> list[str]:
    """A setting as the user typed it."""
    flag = _FLAGS.get(key, "--" + key.replace("_", "-"))
    if isinstance(value, dict):
        value = [f"{name} {each}" for name, each in value.items()]
    values = value if isinstance(value, list) else [value]
    return [flag if each is True else f"{flag} {each}" for each in values]


def setting_flags(settings: dict[str, Any]) -> list[str]:
    flags = []
    for name, value in settings.items():
        is_installed = name in registry().names("setting")
        if is_installed and registry().entry("setting", name).component.read:
            value = "FILE"
        flags += as_flags(name, value)
    return flags


def carries(setting: str) -> bool:
    """One whose plugin is gone is taken to, so that it is not lost in silence."""
    is_installed = setting in registry().names("setting")
    return not is_installed or registry().entry("setting", setting).component.carries


def bare(name: object) -> str:
    """A rule or goal without the package that may stand ahead of its name."""
    return re.sub(r"^[^:/]*/", "", str(name))


def is_set(value: object) -> bool:
    return value is not None and value is not False and value not in ((), [], {}, "")
