"""Several lines as a workbook: figures with a chart, loads, moves, and each task's station."""

import re
from collections.abc import Sequence
from typing import Any

import openpyxl
from openpyxl.chart import Reference, ScatterChart, Series
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

import talbcore
from talb_tradeoffs._overview import Overview

_HEADER_ROW = 4


def workbook(overview: Overview) -> openpyxl.Workbook:
    book, problem, rows = openpyxl.Workbook(), overview.problem, overview.rows
    book.remove(book.worksheets[0])
    book.properties.creator = "talb"
    names = [f"Line {row.name}" if row.name.isdigit() else row.name for row in rows]

    columns: dict[str, Sequence[object]] = {"Line": names, **dict(overview.figures)}
    notes = {"Proven": [row.proof for row in rows], "Held to": overview.settings}
    notes["Warning"] = [row.warning for row in rows]
    columns |= {title: cells for title, cells in notes.items() if any(cells)}
    table = [list(columns), *zip(*columns.values(), strict=True)]
    _add_charts(
        _add_sheet(book, "Lines", problem.name or "Lines", overview.source, table), overview
    )

    models = list(problem.models or map(str, range(1, problem.model_count + 1)))
    several = len(models) > 1
    loads = [
        [
            overview.station(place),
            *([name] if several else []),
            *(row.loads[place].work[model] if place in row.loads else None for row in rows),
        ]
        for place in overview.places
        for model, name in enumerate(models)
    ]
    headings = ["Station", "Model"] if several else ["Station"]
    table = [[*headings, *names], *loads]
    note = "The sum of the task times at each station."
    _add_sheet(book, "Loads", overview.with_unit("Loads"), note, table)

    if overview.has_moves:
        table = [["Task", "Name", "From", *names], *overview.moves]
        note = "Where each line puts a task. A blank means that it stays."
        _add_sheet(book, "Moves", f"Moves from {overview.origin}", note, table)

    stations = [
        {p.task: overview.station((p.mated_station, p.side)) for p in row.line.placements}
        for row in rows
    ]
    table = [["Task", "Name", *names]]
    table += [[task.id, task.name, *(own[task.id] for own in stations)] for task in problem.tasks]
    _add_sheet(book, "Stations", "Stations", "Each task's station in each line.", table)
    return book


def _add_sheet(book: Any, name: str, title: str, note: str, table: Sequence[Sequence[Any]]) -> Any:
    sheet = book.create_sheet(name)
    _put(sheet, 1, 1, title).font = Font(name="Calibri", bold=True, size=14)
    _put(sheet, 2, 1, note).font = Font(name="Calibri", color="667085", size=11)
    for column, (heading, *values) in enumerate(zip(*table, strict=True), 1):
        is_number = any(isinstance(value, int | float) for value in values)
        alignment = Alignment(horizontal="right" if is_number else "left", indent=1)
        for row, value in enumerate([heading, *values], _HEADER_ROW):
            _put(sheet, row, column, value).alignment = alignment
        sheet.cell(_HEADER_ROW, column).font = Font(
            name="Calibri", bold=True, color="FFFFFF", size=11
        )
        sheet.cell(_HEADER_ROW, column).fill = PatternFill("solid", start_color="1F3A5F")
        width = max(len(str(value)) for value in [heading, *values])
        sheet.column_dimensions[get_column_letter(column)].width = min(width + 5, 70)
    sheet.freeze_panes = f"B{_HEADER_ROW + 1}"
    sheet.print_title_rows = f"{_HEADER_ROW}:{_HEADER_ROW}"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    return sheet


def _as_text(text: str) -> str:
    """In a workbook, `_x1200_` stands for the character U+1200 unless its `_` is escaped."""
    return re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", talbcore.cleaned(text))


def _put(sheet: Any, row: int, column: int, value: object) -> Any:
    cell = sheet.cell(row, column)
    if not isinstance(value, str):
        cell.value = value
    elif text := _as_text(value):
        cell.value = text
        cell.data_type = "s"  # Otherwise =1+1 would be a formula, and #N/A an error.
        cell.quotePrefix = text[0] in "=+-@"
    return cell


def _add_charts(sheet: Any, overview: Overview) -> None:
    first, last = _HEADER_ROW + 1, _HEADER_ROW + len(overview.rows)
    titles = [figure.title for figure in overview.figures]
    for index, figures in enumerate(overview.axes):
        across, up = (
            Reference(sheet, 2 + titles.index(f.title), first, max_row=last) for f in figures
        )
        series: Any = Series(up, across)
        series.marker.symbol, series.marker.size = "circle", 8
        series.marker.graphicalProperties.solidFill = "2563AD"
        series.graphicalProperties.line.noFill = True
        chart: Any = ScatterChart()
        chart.series.append(series)
        chart.legend, chart.width, chart.height = None, 18, 9
        for axis, figure in zip((chart.x_axis, chart.y_axis), figures, strict=True):
            axis.title, axis.delete = _as_text(figure.title), False
            axis.title.overlay = False
        sheet.add_chart(chart, f"A{last + 2 + 19 * index}")
