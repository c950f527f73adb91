"""Numbers, durations and their units."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import ROUND_FLOOR, Decimal
from typing import NamedTuple

import attrs

from talbcore._model.time import DECIMALS, Time, as_time

SECONDS = {
    "s": Decimal(1),
    "min": Decimal(60),
    "h": Decimal(3600),
    "ms": Decimal("0.001"),
    "cmin": Decimal("0.6"),
    "TMU": Decimal("0.036"),
}
_UNIT_WORDS = {
    "s": "s sec secs second seconds sek sekunde sekunden seconde secondes "
    'seg segundos sn saniye 초 秒 "',
    "min": "m min mins minute minutes minuten mn minuto minutos dk dak dakika 분 分 分钟 分鐘 '",
    "h": "h hr hrs hour hours stunde stunden heure heures hora horas saat 小时 小時",
    "ms": "ms",
    "cmin": "cmin",
    "TMU": "tmu",
}
_UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}

_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d{1,3})?", re.ASCII | re.IGNORECASE)
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", re.ASCII)
_EITHER = re.compile(r"[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_CLOCK = re.compile(r"(?:(\d+):(?=[0-5]?\d:))?(\d+):([0-5]\d(?:[.,]\d+)?)", re.ASCII)
_PART = re.compile(r"([\d.,]+) ?([^\d\s.,]+)\.? ?", re.ASCII)
_LONGEST = 60
NOISE = Decimal("1e-7")


class Quantity(NamedTuple):
    value: Decimal
    unit: str = ""

    def to(self, unit: str) -> Decimal:
        """In the unit of the task times. A bare number is taken to be in it already."""
        if self.unit in ("", unit):
            return self.value
        if unit not in SECONDS:
            raise ValueError(f"it is in {self.unit}, but the task times have no known unit")
        return self.value * SECONDS[self.unit] / SECONDS[unit]


@attrs.frozen
class Notation:
    """Reads numbers and durations as people write them. A bad one raises `ValueError`.

    The `decimal` mark settles whether 1,234 and 1.234 are near one or near a thousand.
    """

    decimal: str = "."
    stated: bool = False
    """By the user. Only then is the other mark taken to group thousands."""

    @staticmethod
    def unit(word: str) -> str:
        """`s`, `min`, `h`, `ms`, `cmin` or `TMU` for a word such as `Sek.`, or else nothing."""
        return _UNITS.get(word.casefold().strip("()[]. "), "")

    def seen_in(self, texts: Iterable[str]) -> "Notation":
        """With the mark that the unambiguous ones among `texts` use."""
        plain = (t for t in texts if _PLAIN.fullmatch(t) and not _EITHER.fullmatch(t))
        marks = {mark for text in plain for mark in ".," if mark in text}
        return self if self.stated or len(marks) != 1 else Notation(marks.pop())

    def number(self, text: str) -> Decimal:
        digits = _narrow(text)
        either = _EITHER.fullmatch(digits)
        if either and either[1] != self.decimal:
            if not self.stated:
                raise ValueError(
                    f"{text!r} could be {digits.replace(either[1], '')} or a number with three "
                    "decimals; name the decimal mark with --decimal point or --decimal comma"
                )
            digits = digits.replace(either[1], "")
        elif not either and (grouped := _GROUPED.fullmatch(digits)):
            digits = digits.replace(grouped[1], "")
        if not _PLAIN.fullmatch(digits):
            raise ValueError(f"{shortened(text)!r} is not a number")
        return Decimal(digits.replace(",", "."))

    def duration(self, text: str) -> Quantity:
        """The value and the unit, if any, of `45`, `0,75 min`, `1 min 30 s` or `1:30`."""
        digits = _narrow(text)
        if clock := _CLOCK.fullmatch(digits):
            minutes = 60 * int(clock[1] or 0) + int(clock[2])
            return Quantity(60 * minutes + Decimal(clock[3].replace(",", ".")), "s")
        if _PLAIN.fullmatch(digits):
            return Quantity(self.number(text))
        parts = [(number, self.unit(word)) for number, word in _PART.findall(digits)]
        if not parts or _PART.sub("", digits) or not all(unit for _, unit in parts):
            return Quantity(self.number(text))
        last = parts[-1][1]
        total = sum((Quantity(self.number(n), unit).to(last) for n, unit in parts), Decimal())
        return Quantity(total, last)


def _narrow(text: str) -> str:
    # A superscript is a power or a footnote mark, and would be normalised to a digit.
    if len(text) > _LONGEST or any(char.isdigit() and not char.isdecimal() for char in text):
        return ""
    return text if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-")


def shortened(text: str) -> str:
    return text if len(text) <= _LONGEST else f"{text[:_LONGEST]}…"


def whole_number(text: str) -> int:
    if not (match := re.fullmatch(r"\+?(\d{1,9})(?:[.,]0{0,2})?", _narrow(text), re.ASCII)):
        raise ValueError(f"{shortened(text)!r} is not a whole number")
    return int(match[1])


def rounded_down(value: Decimal) -> Time:
    """To six decimals, apart from the noise of floats.

    Rounding to the nearest would make three tasks of =40/60 overrun a cycle of 2. Rounding down
    keeps every line that fits.
    """
    if abs(value) >= 10**12 or 0 < abs(value) < NOISE * 9:
        # Too large or too small, which as_time reports, or what a subtraction left of a zero.
        return 0 if abs(value) < Decimal("1e-12") else as_time(str(value))
    return as_time((value + NOISE).quantize(Decimal(1).scaleb(-DECIMALS), ROUND_FLOOR))
