"""Decides whether any line exists, and if none does, which restrictions are to blame."""

from typing import Any, TypeAlias

import attrs

import talbcore
from talb_exact._intervals import IntervalModel
from talb_exact._scope import Scope, can_prove, ceiling
from talb_exact._solver import is_empty

Restriction: TypeAlias = tuple[str, tuple[Any, ...]]

_WORDING = {
    "fixed": "task {} at station {}{}",
    "together": "tasks {} and {} at the same station",
    "apart": "tasks {} and {} not at the same mated station",
    "separate": "tasks {} and {} not at the same station",
    "synchronous": "tasks {} and {} starting together",
}


def restrictions_of(problem: talbcore.Problem) -> list[Restriction]:
    return [(kind, row) for kind in _WORDING for row in getattr(problem, kind)]


def find_any_line(search: talbcore.Search) -> bool:
    """Submit some line, however poor, or declare that there is none."""
    problem = search.problem
    if not is_empty(search, _model(search, problem), report=True):
        return True
    if can_prove(problem.arrays):
        suspects = restrictions_of(problem)
        try:
            _narrow(search, suspects)
        finally:  # if time runs out, the list is longer than it need be, but still true
            search.declare_infeasible(_reason(problem, suspects))
    return False


def _model(search: talbcore.Search, problem: talbcore.Problem) -> IntervalModel:
    return IntervalModel(Scope.up_to(problem.arrays, ceiling(problem.arrays)), search.checkpoint)


def _narrow(search: talbcore.Search, suspects: list[Restriction]) -> None:
    """Remove restrictions, many at a time and then singly, as long as no line exists."""
    # Where a rule chooses, no restriction need be to blame, so the first try is without them all.
    size = len(suspects) * (2 if search.problem.options else 1)
    # A task for two stands as a synchronous pair, which is not the user's to remove.
    twins = {task.id for task in search.problem.tasks if task.crew == 0}
    for_two = [pair for pair in search.problem.synchronous if twins & set(pair)]
    while size > 1:
        size, first = (size + 1) // 2, 0
        while first < len(suspects):
            rest = suspects[:first] + suspects[first + size :]
            kept: dict[str, Any] = {kind: [r for k, r in rest if k == kind] for kind in _WORDING}
            kept["synchronous"] += for_two
            intervals = _model(search, attrs.evolve(search.problem, **kept))
            if is_empty(search, intervals, report=False):
                suspects[:] = rest
            else:
                first += size


def _reason(problem: talbcore.Problem, suspects: list[Restriction]) -> str:
    goal = (
        f"a cycle time of {problem.cycle_time}"
        if problem.cycle_time
        else f"{problem.mated_stations} mated station(s)"
    )
    named = "; ".join(_WORDING[kind].format(*row) for kind, row in suspects)
    if problem.options and not suspects:
        return f"with {goal} and the tasks' sides and precedence, the staff cannot do all the tasks"
    if problem.options:
        goal += ", this staff"
    return f"with {goal} and the tasks' sides and precedence, no line has: {named}"
