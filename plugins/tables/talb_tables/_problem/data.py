"""Reads the further columns of the task table, which rules, goals and pictures may use."""

import contextlib
import functools
import re
from collections.abc import Collection
from decimal import Decimal

from talb_tables._cells.sheets import Cell, letter
from talb_tables._cells.words import DATA, fold
from talb_tables._roles.columns import Layout
from talb_tables._table.tables import Column, Table
from talbcore import Draft

_STATIONS = re.compile(r"(\d+[LR]?[-,; ]+)*\d+[LR]|(\d+[LR]?(-|, |; ))+\d+[LR]?")


def data_columns(table: Table, layout: Layout) -> dict[str, Column]:
    """The further columns, by their heading, or by their letter where that is blank or taken."""
    used = {column.index for column in layout.used}
    columns: dict[str, Column] = {}
    for column in table.columns:
        is_named = column.label or not (table.header or column.role)
        if (
            is_named
            and column.index not in used
            and column.role not in ("matrix", "step")
            and table.texts(column)
        ):
            name = column.label.removeprefix(DATA)
            columns[name if name and name not in columns else letter(column.index)] = column
    for column in table.having("skill"):
        columns["Skill"] = column
    return columns


def data_values(
    table: Table, column: Column, rows: Collection[int], draft: Draft
) -> dict[int, Decimal | str]:
    """A column's values by row: plain numbers as numbers, and all else as text.

    `007` is a code, and `2,3` among stations is a list, so both stay text.
    """
    cells = {r: cell for r in rows if (cell := table.cell(r, column)).text.strip("-–—")}
    texts = [cell.text for cell in cells.values() if cell.kind == "text"]
    has_lists = "station" in fold(column.label) or any(map(_STATIONS.fullmatch, texts))
    notation = table.sheet.notation.seen_in(texts)
    if bad := next((row for row, cell in cells.items() if cell.fault), None):
        cause = f"{column} is of no use to a rule or a goal here: {cells[bad].fault}"
        draft.notices.append(f"{table.place(bad, column)}: {cause}.")

    @functools.cache
    def number(cell: Cell) -> Decimal | None:
        is_code = re.match(r"0\d|\+", cell.text) or (has_lists and not cell.text.isdigit())
        with contextlib.suppress(ValueError):
            if cell.kind != "text" or not is_code:
                value = cell.notation(notation).number(cell.text)
                return value if abs(value) < 10**11 else None
        return None

    # The tools 4.1 and 4.10 are two. Where numbers differ only in spelling, the longer stays text.
    spelt = {cell: _spelling(cell, n) for cell in cells.values() if (n := number(cell)) is not None}
    longest_first = sorted(spelt, key=lambda cell: -len(spelt[cell]))
    shortest = {number(cell): spelt[cell] for cell in longest_first}

    def value(cell: Cell) -> Decimal | str:
        if (exact := number(cell)) is None:
            return cell.text
        return round(exact, 6) if spelt[cell] == shortest[exact] else spelt[cell]

    return {row: value(cell) for row, cell in cells.items()}


def _spelling(cell: Cell, number: Decimal) -> str:
    """A number as its cell shows it, but with a decimal point and no thousands marks."""
    if cell.kind == "text":
        return cell.text if "e" in cell.text.lower() else f"{number:f}"
    is_padded = cell.kind != "percent" and number == round(number, min(cell.decimals, 9))
    return f"{number:.{cell.decimals}f}" if is_padded else f"{number:f}"
