"""From the bytes of a file to sheets of cells. Each format has a loader beside this module."""

import io
import re
import warnings
import zipfile
from collections import Counter

from talb_tables._cells.delimited import delimited_sheet
from talb_tables._cells.filling import check_size, spread, stored_cell
from talb_tables._cells.frames import frame_sheet
from talb_tables._cells.ods import ods_sheets
from talb_tables._cells.records import json_sheets
from talb_tables._cells.sheets import Sheet
from talbcore import Draft, InputError, cleaned

MAX_UNPACKED_BYTES = 100_000_000
_ZIP = b"PK\x03\x04"
_XLS = b"\xd0\xcf\x11\xe0"
_JSON = re.compile(rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"')


def load_sheets(draft: Draft, encoding: str = "", may_be_spaced: bool = True) -> list[Sheet]:
    """`may_be_spaced` lets spaces separate the fields of a text that has no known heading."""
    if draft.frame is not None:
        return [frame_sheet(draft)]
    if draft.data.startswith((_ZIP, _XLS)):
        sheets = _workbook(draft)
    elif _JSON.match(draft.data):
        sheets = json_sheets(draft, encoding)
    else:
        return [delimited_sheet(draft, encoding, may_be_spaced)]
    # Names may differ only in spaces, which are gone. Spreadsheets allow no brackets in a name.
    names = Counter(sheet.name.casefold() for sheet in sheets)
    for number, sheet in enumerate(sheets, 1):
        if not sheet.name or names[sheet.name.casefold()] > 1:
            sheet.name = f"{sheet.name} [{number}]".lstrip()
    return sheets


def _workbook(draft: Draft) -> list[Sheet]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which do not matter.
            return _binary(draft) if draft.data.startswith(_XLS) else _packed(draft)
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:
        # Damage surfaces as nearly any exception, and in calamine as a panic, which is none.
        detail = cleaned(str(error))[:100] or type(error).__name__
        raise draft.error(f"the workbook is damaged or has a password ({detail})") from None


def _packed(draft: Draft) -> list[Sheet]:
    with zipfile.ZipFile(io.BytesIO(draft.data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            limit = f"{MAX_UNPACKED_BYTES / 1e6:g} MB"
            raise draft.error(f"unpacked, the workbook is larger than the limit of {limit}")
        if "content.xml" in archive.namelist():
            return ods_sheets(draft, archive)
        if "xl/workbook.bin" in archive.namelist():
            return _binary(draft)
        from talb_tables._cells.xlsx import xlsx_sheets  # openpyxl is slow to import.

        return xlsx_sheets(draft, archive)


def _binary(draft: Draft) -> list[Sheet]:
    """.xls and .xlsb, of which calamine gives only the values."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    book, sheets = CalamineWorkbook.from_filelike(io.BytesIO(draft.data)), []
    for about in book.sheets_metadata:
        sheet = book.get_sheet_by_name(about.name)
        check_size(draft, sheet.height, (sheet.total_height + 1) * (sheet.total_width + 1))
        values = enumerate(sheet.to_python(skip_empty_area=False), 1)
        rows = {n: [stored_cell(value) for value in row] for n, row in values}
        rows = {n: cells for n, cells in rows.items() if any(cell.text for cell in cells)}
        for (top, left), (bottom, right) in sheet.merged_cell_ranges or ():
            spread(rows, left + 1, top + 1, right + 1, bottom + 1)
        hidden = about.visible != SheetVisibleEnum.Visible
        sheets.append(Sheet(str(draft.path), rows, cleaned(about.name), hidden))
    draft.notices.append(
        f"{draft.path}: in this format an error such as #REF! reads as a blank, and a unit in a "
        "number format is not seen. Save it as .xlsx if it has either."
    )
    return sheets
