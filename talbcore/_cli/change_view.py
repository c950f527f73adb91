"""Today's line beside a new one: their loads, their key figures, and the moves between them."""

import itertools
from collections.abc import Iterator

import attrs
from rich.table import Column, Table
from rich.text import Text

from talbcore._cli.chart import latest_finish
from talbcore._cli.terminal import console
from talbcore._model.metrics import metrics
from talbcore._model.problem import Problem
from talbcore._model.rebalancing import Station, current_line, moves
from talbcore._model.solution import Solution
from talbcore._model.time import Time, exact
from talbcore._words import counted, printable


def changes(problem: Problem, line: Solution) -> dict[str, str]:
    """Which tasks are `moved` and which are `new`."""
    today = {task for task, _, _ in problem.current}
    new = {task.id: "new" for task in problem.tasks if today and task.id not in today}
    return new | {task: "moved" for task, _, _ in moves(problem, line)}


def show_change(problem: Problem, line: Solution) -> None:
    if today := current_line(problem):
        screen = console()
        loads = _load_bars(problem, today, line, screen.width, screen.options.ascii_only)
        for part in (loads, "", _key_figures(problem, today, line), "", *_moves(problem, line), ""):
            screen.print(part)


def _table(*columns: str | Column) -> Table:
    return Table(*columns, box=None, pad_edge=False, header_style="bold")


def _work(problem: Problem, line: Solution) -> dict[Station, tuple[Time, Time]]:
    """Each station's load and the end of its last task, both the largest of any model."""
    times = {task.id: task.times for task in problem.tasks}
    return {
        station: (
            exact(max(map(sum, zip(*(times[p.task] for p in work), strict=True)))),
            exact(latest_finish(times, work)),
        )
        for station, work in line.by_station().items()
    }


def _load_bars(
    problem: Problem, today: Solution, line: Solution, width: int, ascii_only: bool
) -> Table:
    full, wait, idle, limit = "#~.|" if ascii_only else "■░·│"
    before, after = _work(problem, today), _work(problem, line)
    loads, ends = zip(*before.values(), *after.values(), strict=True)
    digits = max(len(str(load)) for load in loads)
    cells = max(5, min(40, (width - 14) // 2 - digits - 3))
    scale = cells / float(max(line.cycle_time, *ends))
    in_cycle = round(float(line.cycle_time) * scale)

    def bar(load: Time, end: Time, style: str) -> Text:
        overruns, length = end > line.cycle_time, round(float(end) * scale)
        length = max(length, in_cycle + 1) if overruns else length  # However little.
        busy = length if load == end else round(float(load) * scale)
        row = (full * busy + wait * (length - busy)).ljust(in_cycle, idle)
        return Text.assemble(
            (f"{load:>{digits}} ", "red" * overruns),
            (row[:in_cycle], style),
            (limit + row[in_cycle:], "red" if overruns else "dim"),
        )

    table = _table(Column("", justify="right", style="bold"), "Load before", "Load after")
    for at in sorted({*before, *after}):
        sets = (before, "#8d99a8"), (after, "#5fa8d3")
        table.add_row("{} {}".format(*at), *(bar(*w[at], s) if at in w else "" for w, s in sets))
    note = f"{limit} cycle time {line.cycle_time} {printable(problem.unit)}".rstrip()
    table.caption = Text(note + "; the heaviest model's loads" * (problem.model_count > 1), "dim")
    table.caption_justify = "left"
    return table


def _key_figures(problem: Problem, today: Solution, line: Solution) -> Table:
    unit = f" {printable(problem.unit)}".rstrip()

    def figures(each: Solution) -> dict[str, str]:
        loads, ends = zip(*_work(problem, each).values(), strict=True)
        # A line that overruns is only as fast as its slowest station.
        paced = attrs.evolve(each, cycle_time=max(*ends, each.cycle_time) or 1)
        balance = metrics(problem, paced)
        return {
            "Mated stations": str(each.mated_stations),
            "Stations": str(each.stations),
            "Latest finish": f"{max(ends)}{unit}",
            "Heaviest load": f"{max(loads)}{unit}",
            "Lightest load": f"{min(loads)}{unit}",
            "Efficiency": f"{balance.efficiency:.1%}",
            "Smoothness": f"{balance.smoothness:.4g}",
        }

    before, after = figures(today), figures(line)
    table = _table(Column(style="dim"), *(Column(t, justify="right") for t in ("Before", "After")))
    for title in before:
        table.add_row(title, before[title], after[title])
    return table


def _moves(problem: Problem, line: Solution) -> Iterator[Table | Text]:
    names = {task.id: task.name for task in problem.tasks}
    today = {task: (number, side) for task, number, side in problem.current}
    now = {p.task: (p.mated_station, p.side) for p in line.placements}
    moved = {task: (old, new) for task, old, new in moves(problem, line)}
    stays = {today[task][0]: now[task][0] for task in now if task in today and task not in moved}
    was = {new: old for old, new in stays.items() if new != old}

    def named(number: int, side: str) -> str:
        return f"{number}{side}" + (f" (today's {was[number]}{side})" if number in was else "")

    rows = [(task, "{}{}".format(*old), named(*new)) for task, (old, new) in moved.items()]
    rows += [(task, "new", named(*at)) for task, at in now.items() if task not in today]
    rows += [(task, "{}{}".format(*at), "removed") for task, at in today.items() if task not in now]
    yield Text(f"{counted(len(moved), 'task')} to move" if moved else "No task moves", "bold")
    if rows:
        titles = "Task", "Name" * any(names.values()), "From", "To"
        table = _table(*(Column(title, overflow="fold") for title in titles))
        for task, old, new in rows:
            table.add_row(printable(task), printable(names.get(task, "")), old, new)
        yield table
    for shift, numbers in itertools.groupby(sorted(was), lambda new: was[new] - new):
        first, last = min(run := list(numbers)), max(run)
        old, new = (f"{first + k}" + f" to {last + k}" * (last > first) for k in (shift, 0))
        yield Text(f"Only renumbered: today's mated station{'s' * (last > first)} {old}, now {new}")
