"""Lays a sheet out so that it prints legibly, on A4 and on Letter.

A spreadsheet shrinks a sheet until it fits the page, however small that makes the text. So long
cells are wrapped here until little shrinking is left to do. Lengths are in points.
"""

import functools
import itertools
import math
import textwrap
import unicodedata
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

_MARGIN = 0.45
"""In inches."""
_LONG_SIDE, _SHORT_SIDE = 72 * (11 - 2 * _MARGIN), 72 * (8.26 - 2 * _MARGIN)
_SMALLEST_TYPE = 10.6
"""A little above 10, since programs differ in how wide they make a column."""
COLUMN_UNIT = 6.15
"""Of a column's width: a digit of the workbook's default font."""
_LETTER, _LINE, _PADDING = 0.55, 1.25, 14
"""A letter's width and a line's height, for type of size 1; and a cell's indent and edges."""
_WIDEST, _LONGEST_WORD = 40, 14
"""In letters. A longer cell is wrapped sooner, and a longer word may be broken."""


class _Layout(NamedTuple):
    letters: list[int]
    """The width of each column."""
    is_landscape: bool
    pages_across: int = 1
    is_one_page: bool = False


def lay_out(
    sheet: Any,
    top: int,
    *,
    size: int = 11,
    bottom: int = 0,
    columns: int = 0,
    one_page: bool = False,
    has_headings: bool = True,
) -> None:
    """The table has its headings in row `top`. Rows above it, and below `bottom`, are prose.

    Only the first `columns` are printed, if that is given.
    """
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.page import PageMargins

    rows = [["" if v is None else str(v) for v in row] for row in sheet.iter_rows(values_only=True)]
    table = range(top - 1, bottom or len(rows))
    cells = list(zip(*(rows[index] for index in table), strict=True))
    natural = [_longest([*column[0].split(), *column[has_headings:]], _WIDEST) for column in cells]
    words = [_longest(" ".join(column).split(), _LONGEST_WORD) for column in cells]
    printed = columns or len(natural)

    def heights(letters: Sequence[int]) -> list[float]:
        found = []
        for index, row in enumerate(rows):
            own = size if index in table else sheet.cell(index + 1, 1).font.sz
            across = [int(_width(letters[:printed], size) / (_LETTER * own))]
            lines = max(map(_lines, row, letters if index in table else across))
            found.append(lines * _LINE * own + (0.3 * size if any(row) else -0.7 * own))
        return found

    widths = _Widths(natural[:printed], words[:printed], size)
    layout = (one_page and _on_one_page(widths, heights)) or _on_many_pages(widths)
    letters = layout.letters + natural[printed:]
    for number, count in enumerate(letters, 1):
        sheet.column_dimensions[get_column_letter(number)].width = (
            _width([count], size) / COLUMN_UNIT
        )
    for index, (height, row) in enumerate(zip(heights(letters), [*sheet.iter_rows()], strict=True)):
        sheet.row_dimensions[index + 1].height = min(height, 409)  # Excel allows no more.
        may_wrap = index <= table[0] or index not in table or height > 2 * _LINE * size
        for cell in (row if index in table else row[:1]) if may_wrap else ():
            if not (alignment := cell.alignment).wrap_text:
                cell.alignment = _wrapped(alignment.horizontal, alignment.indent)
        if index not in table and rows[index][0]:
            sheet.merge_cells(None, index + 1, 1, index + 1, printed)
    sheet.print_area = f"A1:{get_column_letter(printed)}{len(rows)}"
    sheet.page_margins = PageMargins(_MARGIN, _MARGIN, _MARGIN, _MARGIN, header=0.2, footer=0.2)
    sheet.page_setup.orientation = "landscape" if layout.is_landscape else "portrait"
    sheet.page_setup.fitToWidth = layout.pages_across
    sheet.page_setup.fitToHeight = int(layout.is_one_page)


class _Widths(NamedTuple):
    """Each column's letters without any wrapping, and with as much as its words allow."""

    natural: list[int]
    least: list[int]
    size: int

    def within(self, room: float, tenths: int = 0) -> list[int] | None:
        """As wide as the room allows, but with no column under so many tenths of its text."""
        for share in range(20, tenths - 1, -1):
            pairs = zip(self.natural, self.least, strict=True)
            letters = [max(least, math.ceil(natural * share / 10)) for natural, least in pairs]
            if _width(letters, self.size) <= room:
                return letters
        return None


def _on_one_page(widths: _Widths, heights: Callable[[list[int]], list[float]]) -> _Layout | None:
    """Fits a sheet on one page in the largest type, avoiding cells of three lines or more."""
    sizes = (*range(widths.size, math.ceil(_SMALLEST_TYPE) - 1, -1), _SMALLEST_TYPE)
    for tenths, size, is_landscape in itertools.product((5, 0), sizes, (True, False)):
        across, down = (_LONG_SIDE, _SHORT_SIDE) if is_landscape else (_SHORT_SIDE, _LONG_SIDE)
        letters = widths.within(across * widths.size / size, tenths)
        if letters and sum(heights(letters)) <= down * widths.size / size:
            return _Layout(letters, is_landscape, is_one_page=True)
    return None


def _on_many_pages(widths: _Widths) -> _Layout:
    for tenths, across in ((10, _SHORT_SIDE), (0, _LONG_SIDE)):
        if letters := widths.within(across * widths.size / _SMALLEST_TYPE, tenths):
            return _Layout(letters, across == _LONG_SIDE)
    # Columns are not split, and the first ones may be repeated, so a page is never full.
    pages = _width(widths.natural, widths.size) / (0.6 * _LONG_SIDE)
    return _Layout(widths.natural, True, math.ceil(pages))


def _longest(texts: Sequence[str], most: int) -> int:
    return min(most, max(3, max(map(_length, texts), default=0)))


def _width(letters: Sequence[int], size: int) -> float:
    return sum(letters) * _LETTER * size + _PADDING * len(letters)


def _length(text: str) -> int:
    wide = 0 if text.isascii() else sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return len(text) + wide + sum(map(str.isupper, text)) // 4


@functools.lru_cache(maxsize=4096)
def _lines(text: str, letters: int) -> int:
    if _length(text) <= letters:
        return 1
    return len(textwrap.wrap(text, max(1, letters * len(text) // _length(text)))) or 1


@functools.cache
def _wrapped(horizontal: str | None, indent: float) -> Any:
    from openpyxl.styles import Alignment

    return Alignment(horizontal, "center", wrap_text=True, indent=indent)
