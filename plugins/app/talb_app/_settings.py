"""The built-in settings. Each row gives a flag, a key of experiments and a key of saved plans.

A plugin's `Setting` keeps its value in `problem.settings`. These have a field of `Problem` instead,
which `amend` fills under the same name.
"""

import json
from collections.abc import Callable
from typing import Any

import attrs

from talbcore._model.problem import Problem
from talbcore._plugins.components import spec
from talbcore._plugins.registry import registry
from talbcore._protocols.component import Component
from talbcore._protocols.problem import Setting


@attrs.frozen
class BuiltIn(Setting):
    saved: Callable[[Problem], Any] | None = None
    """Its value in a saved plan. Without this, it is saved as the rule that it adds."""
    word: str = ""
    """The flag, where that is not the name."""
    arguments: int = 1
    is_goal: bool = False
    """It only ranks lines, so a saved line is valid without it."""


def flag_of(setting: Setting) -> str:
    word = setting.word if isinstance(setting, BuiltIn) else ""
    return "--" + (word or setting.name).replace("_", "-")


def _spec(kind: str, part: Component) -> str:
    """With its package, if a plugin has taken the plain name, so that it can be found again."""
    return registry().package_prefix(kind, part) + spec(part)


def _rules(problem: Problem) -> list[str]:
    from talbcore._plugins.settings import stated_rules

    return [_spec("rule", rule) for rule in stated_rules(problem)]


BUILT_IN = (
    BuiltIn(
        "overload",
        "Let models overrun the cycle by 25%, say, or by any.",
        metavar="SHARE",
        saved=lambda problem: problem.overload,
    ),
    BuiltIn(
        "rules",
        "A further condition, as in limit:column=Strain,most=16. Repeatable.",
        word="rule",
        metavar="NAME",
        repeats=True,
        saved=_rules,
    ),
    BuiltIn(
        "then",
        "An objective that breaks ties, or none. Repeatable.",
        metavar="NAME",
        repeats=True,
        is_goal=True,
        saved=lambda problem: [_spec("objective", goal) for goal in problem.then],
    ),
    BuiltIn(
        "minimise",
        "An objective that comes before the problem's own goal.",
        metavar="NAME",
        is_goal=True,
        saved=lambda problem: problem.minimise and _spec("objective", problem.minimise),
    ),
    BuiltIn(
        "at_most",
        "A cap on an objective. Repeatable.",
        metavar="GOAL VALUE",
        arguments=2,
        repeats=True,
        saved=lambda problem: {_spec("objective", cap.goal): cap.most for cap in problem.caps},
    ),
    BuiltIn("close", "Nobody works at these, as in 3R or 3R,5.", metavar="STATIONS", repeats=True),
    BuiltIn(
        "current",
        "The current line, to move few tasks from.",
        metavar="FILE",
        saved=lambda problem: list(map(list, problem.current)),
    ),
    BuiltIn(
        "max_moves",
        "Move at most this many tasks.",
        type=int,
        metavar="N",
        saved=lambda problem: problem.max_moves,
    ),
    BuiltIn(
        "lock", "These keep their tasks and order, as in 2L,5.", metavar="STATIONS", repeats=True
    ),
    BuiltIn(
        "pin",
        "These tasks stay at their station, as in 40,50, or go to one, as in 40@3L.",
        metavar="TASKS",
        repeats=True,
    ),
    BuiltIn(
        "keep_numbers",
        "Never renumber the current stations.",
        type=bool,
        saved=lambda problem: problem.keep_numbers,
    ),
)


def saved_settings(problem: Problem) -> dict[str, Any]:
    """As a saved plan has them. Those of plugins stand together, under `settings`."""
    saved = {setting.name: setting.saved(problem) for setting in BUILT_IN if setting.saved}
    if problem.current_names:
        saved["current_names"] = list(map(list, problem.current_names))
    if reading := problem.places.get(("reading",)):
        saved["reading"] = json.loads(reading)
    if problem.settings:
        saved["settings"] = dict(problem.settings)
    return saved
