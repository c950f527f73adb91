"""Fair, resumable comparisons, with statistics and reports."""

from typing import TYPE_CHECKING

import talbcore
from talb_compare._api import compare, report, run_experiment, verify
from talb_compare._reports.report import Report

if TYPE_CHECKING:
    import click

TALB_API = 4

__all__ = ["Report", "compare", "report", "run_experiment", "verify"]


@talbcore.hookimpl
def talb_commands() -> "list[click.Command]":
    from talb_compare import _commands

    return [_commands.compare, _commands.report, _commands.verify, _commands.instances]
