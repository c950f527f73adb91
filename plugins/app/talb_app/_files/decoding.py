"""Bytes to text, for every reader."""

import codecs
import contextlib
import re
import unicodedata
from collections.abc import Callable

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_FOREIGN = {
    b"%PDF": "a PDF; talb needs the spreadsheet that it was made from",
    b"\x1f\x8b": "a gzip archive; unpack it first",
    b"\x89PNG": "a picture",
}
_SAMPLE = 100_000
# The letters that text in each code page is mostly made of. Earlier ones win ties.
_LATIN = {
    "cp1252": "äöüßéèêëàâçîïôùûñáíóúãõåøæœ°º–\u2019€µ\xa0",
    "cp1254": "çğıİöşüâ°–\u2019\xa0",
    "cp1250": "ąćęłńóśźżčďěňřšťůžáéíýőűöü\xa0",
    "cp850": "äöüßéèêàçñáíóú",
    "mac-roman": "äöüßéèêàçñáíóú",
}
# The same for East Asian code pages: punctuation, kana and the everyday characters, as bytes.
_ASIAN = {
    "gb18030": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp949": rb"[\xa1-\xa3\xb0-\xc8][\xa1-\xfe]",
    "cp932": rb"[\x81-\x83\x88-\x98].",
    "cp950": rb"[\xa1\xa4-\xc6].",
}
_STRAY = re.compile("[\udc80-\udcff]")
_STRAY_IN_RUN = re.compile("[\udc80-\udcff][^\0-\x7f]|[^\0-\x7f][\udc80-\udcff]")
_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*[A-Za-z]")
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def cleaned(text: str) -> str:
    """The text on one line, with single spaces and nothing that a terminal or XML acts on.

    Args:
        text: A cell or a name, as it was read.
    """
    if not (text.isascii() and text.isprintable()):
        text = _CONTROL.sub(" ", _INVISIBLE.sub("", _COLOUR_CODE.sub("", text)))
        text = unicodedata.normalize("NFC", text)
    return " ".join(text.split())


def decode(data: bytes, encoding: str, recognise: Callable[[str], int]) -> tuple[str, str]:
    """The text, with Unix line ends, and a notice if its encoding is a guess."""
    for start, what in _FOREIGN.items():
        if data.startswith(start):
            raise ValueError(f"this is {what}")
    encoding = encoding or _marked(data)
    if encoding:
        try:
            text, notice = data.decode(encoding), ""
        except LookupError:
            raise ValueError(f"{encoding!r} is not an encoding; try utf-8 or cp1252") from None
        except UnicodeError as error:
            raise ValueError(f"the file is not valid {encoding}: {error}") from None
    else:
        text, notice = _unmarked(data.removeprefix(codecs.BOM_UTF8), recognise)
    if len(re.findall("[\x01-\x08\x0e-\x19]", text[:_SAMPLE])) > 3 + len(text[:_SAMPLE]) / 100:
        raise ValueError("this is neither text nor a workbook")
    text = text.removeprefix("\ufeff").rstrip("\x1a\x00\r\n")
    return re.sub("\r\n?", "\n", text), notice


def _marked(data: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    start = data[:1000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 5:
        return "utf-16-be" if even > odd else "utf-16-le"
    return ""


def _unmarked(data: bytes, recognise: Callable[[str], int]) -> tuple[str, str]:
    text = data.decode("utf-8", "surrogateescape")
    stray = len(_STRAY.findall(text))
    if not stray:
        return text, ""
    # A Latin letter stands alone among ASCII ones; other scripts come in runs of high bytes.
    runs = re.findall(rb"[\x80-\xff]+", data)[:_SAMPLE]
    sound = len(text) - len(text.encode("ascii", "ignore")) - stray
    if sound >= stray and not _STRAY_IN_RUN.search(text):
        encoding = "utf-8 with some cp1252"
        text = _STRAY.sub(lambda m: bytes([ord(m[0]) & 0xFF]).decode("cp1252", "replace"), text)
    else:
        is_latin = sum(len(run) for run in runs if len(run) < 4) > sum(map(len, runs)) / 2
        texts = {}
        for candidate in (*_LATIN, *_ASIAN, "cp1251"):
            with contextlib.suppress(UnicodeError):
                texts[candidate] = data.decode(candidate)
        encoding = max(
            texts, key=lambda name: (recognise(texts[name]), _fit(texts[name], name, is_latin))
        )
        text = texts[encoding]
    word = re.search(r"\w{0,20}[^\x00-\x7f]\w{0,20}", text)
    example = cleaned(word[0]) if word else ""
    return text, f"read as {encoding}; if {example!r} is misspelt, give --file-encoding"


def _fit(text: str, encoding: str, is_latin: bool) -> float:
    """The share of the characters beyond ASCII that are common in this code page."""
    letters = re.findall(r"[^\x00-\x7f]", text)[:_SAMPLE]
    if encoding in _LATIN:
        usual = _LATIN[encoding] + _LATIN[encoding].upper()
        return sum(letter in usual for letter in letters) / len(letters) * (1 if is_latin else 0.4)
    if encoding in _ASIAN:
        common = re.compile(_ASIAN[encoding], re.DOTALL)
        count = sum(bool(common.fullmatch(letter.encode(encoding, "ignore"))) for letter in letters)
        # Hangul fills only a part of the Chinese range, so a text that stays in it is Korean.
        weight = 1.01 if encoding == "cp949" and len(set(letters)) > 4 else 1
    else:
        words = re.findall(r"\b(?:[\u0410-\u044f][\u0430-\u044f\u0451]+|[\u0410-\u042f])\b", text)
        count, weight = min(sum(map(len, words)), len(letters)), 1
    return count / len(letters) * weight * (0.8 if is_latin else 1)
