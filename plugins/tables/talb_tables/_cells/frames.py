"""A pandas DataFrame as a sheet, whose places are the frame's own labels."""

import numbers
from decimal import Decimal
from typing import Any

import attrs
import numpy as np

from talb_tables._cells.filling import check_size, stored_cell
from talb_tables._cells.headings import heading
from talb_tables._cells.sheets import BLANK, Cell, Sheet, letter
from talbcore import Draft

_FIRST_ROW = 2
"""Row 1 has the headings."""


@attrs.define(eq=False)
class _FrameSheet(Sheet):
    index: list[Any] = attrs.Factory(list)

    def row_name(self, row: int) -> str:
        is_labelled = not self.is_turned and 0 <= row - _FIRST_ROW < len(self.index)
        return repr(self.index[row - _FIRST_ROW]) if is_labelled else str(row)

    def place(self, row: int | None = None, column: int | None = None) -> str:
        if self.is_turned:
            row, column = None if column is None else column + 1, row - 1 if row else None
        parts = [self.file]
        if row and 0 <= row - _FIRST_ROW < len(self.index):
            parts.append(f"row {self.index[row - _FIRST_ROW]!r}")
        if column is not None:
            label = (self.cell(column + 1, 0) if self.is_turned else self.cell(1, column)).text
            parts.append(f"column {label!r}" if label else f"column {letter(column)}")
        return ", ".join(parts)


def frame_sheet(draft: Draft) -> Sheet:
    frame = draft.frame
    check_size(draft, len(frame), frame.size)
    if frame.empty:
        raise draft.error("it is empty")
    labels = [_label(label) for label in frame.columns]
    if list(frame.columns) == list(range(len(labels))):  # pandas' numbers are no headings.
        labels = [""] * len(labels)
    columns = [frame.iloc[:, number] for number in range(len(labels))]
    if _holds_data(frame.index, labels):
        labels = [_label(name) for name in frame.index.names] + labels
        columns = [*map(frame.index.get_level_values, range(frame.index.nlevels)), *columns]
    table = [map(stored_cell, labels), *zip(*map(_cells, columns), strict=True)]
    rows = {number: list(row) for number, row in enumerate(table, 1)}
    filled = {number: row for number, row in rows.items() if any(cell.text for cell in row)}
    if not filled:
        raise draft.error("it is empty")
    return _FrameSheet(str(draft.path), filled, index=frame.index.tolist())


def _holds_data(index: Any, labels: list[str]) -> bool:
    """An index without a name may be the ids, or only what sorting and filtering have left."""
    if any(index.names):
        return not set(index.names) <= set(labels)
    has_ids = any(heading(label).role in ("id", "task") for label in labels)
    return not has_ids and index.tolist() != list(range(len(index)))


def _label(label: object) -> str:
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(str(part) for part in parts if part is not None)


def _cells(column: Any) -> list[Cell]:
    pairs = zip(column.array, column.isna(), strict=True)
    return [BLANK if is_missing else _cell(value) for value, is_missing in pairs]


def _cell(value: Any) -> Cell:
    if isinstance(value, list | tuple | set | frozenset | np.ndarray):
        texts = [_cell(item).text for item in value]
        return Cell("; ".join(sorted(texts) if isinstance(value, set | frozenset) else texts))
    if isinstance(value, Decimal):
        return Cell(f"{value:f}", "number")
    if isinstance(value, np.floating):
        return stored_cell(float(str(value)))  # A 32-bit 0.1 stays 0.1.
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return stored_cell(int(value))
    return stored_cell(value)
