"""What the loaders of all formats share: the limits, making cells, and merged ranges."""

import datetime
import functools
import re
from typing import Any, TypeAlias

from talb_tables._cells.sheets import BLANK, Cell
from talb_tables._cells.words import SPREADSHEET_ERROR
from talbcore import Draft, cleaned

MAX_ROWS = 100_000
MAX_CELLS = 2_000_000
UNCALCULATED = Cell(
    "=",
    fault="its formula has no stored value; open the workbook in a spreadsheet, "
    "have it calculate all formulas anew, and save it",
)
_WIDEST_MERGE = 200
_DEFUSED = re.compile(r"'+[=+\-@]")
_ESCAPED = re.compile(r"_x00(?:[01][0-9A-Fa-f]|(5[Ff]))_")  # A control character, or `_`.
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^]-]*)[^]]*]|\[[^]]*]|[_*].')
_SPAN = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_TIME_OF_DAY = re.compile(r"(?:1899-12-30)?T?()(\d+):(\d+):([\d.]+)Z?")

Grid: TypeAlias = dict[int, list[Cell]]


def check_size(draft: Draft, rows: int, cells: int) -> None:
    if cells > MAX_CELLS:
        raise draft.error(f"it has more than {MAX_CELLS:,} cells, the limit")
    if rows > MAX_ROWS:
        raise draft.error(f"a sheet has more than {MAX_ROWS:,} filled rows, the limit")


def text_cell(field: str, is_defused: bool = True) -> Cell:
    text = cleaned(field)
    if text.startswith("#") and SPREADSHEET_ERROR.fullmatch(text):
        return Cell(text, fault=f"it holds the spreadsheet error {text}")
    if is_defused and _DEFUSED.match(text):  # The apostrophe only hides a formula.
        text = text[1:]
    return Cell(text) if text else BLANK


def stored_cell(value: Any, number_format: str = "h:mm:ss") -> Cell:
    """A value of a workbook, with what its number format adds to it."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        text = f"{value:.15g}" if isinstance(value, float) else str(value)
        return _formatted(number_format)._replace(text=text)
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, rest = divmod(round(value.total_seconds(), 3), 60)
        shown = re.sub(r"\[\$.*?\]", "", number_format.lower())
        is_short = ":" in shown and "s" not in shown
        if is_short and not rest:
            return Cell(f"{minutes // 60:.0f}:{minutes % 60:02.0f}", "h:mm")
        text = f"{minutes:.0f}:{rest:06.3f}".rstrip("0").rstrip(".")
        return Cell(text, "m:ss", hides_seconds=is_short)
    if isinstance(value, datetime.date):
        cause = "the spreadsheet has made a date of it; format the cell as text and type it again"
        return Cell(f"{value:%Y-%m-%d}", fault=cause)
    return text_cell(_ESCAPED.sub(lambda m: "_" if m[1] else " ", str(value)), is_defused=False)


def iso_time(text: str) -> datetime.timedelta | None:
    """The time in `PT1M30S` or `00:01:30`, rounded to milliseconds to drop the noise of floats."""
    if not (match := _SPAN.fullmatch(text) or _TIME_OF_DAY.fullmatch(text)):
        return None
    days, hours, minutes, seconds = (float(part or 0) for part in match.groups())
    return datetime.timedelta(days, round(seconds, 3), hours=hours, minutes=minutes)


@functools.lru_cache(maxsize=256)
def _formatted(number_format: str) -> Cell:
    """An empty number cell in a format such as `#,##0`, `0%` or `0.0" min"`."""
    positive = re.sub("[Ee][+-][0#]+", "", number_format.partition(";")[0]).replace("General", "0")
    digits = _LITERAL.sub("", positive)
    if not re.search("[0#]", digits):
        return Cell(kind="number")
    words = _LITERAL.sub(lambda match: "".join(match.groups("")), positive)
    suffix = without_number(re.sub(r"[0#?][0#?,.]*", "0", words))
    kind: Any = "percent" if "%" in digits else "grouped" if "#,#" in digits else "number"
    decimals = re.search(r"\.(0+)", digits)
    return Cell(kind=kind, suffix=suffix, decimals=len(decimals[1]) if decimals else 0)


def without_number(shown: str) -> str:
    """`min` for `0 min`. A number that is shown in parts, as in `0:0`, keeps its zeros."""
    return cleaned(shown.replace("0", "") if shown.count("0") == 1 else shown)


def spread(rows: Grid, left: int, top: int, right: int, bottom: int) -> int:
    """Repeats the first cell of a merged range in the others. Returns how many there are."""
    if len(rows.get(top, ())) < left or not (cell := rows[top][left - 1]).text:
        return 0
    right, bottom = min(right, left + _WIDEST_MERGE), min(bottom, top + MAX_ROWS)
    for row in (row for row in range(top, bottom + 1) if row in rows):
        for column in range(left + (row == top), right + 1):
            put(rows, row, column, cell._replace(merged="across" if column > left else "down"))
    return max(bottom - top + 1, 1) * right


def put(rows: Grid, row: int, column: int, cell: Cell) -> None:
    cells = rows.setdefault(row, [])
    cells += [BLANK] * (column - len(cells))
    cells[column - 1] = cell
