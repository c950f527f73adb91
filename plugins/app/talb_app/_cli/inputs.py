"""The options that say how to read an instance, for every command that reads one."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from talb_app._reports.words import printable
from talbcore._errors import InputError
from talbcore._model.problem import Problem
from talbcore._plugins.components import fields
from talbcore._plugins.registry import Registry

if TYPE_CHECKING:
    from talb_app._files.given import Demand

Command = TypeVar("Command", bound=Callable[..., Any])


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


_TERMS = (
    click.option(
        "--rule",
        "rules",
        multiple=True,
        metavar="NAME",
        help="A further condition, as in limit:column=Strain,most=16. Repeatable.",
    ),
    _option("then", "NAME", "An objective that breaks ties, or none. Repeatable.", multiple=True),
    _option("minimise", "NAME", "An objective that comes before the problem's own goal."),
    _option("at_most", "GOAL VALUE", "A cap on an objective. Repeatable.", nargs=2, multiple=True),
    _option("close", "STATIONS", "Nobody works at these, as in 3R or 3R,5.", multiple=True),
)
_OPTIONS = (
    _option("cycle_time", "TIME", "Find the shortest line for this cycle time (type I)."),
    _option("mated_stations", "N", "Find the shortest cycle for this length (type II).", type=int),
    _option("one_sided", None, "The line has stations on one side only.", is_flag=True),
    _option("demand", "[MODEL=]N", "Units, in all or per model.", multiple=True, callback=_demand),
    _option("available_time", "TIME", "Working time for the demand, as in 7.5h. Sets the cycle."),
    _option("time_unit", "UNIT", "The unit of the task times: s, min, h, ..."),
    _option("overload", "SHARE", "Let models overrun the cycle by 25%, say, or by any."),
    *_TERMS,
    _option("current", "FILE", "The current line, to move few tasks from."),
    _option("max_moves", "N", "Move at most this many tasks.", type=int),
    _option("lock", "STATIONS", "These keep their tasks and order, as in 2L,5.", multiple=True),
    _option("keep_numbers", None, "Never renumber the current stations.", is_flag=True),
    _option("reader", "NAME", "The format, if it is not recognised."),
)


@functools.cache
def _readers_options() -> list[Callable[[Any], Any]]:
    """A flag for each field of an installed reader that has a text of help."""
    readers, options = Registry(only="reader"), {}
    for name in readers.names("reader"):
        for key, field in fields(readers.entry("reader", name).component).items():
            if "help" in field.metadata:
                kind = int if field.type in (int, int | None) else str
                metavar, text = field.metadata.get("metavar", "NAME"), field.metadata["help"]
                options[key] = _option(key, metavar, text, type=kind, multiple=field.default == ())
    return list(options.values())


def reading_options(command: Command) -> Command:
    """Give a click command the flags with which `talb solve` reads a problem.

    Their values can be passed on as they come: `talbcore.read(path, **options)`.
    """
    for option in reversed((*_OPTIONS, *_readers_options())):
        command = option(command)
    return command


def rule_and_goal_options(command: Command) -> Command:
    return functools.reduce(lambda inner, option: option(inner), reversed(_TERMS), command)


def notice(text: str) -> None:
    click.echo(printable(text), err=True)


def load(path: str | Path, **options: Any) -> Problem:
    """Reads an instance, and says on standard error how it was understood."""
    from talb_app._files.reading import read

    return read(path, on_notice=notice, **options)


def input_files(path: str | Path, **options: Any) -> list[str | Path]:
    """All the files that `load` reads, which no output may replace."""
    return [path, *(v for v in options.values() if isinstance(v, str) and os.path.isfile(v))]
