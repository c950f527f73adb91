"""A line beside today's, in the figures and words that the terminal, page and workbook share."""

import itertools
from collections.abc import Iterator
from decimal import Decimal

import attrs

from talbcore._errors import Fault
from talbcore._model.checker import faults
from talbcore._model.metrics import metrics
from talbcore._model.problem import Problem
from talbcore._model.rebalancing import Station, moves
from talbcore._model.solution import Solution
from talbcore._model.time import Time, exact
from talbcore._model.today import current_line
from talbcore._words import counted


@attrs.frozen
class Change:
    """How a line differs from today's, for a writer that shows before and after."""

    today: Solution
    title: str
    """As in "3 tasks to move"."""
    marks: dict[str, str]
    """For each task that is not at today's station: "new", or as in "from 2L"."""
    rows: list[tuple[str, str, str, str]]
    """The moves, then the new and the removed tasks, as (task, name, from, to)."""
    renumbered: list[str]
    """A sentence for each stretch of mated stations that only gets new numbers."""
    figures: list[tuple[str, Time, Time]]
    """(title, before, after)."""
    work: tuple[dict[Station, tuple[Time, Time]], ...]
    """Before and after: each station's load and latest finish, both the largest of any model."""
    faults: list[Fault] = attrs.Factory(list)
    """What is wrong with today's line. A new task is no fault."""

    @classmethod
    def of(cls, problem: Problem, line: Solution) -> "Change | None":
        """`None` if the problem has no current line."""
        if (today := current_line(problem)) is None:
            return None
        old = {task: (number, side) for task, number, side in problem.current}
        now = {p.task: (p.mated_station, p.side) for p in line.placements}
        moved = dict.fromkeys(task for task, _, _ in moves(problem, line))
        was = {now[task][0]: old[task][0] for task in now if task in old and task not in moved}
        was = {number: former for number, former in was.items() if number != former}
        sides = {p.side for p in (*line.placements, *today.placements)}
        has_sides = sides | {task.side for task in problem.tasks} != {"L"}

        def name(number: int, side: str) -> str:
            return f"{number}{side * has_sides}"

        def target(number: int, side: str) -> str:
            former = f" (today's {name(was[number], side)})" if number in was else ""
            return name(number, side) + former

        names = {task.id: task.name for task in problem.tasks}
        new = [task for task in now if task not in old]
        rows = [(task, names[task], name(*old[task]), target(*now[task])) for task in moved]
        rows += [(task, names[task], "new", target(*now[task])) for task in new]
        rows += [(task, "", name(*at), "removed") for task, at in old.items() if task not in names]
        before, after = _figures(problem, today), _figures(problem, line)
        return cls(
            today,
            f"{counted(len(moved), 'task')} to move" if moved else "No task moves",
            {task: f"from {name(*old[task])}" for task in moved} | dict.fromkeys(new, "new"),
            rows,
            list(_renumbered(was)),
            [(title, before[title], after[title]) for title in before],
            (_work(problem, today), _work(problem, line)),
            faults_today(problem, today),
        )


def faults_today(problem: Problem, today: Solution) -> list[Fault]:
    """The checker names the missing tasks first, and those are only new."""
    return faults(problem, today)[len(problem.tasks) - len(today.placements) :]


def _renumbered(was: dict[int, int]) -> Iterator[str]:
    for shift, numbers in itertools.groupby(sorted(was), lambda new: was[new] - new):
        first, last = min(run := list(numbers)), max(run)
        old, new = (f"{first + k}" + f" to {last + k}" * (last > first) for k in (shift, 0))
        yield f"Only renumbered: today's mated station{'s' * (last > first)} {old}, now {new}"


def _work(problem: Problem, line: Solution) -> dict[Station, tuple[Time, Time]]:
    times = {task.id: task.times for task in problem.tasks}
    return {
        station: (
            exact(max(map(sum, zip(*(times[p.task] for p in work), strict=True)))),
            exact(max(s + t for p in work for s, t in zip(p.start, times[p.task], strict=True))),
        )
        for station, work in line.by_station().items()
    }


def _figures(problem: Problem, line: Solution) -> dict[str, Time]:
    loads, ends = zip(*_work(problem, line).values(), strict=True)
    # A line that overruns is only as fast as its slowest station.
    balance = metrics(problem, attrs.evolve(line, cycle_time=max(*ends, line.cycle_time) or 1))
    unit = f" ({problem.unit})" * bool(problem.unit)
    return {
        "Mated stations": line.mated_stations,
        "Stations": line.stations,
        f"Latest finish{unit}": max(ends),
        f"Heaviest load{unit}": max(loads),
        f"Lightest load{unit}": min(loads),
        "Efficiency (%)": Decimal(f"{100 * balance.efficiency:.1f}"),
        "Smoothness": exact(Decimal(f"{round(balance.smoothness, 6):.4g}")),
    }
