"""The writers. Each imports what it draws with only when it is used."""

from pathlib import Path
from typing import ClassVar

import attrs

import talbcore


@attrs.frozen
class HtmlWriter:
    """One self-contained page, with a view per model, details on hover and a print layout."""

    name: ClassVar[str] = "html"
    suffixes: ClassVar[tuple[str, ...]] = (".html", ".htm")

    def write(self, result: talbcore.Result, path: Path) -> None:
        from talb_gantt._markup import html_page

        path.write_text(html_page(result), "utf-8")


@attrs.frozen
class SvgWriter:
    """The line as a vector picture."""

    name: ClassVar[str] = "svg"
    suffixes: ClassVar[tuple[str, ...]] = (".svg",)

    def write(self, result: talbcore.Result, path: Path) -> None:
        from talb_gantt._markup import svg_picture

        path.write_text(svg_picture(result), "utf-8")


@attrs.frozen
class PngWriter:
    """The line as a bitmap, for slides and mail."""

    name: ClassVar[str] = "png"
    suffixes: ClassVar[tuple[str, ...]] = (".png",)

    def write(self, result: talbcore.Result, path: Path) -> None:
        from talb_gantt._png import save_png

        save_png(result, path)
