"""What a column's heading says: its role, its unit and its model."""

import functools
import re
import unicodedata
from typing import NamedTuple

from talb_tables._cells.words import (
    CYCLE_TIME,
    DATA,
    DEMAND_PER_PERIOD,
    DENIED_ORDER,
    EXACT_ROLES,
    MODEL,
    NEGATION,
    NOT_A_LINK,
    NOT_TASK_TIME,
    PRODUCT,
    RATE,
    ROLES,
    SAME_TIME,
    SIDE,
    SPREADSHEET_ERROR,
    TASK_HEADING,
    TIME,
    fold,
)
from talbcore import Notation, cleaned

_BRACKET = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_MODEL = re.compile(rf"(?<![a-z]){MODEL}(?:[\s_:-]+|(?=(?-i:[A-Z\d])))(.+)", re.IGNORECASE)
_CAMEL = re.compile(r"(?<=[a-z])(?=(?:In)?[A-Z][a-z]+$)(?:In(?=[A-Z]))?")
_CLOCK = re.compile(r"(h+:)?([^\W\d_]+) ?([-+&.,:'/ ]|and) ?([^\W\d_]+)[.\"]?")
_LETTER = re.compile(r"[(\[] ?([a-zA-Z])(?![a-zA-Z])[^()\[\]]*[)\]]|[\s_,/]([a-z])$")
CLOCKS = ("min:sec", "min.sec", "h:min", "h.min")
"""How a heading may say that its times are written in two parts."""
_OWN = re.compile(r"Time, model (.+?)(?: ?[(\uff08](\w+)[)\uff09])?")


class Heading(NamedTuple):
    role: str = ""
    """A key of the vocabulary's roles; `id`, `task` (an id or a name), `name` or `side`; or
    `time`, with the weaker `cycle` and `bare unit`. `negated` denies a restriction without
    naming another. Empty if the heading is not known."""
    unit: str = ""
    """A unit of time, or one of `CLOCKS`."""
    qualifier: str = ""
    """What else a time's heading says, as in `Time Sedan` or `Standard time`."""
    names_model: bool = False


@functools.lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    if text[120:] or re.fullmatch(r"[\d\s.,:;-]*", text) or SPREADSHEET_ERROR.fullmatch(text):
        return Heading()
    if own := _OWN.fullmatch(text):  # As talb writes it, where the model may have any name.
        unit = Notation.unit(own[2] or "")
        return Heading("time", unit, own[1] if unit else text[own.start(1) :], True)
    if text.startswith(DATA):
        return Heading("data")
    if rate := RATE.fullmatch(text):
        return Heading("rate", "", rate[1])
    label, unit = split_unit(text)
    whole, bare = fold(label), fold(_BRACKET.sub(" ", label))
    if DEMAND_PER_PERIOD.fullmatch(bare) or DEMAND_PER_PERIOD.fullmatch(whole):
        return Heading("demand")
    is_time = TIME.search(SAME_TIME.sub("", bare))
    if DENIED_ORDER.search(bare) and not is_time:
        return Heading("negated")
    for role, pattern in ROLES.items():
        if pattern.search(bare) and not is_time:
            is_negated = role in ("together", "synchronous") and NEGATION.search(whole)
            return Heading("" if NOT_A_LINK.search(bare) else "negated" if is_negated else role)
    for role, pattern in EXACT_ROLES.items():
        if pattern.fullmatch(bare):
            return Heading(role)
    if CYCLE_TIME.fullmatch(bare):
        return Heading("cycle", unit)
    model = None if PRODUCT.fullmatch(bare) else _MODEL.search(label)
    if model and not TASK_HEADING.fullmatch(fold(model[1]).replace(" ", "").rjust(2, "x")):
        return Heading("time", unit, _qualifier(model[1]), True)
    if is_time:
        is_other = NOT_TASK_TIME.search(whole)
        return Heading() if is_other else Heading("time", unit, _qualifier(label))
    if unit and not whole:
        return Heading("bare unit", unit)
    if SIDE.search(bare):
        return Heading("side")
    squeezed = re.sub(r" [ij]$", "", bare).replace(" ", "")
    if len(squeezed) < 40 and (match := TASK_HEADING.fullmatch(squeezed)):
        return Heading(next((role for role in ("name", "id", "task") if match[role]), ""))
    return Heading()


def model_name(text: str) -> str:
    """A model's name in the form that is compared, so that `Model A` and `a` are one model."""
    if not heading(text).names_model:
        return fold(text)
    size = unit_letter(text)
    return fold(f"{heading(text).qualifier} {size if size.isupper() else ''}")


def split_unit(text: str) -> tuple[str, str]:
    """`Time (min)`, `time_min`, `Time in minutes` and `Time [s/pc]` as a label and a unit."""
    text = unicodedata.normalize("NFKC", text)
    for bracket in _BRACKET.finditer(text):
        if unit := _unit(bracket[1]):
            return (text[: bracket.start()] + text[bracket.end() :]).strip(), unit
    # A lone capital is more likely a model than a unit.
    start = r"(?:^|[\s_,/]+)(?:(?:in|en)[ _])?"
    endings = (
        rf"{start}((?:h+:)?[^\W\d_]+[.,:][^\W\d_]+)$",
        rf"{start}([^\W\d_]{{2,}}|[a-z秒分])\.?(?:/\w+)?$",
        r"/(\w+)$",
    )
    for spelt in (text, _CAMEL.sub(" ", text, count=1)):
        for number, ending in enumerate(endings):
            match = re.search(ending, spelt)
            if match and (unit := (_unit if number else _clock)(match[1])):
                return spelt[: match.start()], unit
    return text, ""


def unit_letter(text: str) -> str:
    """The `M` of `Model B (M)`: a heading's unit, if it is one letter and so could be a name."""
    match = _LETTER.search(unicodedata.normalize("NFKC", text))
    letter = (match[1] or match[2]) if match else ""
    return letter if Notation.unit(letter) == split_unit(text)[1] != "" else ""


def _clock(text: str) -> str:
    """One of `CLOCKS` for `mm:ss`, `min.sec`, `hh:mm` and the like."""
    if not (match := _CLOCK.fullmatch(text.strip().lower())):
        return ""
    units = [Notation.unit(re.sub(r"^(.)\1$", r"\1", word)) for word in (match[2], match[4])]
    mark = ":" if match[3] == ":" else "."
    if units == ["min", "s"]:
        return f"min{mark}sec"
    if units == ["h", "min"]:
        return f"h{mark}min"
    return ""


def _unit(text: str) -> str:
    if re.fullmatch(r"(1/100|0[.,]01) ?min\w*\.?", text.strip()):
        return "cmin"
    if clock := _clock(re.sub("^[ie]n ", "", text)):
        return clock
    parts = [part for part in fold(text).split() if part not in ("in", "en", "decimal")]
    return Notation.unit(cleaned(parts[0])) if parts and not re.search(r"\d|:", text) else ""


def _qualifier(label: str) -> str:
    parts = re.split(r"[\s_,:()\[\]]+", label)
    if len(parts) == 1:
        parts = re.split("(?<=[时時][间間])|(?<=工时)", label)
    rest = [p for p in parts if not TIME.search(fold(p)) or len(p) == 1]
    rest = [p for p in rest if fold(p) not in ("task", "for", "of", "de", "")]
    return " ".join(rest)
