"""What stands on the sheet that hangs at a station. The workbook and the page only lay it out."""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import attrs

from talb_app._reports.change import Change
from talb_app._reports.words import figure
from talb_app._reports.workplaces import Cycle, Workplace, has_two_sides, workplaces
from talbcore._errors import blaming
from talbcore._model import crews
from talbcore._model.problem import Problem
from talbcore._model.solution import Solution
from talbcore._model.steps import Step
from talbcore._model.task import Task
from talbcore._protocols.component import declared
from talbcore._protocols.problem import Rule

# What a page holds in print that can be read at arm's length.
_MOST_MODELS = 6
_MOST_FIGURES_AND_COLUMNS = 8
_MOST_NAMED = 6
_LACKING = "–"
_CURRENT = re.compile(r"current (mated )?(station|side)", re.IGNORECASE)


class Row(NamedTuple):
    kind: str
    cells: tuple[str | float, ...]


@attrs.frozen
class WorkSheet:
    """One worker's steps, with all models side by side, as a table to print."""

    station: str
    """As in "2L"."""
    title: str
    subtitle: str
    rows: tuple[Row, ...]
    """Each is a kind and its cells, which are text or times. The kinds are `heading`, `step`,
    `new` (a step that is new here), `wait`, `setup` and `total`. Further models follow under a
    further heading."""
    times: range
    """The columns that hold a time for each model."""
    notes: tuple[str, ...]
    worker: str = ""
    """As in `Workplace`. The title has the name too."""

    @classmethod
    def along(cls, problem: Problem, line: Solution) -> "list[WorkSheet]":
        """One for each station where somebody works."""
        author = _Author(problem, line)
        return [author.sheet(p) for p in workplaces(problem, line, skipping=True) if p.is_used]


class _Author:
    def __init__(self, problem: Problem, line: Solution) -> None:
        self._problem, self._cycle_time = problem, float(line.cycle_time)
        self._tasks = {task.id: task for task in problem.tasks}
        self._columns = _planners_columns(problem)
        self._partners = {a: b for pair in problem.synchronous for a, b in (pair, pair[::-1])}
        change = Change.of(problem, line)
        self._marks = change.marks if change else {}
        self._gone: dict[tuple[int, str] | None, list[str]] = defaultdict(list)
        self._former: dict[tuple[int, str], int] = {}
        if change:
            now = {old: new for _, old, new in change.places}
            self._former = {new: old[0] for old, new in now.items() if old and new and old != new}
            sided = has_two_sides(problem, line)
            at = {p.task: f"to {p.mated_station}{p.side * sided}" for p in line.placements}
            for task, number, sides in problem.current:
                for side in sides.split("+") if task in self._marks or task not in at else ():
                    label = f"{self._label(task)} ({at.get(task, 'removed')})"
                    self._gone[now.get((number, side))].append(label)

    def sheet(self, place: Workplace) -> WorkSheet:
        problem, cycles = self._problem, place.cycles[: self._problem.model_count]
        tasks = [step.task for step in cycles[0].steps]
        width = min(len(cycles), _MOST_MODELS)
        filled = [c for c in self._columns if any(c in task.data for task in tasks)]
        columns = filled[: min(4, _MOST_FIGURES_AND_COLUMNS - width)]
        remarks = ["; ".join(self._remarks(task, filled[len(columns) :])) for task in tasks]
        heading = [*columns, *(["Note"] if any(remarks) else [])]
        further = [
            [*(str(task.data.get(column, "")) for column in columns), remark][: len(heading)]
            for task, remark in zip(tasks, remarks, strict=True)
        ]
        rows = [
            row
            for first in range(0, len(cycles), width)
            for row in self._table(cycles[first : first + width], width, heading, further)
        ]
        subtitle = f"Cycle time {self._timed(self._cycle_time)}", problem.name, place.state
        return WorkSheet(
            place.name,
            f"Station {place.name}" + (f": {place.worker}" if place.worker else ""),
            " · ".join(filter(None, subtitle)),
            tuple(rows),
            range(3, 3 + width),
            tuple(self._notes(place, cycles)),
            place.worker,
        )

    def _table(
        self, cycles: Sequence[Cycle], width: int, heading: list[str], further: list[list[str]]
    ) -> Iterator[Row]:
        def row(
            kind: str, lead: Sequence[str], times: Sequence[str | float], rest: Sequence[str] = ()
        ) -> Row:
            cells = [t if isinstance(t, str) else float(figure(t)) for t in times]
            blanks = [""] * (width - len(times))
            return Row(kind, (*lead, *cells, *blanks, *(rest or [""] * len(heading))))

        def pause(kind: str, text: str, times: list[float]) -> list[Row]:
            return [row(kind, ("", "", text), [time or "" for time in times])] if any(times) else []

        unit = f" ({self._problem.unit})" if self._problem.unit else ""
        names = [(cycle.product or "Time") + unit for cycle in cycles]
        yield row("heading", ("Step", "Task", "What to do"), names, heading)
        for index, steps in enumerate(zip(*(cycle.steps for cycle in cycles), strict=True)):
            task, waits = steps[0].task, [cycle.waits[index] for cycle in cycles]
            setups = [step.setup for step in steps]
            yield from pause("setup", self._setup(cycles, index), setups)
            for cause in dict.fromkeys(wait[1:] for wait in waits if wait.time):
                times = [wait.time * (wait[1:] == cause) for wait in waits]
                yield from pause("wait", self._wait(steps[0], *cause), times)
            kind, lead = (
                "new" if task.id in self._marks else "step",
                (str(index + 1), task.id, task.name),
            )
            yield row(kind, lead, [step.time or _LACKING for step in steps], further[index])
        closing = [sum(step.closing for step in cycle.steps) for cycle in cycles]
        yield from pause("setup", self._setup(cycles), closing)
        yield row("total", ("", "", "Done by"), [cycle.end for cycle in cycles])

    def _setup(self, cycles: Sequence[Cycle], index: int | None = None) -> str:
        """The set-up before a step, or else the closing one, with what the rules ask for in it."""
        problem, labels = crews.split(self._problem), {}
        rules = (rule for rule in problem._adding_time if rule is not problem.setups)
        for rule, cycle in itertools.product(rules, cycles):
            if index is not None and not cycle.steps[index].setup:
                continue
            steps = [
                attrs.evolve(step, task=problem._tasks_by_id[step.task.id])
                for step in cycle.steps[: None if index is None else index + 1]
                if step.time
            ]
            with blaming("rule", rule):
                added = steps and rule.added_time(problem, steps[-1], tuple(steps[:-1]))
                if added and (added.closing if index is None else added.setup):
                    labels[declared(Rule, rule).setup_label or rule.name] = True
        title = "Set-up for the next product" if index is None else "Set-up"
        return f"{title}: {', '.join(labels)}" if labels else title

    def _wait(self, step: Step, others: tuple[str, ...], rule: str) -> str:
        if not others:
            return "Wait" + (f" (rule {rule})" if rule else "")
        facing = f"{step.mated_station}{'R' if step.side == 'L' else 'L'}"
        if others == (self._partners.get(step.task.id, step.task.id),):
            return f"Wait for {facing}"
        named = (f"task {other}, {self._tasks[other].name}".rstrip(", ") for other in others)
        return f"Wait for {facing} to finish {' and '.join(named)}"

    def _remarks(self, task: Task, columns: Sequence[str]) -> Iterator[str]:
        if mark := self._marks.get(task.id):
            yield "New task" if mark == "new" else f"New here, {mark}"
        if task.crew == 2:
            yield "Both workers"
        if task.id in self._partners:
            yield f"Start together with task {self._partners[task.id]}"
        rates = zip(task.rates * len(task.times), task.times, strict=False)
        shares = sorted({rate for rate, time in rates if time})
        if shares and shares[0] < 1:
            ends = dict.fromkeys(f"{figure(100 * float(s))}%" for s in (shares[0], shares[-1]))
            yield f"Option, on {' to '.join(ends)} of products"
        yield from (f"{column}: {task.data[column]}" for column in columns if column in task.data)

    def _notes(self, place: Workplace, cycles: Sequence[Cycle]) -> Iterator[str]:
        if not all(step.time for cycle in cycles for step in cycle.steps):
            yield "A dash means that the model does not have this step."
        for cycle in cycles:
            if (over := cycle.end - self._cycle_time) > 0:
                yield f"{cycle.product or 'The work'} runs {self._timed(over)} past the cycle time."
        if number := self._former.get((place.mated_station, place.side)):
            yield f"This was station {number}{place.name.lstrip('0123456789')}."
        if gone := self._gone[place.mated_station, place.side]:
            more = [f"and {len(gone) - _MOST_NAMED} more"] if len(gone) > _MOST_NAMED else []
            yield f"No longer here: {'; '.join(gone[:_MOST_NAMED] + more)}."

    def _label(self, task: str) -> str:
        return f"{task} {self._tasks[task].name if task in self._tasks else ''}".strip()

    def _timed(self, time: float) -> str:
        return f"{figure(time)} {self._problem.unit}".strip()


def _planners_columns(problem: Problem) -> list[str]:
    """The task data, but for the take rates, which the notes give, and an earlier line."""
    data = {task.id: task.data for task in problem.tasks}
    rows = [(data[task], (number, side)) for task, number, side in problem.current if task in data]

    def spells_current(column: str) -> bool:
        if ("current column", column) in problem.places or _CURRENT.fullmatch(column):
            return True
        pairs = {(own.get(column), station) for own, station in rows}
        labels, stations = {label for label, _ in pairs}, {station for _, station in pairs}
        is_one_to_one = len(labels) == len(stations) == len(pairs) and None not in labels
        return bool(rows) and is_one_to_one and "station" in column.casefold()

    options = [
        (task.data, min(task.rates)) for task in problem.tasks if min(task.rates, default=1) < 1
    ]

    def spells_rates(column: str) -> bool:
        return all(
            own.get(column) in (rate, 100 * rate, f"{figure(100 * float(rate))}%")
            for own, rate in options
        )

    columns = dict.fromkeys(column for task in problem.tasks for column in task.data)
    return [c for c in columns if not spells_current(c) and not (options and spells_rates(c))]
