"""A balanced line as tables, version 1."""

from pathlib import Path

from talbcore._files.tables.facts import FORMAT, VERSION_LABEL
from talbcore._files.tables.problems import per_model
from talbcore._files.tables.saving import Row, add_sheet, new_workbook, save_csv
from talbcore._model.metrics import metrics
from talbcore._model.problem import Problem, Task
from talbcore._model.solution import Placement, Solution
from talbcore._model.time import Time, as_time
from talbcore._search.result import Result

_SIDES = {"L": "left", "R": "right"}
_HOW_TO_EDIT = (
    "To try a change, edit the mated station or the side, or move rows to change the order of "
    "work. Then run talb check on this file."
)


def write_csv(result: Result, path: Path) -> None:
    assert result.solution
    header, *rows = _assignment(result.problem, result.solution)
    save_csv([(*header, VERSION_LABEL), *((*row, FORMAT) for row in rows)], path)


def write_workbook(result: Result, path: Path) -> None:
    from openpyxl.styles import Alignment

    problem, solution = result.problem, result.solution
    assert solution
    book = new_workbook()
    add_sheet(book, "Assignment", _assignment(problem, solution), (problem.name, _HOW_TO_EDIT))
    summary = add_sheet(book, "Summary", _summary(result, solution), header=False)
    for (cell,) in summary.iter_rows(min_col=2, max_col=2):
        cell.alignment = Alignment(horizontal="left", indent=1)
    tasks = {task.id: task for task in problem.tasks}
    add_sheet(book, "Loads", _loads(problem, solution, tasks))
    cycle = f"Cycle time {solution.cycle_time} {problem.unit}".strip()
    for (number, side), work in solution.by_station().items():
        title = (
            f"Mated station {number}, {_SIDES[side]}",
            f"{cycle}. For printing: talb check reads only the sheet Assignment.",
        )
        add_sheet(book, f"Station {number}{side}", _work(problem, work, tasks), title)
    book.save(path)


def _finish(placement: Placement, task: Task) -> list[Time]:
    return [as_time(start + time) for start, time in zip(placement.start, task.times, strict=True)]


def _assignment(problem: Problem, solution: Solution) -> list[Row]:
    tasks = {task.id: task for task in problem.tasks}
    times = [label for kind in ("Time", "Start", "Finish") for label in per_model(kind, problem)]
    rows: list[Row] = [("Task", "Name", "Mated station", "Side", *times)]
    for (number, side), work in solution.by_station().items():
        for placement in work:
            task = tasks[placement.task]
            timing = (*task.times, *placement.start, *_finish(placement, task))
            rows.append((task.id, task.name, number, side, *timing))
    return rows


def _summary(result: Result, solution: Solution) -> list[Row]:
    problem = result.problem
    unit = f" ({problem.unit})" if problem.unit else ""
    bound = "stations" if problem.type == "I" else f"cycle time{unit}"
    return [
        ("Line", problem.name),
        ("Status", result.status),
        (f"Cycle time{unit}", solution.cycle_time),
        ("Mated stations", solution.mated_stations),
        ("Stations", solution.stations),
        (f"Lower bound on {bound}", result.lower_bound),
        ("Efficiency (%)", round(100 * metrics(problem, solution).efficiency, 1)),
        *(
            [("Method", result.method.label), ("Seed", str(result.seed))]
            * bool(result.method.label)
        ),
        (VERSION_LABEL, FORMAT),
    ]


def _loads(problem: Problem, solution: Solution, tasks: dict[str, Task]) -> list[Row]:
    labels = [label for kind in ("Load", "Idle") for label in per_model(kind, problem)]
    rows: list[Row] = [("Station", *labels)]
    for (number, side), work in solution.by_station().items():
        loads = [as_time(sum(t)) for t in zip(*(tasks[p.task].times for p in work), strict=True)]
        idle = (as_time(solution.cycle_time - load) for load in loads)
        rows.append((f"{number}{side}", *loads, *idle))
    return rows


def _work(problem: Problem, work: list[Placement], tasks: dict[str, Task]) -> list[Row]:
    kinds = ("Wait", "Start", "Time", "Finish")
    labels = [label for kind in kinds for label in per_model(kind, problem)]
    rows: list[Row] = [("Step", "Task", "Name", *labels)]
    free: list[Time] = [0] * problem.model_count
    for step, placement in enumerate(work, 1):
        task = tasks[placement.task]
        waits = [as_time(start - end) for start, end in zip(placement.start, free, strict=True)]
        free = _finish(placement, task)
        rows.append((step, task.id, task.name, *waits, *placement.start, *task.times, *free))
    return rows
