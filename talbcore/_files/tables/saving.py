"""Rows of values to CSV or to a sheet. Text stays text, whatever it starts with."""

import csv
import functools
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeAlias

from talbcore._files.decoding import clean
from talbcore._model.time import Time, json_number

Row: TypeAlias = Sequence[str | Time | float]

_FORMULA = re.compile(r"'*[=+\-@]")


def save_csv(rows: Sequence[Row], path: Path) -> None:
    def field(value: str | Time | float) -> str:
        if not isinstance(value, str):
            return str(value)
        return "'" * bool(_FORMULA.match(clean(value))) + clean(value)

    # Without the byte-order mark, Excel takes UTF-8 for the local code page.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.writer(file, delimiter="\t" if path.suffix == ".tsv" else ",")
        writer.writerows(map(field, row) for row in rows)


def new_workbook() -> Any:
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.worksheets[0])
    book.properties.creator = "talb"
    return book


def add_sheet(
    book: Any, name: str, table: Sequence[Row], title: Sequence[str] = (), *, header: bool = True
) -> Any:
    """A table under a few lines of title, ready to read and to print."""
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.utils import get_column_letter

    font = functools.partial(Font, name="Calibri", size=11)
    sheet = book.create_sheet(name)
    top = len(title) + 2 if title else 1
    for number, line in enumerate(title, 1):
        _set(sheet.cell(number, 1), line)
        sheet.cell(number, 1).font = (
            font(bold=True, size=14) if number == 1 else font(color="667085")
        )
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


def _set(cell: Any, value: str | Time | float) -> None:
    if not isinstance(value, str):
        cell.value = value if isinstance(value, float) else json_number(value)
    elif text := clean(value):
        cell.value = text
        cell.data_type = "s"  # Otherwise =1+1 would be a formula, and #N/A an error.
        if _FORMULA.match(text):
            cell.quotePrefix = True
