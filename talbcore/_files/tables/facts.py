"""Figures about the whole line that stand beside the tables, such as `Cycle time | 90`."""

import re
from collections.abc import Collection
from decimal import Decimal

from talbcore._errors import Fault, InputError
from talbcore._files.draft import Draft, Fact
from talbcore._files.quantities import Notation, Quantity, is_duration, unit_named, whole_number
from talbcore._files.tables.grid import Cell, Sheet
from talbcore._files.tables.headings import split_unit
from talbcore._files.tables.vocabulary import FACTS, PERIODS, fold

FORMAT = 1
VERSION_LABEL = "talb format"


def check_version(text: str, place: str) -> None:
    if text not in ("", str(FORMAT), f"{FORMAT}.0"):
        cause = f"the table is in format {text!r}, and this talb reads {FORMAT}; upgrade talbcore"
        raise InputError(Fault(cause, place))


def fact_named(label: str) -> str:
    if len(label) > 60:
        return ""
    bare = fold(re.sub(r"\(.*?\)|\[.*?\]|/.*", "", split_unit(label.rstrip(": "))[0]))
    bare = re.sub(r" (per|pro|par|por) \w+$", "", bare)
    return next((name for name, pattern in FACTS.items() if pattern.fullmatch(bare)), "")


def read_facts(sheet: Sheet, busy: Collection[int], notation: Notation, draft: Draft) -> None:
    """`busy` are the rows that tables take up."""
    for row in (row for row in sheet.rows if row not in busy):
        cells = [(i, c) for i, c in enumerate(sheet.rows[row]) if c.text and not c.merged]
        for position, (index, cell) in enumerate(cells):
            label, *inline = re.split(r"\s*[:=\uff1a]\s*(?=\d)", cell.text, maxsplit=1)
            if not (name := fact_named(label)):
                continue
            after = cells[position + 1 : position + 3]
            if inline:
                at, value, unit = (row, index), Cell(inline[0]), ""
            elif after and (after[0][1].fault or re.match(r"[-.,]?\d", after[0][1].text)):
                at, value = (row, after[0][0]), after[0][1]
                unit = unit_named(after[-1][1].text)
            elif is_duration(sheet.cell(row + 1, index).text) and row + 1 not in busy:
                at, value, unit = (row + 1, index), sheet.cell(row + 1, index), ""
            else:
                continue
            _note(draft, name, label, value, unit, notation, sheet.place(*at))


def _note(
    draft: Draft, name: str, label: str, cell: Cell, unit: str, notation: Notation, place: str
) -> None:
    if name == "version":
        return check_version(cell.text, place)
    said = set(fold(f"{label} {cell.text}").split())
    period = next((period for period, words in PERIODS.items() if said & words), "")
    try:
        if cell.fault:
            raise ValueError(cell.fault)
        notation = notation if cell.kind == "text" else Notation()
        if name == "mated_stations":
            quantity = Quantity(Decimal(whole_number(cell.text)))
        elif name == "demand":
            quantity = Quantity(count_of(cell, notation))
        elif name == "available_time" and cell.text.count(":") == 1:
            raise ValueError(f"{cell.text} could be hours or minutes; write it as in 7.5 h")
        else:
            value, own = notation.duration(cell.text)
            stem = re.sub(r" (per|pro|par|por) \w+", "", label.rstrip(": "))
            quantity = Quantity(value, own or unit or split_unit(stem)[1])
        draft.facts[name].append(Fact(quantity, place, period))
    except ValueError as error:
        if name != "demand" or draft.facts["available_time"]:
            draft.goal_faults.append(Fault(f"{label.rstrip(': ')}: {error}", place))
    return None


def count_of(cell: Cell, notation: Notation) -> Decimal:
    """A demand or a share. Unlike a time, 1.200 is likelier to be a thousand and more."""
    if cell.fault:
        raise ValueError(cell.fault)
    if cell.text.endswith("%"):
        return notation.number(cell.text.rstrip("% ")) / 100
    return (notation if cell.kind == "text" else Notation()).number(cell.text)
