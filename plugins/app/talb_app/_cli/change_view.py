"""The current line beside a new one: loads, key figures, moves, and the sheets to print again."""

from collections import defaultdict
from collections.abc import Iterator

from rich.table import Column, Table
from rich.text import Text

from talb_app._cli.terminal import console
from talb_app._reports.change import Change
from talb_app._reports.words import printable
from talbcore._model.problem import Problem
from talbcore._model.solution import Solution
from talbcore._model.time import Time

_MOST_MOVES = 20


def show_change(problem: Problem, line: Solution, change: Change, details: bool) -> None:
    screen = console()
    if details:
        screen.print(_load_bars(problem, change, line, screen.width, screen.options.ascii_only))
        screen.print()
    parts = _key_figures(change), "", *_moves(change, details), "", *_staff(change)
    for part in (*parts, *_reprints(change), ""):
        screen.print(part)


def _table(*columns: str | Column) -> Table:
    return Table(*columns, box=None, pad_edge=False, header_style="bold")


def _load_bars(
    problem: Problem, change: Change, line: Solution, width: int, ascii_only: bool
) -> Table:
    full, wait, idle, limit = "#~.|" if ascii_only else "■░·│"
    before, after = change.work
    loads, ends = zip(*before.values(), *after.values(), strict=True)
    digits = max(len(str(load)) for load in loads)
    cells = max(5, min(40, (width - 20) // 2 - digits - 3))
    scale = cells / float(max(line.cycle_time, *ends))
    in_cycle = round(float(line.cycle_time) * scale)

    def bar(load: Time, end: Time, style: str) -> Text:
        overruns, length = end > line.cycle_time, round(float(end) * scale)
        length = max(length, in_cycle + 1) if overruns else length  # However little.
        busy = length if load == end else round(float(load) * scale)
        row = (full * busy + wait * (length - busy)).ljust(in_cycle, idle)
        return Text.assemble(
            (f"{load:>{digits}} ", "red" if overruns else ""),
            (row[:in_cycle], style),
            (limit + row[in_cycle:], "red" if overruns else "dim"),
        )

    table = _table(Column("", justify="right", style="bold"), "Load before", "Load after")
    for name, old, new in change.places:
        bars = (
            bar(*before[old], "#8d99a8") if old else "",
            bar(*after[new], "#5fa8d3") if new else "",
        )
        table.add_row(name.replace(" (renumbered ", " > ").rstrip(")"), *bars)
    note = f"{limit} cycle time {line.cycle_time} {printable(problem.unit)}".rstrip()
    whose = "; the heaviest model's loads" if problem.model_count > 1 else ""
    whose = "; the average product's loads" if problem.overload else whose
    table.caption = Text(note + whose, "dim")
    table.caption_justify = "left"
    return table


def _key_figures(change: Change) -> Table:
    table = _table(Column(style="dim"), *(Column(t, justify="right") for t in ("Before", "After")))
    for title, before, after in change.figures:
        table.add_row(printable(title), str(before), str(after))
    return table


def _moves(change: Change, details: bool) -> Iterator[Table | Text]:
    yield Text(change.title, "bold")
    if change.rows:
        titles = "Task", "Name" if any(name for _, name, _, _ in change.rows) else "", "From", "To"
        table = _table(*(Column(title, overflow="fold") for title in titles))
        rows = change.rows if details else change.rows[:_MOST_MOVES]
        for row in rows:
            table.add_row(*map(printable, row))
        yield table
        if more := len(change.rows) - len(rows):
            yield Text(f"and {more:,} more, which --details lists")
    yield from map(Text, change.renumbered)


def _staff(change: Change) -> Iterator[Table | str]:
    if change.staff:
        titles = "Who changes station", "From", "To"
        table = _table(*(Column(title, overflow="fold") for title in titles))
        for row in change.staff:
            table.add_row(*map(printable, row))
        yield from (table, "")


def _reprints(change: Change) -> Iterator[Table | Text]:
    yield Text(change.reprints_title, "bold")
    stations = defaultdict(list)
    for station, causes in change.reprints.items():
        stations[", ".join(causes)].append(station)
    if stations:
        table = _table("What changed", "Stations")
        for what, names in stations.items():
            table.add_row(what, ", ".join(names))
        yield table
