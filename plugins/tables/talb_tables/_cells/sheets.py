"""Sheets and their cells, whatever file they came from, and the cells that list tasks."""

import functools
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Literal, NamedTuple

import attrs

from talb_tables._cells.words import AND, NOTHING, SUPERSCRIPT, fold, shortened
from talbcore import Notation


class Cell(NamedTuple):
    text: str = ""
    kind: Literal["text", "number", "grouped", "percent", "h:mm", "m:ss"] = "text"
    """`grouped` is a number shown with thousands marks, and `percent` one that is 0.3 and shows as
    30%. `h:mm` is a stored time that shows no seconds, and `m:ss` any other stored time."""
    fault: str = ""
    """Why the value cannot be used. It counts only if the cell is needed."""
    merged: Literal["", "across", "down"] = ""
    """The cell repeats the first one of its merged range, to its left or above it."""
    suffix: str = ""
    """The words that a number's format shows with it, such as `min`."""
    decimals: int = 0
    """How many the format shows at least."""
    hides_seconds: bool = False
    """A stored time has seconds, but its format is h:mm."""

    @property
    def value(self) -> str:
        """The text of a cell that is needed."""
        if self.fault:
            raise ValueError(self.fault)
        return self.text

    def notation(self, typed: Notation) -> Notation:
        """How to read this cell: text as the user `typed` it, a stored number with a point."""
        return typed if self.kind == "text" else Notation()


BLANK = Cell()


def letter(column: int) -> str:
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


@attrs.define(eq=False)
class Sheet:
    file: str
    rows: dict[int, list[Cell]]
    """Those that are not blank, in order, by their number from 1. Columns count from 0."""
    name: str = ""
    hidden: bool = False
    is_turned: bool = False
    """Its rows are the columns of the file."""
    delimiter: str = ""
    notation: Notation = attrs.Factory(Notation)

    def cell(self, row: int, column: int) -> Cell:
        cells = self.rows.get(row, ())
        return cells[column] if column < len(cells) else BLANK

    def turned(self) -> "Sheet":
        """With rows and columns swapped."""
        width, height = max(map(len, self.rows.values())), min(max(self.rows), 2000)
        rows = {i + 1: [self.cell(r + 1, i) for r in range(height)] for i in range(width)}
        filled = {row: cells for row, cells in rows.items() if any(cell.text for cell in cells)}
        return attrs.evolve(self, rows=filled, is_turned=not self.is_turned)

    def texts(self, row: int) -> list[str]:
        return [c.text for c in self.rows.get(row, ()) if c.text and c.merged != "across"]

    def row_name(self, row: int) -> str:
        return str(row)

    def place(self, row: int | None = None, column: int | None = None) -> str:
        place = f"{self.file}, sheet {self.name!r}" if self.name else self.file
        if not row:
            return place
        if column is None:
            return f"{place}, column {letter(row - 1)}" if self.is_turned else f"{place}, row {row}"
        if self.is_turned:
            row, column = column + 1, row - 1
        at = letter(column)
        return f"{place}, cell {at}{row}" if self.name else f"{place}, row {row}, column {at}"


def shape(text: str) -> str:
    """The pattern of letters and digits in a text: `a9` for both `T1` and `T20`."""
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", text))


def is_code(text: str) -> bool:
    """Whether a text looks like an id, such as `10`, `A`, `NA`, `T1` or `Task 1`, not a phrase."""
    is_short = len(text) <= 2 or (len(text) == 3 and text.isupper())
    has_digit = re.fullmatch(r"(\w+ )?[^\s:]*\d[^\s:]*", text[:40])
    return (is_short and text.isascii()) or bool(has_digit)


@functools.lru_cache(maxsize=4096)
def is_duration(text: str) -> bool:
    try:
        Notation(stated=True).duration(text)
    except ValueError:
        return False
    return True


_WHOLE = re.compile(r"\d{1,15}([.,]0+)?|\d([.,]\d{1,15})?e\+\d{1,2}", re.ASCII | re.IGNORECASE)
_SEPARATORS = (r"[;；]", r"[,，、]", r"\s+", r"[/+&|]")  # noqa: RUF001
_WIDE_DIGITS = {0xFF10 + digit: str(digit) for digit in range(10)}


class AmbiguousError(ValueError):
    def __init__(self, text: str, first: str, seconds: list[str]) -> None:
        lists = " or ".join(f"{first},{second}" for second in seconds)
        cause = f"the spreadsheet stored this as the number {text}, which could be {lists}"
        super().__init__(f"{cause}; type it with a space, as in '{first} {seconds[0]}'")
        self.first, self.seconds = first, seconds


def whole(text: str) -> str | None:
    """`10` for `10.0`, `010` or `1.0E+01`, as exports rewrite it."""
    if not _WHOLE.fullmatch(text := text.translate(_WIDE_DIGITS)):
        return None
    number = Decimal(text.replace(",", "."))
    return str(int(number)) if number == int(number) else None


@functools.lru_cache(maxsize=2**14)
def _loose(text: str) -> str:
    if text.isascii() and text.isdigit() and len(text) < 16:  # Only to be quick.
        return text.lstrip("0") or "0"
    text = text if SUPERSCRIPT.search(text) else unicodedata.normalize("NFKC", text)
    return whole(text) or text.casefold().replace(" ", "")


def is_nothing(text: str) -> bool:
    return fold(text) in NOTHING and "?" not in text


class References:
    """Finds a task by its id: exactly, else apart from case and leading zeros, else by name."""

    def __init__(self, ids: Iterable[str], names: Mapping[str, str] | None = None) -> None:
        self.ids = {task: position for position, task in enumerate(ids)}
        self._near: dict[str, set[str]] = defaultdict(set)
        for task in self.ids:
            self._near[_loose(task)].add(task)
        taken = set(self._near)
        for task, name in (names or {}).items():
            if name and _loose(name) not in taken and not is_nothing(name):
                self._near[_loose(name)].add(task)

    def find(self, text: str) -> str | None:
        if text in self.ids:
            return text
        # Loosely matched, the list "1 2" would be task 12, and "4,0" task 4.
        if re.search(r"\d \d|^\w \w$", text) or (text.endswith(",0") and "0" in self.ids):
            return None
        near = self._near.get(_loose(text), ())
        return next(iter(near)) if len(near) == 1 else None

    def order(self, first: str, second: str) -> int:
        """-1 if the first task stands above the second, 1 if below."""
        return (self.ids[first] > self.ids[second]) - (self.ids[first] < self.ids[second])

    def listed(self, cell: Cell, owner: str = "") -> list[str]:
        """The tasks in a cell of the row of `owner`. Raises `ValueError`."""
        text = cell.value
        unsplit = [text] if text else []
        for parts in (unsplit, *map(text.split, ("; ", ", ", " "))):
            if all(part in self.ids for part in parts) and not (parts[1:] and self.find(text)):
                return parts  # Only to be quick.
        if cell.kind == "grouped" and text.isdigit():
            text = f"{int(text):,}"  # Typed as 100,110 and taken for one number.
        if re.fullmatch(r"\d+\.\d+", text) and not self.find(text) and not is_nothing(text):
            return self._fused(text, owner)
        found, unknown = self._split(text, 0)
        if unknown:
            raise ValueError(f"there is no task {str([*map(shortened, unknown[:10])])[1:-1]}")
        return found

    def _split(self, text: str, depth: int) -> tuple[list[str], list[str]]:
        text = text.strip()
        for attempt in (text, text.strip("()[]{}'\". ")):
            if task := self.find(attempt):
                return [task], []
        if is_nothing(text) or (depth and text.casefold() in AND):
            return [], []
        if depth == len(_SEPARATORS):
            return [], [text]
        found, unknown = [], []
        for part in re.split(_SEPARATORS[depth], text):
            more, missing = self._split(part, depth + 1)
            found += more
            unknown += missing
        # An unknown name is reported whole, not word by word.
        return (found, unknown) if found or depth < 2 or not unknown else ([], [text])

    def _fused(self, text: str, owner: str) -> list[str]:
        """The two tasks in a list such as 4,6 or 4,60 that a spreadsheet made the number 4.6."""
        head, tail = text.split(".")
        first = self.find(head)
        options = [self.find(tail + "0" * zeros) for zeros in range(5)]
        seconds = [task for task in dict.fromkeys(options) if task and task not in (owner, first)]
        if not first or not seconds:
            raise ValueError(f"there is no task {shortened(text)!r}")
        if len(seconds) > 1:
            raise AmbiguousError(text, first, seconds)
        return [first, seconds[0]]

    def is_filled(self, cell: Cell) -> bool:
        """Whether a cell lists anything. `NA` counts as empty unless a task is called so."""
        return cell.text in self.ids or not is_nothing(cell.text)

    def resolves(self, cell: Cell) -> bool:
        try:
            return bool(self.listed(cell))
        except ValueError as error:
            return isinstance(error, AmbiguousError)

    def mentions(self, cell: Cell) -> list[str]:
        """The tasks in a cell, or none if it cannot be read."""
        try:
            return self.listed(cell)
        except ValueError:
            return []
