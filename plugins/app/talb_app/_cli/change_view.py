"""The current line beside a new one: their loads, their key figures, and the moves between them."""

from collections.abc import Iterator

from rich.table import Column, Table
from rich.text import Text

from talb_app._cli.terminal import console
from talb_app._reports.change import Change
from talb_app._reports.words import printable
from talbcore._model.problem import Problem
from talbcore._model.solution import Solution
from talbcore._model.time import Time


def show_change(problem: Problem, line: Solution, change: Change) -> None:
    screen = console()
    loads = _load_bars(problem, change, line, screen.width, screen.options.ascii_only)
    for part in (loads, "", _key_figures(change), "", *_moves(change), ""):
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


def _moves(change: Change) -> Iterator[Table | Text]:
    yield Text(change.title, "bold")
    if change.rows:
        titles = "Task", "Name" if any(name for _, name, _, _ in change.rows) else "", "From", "To"
        table = _table(*(Column(title, overflow="fold") for title in titles))
        for row in change.rows:
            table.add_row(*map(printable, row))
        yield table
    yield from map(Text, change.renumbered)
