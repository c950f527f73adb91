"""The writers. Each imports what it draws with only when it is used."""

from pathlib import Path
from typing import ClassVar

import attrs

import talbcore
from talb_gantt._view import View


class _Picture:
    def write(self, result: talbcore.Result, path: Path) -> None:
        assert result.solution
        self._draw(View(result.problem, result.solution, result), path)

    def write_invalid(
        self,
        problem: talbcore.Problem,
        line: talbcore.Solution,
        faults: list[talbcore.Fault],
        path: Path,
    ) -> None:
        self._draw(View(problem, line, faults=faults), path)

    def _draw(self, view: View, path: Path) -> None:
        raise NotImplementedError


@attrs.frozen
class HtmlWriter(_Picture):
    """One self-contained page, with a view per model, details on hover and a print layout."""

    name: ClassVar[str] = "html"
    suffixes: ClassVar[tuple[str, ...]] = (".html", ".htm")

    def _draw(self, view: View, path: Path) -> None:
        from talb_gantt._markup import html_page

        path.write_text(html_page(view), "utf-8")


@attrs.frozen
class SvgWriter(_Picture):
    """The line as a vector picture."""

    name: ClassVar[str] = "svg"
    suffixes: ClassVar[tuple[str, ...]] = (".svg",)

    def _draw(self, view: View, path: Path) -> None:
        from talb_gantt._markup import svg_picture

        path.write_text(svg_picture(view), "utf-8")


@attrs.frozen
class PngWriter(_Picture):
    """The line as a bitmap, for slides and mail."""

    name: ClassVar[str] = "png"
    suffixes: ClassVar[tuple[str, ...]] = (".png",)

    def _draw(self, view: View, path: Path) -> None:
        from talb_gantt._png import save_png

        save_png(view, path)
