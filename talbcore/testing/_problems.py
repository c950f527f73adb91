"""The generated problems on which components are checked."""

import itertools
from collections.abc import Mapping, Sequence

import attrs

from talbcore._model.problem import Problem
from talbcore._model.task import Task

# Generated lines: each task's times and side, and then the precedence. Tasks count from 1.
_PLAIN = (
    "68E 81L 3E 81L 47R 52L 64E 29R 98E 6E 28E 39R 58E 41E 14R 5L 1R 5E 15E 100E 20L 66L 76E 24R",
    "3>5 3>6 6>7 2>7 3>8 6>9 8>10 7>11 8>12 9>13 12>14 11>14 9>14 13>15 11>15 11>16 12>17 15>18 "
    "17>19 16>19 14>19 17>20 17>21 16>21 20>22 22>23 18>23 23>24 19>24",
)
_MIXED = (
    "84/27/11E 30/42/82L 46/10/34R 61/82/73R 100/19/89L 6/56/28E 21/66/31E 57/27/16E 75/44/68E "
    "67/95/43E 22/64/94R 97/87/69L",
    "1>3 3>4 4>5 3>6 5>7 4>8 6>9 9>10 10>11 9>12",
)
_EITHER_SIDE = (
    "82E 9E 18E 24E 19E 81E 87E 59E 4E 10E",
    "3>4 2>5 5>6 1>7 2>8 3>9 4>10",
)
_ONE_SIDED = (
    "73L 95L 89L 52L 95L 98L 98L 9L 46L 61L",
    "1>4 4>5 3>6 6>7 4>7 6>8 5>8 5>9 9>10 7>10",
)


def _line(tasks: str, arcs: str, cycle_time: int) -> Problem:
    return Problem(
        [Task(n, word[:-1].split("/"), word[-1]) for n, word in enumerate(tasks.split(), 1)],
        [arc.partition(">")[::2] for arc in arcs.split()],
        cycle_time=cycle_time,
    )


def problems(data: Mapping[str, Sequence[object]], *, with_current: bool) -> dict[str, Problem]:
    """Made anew on each call, so that a component that damages them harms no later check."""
    plain = _line(*_PLAIN, 130)
    kinds = {
        "a plain line": plain,
        "a mixed-model line": _line(*_MIXED, 200),
        "a line with restrictions": attrs.evolve(
            _line(*_EITHER_SIDE, 260),
            fixed=[(1, 1, "R")],
            synchronous=[(1, 2)],
            together=[(9, 10)],
            apart=[(3, 10)],
            separate=[(5, 6)],
        ),
        "a one-sided line": _line(*_ONE_SIDED, 150),
        "a line with decimal and zero times": Problem(
            [Task("a", "0.5", "L"), Task("b", 0), Task("c", "1.25", "R"), Task("d", "0.75")],
            [("d", "b"), ("b", "a")],
            cycle_time="1.3",
        ),
        "a single task": Problem([Task("only", 3)], cycle_time=4),
    }
    return {
        f"{title} of type {problem.type}": _with_data(problem, data, with_current)
        for title, first in kinds.items()
        for problem in (first, first.with_goal(mated_stations=4 if first is plain else 2))
    }


def _with_data(
    problem: Problem, data: Mapping[str, Sequence[object]], with_current: bool
) -> Problem:
    columns = {name: _dealt(list(values), len(problem.tasks)) for name, values in data.items()}
    tasks = [
        attrs.evolve(task, data={name: values[row] for name, values in columns.items()})
        for row, task in enumerate(problem.tasks)
    ]
    # The current line holds a deleted task in place of the first, so it is never the answer.
    current = [
        (task.id if row else "gone", 1 + row // 6, "LR"[row % 2]) for row, task in enumerate(tasks)
    ]
    return attrs.evolve(problem, tasks=tasks, current=current if with_current else [])


def _dealt(values: list[object], count: int) -> list[object]:
    """One for each task. If they would all be blanks, the deal begins at the first value."""
    first = next((row for row, value in enumerate(values) if value not in (None, "")), 0)
    if first >= count:
        values = values[first:] + values[:first]
    return list(itertools.islice(itertools.cycle(values or [None]), count))
