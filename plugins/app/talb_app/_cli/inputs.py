"""The options that say how to read an instance, for every command that reads one."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from talb_app._cli.options import SEARCH_OPTIONS
from talb_app._reports.words import printable
from talb_app._settings import BUILT_IN, BuiltIn, flag_of
from talbcore._errors import InputError
from talbcore._model.problem import Problem
from talbcore._plugins.components import fields
from talbcore._plugins.registry import Registry
from talbcore._protocols.problem import Setting

if TYPE_CHECKING:
    from talb_app._files.given import Demand

Command = TypeVar("Command", bound=Callable[..., Any])

_TAKEN = {
    *("cycle_time", "mated_stations", "one_sided", "demand", "available_time", "time_unit"),
    *("reader", "start", "output", "json", "help", "from", "from_plan", "without", *SEARCH_OPTIONS),
}


def _demand(_context: object, _flag: object, items: tuple[str, ...]) -> Demand | None:
    pairs = [item.rpartition("=") for item in items]
    if any("," in value for _, _, value in pairs):
        raise InputError("--demand: write the number without a comma, and one --demand per model")
    named = {name.strip(): value for name, equals, value in pairs if equals}
    if named and len(named) != len(items):
        raise InputError("--demand: name each model once, as in --demand A=300 --demand B=100")
    return named or items or None


def _option(name: str, metavar: str | None, help: str, **settings: Any) -> Callable[[Any], Any]:
    return click.option(f"--{name.replace('_', '-')}", metavar=metavar, help=help, **settings)


def _setting_option(setting: Setting) -> Callable[[Any], Any]:
    names = flag_of(setting), setting.name
    if setting.type is bool:
        return click.option(*names, is_flag=True, help=setting.help)
    return click.option(
        *names,
        type=str if setting.read else setting.type,
        metavar="FILE" if setting.read else setting.metavar,
        nargs=setting.arguments if isinstance(setting, BuiltIn) else 1,
        multiple=setting.repeats,
        help=setting.help,
    )


_OPTIONS = (
    _option("cycle_time", "TIME", "Find the shortest line for this cycle time (type I)."),
    _option("mated_stations", "N", "Find the shortest cycle for this length (type II).", type=int),
    _option("one_sided", None, "The line has stations on one side only.", is_flag=True),
    _option("demand", "[MODEL=]N", "Units, in all or per model.", multiple=True, callback=_demand),
    _option("available_time", "TIME", "Working time for the demand, as in 7.5h. Sets the cycle."),
    _option("time_unit", "UNIT", "The unit of the task times: s, min, h, ..."),
    click.option(
        "--from",
        "--from-plan",
        "from_plan",
        metavar="FILE",
        help="Rebalance this plan. Its settings still hold, and edits by hand are pinned.",
    ),
    _option("without", "NAME", "Drop that plan's rule, cap or closure. Repeatable.", multiple=True),
    *map(_setting_option, BUILT_IN),
    _option("reader", "NAME", "The format, if it is not recognised."),
)


@functools.cache
def _plugins_options() -> list[Callable[[Any], Any]]:
    """A flag for each plugin's setting, and each field of a reader that has a text of help."""
    settings, readers, options = Registry(only="setting"), Registry(only="reader"), {}
    for name in settings.names("setting"):
        setting = settings.entry("setting", name).component
        if name in _TAKEN:
            notice(
                f"A plugin's setting gets no flag, since talb has one called {flag_of(setting)}."
            )
        elif not isinstance(setting, BuiltIn):
            options[name] = _setting_option(setting)
    for name in readers.names("reader"):
        for key, field in fields(readers.entry("reader", name).component).items():
            if "help" in field.metadata:
                kind = int if field.type in (int, int | None) else str
                metavar, text = field.metadata.get("metavar", "NAME"), field.metadata["help"]
                options[key] = _option(key, metavar, text, type=kind, multiple=field.default == ())
    return list(options.values())


class _Parameters(list[click.Parameter]):
    """A command's parameters, among which our newer flags give way to the command's own.

    `talb sweep` had `--from` first, and another's command may have too. Click appends those that
    are declared above `reading_options`.
    """

    _NEWER = ("from_plan", "without", "pin")

    def __init__(self, parameters: list[click.Parameter]) -> None:
        self._ours = [p for p in parameters[-len(_all_options()) :] if p.name in self._NEWER]
        super().__init__(parameters)
        for parameter in parameters[: -len(_all_options())]:
            self._give_way_to(parameter)

    def append(self, parameter: click.Parameter) -> None:
        self._give_way_to(parameter)
        super().append(parameter)

    def _give_way_to(self, theirs: click.Parameter) -> None:
        for ours in (ours for ours in self._ours if ours in self):
            ours.opts = [flag for flag in ours.opts if flag not in theirs.opts]
            if not ours.opts or ours.name == theirs.name:
                self.remove(ours)


def _all_options() -> list[Callable[[Any], Any]]:
    return [*_OPTIONS, *_plugins_options()]


def reading_options(command: Command) -> Command:
    """Give a click command the flags with which `talb solve` reads a problem.

    Their values can be passed on as they come: `talbcore.read(path, **options)`.

    Args:
        command: The command or its function, as for any click decorator.
    """
    for option in reversed(_all_options()):
        command = option(command)
    holder = "params" if isinstance(command, click.Command) else "__click_params__"
    setattr(command, holder, _Parameters(getattr(command, holder)))
    return command


def rule_and_goal_options(command: Command) -> Command:
    for setting in reversed(BUILT_IN):
        if setting.name in ("rules", "then", "minimise", "at_most", "close"):
            command = _setting_option(setting)(command)
    return command


def notice(text: str) -> None:
    click.echo(printable(text), err=True)


def load(path: str | Path, **options: Any) -> Problem:
    """Reads an instance, and says on standard error how it was understood."""
    from talb_app._files.reading import read

    return read(path, on_notice=notice, **options)


def input_files(path: str | Path, **options: Any) -> list[str | Path]:
    """All the files that `load` reads, which no output may replace."""
    return [path, *(v for v in options.values() if isinstance(v, str) and os.path.isfile(v))]
