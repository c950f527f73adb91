"""The search's progress on standard error, and the report on standard output."""

import contextlib
import math
import shutil
import sys
from collections.abc import Callable, Iterator

import click
from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn
from rich.table import Table

import talbcore
from talb_sequence import _words
from talb_sequence._report import BuildSequence
from talb_sequence._search import Standing

_STATIONS_SHOWN, _UNITS_SHOWN = 10, 200
_PLAIN_EVERY = 1.0


@contextlib.contextmanager
def progress(unit: str) -> Iterator[Callable[[Standing], None]]:
    """Live on a terminal. Elsewhere, a line for a better stop time, at most once a second."""
    said_at, said = -math.inf, math.inf

    def text(standing: Standing) -> str:
        stop_time = f"{_words.figure(standing.stop_time)} {talbcore.printable(unit)}".strip()
        return f"stop time {stop_time}  {talbcore.counted(standing.evaluations, 'evaluation')}"

    def say(standing: Standing) -> None:
        nonlocal said_at, said
        if standing.stop_time < said and standing.seconds - said_at >= _PLAIN_EVERY:
            said_at, said = standing.seconds, standing.stop_time
            click.echo(f"{standing.seconds:6.1f} s  {text(standing)}", err=True)

    if not sys.stderr.isatty():
        yield say
        return
    columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), BarColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task(
            "Simulating. A first run also compiles, outside the time limit", total=1
        )
        yield lambda now: bar.update(task, completed=now.spent, description=text(now))


def show(day: BuildSequence) -> None:
    width = None if sys.stdout.isatty() else shutil.get_terminal_size((100, 24)).columns
    console = Console(markup=False, highlight=False, emoji=False, width=width)
    console.print(talbcore.printable(_words.setting(day)), style="dim")
    console.print(talbcore.printable(_words.verdict(day)), style="bold", end="\n\n")
    console.print(_drawn(_words.comparison(day)))
    if day.stops:
        table = _words.stations(day)
        console.print(f"\n{table.title}", style="bold")
        console.print(_drawn(table._replace(rows=table.rows[:_STATIONS_SHOWN])))
        if (more := len(table.rows) - _STATIONS_SHOWN) > 0:
            console.print(f"and {more} more, which the page and the workbook list.")
        console.print(table.note, style="dim")
    if not day.as_given:
        ids = ", ".join(map(str, day.sequence[:_UNITS_SHOWN]))
        if (more := len(day.products) - _UNITS_SHOWN) > 0:
            ids += f" and {more:,} more"
        console.print("\nSequence", style="bold")
        console.print(talbcore.printable(ids))
        run = f"{talbcore.counted(day.evaluations, 'evaluation')} in {day.seconds:.1f} s"
        ending = ", interrupted" if day.interrupted else ""
        console.print(f"\n{run}, seed {day.seed}{ending}", style="dim")


def _drawn(table: _words.Table) -> Table:
    drawn = Table(box=None, pad_edge=False, header_style="dim")
    for heading, *values in zip(table.headings, *table.rows, strict=True):
        drawn.add_column(
            talbcore.printable(str(heading)),
            justify="right" if _words.are_figures(values) else "left",
            overflow="fold",
        )
    for row in table.rows:
        drawn.add_row(*(talbcore.printable(_words.figure(value)) for value in row))
    return drawn
