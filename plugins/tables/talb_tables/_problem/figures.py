"""Figures about the whole line, such as `Cycle time | 90`."""

import re
from collections.abc import Collection
from decimal import Decimal

from talb_tables._cells.amounts import amount, duration, is_percent
from talb_tables._cells.headings import CLOCKS, heading, split_unit
from talb_tables._cells.sheets import Cell, Sheet, is_duration
from talb_tables._cells.words import FACTS, PER, PERIODS, fold, shortened
from talbcore import Draft, Notation

FORMAT = 2
"""Of a problem. One without an overload, take rates or tasks for two is still written as 1."""
_INLINE = re.compile(r"\s*[:=\uff1a]\s*(?=\d|[Aa]ny$)")
_VALUE = re.compile(r"[-.,]?\d|any$", re.IGNORECASE)
_FIGURE = re.compile(r"[-.,]?\d")


def check_version(text: str, place: str, draft: Draft) -> None:
    if text.removesuffix(".0") not in ("", "1", str(FORMAT)):
        cause = f"the table is in format {text!r}, and this talb reads {FORMAT}; upgrade talbcore"
        raise draft.error(cause, place)


def fact_named(label: str) -> str:
    if len(label) > 60:
        return ""
    bare = fold(re.sub(r"\(.*?\)|\[.*?\]|/.*", "", split_unit(label.rstrip(": "))[0]))
    bare = re.sub(r" (per|pro|par|por)( \w+)?$", "", bare)
    return next((name for name, pattern in FACTS.items() if pattern.fullmatch(bare)), "")


def read_facts(sheet: Sheet, busy: Collection[int], draft: Draft) -> None:
    """Adds a sheet's figures about the whole line to the draft.

    `busy` are the rows to pass over: headings, tasks and their row of demands.
    """
    for row in (row for row in sheet.rows if row not in busy):
        cells = [(i, c) for i, c in enumerate(sheet.rows[row]) if c.text and not c.merged]
        for position, (index, cell) in enumerate(cells):
            label, *inline = _INLINE.split(cell.text, maxsplit=1)
            if not (name := fact_named(label)):
                continue
            after = cells[position + 1 : position + 4]
            below = [is_duration(sheet.cell(row + step, index).text) for step in (1, 2)]
            if inline:
                at, value, note = (row, index), Cell(inline[0]), _note(after)
            elif after and (after[0][1].fault or _VALUE.match(after[0][1].text)):
                at, value, note = (row, after[0][0]), after[0][1], _note(after[1:])
            elif below == [True, False] and row + 1 not in busy:
                at, value = (row + 1, index), sheet.cell(row + 1, index)
                beside = sheet.cell(row, index + 1).text
                is_own = not beside or heading(beside).role == "unit"
                note = sheet.cell(row + 1, index + 1).text if is_own else ""
            else:
                continue
            if name == "version":
                check_version(value.text, sheet.place(*at), draft)
                continue
            if name == "overload":
                with draft.at(sheet.place(*at), "the overload"):
                    _note_overload(value, "%" in label or note == "%", sheet.notation, draft)
                continue
            try:
                note = value.suffix or note
                figure, unit = _figure(name, label, value, note, sheet.notation)
                draft.state(name, figure, sheet.place(*at), unit, period_in(f"{label} {note}"))
            except ValueError as error:
                draft.state(name, ValueError(f"{label.rstrip(': ')}: {error}"), sheet.place(*at))


def _note_overload(cell: Cell, is_in_percent: bool, style: Notation, draft: Draft) -> None:
    if draft.given.get("overload") is not None:
        return
    if cell.value.casefold() == "any":
        overload = "any"
    elif (share := amount(cell, style)) < 0:
        raise ValueError(f"{cell.text} is negative")
    elif is_percent(cell):
        overload = f"{(100 * share).normalize():f}%"
    elif is_in_percent and not 0 < share < 1:
        overload = f"{share.normalize():f}%"
    elif share:
        raise ValueError(f"{cell.text} could be a time or a share; write it as in 25%, or any")
    else:
        return
    if draft.terms.setdefault("overload", overload) != overload:
        raise ValueError(f"it is also given as {draft.terms['overload']}; choose with --overload")


def _note(after: list[tuple[int, Cell]]) -> str:
    """What follows a figure, such as `min/pc` or `per week`, unless it labels the next one."""
    note, beyond = [*(cell.text for _, cell in after), "", ""][:2]
    is_label = fact_named(note) or _INLINE.search(note) or _FIGURE.match(beyond)
    return note if _unit(note) or re.match(PER, note.lower()) or not is_label else ""


def _unit(note: str) -> str:
    """The unit in a note such as `min` or `min/pc`. There is none in `min. required`."""
    stem = re.sub(rf"{PER}\D.*", "", note.lower()).strip("()[] ")
    unit = split_unit(f"({stem})")[1]
    return unit if unit in CLOCKS or re.match(r"[ie]n |\d", stem) else Notation.unit(stem)


def _figure(name: str, label: str, cell: Cell, note: str, style: Notation) -> tuple[Decimal, str]:
    if name in ("demand", "mated_stations"):
        if is_percent(cell) or "%" in label:
            raise ValueError("it is a percentage, not a number of units")
        return amount(cell, style), ""
    stem = re.sub(r" (per|pro|par|por) \w+", "", label.rstrip(": "))
    stated = _unit(note) or split_unit(stem)[1]
    if name == "available_time" and cell.kind != "m:ss" and cell.value.count(":") == 1:
        # Working time is counted in hours, but 450:00 is likelier a shift's minutes.
        hours = cell.text.partition(":")[0]
        if not stated and cell.kind == "text" and not re.fullmatch(r"[01]?\d|2[0-4]", hours):
            raise ValueError(f"{cell.text} could be hours or minutes; write it as in 7.5 h")
        stated = stated or "h:min"
    value, unit = duration(cell, style, stated)
    words = () if unit or is_duration(note) else re.findall(r"\w\w+|(?<=/)h", note)
    if any(map(Notation.unit, words)):
        raise ValueError(f"{shortened(note)!r} leaves its unit unclear; write it as in 1.5 min")
    return value, unit


def period_in(text: str) -> str:
    per = re.findall(rf"{PER}(\w+)", text.lower())  # Elsewhere, an hour is the figure's unit.
    if "h" in map(Notation.unit, per) or "hourly" in fold(text):
        return "hour"
    return next((period for period, words in PERIODS.items() if words & {*fold(text).split()}), "")
