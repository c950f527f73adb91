"""CSV and its kin: finds the separator, and splits the text into cells."""

import contextlib
import csv
import io
import itertools
import re
from collections.abc import Iterator

from talb_tables._cells.filling import check_size, text_cell
from talb_tables._cells.headings import heading
from talb_tables._cells.sheets import Cell, Sheet
from talbcore import Draft, Notation, cleaned

_DELIMITERS = "\t;|,"
_LOOK_AHEAD = 300
_SAVE = "which talb does not read; open it in a spreadsheet and save it as .xlsx"
_OTHER_FORMATS = {
    r"(?m)^\s*(strict )?(di)?graph\b[^{,;]*\{": (
        "this is Graphviz, which talb does not read; list the arcs as From,To"
    ),
    r"\A\s*<(\?xml|Workbook)": f"this is XML, {_SAVE}",
    r"(?i)\A\s*(<(!|html|head|meta|style|body|div|table)|MIME-Version:)": (
        f"this is a web page (HTML), {_SAVE}"
    ),
}


def delimited_sheet(draft: Draft, encoding: str, may_be_spaced: bool) -> Sheet:
    """CSV and its kin, with whichever separator makes a header appear."""
    text = draft.text(encoding, lambda text: max(_score(text, d)[0] for d in _DELIMITERS))
    for pattern, cause in _OTHER_FORMATS.items():
        if re.search(pattern, text[:2000]):
            raise draft.error(cause)
    if stated := re.match(r'"?sep=([,;\t|])"?[,;\t|]*\n', text):
        delimiter, text = stated[1], text[stated.end() - 1 :]
    else:
        delimiter = max(_DELIMITERS, key=lambda delimiter: _score(text, delimiter))
        headings, rows_split = _score(text, delimiter)
        is_spaced = len(re.findall(r"(?m)^ *\w+ +\d+(,\d+)?( |$)", text)) >= max(rows_split, 2)
        is_spaced |= 2 * rows_split < (spaced := _score(text, " "))[1] and spaced[0] > 0
        if may_be_spaced and not headings and "\t" not in text and is_spaced:
            delimiter = " "
    filled = len(re.findall(r"(?m)^[^\w\n]*\w", text))
    check_size(draft, filled, text.count(delimiter) + text.count("\n"))
    rows: dict[int, list[Cell]] = {}
    number = 0
    try:
        for number, fields in enumerate(_records(text, delimiter), 1):
            if any(_swallows_rows(f, len(fields), delimiter) for f in fields if "\n" in f):
                cause = 'a quotation mark (") is not closed, and takes in the rows after it'
                raise draft.error(cause, f"{draft.path}, row {number}")
            cells = list(map(text_cell, fields))
            if any(cell.text for cell in cells) and not cells[0].text.startswith("```"):
                rows[number] = cells
    except csv.Error as error:
        cause = f"not a table ({error}); is a quotation mark left open?"
        raise draft.error(cause, f"{draft.path}, row {number + 1}") from None
    if '"' in text and _ends_in_quotes(text, delimiter):
        cause = 'a quotation mark (") is still open at the end of the file'
        raise draft.error(cause, f"{draft.path}, row {number}")
    # Spreadsheets separate fields with semicolons where the decimal mark is the comma.
    notation = Notation("," if delimiter == ";" else ".")
    return Sheet(str(draft.path), rows, delimiter=delimiter, notation=notation)


def _records(text: str, delimiter: str) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)


def _score(text: str, delimiter: str) -> tuple[int, int]:
    """How well a separator fits: the most kinds of heading in a row, then the rows it splits."""
    rows: list[list[str]] = []
    with contextlib.suppress(csv.Error):
        rows += itertools.islice(_records(text[:200_000], delimiter), _LOOK_AHEAD)
    rows = [row for row in rows if len(row) > 1]
    known = ({heading(cleaned(field)).role for field in row[:200]} - {""} for row in rows)
    return max((len(roles) for roles in known if len(roles) > 1), default=0), len(rows)


def _swallows_rows(field: str, width: int, delimiter: str) -> bool:
    """Whether a quoted field holds a record's worth of separators, with a number between them."""
    d = re.escape(delimiter)
    has_number = re.search(rf"(?m)(^|{d})\d[\d.,:]{{0,20}}({d}|$)", field)
    # A list of predecessors over several lines has numbers too, but no word and no empty field.
    is_list = not re.search(rf"[^\W\d]{{2}}|\b[LRE]\b|{d}{d}", field)
    return field.count(delimiter) >= max(width - 1, 1) and bool(has_number) and not is_list


def _ends_in_quotes(text: str, delimiter: str) -> bool:
    with contextlib.suppress(csv.Error):
        *_, last = _records(f"{text}\nend", delimiter)
        return last != ["end"]
    return True
