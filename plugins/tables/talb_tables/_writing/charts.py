"""The workbook's chart: a bar for each station, against the cycle time."""

from typing import Any

from talb_tables._writing.printing import COLUMN_UNIT
from talb_tables._writing.tables import escaped

_BARS = ("1F3A5F", "5FA8D3", "0D7A6F", "E08A00", "7A3FB0", "8D99A8")
MOST_BARS = len(_BARS)
_BEFORE_AND_AFTER = ("B0B7C3", "1F3A5F")
_LINES = ("C8372D", "7A4A00")
_WIDTH, _HEIGHT = 24, 12
"""In centimetres, to fill the width of a printed page."""
_MOST_LABELS = 48
_EMU_PER_POINT, _POINTS_PER_CM = 12_700, 72 / 2.54


def add_chart(sheet: Any, top: int, bars: range, lines: range, title: str, unit: str) -> None:
    """Adds a chart of the table whose headings are in row `top`.

    `bars` and `lines` are the columns to draw, counted from 1.
    """
    from openpyxl.chart import BarChart, LineChart, Reference
    from openpyxl.chart.shapes import GraphicalProperties
    from openpyxl.chart.text import RichText
    from openpyxl.drawing.line import LineProperties
    from openpyxl.drawing.text import (
        CharacterProperties,
        Paragraph,
        ParagraphProperties,
        RichTextProperties,
    )

    rows = range(top, sheet.max_row + 1)
    chart: Any = BarChart()
    limits = LineChart()
    for part, columns in ((chart, bars), (limits, lines)):
        part.add_data(
            Reference(sheet, columns[0], rows[0], columns[-1], rows[-1]), titles_from_data=True
        )
        part.set_categories(Reference(sheet, 1, rows[1], 1, rows[-1]))
    is_change = sheet.cell(rows[0], bars[0]).value == "Before"
    for series, colour in zip(
        chart.series, _BEFORE_AND_AFTER if is_change else _BARS, strict=False
    ):
        series.graphicalProperties.solidFill = colour
    for series, colour in zip(limits.series, _LINES, strict=False):
        series.graphicalProperties.line.solidFill = colour
        series.graphicalProperties.line.width = 2 * _EMU_PER_POINT
        series.marker.symbol, series.smooth = "none", False
    chart.title, chart.x_axis.title = title, "Station"
    chart.y_axis.title = escaped(f"Time ({unit})") if unit else "Time"
    for caption in (chart.title, chart.x_axis.title, chart.y_axis.title):
        caption.overlay = False
    chart.x_axis.delete = chart.y_axis.delete = False  # Excel hides them otherwise.
    upright = RichTextProperties(rot=-90 * 60_000 if len(rows) > 13 else 0)
    small = Paragraph(pPr=ParagraphProperties(defRPr=CharacterProperties(sz=1000)))
    chart.x_axis.txPr = RichText(upright, p=[small])
    chart.x_axis.tickLblSkip = 1 + len(rows) // _MOST_LABELS
    chart.y_axis.majorGridlines.spPr = GraphicalProperties(ln=LineProperties(solidFill="D9DFE7"))
    chart.y_axis.scaling.min, chart.gapWidth, chart.legend.position = 0, 60, "b"
    chart.width, chart.height = _WIDTH, _HEIGHT
    chart += limits
    _place(sheet, chart)


def _place(sheet: Any, chart: Any) -> None:
    """Puts the chart beside the table, in one wide column that is printed as a page of its own."""
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.views import Selection

    last, column = (get_column_letter(sheet.max_column + step) for step in (0, 2))
    table, row, height = f"A1:{last}{sheet.max_row}", 0, 0.0
    while height < _HEIGHT * _POINTS_PER_CM:
        row += 1
        sheet.row_dimensions[row].height = sheet.row_dimensions[row].height or 18
        height += sheet.row_dimensions[row].height
    sheet.column_dimensions[column].width = 1.06 * _WIDTH * _POINTS_PER_CM / COLUMN_UNIT
    sheet.add_chart(chart, f"{column}1")
    sheet.print_area = [table, f"{column}1:{column}{row + 1}"]
    sheet.page_setup.orientation = "landscape"
    sheet.freeze_panes, sheet._print_rows = None, None  # Either would cut through the chart.
    sheet.sheet_view.selection = [Selection()]  # openpyxl leaves it in the pane that is now gone.
