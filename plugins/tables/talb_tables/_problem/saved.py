"""Reads the settings that a line was saved under, and the line that it was rebalanced from.

A workbook has the settings on its sheet Summary, and delimited text in columns of their own.
`_writing/results.py` writes both. They go to `draft.terms`, under the keys of the solution JSON.
"""

import itertools
import json
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from talb_tables._cells.headings import heading, split_unit
from talb_tables._cells.sheets import Sheet
from talb_tables._cells.words import (
    CURRENT_LABEL,
    RULE_LABEL,
    SAVED_LABEL,
    SETTING_LABEL,
    VERSION_LABEL,
    is_footer,
)
from talb_tables._table.tables import ARC_ROLES, Table
from talbcore import Draft, Notation, quoted

FORMAT = 3
"""Of a saved line. It is written in the oldest that can describe it."""
_CURRENT = re.compile(r"(\d{1,9})(L\+R|[LR]), step (\d{1,9})")
_PIECE = re.compile(r"(\w+), part (\d{1,5}) of (\d{1,5})")


def refuse_saved_line(sheets: list[Sheet], draft: Draft) -> None:
    """Raises an error if a saved line was given as the task list.

    It would pass for one, but it has no precedence, and its sides are not the tasks' own.
    """
    rows = [sheet.texts(row) for sheet in sheets for row in itertools.islice(sheet.rows, 3)]
    names = {sheet.name for sheet in sheets}
    for labels in (row for row in rows if row[:4] == ["Task", "Name", "Mated station", "Side"]):
        is_ours = VERSION_LABEL in labels or names >= {"Assignment", "Summary"}
        if is_ours and not any(heading(label).role in ARC_ROLES for label in labels):
            command = f"talb check TASKS {quoted(str(draft.path))}"
            raise draft.error(f"this is a saved line; name the task list first, as in {command}")


def read_settings(tables: list[Table], sheets: list[Sheet], draft: Draft) -> None:
    entries = {(label, text): place for label, text, place in _entries(tables, sheets)}
    notation = tables[0].sheet.notation if tables else Notation()
    if not any(label == VERSION_LABEL for label, _ in entries):  # Another's sheet Summary.
        entries = {key: place for key, place in entries.items() if key[0].startswith("talb ")}
    terms = draft.terms
    terms["rules"] = [text for label, text in entries if label == RULE_LABEL]
    figures = {split_unit(label)[0].partition(" (")[0]: text for label, text in entries}
    # Releases up to 0.2 wrote no settings, but their Summary tells what was given.
    if "Lower bound on stations" in figures:
        terms["type"] = "I"
    elif "Lower bound on cycle time" in figures and figures.get("Mated stations", "").isdecimal():
        terms["type"], terms["mated_stations"] = "II", int(figures["Mated stations"])
    for (label, text), place in entries.items():
        if label == VERSION_LABEL and text.removesuffix(".0") not in map(str, range(1, FORMAT + 1)):
            cause = f"the table is in format {text!r}, and this talb reads {FORMAT}"
            raise draft.error(f"{cause}; upgrade talbcore", place)
        with draft.at(place, label):
            if label == SETTING_LABEL:
                terms |= _setting(text)
            elif re.fullmatch(r"Cycle time( \(.*\))?", label):
                terms["cycle_time"], unit = notation.duration(text)
                terms["unit"] = unit or split_unit(label)[1]
    with draft.at(str(draft.path), SETTING_LABEL):
        _join_pieces(terms)


def _entries(tables: list[Table], sheets: list[Sheet]) -> Iterator[tuple[str, str, str]]:
    """Each label with its text and its place."""
    for table in tables:
        rows = [row for row in table.rows if _is_task(table, row)]
        for column in table.having("saved", "version"):
            label = column.label.lower()
            for row in rows if label not in (CURRENT_LABEL, SAVED_LABEL) else ():
                if text := table.cell(row, column).text:
                    yield label, text, table.place(row, column)
    for sheet in (sheet for sheet in sheets if sheet.name == "Summary"):
        for row in sheet.rows:
            if len(texts := sheet.texts(row)) > 1:
                yield texts[0], texts[1], sheet.place(row)


def _is_task(table: Table, row: int) -> bool:
    """Rather than a total or a note below the table."""
    texts = [table.cell(row, column).text for column in table.having("id", "task")]
    return any(texts) and not all(map(is_footer, texts))


def _setting(text: str) -> dict[str, object]:
    key, _, value = text.partition("=")
    try:
        return {key.strip(): json.loads(value, parse_float=Decimal)}
    except (ValueError, ArithmeticError, RecursionError):
        raise ValueError("it is not as talb wrote it, such as max_moves = 5") from None


def _join_pieces(terms: dict[str, Any]) -> None:
    """A setting that no cell could hold is written in parts, each a piece of its JSON."""
    pieces = filter(None, map(_PIECE.fullmatch, terms))
    for key, count in {piece[1]: int(piece[3]) for piece in pieces}.items():
        names = [f"{key}, part {number} of {count}" for number in range(1, count + 1)]
        if missing := [name for name in names if name not in terms]:
            raise ValueError(f"{missing[0]} is missing; has a row or a column been deleted?")
        terms |= _setting(f"{key} = {''.join(str(terms.pop(name)) for name in names)}")


def read_saved_current(table: Table, owners: list[tuple[int, str]], draft: Draft) -> None:
    """The line that this one was rebalanced from."""
    column = next((c for c in table.having("saved") if c.label.lower() == CURRENT_LABEL), None)
    found = {}
    for row, task in owners:
        if match := _CURRENT.fullmatch(text := table.cell(row, column).text):
            found[task] = int(match[1]), match[2], int(match[3])
        elif text:
            cause = f"{CURRENT_LABEL}: it is not as talb wrote it, such as 2L, step 3"
            draft.fault(table.place(row, column), cause)
    gone = draft.terms.pop("gone", None)  # Those tasks have no row.
    for task, text in gone.items() if isinstance(gone, dict) else ():
        if match := _CURRENT.fullmatch(str(text)):
            found[task] = int(match[1]), match[2], int(match[3])
    # Side by side only where that keeps the order, which a task for two ties together.
    tied = {number for number, side, _ in found.values() if side == "L+R"}
    sort_keys = {
        task: (number, "" if number in tied else side, position)
        for task, (number, side, position) in found.items()
    }
    order = sorted(found, key=sort_keys.__getitem__)
    draft.terms["current"] = [(task, *found[task][:2]) for task in order]
