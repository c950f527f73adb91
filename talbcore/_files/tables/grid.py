"""A sheet of cells, whether from a workbook or from delimited text."""

from typing import Literal, NamedTuple

import attrs

from talbcore._files.quantities import Notation


class Cell(NamedTuple):
    text: str = ""
    kind: Literal["text", "number", "grouped", "h:mm"] = "text"
    """`grouped` is a number shown with thousands marks; `h:mm` a time shown without seconds."""
    fault: str = ""
    """Why the value cannot be used. It counts only if the cell is needed."""
    merged: Literal["", "across", "down"] = ""
    """The cell repeats the first one of its merged range, to its left or above it."""


BLANK = Cell()


def letter(column: int) -> str:
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


@attrs.frozen(eq=False)
class Sheet:
    file: str
    rows: dict[int, list[Cell]]
    """Those that are not blank, in order, by their number from 1. Columns count from 0."""
    name: str = ""
    hidden: bool = False
    delimiter: str = ""

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows.get(row, ())
        return cells[column] if column < len(cells) else BLANK

    @property
    def notation(self) -> Notation:
        """Spreadsheets separate fields with semicolons where the decimal mark is the comma."""
        return Notation("," if self.delimiter == ";" else ".")

    def place(self, row: int | None = None, column: int | None = None) -> str:
        place = f"{self.file}, sheet {self.name!r}" if self.name else self.file
        if row is None:
            return place
        if column is None:
            return f"{place}, row {row}"
        if self.name:
            return f"{place}, cell {letter(column)}{row}"
        return f"{place}, row {row}, column {letter(column)}"
