"""The workbook's sheets on loads, and on what a rebalance changes."""

import math
from typing import Any

from talb_tables._writing.charts import MOST_BARS, add_chart
from talb_tables._writing.printing import lay_out
from talb_tables._writing.tables import Row, add_sheet, per_model, shade
from talbcore import Change, Problem, Solution, Workplace

OVERRUN_FILL = "FBD0CB"
_TOP = 4


def add_loads(book: Any, problem: Problem, line: Solution, places: list[Workplace]) -> None:
    """Adds the sheet Loads, with a row for each station and a chart.

    Under an overload it shows the average product's load, and each model's finish.
    """
    unit = f" ({problem.unit})" if problem.unit else ""
    cycle_time = float(line.cycle_time)
    places = [place for place in places if place.is_used]
    models, utmost = problem.model_count, places[0].cycles[0].limit
    limits = {f"Cycle time{unit}": cycle_time}
    if problem.overload:
        loaded, others = slice(models, None), per_model(problem, "Finish")
        limits |= {f"Limit{unit}": utmost} if cycle_time < utmost < math.inf else {}
    else:
        loaded, others = slice(models), per_model(problem, "Idle")

    def titles(label: str) -> list[str]:
        return [f"{label}, average{unit}"] if problem.overload else per_model(problem, label)

    has_setups = any(cycle.setup for place in places for cycle in place.cycles)
    figures = [*titles("Load"), *others]
    if has_setups:
        figures += titles("Set-up")
    rows: list[Row] = [("Station", *figures, *limits)]
    for place in places:
        own = place.cycles[loaded]
        idle = [cycle_time - cycle.load - cycle.setup for cycle in own]
        ends = [cycle.end for cycle in place.cycles[:models]]
        values = [c.load for c in own] + (ends if problem.overload else idle)
        if has_setups:
            values += [cycle.setup for cycle in own]
        rows.append(
            (f"{place.mated_station}{place.side}", *(round(v, 6) for v in values), *limits.values())
        )
    if problem.options:
        names = ["Worker", *(place.worker for place in places)]
        rows = [(row[0], name, *row[1:]) for row, name in zip(rows, names, strict=True)]
    first = 3 if problem.options else 2  # The first column of figures.
    sheet = add_sheet(book, "Loads", rows)
    for row in (
        sheet.iter_rows(min_row=2, min_col=first + 1, max_col=first + models)
        if problem.overload
        else ()
    ):
        shade([cell for cell in row if cell.value > cycle_time], OVERRUN_FILL)
    bars = range(first, first + min(models + bool(problem.overload), MOST_BARS))
    lines = range(first + len(figures), 1 + len(rows[0]))
    title = "Average load, and each model's finish" if problem.overload else "Load of each station"
    lay_out(sheet, 1)
    add_chart(sheet, 1, bars, lines, title, problem.unit)


def add_reprints(book: Any, change: Change) -> None:
    """Adds the sheets Print again and, if anyone does, Who changes station."""
    if change.staff:
        rows: list[Row] = [("Worker", "From", "To"), *change.staff]
        title = "Who changes station", "Stations go by their current numbers."
        lay_out(add_sheet(book, title[0], rows, title), _TOP)
    rows = [("Sheet", "What changed")]
    rows += [(f"Station {name}", ", ".join(causes)) for name, causes in change.reprints.items()]
    title = change.reprints_title, "At all other stations, the work stays as it is."
    lay_out(add_sheet(book, "Print again", rows, title), _TOP)


def add_before_and_after(book: Any, problem: Problem, line: Solution, change: Change) -> None:
    unit = f" ({problem.unit})" if problem.unit else ""
    whose = ""
    if problem.overload:
        whose = ", average"
    elif problem.model_count > 1:
        whose = ", heaviest model"
    rows: list[Row] = [("Figure", "Before", "After"), *change.figures, ()]
    rows.append((f"Load{unit}{whose}", "Before", "After", "Cycle time"))
    top = len(rows)
    for name, *stations in change.places:
        loads = (work[at][0] if at else "" for work, at in zip(change.work, stations, strict=True))
        rows.append((name.replace(" (renumbered ", " → ").rstrip(")"), *loads, line.cycle_time))
    sheet = add_sheet(book, "Before and after", rows)
    for column, cell in enumerate(sheet[top], 1):
        cell._style = sheet.cell(1, min(column, 2))._style
    lay_out(sheet, 1)
    add_chart(sheet, top, range(2, 4), range(4, 5), f"Load before and after{whose}", problem.unit)
