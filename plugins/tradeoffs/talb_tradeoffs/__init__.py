"""Trade-offs: a front of lines for several goals, and saved lines side by side."""

import click

import talbcore
from talb_tradeoffs import _commands, _epsilon, _writers
from talb_tradeoffs._api import contrast, front

__all__ = ["contrast", "front"]

TALB_API = 4


@talbcore.hookimpl
def talb_algorithms() -> list[type]:
    return [_epsilon.EpsilonConstraint]


@talbcore.hookimpl
def talb_writers() -> list[type]:
    return [_writers.PageWriter, _writers.WorkbookWriter]


@talbcore.hookimpl
def talb_commands() -> list[click.Command]:
    return [_commands.front, _commands.contrast]
