"""The generated problems on which components are checked."""

import itertools
from collections.abc import Mapping, Sequence

import attrs

from talbcore._model.generator import generate
from talbcore._model.problem import Problem, Task


def problems(data: Mapping[str, Sequence[object]], *, with_current: bool) -> dict[str, Problem]:
    """Made anew on each call, so that a component that damages them harms no later check."""
    plain = generate(24, seed=5, order_strength=0.4, cycle_time=130)
    kinds = {
        "a plain line": plain,
        "a mixed-model line": generate(12, seed=2, models=3, cycle_time=200),
        "a line with restrictions": attrs.evolve(
            generate(10, seed=3, order_strength=0.2, left=0, right=0, cycle_time=260),
            fixed=[(1, 1, "R")],
            synchronous=[(1, 2)],
            together=[(9, 10)],
            apart=[(3, 10)],
            separate=[(5, 6)],
        ),
        "a one-sided line": generate(10, seed=4, left=1, right=0, cycle_time=150),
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
    return attrs.evolve(problem, tasks=tasks, current=current * with_current)


def _dealt(values: list[object], count: int) -> list[object]:
    """One for each task. If they would all be blanks, the deal begins at the first value."""
    first = next((row for row, value in enumerate(values) if value not in (None, "")), 0)
    if first >= count:
        values = values[first:] + values[:first]
    return list(itertools.islice(itertools.cycle(values or [None]), count))
