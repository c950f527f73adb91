"""CSV and its kin, with whichever separator makes a header appear."""

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Iterator

from talbcore._errors import Fault, InputError
from talbcore._files.decoding import clean
from talbcore._files.source import MAX_CELLS, MAX_ROWS, Source
from talbcore._files.tables.grid import BLANK, Cell, Sheet
from talbcore._files.tables.headings import heading
from talbcore._files.tables.vocabulary import SPREADSHEET_ERROR

_DELIMITERS = ",;\t|"
_LOOK_AHEAD = 300
_DEFUSED = re.compile(r"'+[=+\-@]")


def read_delimited(source: Source, encoding: str) -> tuple[Sheet, str]:
    """The sheet, and a notice if the encoding is a guess."""
    text, notice = source.text(encoding, lambda text: max(_score(text, d)[0] for d in _DELIMITERS))
    if stated := re.match(r'"?sep=([,;\t|])"?[,;\t|]*\n', text):
        delimiter, text = stated[1], text[stated.end() - 1 :]
    else:
        delimiter = max(_DELIMITERS, key=lambda delimiter: _score(text, delimiter))
        if _score(text, delimiter)[0] < 2 <= _score(text, " ")[0] and "\t" not in text:
            delimiter = " "
    if text.count(delimiter) + text.count("\n") > MAX_CELLS:
        raise source.error(f"it has more than {MAX_CELLS:,} cells, the limit")
    if len(re.findall(r"(?m)^[^\w\n]*\w", text)) > MAX_ROWS:
        raise source.too_many_rows()
    rows: dict[int, list[Cell]] = {}
    number = 0
    try:
        for number, fields in enumerate(_records(text, delimiter), 1):
            if any(_swallows_rows(f, len(fields), delimiter) for f in fields if "\n" in f):
                cause = 'a quotation mark (") is not closed, and takes in the rows after it'
                raise InputError(Fault(cause, f"{source.path}, row {number}"))
            cells = list(map(_cell, fields))
            if any(cell.text for cell in cells) and not cells[0].text.startswith("```"):
                rows[number] = cells
    except csv.Error as error:
        cause = f"not a table ({error}); is a quotation mark left open?"
        raise InputError(Fault(cause, f"{source.path}, row {number + 1}")) from None
    if rows and _ends_in_quotes(text, delimiter):
        cause = 'a quotation mark (") is still open at the end of the file'
        raise InputError(Fault(cause, f"{source.path}, row {number}"))
    return Sheet(str(source.path), rows, delimiter=delimiter), notice


def _records(text: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)


def _score(text: str, delimiter: str) -> tuple[int, int]:
    """The most kinds of heading in one row, then the number of rows that it splits."""
    rows: list[list[str]] = []
    with contextlib.suppress(csv.Error):
        rows += itertools.islice(_records(text[:200_000], delimiter), _LOOK_AHEAD)
    rows = [row for row in rows if len(row) > 1]
    known = ({heading(clean(field)).role for field in row[:200]} - {""} for row in rows)
    return max(map(len, known), default=0), len(rows)


def _swallows_rows(field: str, width: int, delimiter: str) -> bool:
    """Whether a quoted field holds a record's worth of separators, with a number between them."""
    d = re.escape(delimiter)
    has_number = re.search(rf"(?m)(^|{d})\d[\d.,:]{{0,20}}({d}|$)", field)
    # A list of predecessors over several lines has numbers too, but no word and no empty field.
    is_list = not re.search(rf"[^\W\d]{{2}}|\b[LRE]\b|{d}{d}", field)
    return field.count(delimiter) >= max(width - 1, 1) and bool(has_number) and not is_list


def _ends_in_quotes(text: str, delimiter: str) -> bool:
    if '"' not in text:
        return False
    with contextlib.suppress(csv.Error):
        *_, last = _records(f"{text}\nend", delimiter)
        return last != ["end"]
    return True


def _cell(field: str) -> Cell:
    text = clean(field)
    if SPREADSHEET_ERROR.fullmatch(text):
        return Cell(text, fault=f"it holds the spreadsheet error {text}")
    if _DEFUSED.match(text):  # The apostrophe only keeps a spreadsheet from seeing a formula.
        text = text[1:]
    return Cell(text) if text else BLANK
