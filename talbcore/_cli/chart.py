"""A line in the terminal: a Gantt chart, and each station's order of work."""

import itertools
from collections.abc import Iterable, Iterator, Mapping

from rich.cells import cell_len, set_cell_size
from rich.table import Table
from rich.text import Text

from talbcore._cli.terminal import console
from talbcore._model.problem import Problem, Task
from talbcore._model.solution import Placement, Solution
from talbcore._model.time import Time
from talbcore._words import printable

_COLOURS = {
    "L": ("black on #8ecae6", "black on #5fa8d3"),
    "R": ("black on #ffd6a5", "black on #f4a261"),
}
_MARKS = {
    "moved": ("*", "bold black on #ffee58"),
    "new": ("+", "bold black on #a5e887"),
    "at fault": ("!", "bold white on #c8372d"),
}


def show_line(problem: Problem, line: Solution, marks: Mapping[str, str]) -> None:
    """`marks` says which tasks are `moved`, `new` or `at fault`."""
    screen = console()
    for row in _chart(problem, line, marks, screen.width, screen.options.ascii_only):
        screen.print(row, no_wrap=True)
    order = Table.grid(padding=(0, 2))
    order.add_column(style="bold", justify="right", no_wrap=True)
    order.add_column(overflow="fold")
    for (number, side), work in line.by_station().items():
        signs = [(p.task, *_MARKS.get(marks.get(p.task, ""), ("", ""))) for p in work]
        tasks = (Text(sign + printable(task), style) for task, sign, style in signs)
        order.add_row(f"{number} {side}", Text(", ").join(tasks))
    screen.print("", order, "")


def _latest_finish(times: Mapping[str, tuple[Time, ...]], work: Iterable[Placement]) -> Time:
    return max(s + t for p in work for s, t in zip(p.start, times[p.task], strict=True))


def _chart(
    problem: Problem, line: Solution, marks: Mapping[str, str], width: int, ascii_only: bool
) -> Iterator[Text]:
    """A row for each side of each mated station, and for each model."""
    edge, wait, idle, limit = "|~.|" if ascii_only else "▏░·│"
    tasks = {task.id: task for task in problem.tasks}
    models = problem.models or [f"#{number + 1}" for number in range(problem.model_count)]
    models = [printable(name)[:10] for name in models] if problem.model_count > 1 else [""]
    digits, model_width = len(str(line.mated_stations)), max(map(cell_len, models))
    margin = digits + 3 + model_width + bool(model_width)
    cells = max(10, width - margin - 5)
    finish = _latest_finish({task.id: task.times for task in problem.tasks}, line.placements)
    scale = cells / float(max(line.cycle_time, finish))
    in_cycle = round(float(line.cycle_time) * scale)
    limit *= in_cycle < cells
    has_right = {t.side for t in problem.tasks} | {p.side for p in line.placements} != {"L"}

    def bars(work: list[Placement], model: int) -> Text:
        row, colours = Text(), itertools.cycle((0, 1))
        for placement in work:
            task = tasks[placement.task]
            start = max(round(float(placement.start[model]) * scale), row.cell_len)
            end = round(float(placement.start[model] + task.times[model]) * scale)
            row.append(wait * (start - row.cell_len), "red")
            if end > start:
                plain = edge, _COLOURS[placement.side][next(colours)]
                sign, style = _MARKS.get(marks.get(task.id, ""), plain)
                row.append(sign + _label(task, end - start - 1), style)
        row.append(idle * (in_cycle - row.cell_len), "dim")
        row.append(limit * (row.cell_len == in_cycle), "bold red")
        return row.append(" " * (cells - row.cell_len))

    axis = "0" + f" {line.cycle_time} {printable(problem.unit)}".rstrip().rjust(in_cycle - 1)
    yield Text(" " * margin + (axis + limit).ljust(cells) + " load", "dim")
    stations = line.by_station()
    for number, side in itertools.product(range(1, line.mated_stations + 1), "LR"[: 1 + has_right]):
        work = stations.get((number, side), [])
        for model, name in enumerate(models):
            title = f"{number if side == 'L' else '':>{digits}} {side} " if model == 0 else ""
            title = set_cell_size(title.ljust(digits + 3) + name, margin)
            load = sum(tasks[placement.task].times[model] for placement in work)
            share = f"{float(load) / float(line.cycle_time):5.0%}" if work else ""
            yield Text.assemble((title, "bold"), bars(work, model), share)
    key = Text.assemble(
        " " * margin, (wait, "red"), (f" waiting for the other side   {idle} idle", "dim")
    )
    for name, mark in _MARKS.items():
        if name in marks.values():
            key += Text.assemble("   ", mark, (f" {name}", "dim"))
    yield key


def _label(task: Task, room: int) -> str:
    """The id, and as much of the name as fits. Part of an id would be misread."""
    task_id = printable(task.id)
    if cell_len(task_id) > room:
        return " " * room
    named = task.name and room >= cell_len(task_id) + 4
    return set_cell_size(f"{task_id} {printable(task.name)}" if named else task_id, room)
