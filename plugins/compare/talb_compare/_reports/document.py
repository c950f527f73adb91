"""A report as plain text and tables, before any format's markup."""

from collections.abc import Iterator
from typing import Any

import attrs

GAP = 2
_WRAPPED = 32


@attrs.frozen
class Cell:
    text: str
    best: bool = False


@attrs.frozen
class Table:
    caption: str
    headings: list[str]
    rows: list[list[Cell]]
    text_columns: int = 1
    """The leading columns that hold words; the others hold numbers."""

    @classmethod
    def of(cls, caption: str, headings: list[str], rows: list[list[Any]], texts: int) -> "Table":
        return cls(caption, headings, [[Cell(str(item)) for item in row] for row in rows], texts)

    def widths(self, *, wrapped: bool = True) -> list[int]:
        """Each column's width in characters, with its gap. The headings may be `wrapped`."""
        widths = []
        for at, heading in enumerate(self.headings):
            texts = [row[at].text for row in self.rows] + (
                heading.split() if wrapped else [heading]
            )
            widths.append(GAP + max(map(len, texts), default=0))
        return widths

    def fitted(self, width: int) -> Iterator["Table"]:
        """Split by columns into tables at most `width` characters wide. Each repeats the first."""
        widths = self.widths()
        widths[: self.text_columns] = [min(one, _WRAPPED) for one in widths[: self.text_columns]]
        groups = [list(range(self.text_columns))]
        for column in range(self.text_columns, len(widths)):
            has_number = groups[-1][-1] >= self.text_columns
            if has_number and sum(widths[at] for at in (*groups[-1], column)) > width:
                groups.append([0])
            groups[-1].append(column)
        for number, columns in enumerate(groups):
            rows = [[row[at] for at in columns] for row in self.rows]
            yield Table(
                f"{self.caption} (continued)" if number else self.caption,
                [self.headings[at] for at in columns],
                [row for row in rows if not number or any(cell.text for cell in row[1:])],
                1 if number else self.text_columns,
            )


@attrs.frozen
class Section:
    title: str
    parts: list[str | Table]
