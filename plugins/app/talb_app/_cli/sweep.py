"""`talb sweep`."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any

import click

import talbcore
from talb_app._cli.inputs import input_files, load, notice, reading_options
from talb_app._cli.options import json_option, search_options, split_options
from talb_app._cli.terminal import INTERRUPTED, NO_LINE, console
from talbcore._errors import InputError
from talbcore._model.problem import Problem
from talbcore._model.time import json_number
from talbcore._model.validation import MAX_MATED_STATIONS

if TYPE_CHECKING:
    from talbcore._search.result import Result

_LENGTH = click.IntRange(1, MAX_MATED_STATIONS)


@click.command()
@click.argument("instance")
@click.option("--from", "first", type=_LENGTH, default=1, metavar="N", help="Default: 1.")
@click.option(
    "--to",
    "last",
    type=_LENGTH,
    metavar="N",
    help="Default: the length at which the longest task sets the cycle time.",
)
@search_options
@click.option(
    "-o",
    "--output",
    "outputs",
    multiple=True,
    metavar="FILE",
    help="Also write the lines here, by suffix: .html .xlsx .json. Repeatable.",
)
@json_option
@reading_options
def sweep(
    instance: str,
    first: int,
    last: int | None,
    outputs: tuple[str, ...],
    as_json: bool,
    **options: Any,
) -> None:
    """Find the best cycle time for each number of mated stations in a range.

    The budget is for each length. The most efficient line is marked.
    """
    from talb_app._cli.progress import progress_display

    search, reading = split_options(options)
    if any(
        reading[name] is not None for name in ("cycle_time", "mated_stations", "available_time")
    ):
        raise InputError("sweep finds the cycle times itself; give the lengths by --from and --to")
    talbcore.check_outputs(outputs, input_files(instance, **reading), several=True)
    problem = load(instance, **reading | {"mated_stations": last or MAX_MATED_STATIONS})
    last = last or max(first, _longest_useful(problem))
    if first > last:
        raise InputError(f"--from {first} is above --to {last}")
    results = []
    interrupted = False
    try:
        with progress_display(problem) as on_progress:
            for result in talbcore.sweep(
                problem, range(first, last + 1), on_progress=on_progress, **search
            ):
                results.append(result)
                interrupted = result.interrupted
    except KeyboardInterrupt:  # between two runs
        if not results:
            raise
        interrupted = True
    if not results:
        raise InputError(f"the rules need more than {last} mated stations; give a higher --to")
    for text in dict.fromkeys(text for result in results for text in result.notices):
        notice(text)
    if skipped := (results[0].problem.mated_stations or first) - first:
        notice(f"Skipped the first {skipped} length(s): they are too short for the named stations.")
    solved = [result for result in results if result.solution]
    for result in solved:
        if result.solution and (
            warning := talbcore.Workplace.takt_warning(problem, result.solution)
        ):
            notice(f"Length {result.problem.mated_stations}: {warning}")
    best = max(solved, key=_efficiency, default=None)
    if as_json:
        most_efficient = best.problem.mated_stations if best else None
        lines = [result.to_json() for result in results]
        click.echo(json.dumps({"format": 1, "most_efficient": most_efficient, "lines": lines}))
    else:
        _show(results, best)
    _write(solved, outputs)
    if interrupted or not solved:
        click.get_current_context().exit(INTERRUPTED if interrupted else NO_LINE)


def _write(solved: list[Result], outputs: tuple[str, ...]) -> None:
    lines = {
        f"Length {result.problem.mated_stations}": talbcore.Point(
            (result.stations or 0, json_number(result.cycle_time or 0)), (False, False), result
        )
        for result in solved
    }
    for path in outputs:
        if lines:
            talbcore.write_lines(lines, ["talbcore/stations", "talbcore/cycle-time"], path)
        notice(f"Wrote {path}" if lines else f"Did not write {path}: there is no line")


def _longest_useful(problem: Problem) -> int:
    arrays = problem.arrays
    capacity = int(arrays.times.max()) * arrays.side_count
    named = max(int(arrays.fixed.max()) + 1, int(arrays.closed[:, 0].max(initial=-2)) + 2)
    return max(-(-int(arrays.times.sum(axis=0).max()) // capacity), named)


def _efficiency(result: Result) -> float:
    from talb_app._reports.metrics import metrics

    return metrics(result.problem, result.solution).efficiency if result.solution else 0.0


def _show(results: list[Result], best: Result | None) -> None:
    from rich.table import Column, Table

    titles = ("Length", "Stations", "Cycle time", "Bound", "Efficiency")
    table = Table(*(Column(t, justify="right") for t in titles), "Status", box=None, pad_edge=False)
    for result in results:
        cells = (
            result.problem.mated_stations,
            result.stations,
            result.cycle_time,
            result.lower_bound,
        )
        table.add_row(
            *("-" if cell is None else str(cell) for cell in cells),
            f"{_efficiency(result):.2%}" if result.solution else "-",
            result.status + (", most efficient" if result is best else ""),
            style="bold green" if result is best else None,
        )
    console().print(table, f"\n{results[0].method.label}, seed {results[0].seed}")
