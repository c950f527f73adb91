"""The sheets of an OpenDocument workbook. calamine would hide its merges, errors and formats."""

import datetime
import re
import zipfile
from xml.etree.ElementTree import Element, iterparse

from talb_tables._cells.filling import (
    UNCALCULATED,
    Grid,
    check_size,
    iso_time,
    spread,
    stored_cell,
    without_number,
)
from talb_tables._cells.sheets import BLANK, Cell, Sheet
from talbcore import Draft, cleaned

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("table", "office", "text", "style")
)
_DIGITS = re.compile(r"-?\d(?:[\d., ]*\d)?(?:E[+-]\d+)?")


def ods_sheets(draft: Draft, archive: zipfile.ZipFile) -> list[Sheet]:
    sheets: list[Sheet] = []
    hidden_styles, rows, merges = set(), Grid(), []
    number, count = 1, 0
    for _, element in iterparse(archive.open("content.xml")):
        if element.tag == _STYLE + "style":
            if any(part.get(_TABLE + "display") == "false" for part in element):
                hidden_styles.add(element.get(_STYLE + "name"))
        elif element.tag == _TABLE + "table-row":
            cells, spans = _row(draft, element)
            height = _count(element, "rows-repeated")
            if cells:
                check_size(draft, len(rows) + height, count := count + height * len(cells))
                rows |= {number + step: list(cells) for step in range(height)}
            merges += [(left, number, right, number + below) for left, right, below in spans]
            number += height
            element.clear()
        elif element.tag == _TABLE + "table":
            for merge in merges:
                check_size(draft, 0, count := count + spread(rows, *merge))
            name = cleaned(element.get(_TABLE + "name", ""))
            is_hidden = element.get(_TABLE + "style-name") in hidden_styles
            sheets.append(Sheet(str(draft.path), rows, name, is_hidden))
            rows, merges, number = {}, [], 1
    return sheets


def _count(element: Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}", "1")), 1)


def _row(draft: Draft, row: Element) -> tuple[list[Cell], list[tuple[int, int, int]]]:
    """The cells up to the last filled one, and each merge's first and last column and depth."""
    cells: list[Cell] = []
    spans, column = [], 0
    for element in row:
        width = _count(element, "columns-repeated")
        if element.tag == _TABLE + "table-cell" and (cell := _cell(element)).text:
            check_size(draft, 0, column + width)
            cells += [BLANK] * (column - len(cells)) + [cell] * width
            across, down = _count(element, "columns-spanned"), _count(element, "rows-spanned")
            if across * down > 1:
                spans += [(column + n + 1, column + n + across, down - 1) for n in range(width)]
        column += width
    return cells, spans


def _cell(element: Element) -> Cell:
    for space in element.iter():
        if space.tag in (_TEXT + "s", _TEXT + "tab", _TEXT + "line-break"):
            space.text = " "
    paragraphs = element.findall(_TEXT + "p")
    shown = cleaned(" ".join("".join(paragraph.itertext()) for paragraph in paragraphs))
    kind = element.get(_OFFICE + "value-type")
    if _TABLE + "formula" in element.attrib:
        if re.fullmatch(r"#\S+|Err:\d+", shown):
            return Cell(shown, fault=f"it holds the spreadsheet error {shown}")
        if not kind and not paragraphs:
            return UNCALCULATED
    if kind in ("float", "percentage", "currency"):
        return _number(float(element.attrib[_OFFICE + "value"]), shown, kind == "percentage")
    if kind == "time" and (time := iso_time(element.get(_OFFICE + "time-value", ""))) is not None:
        hours, minutes = divmod(time.total_seconds() // 60, 60)
        is_short = re.fullmatch(rf"0?{hours:.0f}:{minutes:02.0f}", shown) and (hours or minutes)
        return stored_cell(time, "h:mm" if is_short else "h:mm:ss")
    if kind == "date":
        return stored_cell(datetime.date.fromisoformat(element.attrib[_OFFICE + "date-value"][:10]))
    return stored_cell(element.get(_OFFICE + "string-value") or shown)


def _number(value: float, shown: str, is_percent: bool) -> Cell:
    """A number's cell. The file gives no format here, so it is inferred from the text `shown`."""
    cell = stored_cell(value, "0%" if is_percent else "0")
    if not (digits := _DIGITS.search(shown)):
        return cell
    if abs(value) >= 1000 and re.fullmatch(r"\d{1,3}([.,]\d{3})+", digits[0]):
        cell = cell._replace(kind="grouped")
    elif decimals := re.search(r"[.,](\d+)$", digits[0]):
        cell = cell._replace(decimals=len(decimals[1]))
    return cell._replace(suffix=without_number(_DIGITS.sub("0", shown)))
