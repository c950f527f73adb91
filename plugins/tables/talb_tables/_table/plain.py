"""Reads a plain table for `talbcore.read_table`: one row of headings, and the rows below it."""

import itertools
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import talbcore
from talb_tables._cells.amounts import amount, is_percent
from talb_tables._cells.loading import load_sheets
from talb_tables._cells.sheets import BLANK, Cell, Sheet, letter
from talb_tables._cells.words import TOTAL, fold
from talbcore import Draft, Fault, InputError, Notation

NO_TABLE = ("no table",)
"""The subject of the fault for a file that lacks the first of the expected headings."""
_ROWS_ABOVE = 50
"""Titles and notes may stand above the headings, in at most so many rows."""


class _Header(NamedTuple):
    sheet: Sheet
    row: int
    known: dict[int, str]
    """The expected heading that each column has, if any."""


def read_plain(
    draft: Draft, columns: Mapping[str, Iterable[str]], sheet_name: str
) -> list[dict[str, talbcore.Cell]]:
    sheets = [sheet for sheet in load_sheets(draft, may_be_spaced=False) if sheet.rows]
    named = [sheet for sheet in sheets if sheet_name and fold(sheet.name) == fold(sheet_name)]
    header = _find_header(draft, named or [s for s in sheets if not s.hidden], columns)
    sheet, labels = header.sheet, _labels(header)
    rows = _rows_below(header, draft)
    missing = [name for name in columns if name not in labels.values()]
    table = [{name: talbcore.Cell("", sheet.place(row)) for name in missing} for row in rows]
    for column, label in labels.items():
        cells = [sheet.cell(row, column) for row in rows]
        notation = sheet.notation.seen_in(c.text.rstrip("% ") for c in cells if c.kind == "text")
        is_in_percent = "%" in sheet.cell(header.row, column).text
        heading = sheet.cell(header.row, column).text if label in columns else label
        for found, row, cell in zip(table, rows, cells, strict=True):
            place = sheet.place(row, column)
            if cell.fault and column in header.known:
                draft.fault(place, f"{label}: {cell.fault}")
            own = BLANK if cell.merged == "across" else cell
            found[label] = _plain_cell(own, place, notation, is_in_percent)._replace(
                heading=heading
            )
    return table


def _find_header(
    draft: Draft, sheets: list[Sheet], columns: Mapping[str, Iterable[str]]
) -> _Header:
    """The first row with the most of the expected headings. The table may be on its side."""
    words = {fold(word): name for name, others in columns.items() for word in (name, *others)}
    needed, headers = next(iter(columns)), []
    for sheet in (*sheets, *(sheet.turned() for sheet in sheets)):
        for row in itertools.islice(sheet.rows, _ROWS_ABOVE):
            known = {
                column: words[word]
                for column, cell in enumerate(sheet.rows[row])
                if cell.merged != "across"
                and (word := fold(re.sub(r"[(\[].*", "", cell.text))) in words
            }
            if needed in known.values() and not _may_be_data(_Header(sheet, row, known)):
                headers.append(_Header(sheet, row, known))
    if not headers:
        place = sheets[0].place() if len(sheets) == 1 else str(draft.path)
        raise InputError(Fault(f"no column is headed {needed}", place, NO_TABLE))

    def merit(header: _Header) -> tuple[int, bool, bool]:
        is_wide = len(header.sheet.texts(header.row)) > 1  # Else it may be a title.
        return len(set(header.known.values())), not header.sheet.is_turned, is_wide

    best = max(headers, key=merit)
    names = list(dict.fromkeys(h.sheet.name for h in headers if merit(h) == merit(best)))
    if len(names) > 1:
        listed = " and ".join(map(repr, names))
        raise draft.error(f"the sheets {listed} could each hold the table; keep only one")
    return best


def _may_be_data(header: _Header) -> bool:
    """One word alone proves little: `Robot` can head the names, or be one of them."""
    sheet, row, known = header
    if len(set(known.values())) > 1:
        return False
    is_exact = any(fold(sheet.cell(row, c).text) == fold(name) for c, name in known.items())
    is_first = all(len(sheet.texts(r)) < len(sheet.texts(row)) for r in range(row))
    return sheet.is_turned or not (is_exact or is_first)


def _labels(header: _Header) -> dict[int, str]:
    """Of two words for one expected heading, the heading itself wins, and the other is data."""
    sheet, row, known = header
    texts = {i: c.text for i, c in enumerate(sheet.rows[row]) if c.text and c.merged != "across"}
    exact = {name for column, name in known.items() if fold(texts[column]) == fold(name)}
    labels: dict[int, str] = {}
    for column, text in texts.items():
        label = known.get(column, text)
        if label in exact and fold(text) != fold(label):
            label = text
        if label in labels.values():
            if column in known:
                cause = f"a second column gives the {label}; rename or delete one of them"
                raise InputError(Fault(cause, sheet.place(row, column)))
            label = f"{label} ({letter(column)})"
        labels[column] = label
    return labels


def _rows_below(header: _Header, draft: Draft) -> list[int]:
    """Without rulings, headings that are repeated after a page break, and a total at the end."""
    sheet, headings = header.sheet, header.sheet.texts(header.row)
    rows = [
        row
        for row in sheet.rows
        if row > header.row and sheet.texts(row) != headings
        if any(text.strip("-–—=_: ") for text in sheet.texts(row))
    ]
    if rows and TOTAL.fullmatch(fold(sheet.texts(rows[-1])[0])):
        rows.pop()
    if sheet.delimiter and not sheet.is_turned:
        width = len(sheet.rows[header.row])
        for row in rows:
            if any(cell.text for cell in sheet.rows[row][width:]):
                cause = f"the row has {len(sheet.rows[row])} fields and the header {width}"
                remedy = f"put quotation marks around a value that holds {sheet.delimiter!r}"
                draft.fault(sheet.place(row), f"{cause}; {remedy}")
    return rows


def _plain_cell(cell: Cell, place: str, notation: Notation, is_in_percent: bool) -> talbcore.Cell:
    try:
        number = amount(cell._replace(text=cell.text.strip("$€£¥₺₹ ")), notation)
    except ValueError:
        return talbcore.Cell(cell.text, place)
    if is_in_percent and not is_percent(cell):
        number /= 100
    return talbcore.Cell(cell.text, place, number, is_in_percent or is_percent(cell))
