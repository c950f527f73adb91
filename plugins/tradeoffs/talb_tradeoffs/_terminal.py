"""The tables that `talb front` and `talb contrast` print."""

import shutil
import sys
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from typing import Any

from rich.console import Console
from rich.table import Column, Table

from talb_tradeoffs._overview import Overview, shown
from talbcore import Point, Result, counted, printable

_MOST_MOVES = 40


def show_front(result: Result, lines: Mapping[str, Point]) -> None:
    console = _console()
    if not lines:
        found = f"No line exists: {result.reason}." if result.reason else "No valid line was found."
        console.print(printable(found))
        return
    overview = Overview(lines, result.problem.front)
    figures, rows = overview.figures, []
    texts = [figure.texts for figure in figures]
    for index, (name, point) in enumerate(lines.items()):
        marks = [*("*" if proven else " " for proven in point.proven), *[""] * len(figures)]
        rows.append([name, *(column[index] + marks[k] for k, column in enumerate(texts))])
    titles = ["Line", *(f"{goal.title} " for goal in figures[: len(overview.goals)])]
    titles += [figure.title for figure in figures[len(overview.goals) :]]
    # On a narrow screen the last figures give way, so that the others stay legible.
    ends = accumulate(2 + max(map(len, column)) for column in zip(titles, *rows, strict=True))
    count = max(1 + len(overview.goals), sum(end <= console.width + 2 for end in ends))
    console.print(_table(titles[:count], [row[:count] for row in rows]), "")
    _warn(console, overview)
    ending = ", interrupted" if result.interrupted else ""
    run = f"{result.method.label}, seed {result.seed}, {result.seconds:.1f} s{ending}"
    console.print(printable(f"{counted(len(lines), 'line')}: {run}."))
    if any(any(point.proven) for point in lines.values()):
        console.print("* It is proven that no line is lower in this goal.")
    if all(result.front[0].proven):
        console.print("This line is the lowest in every goal, so it is the whole front.")
    else:
        console.print("These are the best lines found. Better ones may exist.")


def show_contrast(lines: Mapping[str, Point], goals: Sequence[Any]) -> None:
    console, overview = _console(), Overview(lines, goals)
    rows = overview.rows
    figures = [[figure.title, *figure.texts] for figure in overview.figures]
    console.print(_table(["", *lines], figures), "")
    _warn(console, overview)
    for row, settings in zip(rows, overview.settings, strict=True):
        if settings:
            console.print(printable(f"{row.name} is held to {settings}."))
    loads = [
        [
            overview.station(place),
            *(shown(max(row.loads[place].work) if place in row.loads else None) for row in rows),
        ]
        for place in overview.places
    ]
    whose = ", of the heaviest model" if overview.problem.model_count > 1 else ""
    if any(overview.settings):
        console.print()
    console.print(printable(overview.with_unit("Loads")) + whose)
    console.print(_table(["Station", *lines], loads))
    if moves := overview.moves:
        console.print("\n" + printable(f"Moves from {overview.origin}"))
        cells = [[f"{task} {name}"[:40], *rest] for task, name, *rest in moves[:_MOST_MOVES]]
        console.print(_table(["Task", "From", *lines], cells))
        if len(moves) > _MOST_MOVES:
            console.print(f"and {len(moves) - _MOST_MOVES} more, which --output FILE.xlsx lists")


def _warn(console: Console, overview: Overview) -> None:
    for row in overview.rows:
        if warning := row.warning:
            console.print(printable(f"Line {row.name}: {warning}"), "", style="bold red")


def _table(titles: Sequence[str], rows: Iterable[Sequence[str]]) -> Table:
    first, *others = map(printable, titles)
    columns = (Column(title, justify="right", overflow="fold") for title in others)
    table = Table(Column(first, overflow="fold"), *columns, box=None, pad_edge=False)
    for row in rows:
        table.add_row(*map(printable, row))
    return table


def _console() -> Console:
    """It takes no text for markup."""
    width = None if sys.stdout.isatty() else shutil.get_terminal_size((160, 24)).columns
    return Console(markup=False, highlight=False, emoji=False, width=width)
