"""The sheets of an .xlsx workbook, with the stored values of its formulas."""

import datetime
import io
import re
import warnings
import zipfile
from typing import IO, Any
from xml.etree import ElementTree

import openpyxl
from openpyxl.utils.cell import coordinate_to_tuple

from talbcore._errors import InputError
from talbcore._files.decoding import clean
from talbcore._files.source import MAX_CELLS, MAX_ROWS, MAX_UNPACKED_BYTES, Source
from talbcore._files.tables.grid import BLANK, Cell, Sheet

_NOT_STORED = "its formula has no stored value; open the workbook in a spreadsheet and save it"
_WIDEST_MERGE = 200


def read_workbook(source: Source) -> list[Sheet]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which do not matter.
            return _Workbook(source).sheets()
    except InputError:
        raise
    except Exception as error:
        # Damage surfaces in zipfile, zlib, the XML parser and openpyxl as nearly any exception.
        detail = clean(str(error))[:100] or type(error).__name__
        raise source.error(f"the workbook is damaged or is no .xlsx file ({detail})") from None


class _Workbook:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.cells = 0
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                limit = f"{MAX_UNPACKED_BYTES / 1e6:g} MB"
                raise source.error(f"unpacked, the workbook is larger than the limit of {limit}")
            names = archive.namelist()
            if "content.xml" in names or "xl/workbook.bin" in names:
                raise source.error("this is an .ods or .xlsb workbook; save it as .xlsx")
            settings = archive.read("xl/workbook.xml") if "xl/workbook.xml" in names else b""
        self.never_calculated = b'fullCalcOnLoad="1"' in settings

    def sheets(self) -> list[Sheet]:
        book = openpyxl.load_workbook(
            io.BytesIO(self.source.data), read_only=True, data_only=True, keep_links=False
        )
        return [self._sheet(worksheet) for worksheet in book.worksheets]

    def _count(self, cells: int) -> None:
        self.cells += cells
        if self.cells > MAX_CELLS:
            raise self.source.error(f"it has more than {MAX_CELLS:,} cells, the limit")

    def _sheet(self, worksheet: Any) -> Sheet:
        worksheet.reset_dimensions()  # Some programs state a smaller range than they fill.
        rows: dict[int, list[Cell]] = {}
        for number, row in enumerate(worksheet.iter_rows(), 1):
            self._count(max(len(row), 1))
            cells = [BLANK if cell.value is None else _cell(cell) for cell in row]
            if any(cell.text for cell in cells):
                rows[number] = cells
            if len(rows) > MAX_ROWS:
                raise self.source.too_many_rows()
        with worksheet._get_source() as xml:
            merges, formulas = _layout(xml)
        # Programs that cannot calculate store nothing for a formula, or else 0 for every one.
        placeholders = self.never_calculated and set(formulas.values()) == {"0"}
        for address, value in formulas.items():
            if placeholders or not value:
                _put(rows, *coordinate_to_tuple(address), Cell("=", fault=_NOT_STORED))
        for merge in merges:
            self._spread(rows, *map(coordinate_to_tuple, merge.split(":")))
        return Sheet(
            str(self.source.path),
            dict(sorted(rows.items())),
            clean(worksheet.title),
            hidden=worksheet.sheet_state != "visible",
        )

    def _spread(
        self, rows: dict[int, list[Cell]], first: tuple[int, int], last: tuple[int, int]
    ) -> None:
        (top, left), (bottom, right) = first, last
        if len(rows.get(top, ())) < left or not (cell := rows[top][left - 1]).text:
            return
        right = min(right, left + _WIDEST_MERGE)
        self._count(max(bottom - top + 1, 1) * right)
        for row in (row for row in range(top, bottom + 1) if row in rows):
            for column in range(left + (row == top), right + 1):
                _put(rows, row, column, cell._replace(merged="across" if column > left else "down"))


def _put(rows: dict[int, list[Cell]], row: int, column: int, cell: Cell) -> None:
    cells = rows.setdefault(row, [])
    cells += [BLANK] * (column - len(cells))
    cells[column - 1] = cell


def _layout(xml: IO[bytes]) -> tuple[list[str], dict[str, str]]:
    """The merged ranges and each formula's stored value, which openpyxl's streaming leaves out."""
    merges, formulas = [], {}
    for _, element in ElementTree.iterparse(xml):
        space, _, tag = element.tag.rpartition("}")
        if tag == "mergeCell" and ":" in element.get("ref", ""):
            merges.append(element.attrib["ref"])
        elif tag == "c" and element.find(space + "}f") is not None:
            if element.get("t") != "str" and "r" in element.attrib:
                formulas[element.attrib["r"]] = element.findtext(space + "}v", "")
        elif tag == "row":
            element.clear()
    return merges, formulas


def _cell(cell: Any) -> Cell:
    value = cell.value
    if cell.data_type == "e":
        return Cell(clean(value), fault=f"it holds the spreadsheet error {clean(value)}")
    if isinstance(value, int | float) and not isinstance(value, bool):
        text = f"{value:.15g}" if isinstance(value, float) else str(value)
        return Cell(text, "grouped" if "#,#" in cell.number_format else "number")
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        return _duration(value.total_seconds(), cell.number_format)
    if isinstance(value, datetime.date):
        cause = "the spreadsheet has made a date of it; format the cell as text and type it again"
        return Cell(f"{value:%Y-%m-%d}", fault=cause)
    return Cell(clean(str(value)))


def _duration(seconds: float, number_format: str) -> Cell:
    minutes, rest = divmod(round(seconds, 3), 60)
    if not rest and "s" not in re.sub(r"\[\$.*?\]", "", number_format.lower()):
        return Cell(f"{minutes // 60:.0f}:{minutes % 60:02.0f}", "h:mm")
    return Cell(f"{minutes:.0f}:{rest:06.3f}".rstrip("0").rstrip("."))
