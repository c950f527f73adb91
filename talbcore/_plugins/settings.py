"""Gives a problem the values of plugins' settings, and the rules that these bring."""

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from talbcore._errors import InputError, TalbError, blame, blaming
from talbcore._model.problem import Problem
from talbcore._model.statement import as_parts
from talbcore._plugins.components import converted_to
from talbcore._plugins.registry import registry
from talbcore._protocols.problem import Rule, Setting


def values_from(given: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that a user gives, with each file read."""
    values = {}
    for name, value in given.items():
        setting = _setting(name)
        if setting.read and isinstance(value, str | os.PathLike):
            if not Path(value).is_file():
                raise _error(name, f"there is no file {value}")
            with blaming("setting", setting):
                value = setting.read(Path(value))
        if value is not None and value is not False and value not in ((), []):
            values[name] = value
    return values


def with_settings(problem: Problem, values: Mapping[str, Any]) -> Problem:
    """With each value, and its rules, in place of an earlier one. No file is read."""
    settings = {**problem.settings, **{name: _plain(name, values[name]) for name in values}}
    if settings == problem.settings:
        return problem
    rules = stated_rules(problem)
    for rule in _rules_of(settings):
        if rule not in rules:  # Two settings may bring the same.
            rules.append(rule)
    return attrs.evolve(problem, settings=settings, rules=rules)


def stated_rules(problem: Problem) -> list[Rule]:
    """Those that were given as rules, and did not come with a setting."""
    brought = _rules_of(problem.settings)
    return [rule for rule in problem.rules if rule not in brought]


def _rules_of(settings: Mapping[str, Any]) -> list[Rule]:
    rules = []
    for name, value in sorted(settings.items()):
        setting = _setting(name)
        try:
            rules += [registry().create("rule", rule) for rule in setting.rules(value)]
        except ValueError as error:
            raise _error(name, *str(error).split("\n")) from None
        except TalbError:
            raise
        except Exception as error:
            raise blame("setting", setting, error) from error
    return rules


def _plain(name: str, value: Any) -> Any:
    """As it comes back from a saved plan, so that the two are equal."""
    setting = _setting(name)
    try:
        if not setting.read:
            items = [converted_to(item, setting.type) for item in as_parts(value)]
            if not setting.repeats and len(items) != 1:
                raise ValueError("one value")
            value = items if setting.repeats else items[0]
    except ValueError as error:
        raise _error(name, f"it must be {error}, not {value!r}") from None
    with blaming("setting", setting):
        return json.loads(json.dumps(value, default=float, allow_nan=False))


def _setting(name: str) -> Setting:
    setting: Setting = registry().entry("setting", name).component
    return setting


def _error(name: str, *causes: str) -> InputError:
    return InputError(*(f"--{name.replace('_', '-')}: {cause}" for cause in causes))
