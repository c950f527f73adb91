"""A plain table that a plugin needs besides the problem, such as a list of people or of orders."""

from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple

from talb_app._files.draft import Draft, raise_faults
from talbcore._plugins.registry import registry


class Cell(NamedTuple):
    """A cell of a plain table."""

    text: str
    """Without surrounding spaces. It is empty for a blank."""
    place: str
    """For a `Fault`, as in `team.xlsx, sheet 'Staff', cell B3`."""
    number: Decimal | None = None
    """Its value, if it is surely a number. That of 80% is 0.8."""
    is_percent: bool = False
    """Whether the cell, its format or its heading has a per cent sign."""
    heading: str = ""
    """Its column's heading in the file. It is empty if the table lacks the column."""


def read_table(
    path: str | Path,
    columns: Mapping[str, Iterable[str]],
    *,
    sheet: str = "",
    on_notice: Callable[[str], object] | None = None,
) -> list[dict[str, Cell]]:
    """The rows below a table's headings, from any file that could hold a task table.

    Each row has a cell for each of `columns`, which is blank if the table lacks that column, and
    one for each further column, under its heading. Raises `InputError` for a bad file.

    Args:
        path: A workbook, or delimited text.
        columns: Each expected heading, with other words for it, as in `{"Name": ["Person"]}`.
            Case, accents and remarks in brackets do not count. The table must have the first.
        sheet: Where a workbook has a sheet of this name, only that one is read.
        on_notice: Called with each sentence on how the file was understood.
    """
    draft = Draft(path)
    reader = registry().create("reader", "talbcore/table")
    rows: list[dict[str, Cell]] = reader.read_table(draft, columns, sheet)
    raise_faults(draft)
    if on_notice:
        for notice in draft.notices:
            on_notice(notice)
    return rows
