"""Reads what a saved line's rows show besides stations: times, workers, and traces of edits."""

import contextlib
import re
from collections.abc import Sequence
from decimal import Decimal

from talb_tables._cells.headings import heading
from talb_tables._cells.sheets import Sheet, is_nothing
from talb_tables._cells.sides import station_of
from talb_tables._cells.words import SAVED_LABEL, shortened
from talb_tables._problem.stations import Stop
from talb_tables._table.tables import Column, Table
from talbcore import Draft, Task

_STATION = re.compile(r"(\d{1,9})(L\+R|[LR])(?:, (.*))?")


def read_shown_times(
    table: Table, owners: list[tuple[int, str]], models: Sequence[str], draft: Draft
) -> None:
    """None of them is taken on trust. They are only compared with the task list's."""
    times = _per_model(table, "Time", models)
    if times and times[0].heading.unit:
        draft.terms.setdefault("unit", times[0].heading.unit)
    for task, values in _values(table, owners, times).items():
        with contextlib.suppress(ValueError):
            draft.tasks.append(Task(task, values))
    draft.starts |= _values(table, owners, _per_model(table, "Start", models))
    draft.finishes |= _values(table, owners, _per_model(table, "Finish", models))


def _per_model(table: Table, label: str, models: Sequence[str]) -> list[Column]:
    def model(column: Column) -> str:
        return heading("Time" + column.label[len(label) :]).qualifier

    pattern = re.compile(rf"{label}($|, model | ?[(\uff08])", re.IGNORECASE)
    columns = [column for column in table.columns if pattern.match(column.label)]
    if sorted(map(model, columns)) == sorted(models):
        columns.sort(key=lambda column: models.index(model(column)))
    return columns


def _values(
    table: Table, owners: list[tuple[int, str]], columns: list[Column]
) -> dict[str, tuple[Decimal, ...]]:
    found = {}
    for row, task in owners if columns else ():
        cells = [table.cell(row, column) for column in columns]
        with contextlib.suppress(ValueError):
            found[task] = tuple(
                cell.notation(table.sheet.notation).duration(cell.text).value for cell in cells
            )
    return found


def read_edits(
    table: Table,
    stations: Column,
    sheets: list[Sheet],
    owners: list[tuple[int, str]],
    stops: list[Stop],
    draft: Draft,
) -> None:
    """Where talb wrote each task, who does it, and where the planner has fixed it."""
    saved = next((c for c in table.having("saved") if c.label.lower() == SAVED_LABEL), None)
    workers = next((column for column in table.having("operator") if column != stations), None)
    sides = {task: side for task, _, side in stops}
    if not saved:
        draft.saved_at |= _on_work_sheets(sheets)
    for row, task in owners:
        if match := _STATION.fullmatch(table.cell(row, saved).text):
            draft.saved_at[task] = int(match[1]), match[2]
        if name := table.cell(row, workers).text:
            draft.workers[task], draft.places["worker", task] = name, table.place(row, workers)
            if match and name != match[3]:
                draft.places["new worker", task] = table.place(row, workers)
        for column in table.having("fixed"):
            place = table.place(row, column)
            with draft.at(place, f"the fixed station of task {task}"):
                if not is_nothing(text := table.cell(row, column).value):
                    draft.fix(task, *_fixed(text, sides.get(task, "")), place)


def _fixed(text: str, own_side: str) -> tuple[int, str]:
    """Without a side, the task keeps the one in its row."""
    station = station_of(text)
    if not station or not station[0] or (station[1] == "E" and not own_side):
        raise ValueError(f"{shortened(text)!r} is not a station such as 2L or 3R")
    return station[0], own_side if station[1] == "E" else station[1]


def _on_work_sheets(sheets: list[Sheet]) -> dict[str, tuple[int, str]]:
    """Workbooks before release 0.4 lack the column, but their workers' sheets tell the same."""
    found: dict[str, tuple[int, str]] = {}
    for sheet in sheets:
        station = re.fullmatch(r"Station (\d{1,9})([LR])", sheet.name)
        if not station or not any(sheet.texts(row)[:2] == ["Step", "Task"] for row in sheet.rows):
            continue
        for row in sheet.rows:
            if sheet.cell(row, 0).text.isdecimal():
                task = sheet.cell(row, 1).text
                is_shared = task in found and found[task][1] != station[2]
                found[task] = int(station[1]), "L+R" if is_shared else station[2]
    return found
