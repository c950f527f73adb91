"""What a file of tables holds for plugins' settings.

A sheet goes to the setting that it is named after, so the sheet Staff is `--staff`. And a setting
can claim columns of the task table, such as those that bear a person's name.
"""

import contextlib
import itertools
import os
from pathlib import Path

import talbcore
from talb_tables._cells.headings import heading, split_unit
from talb_tables._cells.sheets import Sheet
from talb_tables._cells.words import DATA
from talb_tables._options import Options
from talb_tables._table.plain import NO_TABLE
from talb_tables._table.tables import problem_kind
from talbcore import Draft, InputError

_ROWS_ABOVE = 50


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


def mark_claimed_columns(draft: Draft, sheets: list[Sheet], options: Options) -> None:
    """Heads them as data. Otherwise Sam's times would pass for the tasks' own, as SAM is a word
    for those, and small times for a list of tasks. A column that a flag names is left to it.
    """
    flagged = (*options.time_column, *(item.partition("=")[2] for item in options.column))
    claimed = _claimed_headings(draft) - {name.strip().casefold() for name in flagged}
    for sheet in sheets if claimed else ():
        for cells in itertools.islice(sheet.rows.values(), _ROWS_ABOVE):
            own = [
                index
                for index, cell in enumerate(cells)
                if claimed & {cell.text.casefold(), split_unit(cell.text)[0].casefold()}
            ]
            roles = {heading(cell.text).role for i, cell in enumerate(cells) if i not in own}
            for index in own if problem_kind(roles) == "tasks" else ():
                cells[index] = cells[index]._replace(text=DATA + cells[index].text)


def _claimed_headings(draft: Draft) -> set[str]:
    registry, claimed = talbcore.registry(), set[str]()
    for name in registry.names("setting"):
        setting = registry.entry("setting", name).component
        saved = draft.given.get("saved_settings", {})
        value = draft.given.get(name) or draft.terms.get(name) or saved.get(name)
        if value and setting.columns:
            with contextlib.suppress(ValueError):  # It is reported when the setting is applied.
                if setting.read and isinstance(value, str | os.PathLike):
                    value = setting.read(Path(value))
                claimed |= {text.casefold() for text in setting.columns(value)}
    return claimed
