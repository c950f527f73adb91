"""Sides and stations, as letters or words."""

import re
from collections.abc import Iterable

from talbcore._files.quantities import shortened
from talbcore._files.tables.vocabulary import SIDE_FILLER, SIDES, fold


def side_words(texts: Iterable[str]) -> dict[str, str]:
    """The words of one column. A few letters mean something only in the company of others."""
    sides = {word: side for side, words in SIDES.items() for word in words}
    used = set(map(fold, texts))
    # I is izquierda beside the Spanish D, but indifférent beside the French G.
    sides["i"] = "E" if used & {"g", "gauche"} else "L"
    if "b" in used and used & {"a", "f"}:  # Sides A and B, or front and back: not "both".
        del sides["a"], sides["b"]
    return sides


def side_of(text: str, words: dict[str, str]) -> str:
    word = " ".join(SIDE_FILLER.sub("", fold(text)).split())
    if word not in words or (not word and text.strip("-–—/*. ")):
        raise ValueError(f"{shortened(text)!r} is not a side; write L, R, or E for either")
    return words[word]


def station_of(text: str) -> tuple[int, str]:
    """`2L`, `L2`, `2 left` or `2`: the mated station, and the side or else `E`."""
    match = re.fullmatch(
        r"([^\d.-]*)([0-9]{1,9})(?:\.0)?(\D*)", fold(text) if not text.isascii() else text
    )
    word = re.sub(r"\b(mated|station)\b", "", fold(f"{match[1]} {match[3]}")) if match else "?"
    sides = [side for side, words in SIDES.items() if word.strip() in words - {"a", "b"}]
    if not match or not sides:
        raise ValueError(f"{shortened(text)!r} is not a station such as 2L or 3R")
    return int(match[2]), sides[0]
