"""The few shapes that a picture is made of, in pixels from the top left. SVG and PNG share them."""

import unicodedata
from typing import ClassVar, Literal, TypeAlias

import attrs

from talbcore import printable

INK = "#17263c"
MUTED = "#5d6b7e"
RULE = "#d9dfe7"
PANEL = "#f3f5f8"
WHITE = "#ffffff"
STRONG = {"L": "#2563ad", "R": "#0d7a6f"}
LIGHT = {"L": "#c5dbf5", "R": "#bce4dc"}
WAIT = "#fdf0d5"
WAIT_STRIPE = "#efb64f"
WAIT_INK = "#7a4a00"
SETUP = "#667389"
OVERLOAD_LIMIT = "#7a1f18"
OVER = "#b45309"
CLOSED = "#d3d8e0"
LIMIT = "#c8372d"
BADGE = "#7a3fb0"
MOVED = "#ffe14d"
NEW = "#f9bfe3"
FAULT = "#fbd0cb"
FONTS = ("Arial", "Liberation Sans", "Helvetica")
"""They have the same widths, which `text_width` relies on."""


@attrs.frozen
class Box:
    kind: ClassVar[str] = "box"
    x: float
    y: float
    width: float
    height: float
    fill: str
    radius: float = 0
    striped: bool = False
    task: int | None = None
    hint: str = ""
    outline: str = ""


@attrs.frozen
class Text:
    """A line of text, with its baseline at `y`. Upright text reads from the bottom up."""

    kind: ClassVar[str] = "text"
    x: float
    y: float
    text: str = attrs.field(converter=printable)
    size: float = 12
    fill: str = INK
    bold: bool = False
    anchor: Literal["start", "middle", "end"] = "start"
    upright: bool = False


Shape: TypeAlias = Box | Text


@attrs.define
class Strip:
    """A band across the picture. A page stacks them, and may break between them."""

    WIDTH: ClassVar[int] = 1120
    height: float
    shapes: list[Shape] = attrs.Factory(list)

    def add(self, *shapes: Shape) -> None:
        self.shapes += shapes


def text_width(text: str, size: float, bold: bool = False) -> float:
    """A text's width in pixels, estimated generously since the reader's font is not known."""

    def width(letter: str) -> float:
        if unicodedata.east_asian_width(letter) in ("W", "F") or letter in "MWmw@%…":
            return 1 if not letter.isascii() else 0.9
        if letter in " ijlftrI.,:;'/|!()[]-":
            return 0.31
        return 0.72 if letter.isupper() else 0.56

    return sum(map(width, text)) * size * (1.06 if bold and not text.isdigit() else 1)


def fitted(text: str, room: float, size: float, bold: bool = False) -> str:
    """The text, cut short with an ellipsis if it must be. Empty if too little would be left."""
    text = text[:300]
    if text_width(text, size, bold) <= room:
        return text
    while len(text) >= 4 and text_width(f"{text}…", size, bold) > room:
        text = text[:-1].rstrip()
    return f"{text}…" if len(text) >= 4 else ""
