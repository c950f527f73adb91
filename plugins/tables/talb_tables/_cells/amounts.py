"""The time or the share in a cell, as the cell, its format and its heading give it together."""

import re
from decimal import Decimal

from talb_tables._cells.headings import CLOCKS
from talb_tables._cells.sheets import Cell, is_duration
from talb_tables._cells.words import PER
from talb_tables._questions import Question
from talbcore import InputError, Notation


def plain_unit(stated: str) -> str:
    """The unit of the times that are read under a heading, which may name a clock's notation."""
    return "s" if stated in CLOCKS else stated


def unit_in(words: str) -> str:
    """The unit in `min` or `min/pc`. With other words after it, as in `min. required`, none."""
    return Notation.unit(re.sub(rf"{PER}\D.*", "", words.lower()))


def duration(cell: Cell, typed: Notation, stated: str = "") -> tuple[Decimal, str]:
    """The value and its unit, if any. `stated` is the unit or clock that the heading names."""
    text, shown = cell.value, unit_in(cell.suffix)
    if is_percent(cell):
        raise ValueError("it is a percentage, not a time")
    if cell.suffix.count("0") and re.search(r"[^\W\d]|:", cell.suffix):
        cause = f"the cell holds {text}, but its number format shows it in parts"
        raise ValueError(f"{cause}; type it as in 1:30, or as a plain number")
    if shown and stated and shown != stated:
        raise ValueError(f"its number format says {shown}, but its heading {stated}; change one")
    parts = re.fullmatch(r"(\d*)(?:[.,](\d*))?", text)
    if parts and stated in ("min.sec", "h.min"):
        # A spreadsheet drops the last zero of 1.30.
        if not re.fullmatch(r"([0-5]\d?)?0*", parts[2] or ""):
            raise ValueError(
                f"{text} is no time in {stated}, as 1.30 is; correct it or the heading"
            )
        text = f"{parts[1] or 0}:{parts[2] or '':0<2.2}"
    elif parts and stated in CLOCKS and text.strip("0.,") and (parts[2] or stated == "h:min"):
        raise ValueError(f"{text} is no time in {stated}; write it as in 1:30")
    if stated in ("h", "h.min", "h:min") and cell.kind != "m:ss" and text.count(":") == 1:
        text += ":00"
    try:
        value, unit = cell.notation(typed).duration(text)
    except ValueError as error:  # If a stated decimal mark would do, only that is missing.
        raise InputError(Question(str(error))) if is_duration(text) else error from None
    return value, unit or shown or plain_unit(stated)


def is_percent(cell: Cell) -> bool:
    return cell.text.endswith(("%", "\uff05")) or "%" in cell.suffix


def amount(cell: Cell, typed: Notation) -> Decimal:
    """A plain number, or 0.3 for 30%."""
    number = cell.notation(typed).number(cell.value.rstrip("%\uff05 "))
    return number / 100 if is_percent(cell) and cell.kind != "percent" else number


def is_figure(cell: Cell) -> bool:
    return is_duration(cell.text.rstrip("%\uff05 "))
