"""A report for the terminal, and as Markdown, LaTeX, CSV and a page that needs nothing else."""

import base64
import csv
import io
import re
import textwrap
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import jinja2
import rich.box
import rich.console
import rich.table
from rich.text import Text

from talb_compare._reports.document import GAP, Cell, Table
from talb_compare._reports.sections import sections
from talb_compare._reports.words import verdict
from talb_compare._statistics.analysis import Analysis
from talbcore import printable

_LATEX_WIDTH = 84
_LATEX = {
    **{letter: f"\\{letter}" for letter in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "–": "--",
    "τ": r"$\tau$",
    "\N{GREEK SMALL LETTER ALPHA}": r"$\alpha$",
    "χ": r"$\chi$",
    "η": r"$\eta$",
    "²": "$^2$",
    "×": r"$\times$",
}


def show(console: rich.console.Console, analysis: Analysis, *, brief: bool) -> None:
    for section in sections(analysis, brief=brief):
        console.print(Text(section.title, "bold underline"))
        for part in section.parts:
            if isinstance(part, str):
                console.print(Text(printable(part)))
                continue
            for table in part.fitted(console.width):
                console.print(Text(f"\n{printable(table.caption)}", "italic"))
                console.print(_rich_table(table, console.width))
            console.print()
        if isinstance(section.parts[-1], str):
            console.print()


def _rich_table(table: Table, width: int) -> rich.table.Table:
    shown = rich.table.Table(
        box=rich.box.SIMPLE_HEAD, show_edge=False, padding=(0, 0, 0, 1), pad_edge=False
    )
    roomy = sum(table.widths(wrapped=False)) <= width
    for at, needed in enumerate(table.widths(wrapped=not roomy)):
        title = Text(printable(table.headings[at]))
        if at < table.text_columns:
            shown.add_column(title, overflow="fold")
        else:
            shown.add_column(title, justify="right", width=needed - GAP, overflow="fold")
    for row in table.rows:
        shown.add_row(*(Text(printable(cell.text), "bold" if cell.best else "") for cell in row))
    return shown


def markdown(analysis: Analysis) -> str:
    def escaped(text: str) -> str:
        return re.sub(r"([\\`*_\[\]<>|#&~$])", r"\\\1", printable(text))

    def line(cells: Sequence[Cell]) -> str:
        texts = (f"**{escaped(one.text)}**" if one.best else escaped(one.text) for one in cells)
        return f"| {' | '.join(texts)} |"

    blocks = [f"# {escaped(analysis.plan.name)}"]
    for section in sections(analysis):
        blocks.append(f"## {section.title}")
        for part in section.parts:
            if isinstance(part, str):
                blocks.append(escaped(part))
                continue
            numbers = len(part.headings) - part.text_columns
            rule = "|" + " --- |" * part.text_columns + " ---: |" * numbers
            lines = [line(list(map(Cell, part.headings))), rule, *map(line, part.rows)]
            blocks += [f"*{escaped(part.caption)}*", "\n".join(lines)]
    return "\n\n".join(blocks) + "\n"


def latex(analysis: Analysis) -> str:
    usage = r"\input this after \usepackage{array,booktabs,longtable}."
    blocks = [f"% {printable(analysis.plan.name)}\n% {usage}"]
    labels = Counter[str]()
    for section in sections(analysis):
        blocks.append(f"\\subsection*{{{section.title}}}")
        for part in section.parts:
            if isinstance(part, str):
                blocks.append(_latex_text(part))
            else:
                # Made of the caption's first clause, so that a reference survives a rerun.
                words = f"{analysis.plan.name} {part.caption.partition(',')[0]}"
                label = "tab:" + "-".join(re.findall("[a-z0-9]+", words.lower()))
                for table in part.fitted(_LATEX_WIDTH):
                    labels[label] += 1
                    numbered = f"{label}-{labels[label]}" if labels[label] > 1 else label
                    blocks.append("\n".join(_latex_table(table, numbered)))
    return "\n\n".join(blocks) + "\n"


def _latex_text(text: str) -> str:
    return "".join(_LATEX.get(letter, letter) for letter in printable(text))


def _latex_table(table: Table, label: str) -> Iterator[str]:
    def line(cells: Sequence[Cell]) -> str:
        texts = ((_latex_text(one.text), one.best) for one in cells)
        return " & ".join(f"\\textbf{{{text}}}" if best else text for text, best in texts) + r" \\"

    def heading(at: int, text: str) -> str:
        lines = textwrap.wrap(text, max(table.widths()[at], 8), break_on_hyphens=False)
        words = map(_latex_text, lines)
        return (
            _latex_text(text)
            if at < table.text_columns
            else "\\shortstack[r]{" + r"\\".join(words) + "}"
        )

    headings = " & ".join(heading(*item) for item in enumerate(table.headings)) + r" \\"
    yield r"{\footnotesize\setlength{\tabcolsep}{3pt}"
    yield f"\\begin{{longtable}}{{{_latex_columns(table)}}}"
    yield f"\\caption{{{_latex_text(table.caption)}}}\\label{{{label}}} \\\\"
    for end in ("endfirsthead", "endhead"):
        yield f"\\toprule {headings} \\midrule \\{end}"
    yield from map(line, table.rows)
    yield "\\bottomrule\n\\end{longtable}}"


def _latex_columns(table: Table) -> str:
    """Long texts share what the other columns leave of the line, and wrap."""
    widths = table.widths()
    long = [at for at in range(table.text_columns) if widths[at] > 22]
    if sum(widths) <= _LATEX_WIDTH:
        long = []
    free = max(1 - sum(w for at, w in enumerate(widths) if at not in long) / _LATEX_WIDTH, 0.3)
    wrapped = (
        f">{{\\raggedright\\arraybackslash}}p{{{0.9 * free / max(len(long), 1):.2f}\\linewidth}}"
    )
    return "".join(
        wrapped if at in long else "l" if at < table.text_columns else "r"
        for at in range(len(widths))
    )


def comma_separated(analysis: Analysis) -> str:
    def field(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        text = printable(value.partition("\n")[0])
        # A spreadsheet would take these for formulas.
        return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text

    text, runs = io.StringIO(), analysis.runs()
    rows = csv.writer(text, lineterminator="\n")
    rows.writerows(list(run) for run in runs[:1])
    rows.writerows(map(field, run.values()) for run in runs)
    return text.getvalue()


def html(analysis: Analysis) -> str:
    from talb_compare._reports.plots import plots

    loader = jinja2.PackageLoader("talb_compare._reports", ".")
    environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True)
    images = [(plot, base64.b64encode(plot.image("svg")).decode()) for plot in plots(analysis)]
    words = {"title": analysis.plan.name, "verdict": verdict(analysis)}
    page = environment.get_template("report.html")
    return page.render(words, sections=sections(analysis), images=images)
