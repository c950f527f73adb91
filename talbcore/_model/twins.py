"""Restates each task for two as a synchronous pair: the task, and a twin for the second worker."""

from typing import TypeVar

import attrs

from talbcore._model.solution import BOTH
from talbcore._model.statement import Statement

TWIN = " (second worker)"
OPPOSITE = {"L": "R", "R": "L", "E": "E"}
_Stated = TypeVar("_Stated", bound=Statement)


def with_twins(problem: _Stated) -> _Stated | None:
    """A twin is not on the current line, so that a task for two counts as one move."""
    pairs = for_two(problem)
    if not pairs:
        return None
    # Which worker is the first matters only where the task must share a station with another.
    tied = {task for pair in problem.together for task in pair}
    side = {task: "E" if task in tied else "L" for task in pairs}
    firsts = [attrs.evolve(t, side=side[t.id], crew=1) if t.crew == 2 else t for t in problem.tasks]
    twins = [
        attrs.evolve(t, id=t.id + TWIN, side=OPPOSITE[t.side], crew=0)
        for t in firsts
        if t.id in pairs
    ]
    return attrs.evolve(
        problem,
        tasks=firsts + twins,
        precedence=[
            *problem.precedence,
            *((a, b + TWIN) for a, b in problem.precedence if b in pairs),
        ],
        synchronous=[*problem.synchronous, *((task, task + TWIN) for task in pairs)],
        apart=[*problem.apart, *(p for p in problem.separate if any(t in pairs for t in p))],
        fixed=[(t, n, "L" if side.get(t) == "L" else s) for t, n, s in problem.fixed],
        current=[(t, n, "L" if t in pairs or s == BOTH else s) for t, n, s in problem.current],
        setups=problem.setups and problem.setups.shared({task: task + TWIN for task in pairs}),
    )


def for_two(problem: Statement) -> dict[str, None]:
    return dict.fromkeys(task.id for task in problem.tasks if task.crew == 2)
