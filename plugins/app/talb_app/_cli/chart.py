"""A line in the terminal: a Gantt chart, and each station's order of work."""

import itertools
import math
from collections.abc import Iterable, Iterator, Mapping

from rich.cells import cell_len, set_cell_size
from rich.table import Table
from rich.text import Text

from talb_app._cli.terminal import console
from talb_app._reports.words import figure, printable
from talb_app._reports.workplaces import Cycle, Workplace
from talbcore._model.problem import Problem
from talbcore._model.solution import Solution
from talbcore._model.task import Task

_COLOURS = {
    "L": ("black on #8ecae6", "black on #5fa8d3"),
    "R": ("black on #ffd6a5", "black on #f4a261"),
}
_LONGEST_WORKER, _LONGEST_PRODUCT = 16, 11
_MARKS = {
    "moved": ("*", "bold black on #ffee58"),
    "new": ("+", "bold black on #a5e887"),
    "at fault": ("!", "bold white on #c8372d"),
}


def show_line(problem: Problem, line: Solution, marks: Mapping[str, str], details: bool) -> None:
    """`marks` says which tasks are `moved`, `new` or `at fault`.

    With `details`, each product has a row, and each station's tasks are listed.
    """
    screen, places = console(), Workplace.along(problem, line)
    chart = _Chart(problem, line, places, marks, screen.width, screen.options.ascii_only)
    for row in chart.rows(details):
        screen.print(row, no_wrap=True)
    screen.print()
    if details:
        screen.print(_order_of_work(places, marks), "")


def _order_of_work(places: list[Workplace], marks: Mapping[str, str]) -> Table:
    order = Table.grid(padding=(0, 2))
    order.add_column(style="bold", justify="right", no_wrap=True)
    order.add_column(overflow="fold")
    for place in (place for place in places if place.is_used or place.state):
        tasks = (_listed(step.task, marks) for step in place.cycles[0].steps)
        state = f"{place.state}: " if place.state and place.is_used else place.state
        row = Text.assemble((state, "bold"), Text(", ").join(tasks))
        who = f"{printable(place.worker)}: " if place.worker and place.is_used else ""
        order.add_row(f"{place.mated_station} {place.side}", Text.assemble((who, "bold"), row))
    return order


def _listed(task: Task, marks: Mapping[str, str]) -> Text:
    sign, style = _MARKS.get(marks.get(task.id, ""), ("", ""))
    return Text(sign + printable(task.id) + (" (both)" if task.crew == 2 else ""), style)


class _Chart:
    """A row for each station, or for each station and product. A cell is one character."""

    def __init__(
        self,
        problem: Problem,
        line: Solution,
        places: list[Workplace],
        marks: Mapping[str, str],
        width: int,
        ascii_only: bool,
    ) -> None:
        self._problem, self._places, self._marks = problem, places, marks
        signs = list("|~=.|:" if ascii_only else "▏░▓·│┊")
        self._edge, self._wait, self._setup, self._idle, self._limit, self._dashes = signs
        self._cycle_time, self._digits = float(line.cycle_time), len(str(line.mated_stations))
        self._worker_width = _column_width((p.worker for p in places), _LONGEST_WORKER)
        self._product_width = _column_width((c.product for c in places[0].cycles), _LONGEST_PRODUCT)
        self._margin = self._digits + 3 + self._worker_width + self._product_width
        self._cells = max(10, width - self._margin - 5 - (7 if problem.overload else 0))
        cycles = [cycle for place in places for cycle in place.cycles]
        self._has_setups = any(cycle.setup for cycle in cycles)
        limit = cycles[0].limit
        self._utmost = limit if self._cycle_time < limit < math.inf else 0
        # One cell is kept for the mark of an overload's limit.
        span = max(self._cycle_time, self._utmost, *(cycle.end for cycle in cycles))
        self._scale = (self._cells - bool(self._utmost)) / span

    def rows(self, details: bool) -> Iterator[Text]:
        yield self._axis()
        for place in self._places:
            number = place.mated_station if place.side == "L" else ""
            title = f"{number:>{self._digits}} {place.side} "
            if not place.is_used:
                heading = title.ljust(self._margin), "bold"
                yield Text.assemble(heading, place.state or self._bars(place.cycles[0]))
                continue
            title += _in_column(place.worker, self._worker_width)
            for cycle in place.cycles if details else [self._telling(place)]:
                heading = title + _in_column(cycle.product, self._product_width), "bold"
                yield Text.assemble(heading, self._bars(cycle), self._figures(cycle))
                title = " " * cell_len(title)
        yield self._key()

    def _telling(self, place: Workplace) -> Cycle:
        """The product that ends last. Under an overload it is the average, unless one is late."""
        late = [cycle for cycle in place.cycles if cycle.end > cycle.limit]
        if self._problem.overload and not late:
            return place.cycles[-1]
        return max(late or place.cycles, key=lambda cycle: cycle.end)

    def _cell(self, time: float) -> int:
        return round(time * self._scale)

    def _axis(self) -> Text:
        end = self._cell(self._cycle_time)
        axis = (
            "0"
            + f" {self._timed(self._cycle_time)}".rjust(end - 1)
            + (self._limit if end < self._cells else "")
        )
        titles = " load" + (" finish" if self._problem.overload else "")
        return Text(" " * self._margin + axis.ljust(self._cells) + titles, "dim")

    def _bars(self, cycle: Cycle) -> Text:
        row, colours = Text(), itertools.cycle((0, 1))

        def fill(until: float, sign: str, style: str) -> None:
            row.append(sign * (self._cell(until) - row.cell_len), style)

        for step, wait in zip(cycle.steps, cycle.waits, strict=True):
            if not step.time:
                continue
            fill(step.start - wait.time if step.setup else 0, self._setup, "#8d99a8")
            fill(step.start, self._wait, "red")
            if (room := self._cell(step.finish) - row.cell_len) > 0:
                plain = self._edge, _COLOURS[step.side][next(colours)]
                sign, style = _MARKS.get(self._marks.get(step.task.id, ""), plain)
                row.append(sign + _label(step.task, room - 1), style)
            fill(step.finish + step.closing, self._setup, "#8d99a8")
        fill(self._cycle_time, self._idle, "dim")
        if row.cell_len == self._cell(self._cycle_time) < self._cells:
            row.append(self._limit, "bold red")
        if cycle.limit == self._utmost and row.cell_len <= self._cell(cycle.limit):
            fill(cycle.limit, " ", "")
            row.append(self._dashes, "red")
        return row.append(" " * (self._cells - row.cell_len))

    def _figures(self, cycle: Cycle) -> Text:
        text = Text(f"{cycle.load / self._cycle_time:5.0%}")
        if self._problem.overload:
            style = (
                "bold red"
                if cycle.end > cycle.limit
                else ("yellow" if cycle.end > self._cycle_time else "")
            )
            text.append(f"{figure(float(f'{cycle.end:.4g}')):>7}", style)
        return text

    def _key(self) -> Text:
        entries = [((self._wait, "red"), "waiting"), ((self._idle, "dim"), "idle")]
        entries += [((self._setup, "#8d99a8"), "set-up")] if self._has_setups else []
        entries += (
            [((self._dashes, "red"), f"limit {self._timed(self._utmost)}")] if self._utmost else []
        )
        entries += [(mark, name) for name, mark in _MARKS.items() if name in self._marks.values()]
        key = Text("   ").join(Text.assemble(sign, (f" {name}", "dim")) for sign, name in entries)
        return Text(" " * self._margin) + key

    def _timed(self, time: float) -> str:
        return f"{figure(time)} {printable(self._problem.unit)}".rstrip()


def _column_width(names: Iterable[str], most: int) -> int:
    """With the gap that follows, or 0 if all are blank."""
    longest = max(cell_len(printable(name)) for name in names)
    return min(longest, most) + 1 if longest else 0


def _in_column(name: str, width: int) -> str:
    return set_cell_size(printable(name), width - 1) + " " if width else ""


def _label(task: Task, room: int) -> str:
    """The id, and as much of the name as fits. Part of an id would be misread."""
    task_id = printable(task.id)
    if cell_len(task_id) > room:
        return " " * room
    named = task.name and room >= cell_len(task_id) + 4
    return set_cell_size(f"{task_id} {printable(task.name)}" if named else task_id, room)
