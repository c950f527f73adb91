"""`talb compare`, `talb report`, `talb verify` and `talb instances`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

import talbcore
from talb_compare._common import BLOCKS, CPU_LIMIT, NAME, PATIENCE, RUNS

_Command = TypeVar("_Command", bound=Callable[..., None])
_FILE = click.Path(dir_okay=False, path_type=Path)
_FOLDER = click.Path(file_okay=False, path_type=Path)
_POSITIVE = click.FloatRange(0, min_open=True)
_COUNT = click.IntRange(1)
_WORKERS = click.option("--workers", type=_COUNT, default=1, help="Local processes. Default: 1.")
_PATIENCE = click.option(
    "--patience",
    type=_POSITIVE,
    default=PATIENCE,
    metavar="SECONDS",
    help=f"How long a run may hang before it fails. Default: {PATIENCE:g}.",
)


def _several(*names: str, **settings: Any) -> Callable[[_Command], _Command]:
    return click.option(*names, multiple=True, **settings)


def _reporting(command: _Command) -> _Command:
    options = [
        click.option(
            "--reference",
            metavar="best|bound|FILE",
            help="Measure RPD against the best known value (default), the lower bound, or your own "
            "table with the columns Instance, Best and Bound.",
        ),
        click.option(
            "--blocks",
            type=click.Choice(BLOCKS),
            help="What the tests take as paired observations. Default: instances.",
        ),
        _several("--output", "-o", type=_FILE, help="Write .html, .md, .tex, .csv or .json."),
        click.option("--json", "as_json", is_flag=True, help="Print JSON instead of tables."),
    ]
    for option in reversed(options):
        command = option(command)
    return command


@click.command()
@click.argument(
    "sources", metavar="INSTANCE... | EXPERIMENT.toml", nargs=-1, required=True, type=Path
)
@click.option("--store", required=True, type=_FILE, help="The SQLite file that keeps the runs.")
@_several("--algorithm", "-a", metavar="SPEC", help="As in sa:cooling=0.9.")
@_several("--encoding", "-e", metavar="SPEC")
@_several("--decoder", "-d", metavar="SPEC")
@_several("--objective", "-O", metavar="SPEC")
@_several("--goal", "goals", metavar="SPEC", help="Give two or three to compare fronts.")
@_several("--iterative", type=bool, metavar="on|off", help="The iterative mechanism of type II.")
@_several("--foresight", type=bool, metavar="on|off", help="Default: on, unless --as-published.")
@click.option("--as-published", is_flag=True, help="Give each algorithm its paper's other parts.")
@click.option("--runs", type=_COUNT, help=f"Of each method on each instance. Default: {RUNS}.")
@click.option("--seed", type=click.IntRange(0), help="The base of all runs' seeds. Default: 0.")
@_several("--max-evaluations", type=_COUNT, help="Budget in evaluations: repeatable results.")
@_several("--time-limit", type=_POSITIVE, metavar="SECONDS", help="Budget in wall time.")
@_several(
    "--cpu-limit",
    type=_POSITIVE,
    metavar="SECONDS",
    help=f"Budget in CPU time. Default: {CPU_LIMIT:g}.",
)
@_several("--tau", type=_POSITIVE, help="Budget of n × n × tau ms of CPU time for n tasks.")
@click.option(
    "--instances",
    type=_FOLDER,
    help="Where an experiment file's patterns start. Default: its folder.",
)
@click.option("--name", help=f"The experiment's name in the store. Default: the file's, or {NAME}.")
@_WORKERS
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead.")
@_PATIENCE
@click.option("--retry-failed", is_flag=True, help="Do the failed runs again.")
@_several("--rerun", metavar="LABEL", help="Do these methods' runs again; * is a wildcard.")
@click.option("--dry-run", is_flag=True, help="Say what would be run, and stop.")
@_reporting
@talbcore.reading_options
def compare(**flags: Any) -> None:
    """Compare methods fairly, on instances or as an experiment file says.

    Repeat -a, -e, -d, -O, --iterative and --foresight to run every combination. Repeat a budget to
    run the largest and report each. Runs that the store holds are not done again.
    """
    from talb_compare._actions import compare_action

    click.get_current_context().exit(compare_action(flags))


@click.command()
@click.argument("store", type=_FILE)
@click.option("--experiment", metavar="NAME", help="Default: the one that ran last.")
@click.option(
    "--at",
    type=click.FloatRange(0, 1, min_open=True),
    default=1.0,
    metavar="SHARE",
    help="Read the runs at this share of their budget, as in 0.25.",
)
@_reporting
@click.option("--figures", type=_FOLDER, help="Write the figures here as PDF, SVG and PNG.")
@click.option("--lines", type=_FOLDER, help="Write each instance's best line here as JSON.")
def report(**flags: Any) -> None:
    """Tables, statistics and figures of a stored comparison, finished or not."""
    from talb_compare._actions import report_action

    report_action(flags)


@click.command()
@click.argument("store", type=_FILE)
@click.option(
    "--rerun",
    metavar="N|all",
    help="Also repeat this many of the runs that had an evaluation budget, drawn at random.",
)
@_WORKERS
@_PATIENCE
@click.option("--json", "as_json", is_flag=True, help="Print the findings as JSON.")
def verify(**flags: Any) -> None:
    """Check a stored comparison: each line against its problem, each figure against its line.

    It needs only the store, never changes it, and runs no code from it. The exit status is 0 if
    everything agrees, and 1 if something differs or could not be checked.
    """
    from talb_compare._actions import verify_action

    click.get_current_context().exit(verify_action(flags))


@click.command()
@click.argument("folder", type=_FOLDER)
@click.option(
    "--from",
    "copy",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="Clone nothing: this folder holds the repositories, or type1 and type2.",
)
def instances(folder: Path, copy: Path | None) -> None:
    """Fetch the public benchmark into FOLDER, and derive the papers' other sets from it."""
    from talb_compare._instances import lay_out

    for line in lay_out(folder, copy):
        click.echo(talbcore.printable(line))
