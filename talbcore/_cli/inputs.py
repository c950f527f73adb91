"""The options that say how to read an instance, for every command that reads one."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from talbcore._errors import InputError
from talbcore._files import read
from talbcore._files.goal import Demand
from talbcore._model.problem import Problem

Command = TypeVar("Command", bound=Callable[..., Any])


def _demand(_context: object, _option: object, items: tuple[str, ...]) -> Demand | None:
    pairs = [item.rpartition("=") for item in items]
    if any("," in value for _, _, value in pairs):
        raise InputError("--demand: write the number without a comma, and one --demand per model")
    named = {name.strip(): value for name, equals, value in pairs if equals}
    if named and len(named) != len(items):
        raise InputError("--demand: name each model once, as in --demand A=300 --demand B=100")
    return named or items or None


_OPTIONS = (
    click.option(
        "--cycle-time", metavar="TIME", help="Find the shortest line for this cycle time (type I)."
    ),
    click.option(
        "--mated-stations",
        type=int,
        metavar="N",
        help="Find the shortest cycle time for this length of line (type II).",
    ),
    click.option("--one-sided", is_flag=True, help="The line has stations on one side only."),
    click.option(
        "--demand",
        multiple=True,
        metavar="[MODEL=]N",
        callback=_demand,
        help="Units to make, in all or of one model. Repeat it for each model.",
    ),
    click.option(
        "--available-time",
        metavar="TIME",
        help="Working time for the demand, such as 7.5h. Sets the cycle time.",
    ),
    click.option("--time-unit", metavar="UNIT", help="The unit of the task times: s, min, h, ..."),
    click.option("--sheet", metavar="NAME", help="The sheet that lists the tasks."),
    click.option("--header-row", type=int, metavar="N", help="The row of the tasks' headings."),
    click.option(
        "--time-column",
        multiple=True,
        metavar="HEADING",
        help="The column of task times. Repeat it for one column per model.",
    ),
    click.option(
        "--column",
        multiple=True,
        metavar="ROLE=HEADING",
        help="What a column holds: id, name, side, predecessors, successors, ..., or ignore.",
    ),
    click.option(
        "--decimal", type=click.Choice(["point", "comma"]), help="The table's decimal mark."
    ),
    click.option("--precedence", metavar="FILE", help="A second file, with the precedence."),
    click.option(
        "--precedence-sheet", multiple=True, metavar="NAME", help="The sheet with the precedence."
    ),
    click.option("--file-encoding", metavar="NAME", help="Such as cp1252, if the guess is wrong."),
    click.option(
        "--ignore-section",
        multiple=True,
        metavar="NAME",
        help="Read tagged text without this section.",
    ),
    click.option("--reader", metavar="NAME", help="The format, if it is not recognised."),
)


def reading_options(command: Command) -> Command:
    """Give a click command the flags with which `talb solve` reads a problem.

    Their values can be passed on as they come: `talbcore.read(path, **options)`.
    """
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


def notice(text: str) -> None:
    click.echo(text, err=True)


def load(path: str | Path, **options: Any) -> Problem:
    """Reads an instance, and says on standard error how it was understood."""
    return read(path, on_notice=notice, **options)


def input_files(path: str | Path, **options: Any) -> list[str | Path]:
    """All the files that `load` reads, which no output may replace."""
    return [path, *filter(None, [options.get("precedence")])]
