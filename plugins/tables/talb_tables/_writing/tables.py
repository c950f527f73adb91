"""Writes tables, and a problem as tables that read back the same. Text stays text."""

import csv
import functools
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeAlias

import attrs

import talbcore
from talb_tables._cells.headings import heading
from talb_tables._cells.sheets import Cell, References
from talb_tables._cells.words import DATA, TIE, VERSION_LABEL, fold
from talb_tables._problem.figures import FORMAT
from talbcore import InputError, Notation, Problem, cleaned

Value: TypeAlias = str | int | float | Decimal
Row: TypeAlias = Sequence[Value]

FONT = "Arial"
"""Every system has it, or one of the same widths, so that a sheet prints as it was laid out."""
_FORMULA = re.compile(r"'*[=+\-@]")
RESTRICTIONS = {
    "fixed": "Fixed station",
    "together": "Same station as",
    "separate": "Not same station as",
    "apart": "Not same mated station as",
    "synchronous": "Synchronous with",
}


def per_model(problem: Problem, *labels: str) -> list[str]:
    """Headings such as `Time (s)` or `Time, model Sedan (s)`."""
    unit = f" ({problem.unit})" if problem.unit else ""
    names = problem.models or [str(number + 1) for number in range(problem.model_count)]
    if problem.model_count == 1 and not problem.models:
        return [label + unit for label in labels]
    if not Notation.unit(problem.unit):  # It would read back as part of the model's name.
        unit = ""
    return [f"{label}, model {name}{unit}" for label in labels for name in names]


def write_table(problem: Problem, path: Path, help_rows: Sequence[Row]) -> None:
    """Writes a problem as a table that reads back the same.

    With `help_rows`, a workbook gets a sheet of help and every restriction's column.
    """
    settings, table = _settings(problem), _tasks(problem, bool(help_rows))
    current: list[Row] = [("Task", "Current mated station", "Current side"), *problem.current]
    if path.suffix == ".xlsx":
        book = new_workbook()
        sheet = add_sheet(book, "Tasks", table)
        for column in range(1, len(table[0]) + 1):
            if all(isinstance(row[column - 1], str) for row in table[: len(problem.tasks) + 1]):
                # As text, so that a spreadsheet makes neither a number of 4,6 nor a date of 1-2.
                sheet.column_dimensions[sheet.cell(1, column).column_letter].number_format = "@"
                for row in range(2, len(table) + 1):
                    sheet.cell(row, column).number_format = "@"
        add_sheet(book, "Line", settings, header=False)
        if problem.current:
            add_sheet(book, "Current line", current)
        if help_rows:
            add_sheet(book, "Help", help_rows)
        book.save(path)
    else:
        save_csv([*settings, (), *table, *([(), *current] if problem.current else [])], path)
    try:
        is_same = _essence(talbcore.read(path)) == _essence(problem)
    except InputError:
        is_same = False
    if not is_same:
        odd = [t.id for t in problem.tasks if t.id != cleaned(t.id) or set(t.id) & set(",;")]
        raise InputError(
            "this problem would not read back the same from a table; give the tasks plainer ids"
            + (f" than {odd[0]!r}" if odd else "")
        )


def _essence(problem: Problem) -> object:
    """What a table holds of a problem, with rates and crews spelt in one way."""
    count = problem.model_count
    tasks = [
        attrs.evolve(
            t, rates=((t.rates or (1,)) * count)[:count], side="E" if t.crew == 2 else t.side
        )
        for t in problem.tasks
    ]
    return attrs.evolve(problem.relaxed(), tasks=tasks).fingerprint, problem.current


def _settings(problem: Problem) -> list[Row]:
    rows: list[Row] = []
    if problem.cycle_time is not None:
        unit = f" ({problem.unit})" if Notation.unit(problem.unit) else ""
        rows.append((f"Cycle time{unit}", problem.cycle_time))
    if problem.mated_stations is not None:
        rows.append(("Mated stations", problem.mated_stations))
    if len(problem.demands) == 1:
        rows.append(("Demand", problem.demands[0]))
    has_rates = any(task.rates for task in problem.tasks)
    if problem.overload or has_rates:
        rows.append(("Overload", problem.overload or ""))
    is_new = problem.overload or has_rates or any(task.crew == 2 for task in problem.tasks)
    return [*rows, (VERSION_LABEL, FORMAT if is_new else 1)]


def _tasks(problem: Problem, all_columns: bool) -> list[Row]:
    lists: dict[tuple[str, str], list[str]] = defaultdict(list)
    for before, after in problem.precedence:
        lists["precedence", after].append(before)
    for task, number, side in problem.fixed:
        lists["fixed", task].append(f"{number}{side}")
    for kind in list(RESTRICTIONS)[1:]:
        for first, second in getattr(problem, kind):
            lists[kind, first].append(second)
    shown = {k: label for k, label in RESTRICTIONS.items() if all_columns or getattr(problem, k)}
    headings = {"precedence": "Predecessors", **shown}
    if all_columns:
        headings["exclusive"] = "Not at the same time as"
    rates = _rates(problem)
    data = list(
        dict.fromkeys(column for task in problem.tasks for column in (*task.data, *task.dashed))
    )
    data_headings = [DATA + column if _seems_more(problem, column) else column for column in data]
    further = [*headings.values(), *rates, *data_headings]
    rows: list[Row] = [("Task", "Name", *per_model(problem, "Time"), "Side", *further)]
    for each in problem.tasks:
        cells = ("; ".join(lists[kind, each.id]) for kind in headings)
        values = (each.data.get(column, "-" if column in each.dashed else "") for column in data)
        shares = (column.get(each.id, "") for column in rates.values())
        side = "L+R" if each.crew == 2 else each.side
        rows.append((each.id, each.name, *each.times, side, *cells, *shares, *values))
    if len(problem.demands) > 1:
        rows.append(("Demand", "", *problem.demands))
    return rows


def _rates(problem: Problem) -> dict[str, dict[str, str]]:
    """The columns of take rates, each with its cells by task."""
    tasks = [task for task in problem.tasks if task.rates]
    names = problem.models or range(1, problem.model_count + 1)
    is_by_model = any(len(task.rates) > 1 for task in tasks)
    labels = [f"Take rate, model {name}" for name in names] if is_by_model else ["Take rate"]
    return {
        label: {t.id: f"{Decimal(100 * t.rates[n % len(t.rates)]).normalize():f}%" for t in tasks}
        for n, label in enumerate(labels if tasks else ())
    }


def _seems_more(problem: Problem, column: str) -> bool:
    """Whether the reader could take a column of data for something else."""
    tasks = References((t.id for t in problem.tasks), {t.id: t.name for t in problem.tasks})
    cites = [tasks.resolves(Cell(str(t.data[column]))) for t in problem.tasks if column in t.data]
    is_partial = len(cites) < len(problem.tasks) or TIE.search(fold(column))
    is_used = heading(column).role not in ("", "quantity", "crew")  # Those two need a flag.
    return is_used or bool(is_partial and 2 * sum(cites) >= len(cites))


def save_csv(rows: Sequence[Row], path: Path) -> None:
    def field(value: Value) -> str:
        if not isinstance(value, str):
            return f"{Decimal(value).normalize():f}"
        text = cleaned(value)
        return f"'{text}" if _FORMULA.match(text) else text

    # Without the byte-order mark, Excel takes UTF-8 for the local code page.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, delimiter="\t" if path.suffix == ".tsv" else ",")
        writer.writerows(map(field, row) for row in rows)


def new_workbook() -> Any:
    import openpyxl
    from openpyxl.styles import Font
    from openpyxl.utils.indexed_list import IndexedList

    book: Any = openpyxl.Workbook()
    # Columns are measured in the default font, and openpyxl has no public way to set it.
    book._fonts = IndexedList([Font(name=FONT, sz=11)])
    book._named_styles["Normal"].font = Font(name=FONT, sz=11)
    book.remove(book.worksheets[0])
    book.properties.creator = "talb"
    return book


def add_sheet(
    book: Any, name: str, table: Sequence[Row], title: Sequence[str] = (), *, header: bool = True
) -> Any:
    """A table under a few lines of title, ready to read and to print."""
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.utils import get_column_letter

    font = functools.partial(Font, name=FONT, sz=11)
    sheet = book.create_sheet(name)
    top = len(title) + 2 if title else 1
    for number, line in enumerate(title, 1):
        _set(sheet.cell(number, 1), line)
        sheet.cell(number, 1).font = font(color="667085") if number > 1 else font(b=True, sz=14)
    indented = Alignment(horizontal="left", indent=1)
    widths: dict[int, int] = {}
    for number, row in enumerate(table, top):
        for column, value in enumerate(row, 1):
            _set(sheet.cell(number, column), value)
            if isinstance(value, str):  # Clear of a number that ends in the column before.
                sheet.cell(number, column).alignment = indented
            widths[column] = max(widths.get(column, 0), len(str(value)))
    for column, width in widths.items():
        sheet.column_dimensions[get_column_letter(column)].width = min(max(width + 4, 8), 90)
    if header:
        for cell in sheet[top][: len(table[0])]:
            is_number = isinstance(sheet.cell(top + 1, cell.column).value, int | float)
            cell.font = font(bold=True, color="FFFFFF")
            cell.fill = PatternFill("solid", start_color="1F3A5F")
            cell.alignment = Alignment(horizontal="right") if is_number else indented
        sheet.freeze_panes = f"A{top + 1}"
        sheet.print_title_rows = f"{top}:{top}"
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    return sheet


def shade(cells: Iterable[Any], colour: str) -> None:
    from openpyxl.styles import PatternFill

    fill = PatternFill("solid", start_color=colour)
    for cell in cells:
        cell.fill = fill


def escaped(text: str) -> str:
    """Text made safe for a workbook, where `_x1200_` would stand for the character U+1200."""
    return re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text)


def _set(cell: Any, value: Value) -> None:
    if not isinstance(value, str):
        cell.value = int(value) if value == int(value) else float(value)
    elif text := cleaned(value):
        cell.value = escaped(text)
        cell.data_type = "s"  # Otherwise =1+1 would be a formula, and #N/A an error.
        if _FORMULA.match(text):
            cell.quotePrefix = True
