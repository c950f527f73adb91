"""A Gantt chart for the terminal."""

import itertools
from collections.abc import Iterator

from rich.cells import cell_len, set_cell_size
from rich.text import Text

from talbcore._model.problem import Problem, Task
from talbcore._model.solution import Placement, Solution
from talbcore._words import printable

_COLOURS = {
    "L": ("black on #8ecae6", "black on #5fa8d3"),
    "R": ("black on #ffd6a5", "black on #f4a261"),
}


def chart(problem: Problem, solution: Solution, width: int, *, ascii_only: bool) -> Iterator[Text]:
    """A row for each side of each mated station, and for each model."""
    edge, wait, idle = "|~." if ascii_only else "▏░·"
    tasks = {task.id: task for task in problem.tasks}
    models = problem.models or [f"#{number + 1}" for number in range(problem.model_count)]
    models = [printable(name)[:10] for name in models] if problem.model_count > 1 else [""]
    digits, model_width = len(str(solution.mated_stations)), max(map(cell_len, models))
    margin = digits + 3 + model_width + bool(model_width)
    cells = max(10, width - margin - 5)
    scale = cells / float(solution.cycle_time)
    sides = "LR" if any(task.side != "L" for task in problem.tasks) else "L"

    def bars(work: list[Placement], model: int) -> Text:
        row, colours = Text(), itertools.cycle((0, 1))
        for placement in work:
            task = tasks[placement.task]
            start = round(float(placement.start[model]) * scale)
            end = round(float(placement.start[model] + task.times[model]) * scale)
            row.append(wait * (start - row.cell_len), "red")
            if end > start:
                row.append(
                    edge + _label(task, end - start - 1), _COLOURS[placement.side][next(colours)]
                )
        return row.append(idle * (cells - row.cell_len), "dim")

    end_of_axis = f"{solution.cycle_time} {printable(problem.unit)}".strip()
    yield Text(" " * margin + "0" + end_of_axis.rjust(cells - 1) + " load", "dim")
    stations = solution.by_station()
    for number, side in itertools.product(range(1, solution.mated_stations + 1), sides):
        work = stations.get((number, side), [])
        for model, name in enumerate(models):
            title = f"{number if side == 'L' else '':>{digits}} {side} " if model == 0 else ""
            title = set_cell_size(title.ljust(digits + 3) + name, margin)
            load = sum(tasks[placement.task].times[model] for placement in work)
            share = f"{float(load) / float(solution.cycle_time):5.0%}" if work else ""
            yield Text.assemble((title, "bold"), bars(work, model), share)
    yield Text.assemble(
        " " * margin, (wait, "red"), (f" waiting for the other side   {idle} idle", "dim")
    )


def _label(task: Task, room: int) -> str:
    """The id, and as much of the name as fits. Part of an id would be misread."""
    task_id = printable(task.id)
    if cell_len(task_id) > room:
        return " " * room
    named = task.name and room >= cell_len(task_id) + 4
    return set_cell_size(f"{task_id} {printable(task.name)}" if named else task_id, room)
