"""Hands a sheet to the plugin's setting that it is named after: the sheet Staff is `--staff`."""

import talbcore
from talb_tables._cells.sheets import Sheet
from talb_tables._options import Options
from talb_tables._table.plain import NO_TABLE
from talbcore import Draft, InputError


def read_setting_sheets(draft: Draft, sheets: list[Sheet], options: Options) -> list[Sheet]:
    """Puts their values in `draft.terms`, and returns the other sheets."""
    if sum(bool(sheet.rows) and not sheet.hidden for sheet in sheets) < 2:
        return sheets
    told = {name.casefold() for name in (options.sheet, *options.precedence_sheet)}
    return [
        sheet
        for sheet in sheets
        if sheet.hidden or sheet.name.casefold() in told or not _is_taken(sheet, draft)
    ]


def _is_taken(sheet: Sheet, draft: Draft) -> bool:
    name, registry = sheet.name.casefold().replace(" ", "_"), talbcore.registry()
    if not sheet.rows or name not in registry.names("setting"):
        return False
    if not (read := registry.entry("setting", name).component.read):
        return False
    flag = "--" + name.replace("_", "-")
    if draft.given.get(name):
        draft.notices.append(f"{sheet.place()}: it is not read, since {flag} is given.")
        return True
    try:
        draft.terms[name] = read(draft.path)
    except InputError as error:
        if error.faults[0].subject == NO_TABLE:  # The sheet is about something else.
            draft.notices.append(f"{error}, so the sheet does not count as {flag}.")
            return False
        draft.faults += error.faults
    draft.understood.append(f"{flag} from sheet {sheet.name!r}")
    return True
