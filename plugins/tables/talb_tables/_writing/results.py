"""A balanced line as a table that can be edited and read back, and as a workbook around it."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import talbcore
from talb_tables._cells.words import (
    CURRENT_LABEL,
    RULE_LABEL,
    SAVED_LABEL,
    SETTING_LABEL,
    VERSION_LABEL,
)
from talb_tables._writing.loads import OVERRUN_FILL, add_before_and_after, add_loads, add_reprints
from talb_tables._writing.printing import lay_out
from talb_tables._writing.tables import (
    Row,
    add_sheet,
    escaped,
    new_workbook,
    per_model,
    save_csv,
    shade,
)
from talb_tables._writing.work_sheets import NEW_FILL, add_work_sheet
from talbcore import Change, Placement, Problem, Result, Solution, Workplace, WorkSheet

_HOW_TO_EDIT = (
    "To try a change, edit the mated station or the side, or move rows to change the order of "
    "work. Then run talb check on this file, or talb solve --from it. "
    "Times are changed in the task list, not here."
)
_WARNING = "Warning"
_TOP = 4
"""The row of the headings, under two rows of title."""
_MOST_PRINTED = 11
"""Columns of the sheet Assignment. With more, the starts and finishes are not printed."""
_LONG = 500
"""A setting of more letters is hidden in a workbook, and not repeated in each row of a CSV file."""
_PIECE = 8000
"""A cell holds 32,767 letters, and escaping can make a piece a few times longer."""
_COPIES = 3
"""So that a long setting outlasts the deletion of a row."""


def write_csv(result: Result, path: Path) -> None:
    problem, solution = result.problem, result.solution
    assert solution
    header, *rows = _assignment(problem, solution, Change.of(problem, solution))
    labels, values = zip(*_saved(result), strict=True)
    short = ["" if _is_long(value) else value for value in values]
    rows = [(*row, *(values if n < _COPIES else short)) for n, row in enumerate(rows)]
    save_csv([(*header, *labels), *rows], path)


def write_workbook(result: Result, path: Path) -> None:
    problem, solution = result.problem, result.solution
    assert solution
    book, change = new_workbook(), Change.of(problem, solution)
    places = Workplace.along(problem, solution)
    _add_assignment(book, problem, solution, change)
    _add_summary(book, result, solution, places)
    if change:
        _add_moves(book, change)
        add_reprints(book, change)
        add_before_and_after(book, problem, solution, change)
    add_loads(book, problem, solution, places)
    for place, work in zip(
        (p for p in places if p.is_used), WorkSheet.along(problem, solution), strict=True
    ):
        add_work_sheet(book, work, f"Station {place.mated_station}{place.side}")
    book.save(path)


def _assignment(problem: Problem, solution: Solution, change: Change | None) -> list[Row]:
    tasks = {task.id: task for task in problem.tasks}
    # A task for two ends when the slower of its workers does.
    by_finish = sorted(talbcore.steps(problem, solution), key=lambda step: step.finish)
    steps = {(step.task.id, step.model): step for step in by_finish}
    has_setups = any(step.setup for step in steps.values())
    labels = ["Time", "Start", "Finish"]
    if has_setups:
        labels.append("Set-up")
    headings = ["Task", "Name", "Mated station", "Side"]
    if solution.choices:
        headings.append("Worker")
    headings += per_model(problem, *labels)
    if change:
        headings += [CURRENT_LABEL, "Change"]
    rows: list[Row] = [(*headings, SAVED_LABEL)]
    current = _current(problem)
    for p in _in_order_of_work(solution):
        task, own = tasks[p.task], [steps[p.task, model] for model in range(problem.model_count)]
        figures = [step.finish for step in own]
        if has_setups:
            figures += [step.setup for step in own]
        saved = f"{p.mated_station}{p.side}"
        row: Row = (task.id, task.name, p.mated_station, p.side)
        if solution.choices:
            names = (solution.choices.get((p.mated_station, s), "") for s in p.side.split("+"))
            row = (*row, worker := " + ".join(names))
            saved += f", {worker}"
        times = [round(step.time, 6) for step in own] if solution.choices else task.times
        row = (*row, *times, *p.start, *figures)
        if change:
            mark = change.marks.get(task.id, "").replace("from", "moved from")
            row = (*row, current.get(task.id, ""), mark)
        rows.append((*row, saved))
    return rows


def _in_order_of_work(solution: Solution) -> Iterator[Placement]:
    """The tasks station by station. A task for two comes once, after both sides' earlier work."""
    work = solution.by_station()
    for number in sorted({number for number, _ in work}):
        left, right = (iter(work.get((number, side), ())) for side in "LR")
        for placement in left:
            if placement.side != "L":
                yield from iter(right.__next__, placement)
            yield placement
        yield from right


def _current(problem: Problem) -> dict[str, str]:
    """Each task's place on the current line, from which moves and locks can be checked later."""
    steps: Counter[tuple[int, str]] = Counter()
    found = {}
    for task, number, sides in problem.current:
        step = 1 + max(steps[number, side] for side in sides.split("+"))
        for side in sides.split("+"):
            steps[number, side] = step
        found[task] = f"{number}{sides}, step {step}"
    return found


def _add_assignment(book: Any, problem: Problem, solution: Solution, change: Change | None) -> None:
    rows = _assignment(problem, solution, change)
    sheet = add_sheet(book, "Assignment", rows, (problem.name or "Line", _HOW_TO_EDIT))
    for row in sheet.iter_rows(min_row=_TOP + 1) if change else ():
        shade(row if row[-2].value else (), NEW_FILL)
    is_narrow = len(rows[0]) - 1 <= _MOST_PRINTED
    if warning := Workplace.takt_warning(problem, solution):  # The workbook opens on this sheet.
        sheet.cell(_TOP - 1, 1, f"{warning.partition('. ')[0]}; see the sheet Summary.")
        shade([sheet.cell(_TOP - 1, 1)], OVERRUN_FILL)
    before_times = 5 if solution.choices else 4
    lay_out(
        sheet, _TOP, columns=len(rows[0]) - 1 if is_narrow else before_times + problem.model_count
    )
    sheet.print_title_cols = "A:B"
    for cell in sheet[_TOP]:
        if cell.value in (CURRENT_LABEL, SAVED_LABEL):
            sheet.column_dimensions[cell.column_letter].hidden = True


def _add_moves(book: Any, change: Change) -> None:
    note = ". ".join(["Stations go by their current numbers", *change.renumbered])
    rows = [("Task", "Name", "From", "To"), *change.rows]
    lay_out(add_sheet(book, "Moves", rows, (change.title, f"{note}.")), _TOP)


def _add_summary(book: Any, result: Result, solution: Solution, places: list[Workplace]) -> None:
    from openpyxl.styles import Alignment

    rows = list(_summary(result, solution, places))
    long = [row for row in rows if row[0] == SETTING_LABEL and _is_long(row[1])]
    sheet = add_sheet(book, "Summary", [row for row in rows if row not in long], header=False)
    for label, cell in sheet.iter_rows(max_col=2):
        cell.alignment = Alignment(horizontal="left", indent=1)
        if label.value == _WARNING:
            shade((label, cell), OVERRUN_FILL)
    lay_out(sheet, 1, has_headings=False)
    for label, text in long:
        sheet.append((label, escaped(str(text))))
        sheet.row_dimensions[sheet.max_row].hidden = True


def _is_long(value: object) -> bool:
    return len(str(value)) > _LONG


def _summary(result: Result, solution: Solution, places: list[Workplace]) -> Iterator[Row]:
    problem, balance = result.problem, talbcore.metrics(result.problem, solution)
    unit = f" ({problem.unit})" if problem.unit else ""
    yield "Line", problem.name
    yield "Status", result.status
    if warning := Workplace.takt_warning(problem, solution):
        yield _WARNING, warning
    yield f"Cycle time{unit}", solution.cycle_time
    yield "Source of the cycle time", _origin(problem)
    yield "Mated stations", solution.mated_stations
    yield "Stations", solution.stations
    bound = "stations" if problem.type == "I" else f"cycle time{unit}"
    yield f"Lower bound on {bound}", result.lower_bound
    yield "Efficiency (%)", round(100 * balance.efficiency, 1)
    if balance.setup:
        yield f"Set-ups{unit}", round(balance.setup, 3)
    if problem.model_count > 1:
        yield from _mix(problem, [cycle.product for cycle in places[0].cycles])
    if problem.overload:
        yield "Overload allowed", problem.overload
    for state in ("locked", "closed"):
        if names := [place.name for place in places if place.state == state]:
            yield state.capitalize(), ", ".join(names)
    if result.method.label:
        yield "Method", result.method.label
        yield "Seed", str(result.seed)
    yield from ((f"Goal: {name}", round(value, 6)) for name, value in result.goals.items())
    yield from _saved(result, shown=("cycle_time", "unit"))


def _origin(problem: Problem) -> str:
    if problem.mated_stations:
        return f"the shortest found for {talbcore.counted(problem.mated_stations, 'mated station')}"
    source = problem.places.get(("cycle_time", str(problem.cycle_time)), "")
    return f"given {'with' if source.startswith('--') else 'in'} {source}" if source else "given"


def _mix(problem: Problem, names: Sequence[str]) -> Iterator[Row]:
    for model, share in enumerate(problem.shares):
        how = f"demand {problem.demands[model]}" if problem.demands else "equal shares assumed"
        yield f"Mix: {names[model]}", f"{share:.1%} ({how})"


def _saved(result: Result, shown: tuple[str, ...] = ()) -> list[Row]:
    """The labels and values from which `_problem/saved.py` restores the line's settings."""
    whole = result.to_json()
    settings = {"cycle_time": whole["cycle_time"], **whole["problem"]}
    ids = {task.id for task in result.problem.tasks}
    settings["gone"] = {t: at for t, at in _current(result.problem).items() if t not in ids}
    rows: list[Row] = []
    if not any(map(_is_long, settings["rules"])):
        rows += [(RULE_LABEL, rule) for rule in settings.pop("rules")]
    for key, value in settings.items():
        is_set = value is not None and value is not False and value not in ([], {}, "")
        if is_set and key not in ("name", "fingerprint", "current", *shown):
            rows += [(SETTING_LABEL, text) for text in _setting(key, value)]
    return [*rows, (VERSION_LABEL, whole["format"])]


def _setting(key: str, value: object) -> list[str]:
    """As in `max_moves = 5`. One that no cell could hold comes in parts."""
    text = _as_json(value)
    if len(text) <= _PIECE:
        return [f"{key} = {text}"]
    pieces = [text[start : start + _PIECE] for start in range(0, len(text), _PIECE)]
    return [
        f"{key}, part {number} of {len(pieces)} = {_as_json(piece)}"
        for number, piece in enumerate(pieces, 1)
    ]


def _as_json(value: object) -> str:
    """With escapes for what a cell would lose, such as a double space."""
    text = json.dumps(value, ensure_ascii=False)
    return text if talbcore.cleaned(text) == text else json.dumps(value).replace("  ", " \\u0020")
