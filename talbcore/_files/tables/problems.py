"""A problem as a table that reads back the same, version 1."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from talbcore._errors import InputError
from talbcore._files.decoding import clean
from talbcore._files.quantities import unit_named
from talbcore._files.tables.facts import FORMAT, VERSION_LABEL
from talbcore._files.tables.saving import Row, add_sheet, new_workbook, save_csv
from talbcore._model.problem import Problem

RESTRICTIONS = {
    "fixed": "Fixed station",
    "together": "Same station as",
    "separate": "Not same station as",
    "apart": "Not same mated station as",
    "synchronous": "Synchronous with",
}


def per_model(label: str, problem: Problem) -> list[str]:
    """Headings such as `Time (s)` or `Time, model Sedan (s)`."""
    unit = f" ({problem.unit})" if problem.unit else ""
    names = problem.models or [str(number + 1) for number in range(problem.model_count)]
    if problem.model_count == 1 and not problem.models:
        return [label + unit]
    unit *= bool(unit_named(problem.unit))  # Any other would read back as part of the name.
    return [f"{label}, model {name}{unit}" for name in names]


def write_table(problem: Problem, path: Path, help_rows: Sequence[Row] = ()) -> None:
    """With `help_rows`, a workbook gets a sheet of help and every restriction's column."""
    from talbcore._files.reading import read

    settings, table = _settings(problem), _tasks(problem, bool(help_rows))
    if path.suffix == ".xlsx":
        book = new_workbook()
        sheet = add_sheet(book, "Tasks", table)
        for column in range(1, len(table[0]) + 1):
            if not str(table[0][column - 1]).startswith("Time"):
                # As text, so that a spreadsheet makes neither a number of 4,6 nor a date of 1-2.
                sheet.column_dimensions[sheet.cell(1, column).column_letter].number_format = "@"
                for row in range(2, len(table) + 1):
                    sheet.cell(row, column).number_format = "@"
        add_sheet(book, "Line", settings, header=False)
        if help_rows:
            add_sheet(book, "Help", help_rows)
        book.save(path)
    else:
        save_csv([*settings, (), *table], path)
    try:
        is_same = read(path).fingerprint == problem.fingerprint
    except InputError:
        is_same = False
    if not is_same:
        odd = [t.id for t in problem.tasks if t.id != clean(t.id) or set(t.id) & set(",;")]
        raise InputError(
            "this problem would not read back the same from a table; give the tasks plainer ids"
            + (f" than {odd[0]!r}" if odd else "")
        )


def _settings(problem: Problem) -> list[Row]:
    rows: list[Row] = []
    if problem.cycle_time is not None:
        unit = f" ({problem.unit})" if unit_named(problem.unit) else ""
        rows.append((f"Cycle time{unit}", problem.cycle_time))
    if problem.mated_stations is not None:
        rows.append(("Mated stations", problem.mated_stations))
    if len(problem.demands) == 1:
        rows.append(("Demand", problem.demands[0]))
    return [*rows, (VERSION_LABEL, FORMAT)]


def _tasks(problem: Problem, all_columns: bool) -> list[Row]:
    lists: dict[tuple[str, str], list[str]] = defaultdict(list)
    for before, after in problem.precedence:
        lists["precedence", after].append(before)
    for task, number, side in problem.fixed:
        lists["fixed", task].append(f"{number}{side}")
    for kind in list(RESTRICTIONS)[1:]:
        for first, second in getattr(problem, kind):
            lists[kind, first].append(second)
    shown = {k: label for k, label in RESTRICTIONS.items() if all_columns or getattr(problem, k)}
    headings = {"precedence": "Predecessors", **shown}
    rows: list[Row] = [("Task", "Name", *per_model("Time", problem), "Side", *headings.values())]
    for each in problem.tasks:
        cells = ("; ".join(lists[kind, each.id]) for kind in headings)
        rows.append((each.id, each.name, *each.times, each.side, *cells))
    if len(problem.demands) > 1:
        rows.append(("Demand", "", *problem.demands))
    return rows
