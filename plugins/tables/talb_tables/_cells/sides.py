"""Reads sides and stations as planners write them."""

import functools
import re
from collections.abc import Iterable

from talb_tables._cells.words import SIDE_FILLER, SIDES, SUPERSCRIPT, fold, shortened


def side_words(texts: Iterable[str]) -> dict[str, str]:
    """The side that each word stands for in a column with these texts.

    A few letters have several meanings, and the column's other words decide between them.
    """
    sides = {word: side for side, words in SIDES.items() for word in words}
    used = set(map(side_word, texts))
    # I is izquierda beside the Spanish D, but indifférent beside the French G.
    sides["i"] = "E" if used & {"g", "gauche"} else "L"
    if "d" in used and not used & {"g", "i", "l"}:  # E is then the Portuguese esquerda.
        sides["e"] = "L"
    if "b" in used and used & {"a", "f"}:  # Sides A and B, or front and back: not "both".
        del sides["a"], sides["b"]
    return sides


@functools.lru_cache(maxsize=256)
def side_word(text: str) -> str:
    return " ".join(SIDE_FILLER.sub("", fold(text)).split()) or text.strip("-–—/*. ")


def is_for_two(text: str) -> bool:
    """`L+R`, in any of the words for the sides: both workers do the task together."""
    words = [side_word(part) for part in re.split("[+\uff0b]", text)]
    return len(words) == 2 and all(SIDES[side] & {*words} for side in "LR")


def side_of(text: str, words: dict[str, str]) -> str:
    if is_for_two(text):
        return "E"
    if (word := side_word(text)) not in words:
        raise ValueError(f"{shortened(text)!r} is not a side; write L, R, or E for either")
    return words[word]


def station_of(label: str) -> tuple[int, str] | None:
    """The number and the side, or else `E`, in `2L`, `L2`, `2 left`, `2L+R` or `Station 2`."""
    text = re.sub(r"(?<=\d)[.,]0$", "", label)
    text = re.sub(r"(?i)(?<=\d) ?(L ?\+ ?R|R ?\+ ?L)$", "", text)
    words = re.findall(r"\d+|[^\W\d]+", fold(text))
    numbers = [word for word in words if word.isdecimal()]
    sides = {side for side in "LR" for word in words if word in SIDES[side]}
    is_unknown_side = words[-1:] != numbers and not sides and len(words[-1:] and words[-1]) == 1
    if len(numbers) != 1 or len(numbers[0]) > 9 or len(sides) > 1 or is_unknown_side:
        return None
    if text.startswith("-") or SUPERSCRIPT.search(text):
        return None
    return int(numbers[0]), sides.pop() if sides else "E"
