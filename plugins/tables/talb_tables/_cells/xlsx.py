"""The sheets of an .xlsx workbook, with its number formats and the stored values of formulas."""

import datetime
import io
import re
import zipfile
from typing import IO, Any, cast
from xml.etree import ElementTree

import openpyxl
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries
from openpyxl.utils.datetime import from_excel

from talb_tables._cells.filling import (
    UNCALCULATED,
    Grid,
    check_size,
    iso_time,
    put,
    spread,
    stored_cell,
)
from talb_tables._cells.sheets import BLANK, Cell, Sheet
from talbcore import Draft, cleaned

_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")
_LOOKS = re.compile(rb"(?s)<((?:\w+:)?(?:fonts|fills|borders|dxfs|colors|cellStyles))\b.*?</\1>")
# The built-in formats of East Asia and Thailand, which a file names only by their numbers.
_LOCAL_CLOCKS = {*range(27, 37), *range(50, 59), *range(71, 82)}
_LOCAL_FORMATS = {61: "#,##0", 62: "#,##0.00", 67: "0%", 68: "0.00%", 75: "h:mm"}


def xlsx_sheets(draft: Draft, archive: zipfile.ZipFile) -> list[Sheet]:
    has_settings = "xl/workbook.xml" in archive.namelist()
    settings = archive.read("xl/workbook.xml") if has_settings else b""
    # A program that cannot calculate stores 0 or nothing, and asks the spreadsheet to do it.
    is_stale = bool(re.search(rb"fullCalcOnLoad=.(1|true)", settings))
    sheets, count = [], 0
    for worksheet in _opened(draft, archive, bool(_STRICT.search(settings))).worksheets:
        worksheet.reset_dimensions()  # Some programs state a smaller range than they fill.
        with worksheet._get_source() as xml:
            found, times = _overlooked(xml, is_stale)
        rows: Grid = {}
        for number, row in enumerate(worksheet.iter_rows(), 1):
            cells = [BLANK if cell.value is None else _cell(cell, times) for cell in row]
            if any(cell.text for cell in cells):
                rows[number] = cells
            check_size(draft, len(rows), count := count + max(len(row), 1))
        for cells_at in found:
            if ":" in cells_at:
                count += spread(rows, *cast(tuple[int, int, int, int], range_boundaries(cells_at)))
                check_size(draft, 0, count)
            else:
                put(rows, *coordinate_to_tuple(cells_at), UNCALCULATED)
        name, hidden = cleaned(worksheet.title), worksheet.sheet_state != "visible"
        sheets.append(Sheet(str(draft.path), dict(sorted(rows.items())), name, hidden))
    return sheets


def _cell(cell: Any, times: dict[str, datetime.timedelta]) -> Cell:
    value: Any = times.get(cell.coordinate, cell.value) if cell.data_type == "d" else cell.value
    number = cell.style_array.numFmtId
    if number in _LOCAL_CLOCKS and cell.data_type == "n" and 0 <= value < 100_000:
        value = from_excel(value)
    return stored_cell(value, _LOCAL_FORMATS.get(number) or cell.number_format)


def _opened(draft: Draft, archive: zipfile.ZipFile, is_strict: bool) -> Any:
    def load(data: bytes) -> Any:
        file = io.BytesIO(data)
        return openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)

    try:
        return load(_plainer(archive) if is_strict else draft.data)
    except (TypeError, ValueError, IndexError):
        return load(_plainer(archive))


def _plainer(archive: zipfile.ZipFile) -> bytes:
    """A copy of the workbook that openpyxl can read: no Strict Open XML names, fonts or fills."""
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as copy:
        for name in archive.namelist():
            part = _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", archive.read(name))
            copy.writestr(name, _LOOKS.sub(b"", part) if name.endswith("styles.xml") else part)
    return packed.getvalue()


def _overlooked(xml: IO[bytes], is_stale: bool) -> tuple[list[str], dict[str, datetime.timedelta]]:
    """What openpyxl's streaming does not tell.

    First merged ranges such as `A1:B2` and uncalculated cells such as `C3`. Then, by cell, the
    times that are stored as text, which it would cut short instead of rounding.
    """
    found, times = [], {}
    for _, element in ElementTree.iterparse(xml):
        space, _, tag = element.tag.rpartition("}")
        if tag == "mergeCell" and ":" in element.get("ref", ""):
            found.append(element.attrib["ref"])
        elif element.get("t") == "d" and (time := iso_time(element.findtext(space + "}v", ""))):
            times[element.get("r", "")] = time
        elif tag == "c" and element.find(space + "}f") is not None and "r" in element.attrib:
            value = element.findtext(space + "}v", element.findtext(f"{space}}}is/{space}}}t"))
            is_blank_text = value == "" and element.get("t") in ("str", "inlineStr")
            if not (value or is_blank_text) or (is_stale and value in ("", "0", "0.0")):
                found.append(element.attrib["r"])
        elif tag == "row":
            element.clear()
    return found, times
