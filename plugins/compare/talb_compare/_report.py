"""The outcome of a comparison, in every format. Heavy libraries load when a format needs them."""

import io
import json
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import talbcore

if TYPE_CHECKING:
    from talb_compare._analysis import Analysis

FORMAT = 1
SUFFIXES = (".html", ".md", ".tex", ".csv", ".json")


def check_output(path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise talbcore.InputError(f"{path}: a report's name ends in one of {', '.join(SUFFIXES)}")
    if not path.parent.is_dir():
        raise talbcore.InputError(f"{path}: the folder {path.parent} does not exist")


def write_file(path: Path, content: bytes) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    except OSError as error:
        raise talbcore.InputError(f"{path}: cannot be written: {error.strerror}") from None


class Report:
    """What `compare`, `run_experiment` and `report` return. A notebook shows it as a page."""

    def __init__(self, analysis: "Analysis") -> None:
        self._analysis = analysis

    @property
    def runs(self) -> list[dict[str, Any]]:
        """One flat record a run, ready for a data frame."""
        return self._analysis.runs()

    @property
    def summary(self) -> list[dict[str, Any]]:
        """One flat record a method, the best first."""
        return self._analysis.summary()

    @property
    def verdict(self) -> str:
        """Which differences are significant, in plain words."""
        from talb_compare._words import verdict

        return verdict(self._analysis)

    def to_json(self) -> dict[str, Any]:
        """What `talb compare --json` prints."""
        import attrs

        from talb_compare._words import caveats

        analysis = self._analysis
        return {
            "format": FORMAT,
            "experiment": analysis.plan.name,
            "runs": self.runs,
            "pending": analysis.results.pending,
            "skipped": [attrs.asdict(skipped) for skipped in analysis.plan.skipped],
            "summary": self.summary,
            "statistics": analysis.statistics(),
            "verdict": self.verdict,
            "notes": list(caveats(analysis)),
        }

    def write(self, path: str | os.PathLike[str]) -> None:
        """As `.html`, `.md`, `.tex`, `.json`, or `.csv` with one row a run."""
        from talb_compare import _text_formats
        from talb_compare._sections import sections

        path = Path(path)
        check_output(path)
        match path.suffix.lower():
            case ".html":
                text = self._page()
            case ".md":
                text = _text_formats.markdown(self._analysis.plan.name, sections(self._analysis))
            case ".tex":
                text = _text_formats.latex(self._analysis.plan.name, sections(self._analysis))
            case ".csv":
                text = _text_formats.comma_separated(self.runs)
            case _:
                text = json.dumps(self.to_json()) + "\n"
        write_file(path, text.encode(errors="replace"))

    def write_figures(self, folder: str | os.PathLike[str]) -> None:
        """Each figure of the HTML page as PDF, SVG and PNG."""
        from talb_compare._plots import plots

        for plot in plots(self._analysis):
            for kind in ("pdf", "svg", "png"):
                write_file(Path(folder, f"{plot.name}.{kind}"), plot.image(kind))

    def __repr__(self) -> str:
        from rich.console import Console

        from talb_compare._sections import sections
        from talb_compare._text_formats import show

        text = io.StringIO()
        console = Console(file=text, width=100, force_jupyter=False, color_system=None)
        show(console, sections(self._analysis, brief=True))
        return text.getvalue().rstrip()

    def _repr_html_(self) -> str:
        from html import escape

        # In a frame, so that the page's styles leave the notebook alone.
        style = "width: 100%; height: 44rem; border: 0"
        return f'<iframe sandbox style="{style}" srcdoc="{escape(self._page())}"></iframe>'

    def _page(self) -> str:
        from talb_compare._html import html
        from talb_compare._plots import plots
        from talb_compare._sections import sections

        analysis = self._analysis
        return html(analysis.plan.name, self.verdict, sections(analysis), plots(analysis))
