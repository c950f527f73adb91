"""Writes a sequence as a page, a workbook, CSV or JSON."""

import csv
import io
import json
import re
from pathlib import Path
from typing import Any

import talbcore
from talb_sequence import _words
from talb_sequence._command import SUFFIXES
from talb_sequence._report import BuildSequence
from talb_sequence._words import Table, Value

_FORMULA = re.compile(r"'*[=+\-@]")
_PLAIN_NUMBER = re.compile(r"(0|-?[1-9]\d{0,10})(\.\d{0,3}[1-9])?", re.ASCII)
"""It looks the same as a number. Ids such as 007 stay text."""


def write(day: BuildSequence, path: Path) -> None:
    talbcore.check_outputs([path], [], suffixes=SUFFIXES)
    with talbcore.replacing(path) as scratch:
        if scratch.suffix == ".xlsx":
            _workbook(day).save(scratch)
        elif scratch.suffix == ".csv":
            # Without the byte-order mark, Excel takes UTF-8 for the local code page.
            scratch.write_text(_csv(_words.units(day)), "utf-8-sig", newline="")
        elif scratch.suffix == ".json":
            scratch.write_text(json.dumps(day.to_json(), indent=1) + "\n", "utf-8")
        else:
            from talb_sequence._page import page

            scratch.write_text(page(day), "utf-8")


def _csv(table: Table) -> str:
    def field(value: Value) -> Value:
        if not isinstance(value, str) or _PLAIN_NUMBER.fullmatch(value):
            return value
        text = _cleaned(value)
        return f"'{text}" if _FORMULA.match(text) else text

    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(field, table.headings))
    writer.writerows(map(field, row) for row in table.rows)
    return text.getvalue()


def _cleaned(text: str) -> str:
    """Line breaks stay, since they may part an order's options."""
    return "\n".join(map(talbcore.cleaned, text.splitlines()))


def _workbook(day: BuildSequence) -> Any:
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.worksheets[0])
    book.properties.creator = "talb"
    _add_sheet(book, "Orders", _words.units(day), [f"Build sequence: {_words.setting(day)}"])
    _add_sheet(book, "Summary", _words.comparison(day), [_words.verdict(day), *day.notices])
    if day.stops:
        stations = _words.stations(day)
        _add_sheet(book, "Stations", stations, [stations.title, stations.note])
        _add_sheet(book, "Stops", _words.stops(day), ["Each stop of the line"])
    return book


def _add_sheet(book: Any, name: str, table: Table, notes: list[str]) -> None:
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.utils import get_column_letter

    sheet, header = book.create_sheet(name), len(notes) + 2
    for row, note in enumerate(notes, 1):
        _put(sheet, row, 1, note).font = Font(name="Calibri", size=11, bold=row == 1)
    left = Alignment(horizontal="left")
    for column, (heading, *values) in enumerate(zip(table.headings, *table.rows, strict=True), 1):
        cell = _put(sheet, header, column, heading)
        cell.font = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
        cell.fill = PatternFill("solid", start_color="1F3A5F")
        for row, value in enumerate(values, header + 1):
            if value != "":
                _put(sheet, row, column, value).alignment = left
        width = max(len(str(value)) for value in [heading, *values])
        sheet.column_dimensions[get_column_letter(column)].width = min(width + 4, 60)
    sheet.freeze_panes = f"A{header + 1}"
    sheet.print_title_rows = f"{header}:{header}"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True


def _put(sheet: Any, row: int, column: int, value: Value) -> Any:
    cell = sheet.cell(row, column)
    if not isinstance(value, str) or _PLAIN_NUMBER.fullmatch(value):
        cell.value = float(value)
    elif text := _cleaned(value):
        # In a workbook, `_x1200_` stands for the character U+1200 unless its `_` is escaped.
        cell.value = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text)
        cell.data_type = "s"  # Otherwise =1+1 would be a formula.
        cell.quotePrefix = text[0] in "=+-@"
    return cell
