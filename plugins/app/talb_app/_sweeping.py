"""Solves one problem for each length of line."""

from collections.abc import Iterable, Iterator
from typing import Any

from talbcore._errors import InputError
from talbcore._model import crews
from talbcore._model.problem import Problem
from talbcore._plugins.components import prepared
from talbcore._search.result import Result
from talbcore._search.solve import choose_seed, solve


def sweep(problem: Problem, lengths: Iterable[int], **options: Any) -> Iterator[Result]:
    """Solve for each number of mated stations, shortest first, with the options of `solve`.

    Each run has the whole budget and starts from the line before, so cycle times never rise.
    Lengths that end before a fixed, locked or closed station are skipped.

    Args:
        problem: Its own cycle time or length is ignored.
        lengths: The numbers of mated stations.
        **options: Those of `solve`.
    """
    closed = [number + 1 for number, _ in problem.arrays.closed.tolist()]
    shortest = max([1, *closed, *(number for _, number, _ in problem.fixed)])
    start, seed = options.pop("start", None), choose_seed(options.pop("seed", None))
    for length in sorted(set(lengths)):
        if not 1 <= length < shortest and _can_have(problem, length):
            result = solve(
                problem.with_goal(mated_stations=length), start=start, seed=seed, **options
            )
            yield result
            if result.interrupted:
                return
            start = result.solution or start


def _can_have(problem: Problem, length: int) -> bool:
    """Whether the rules can be applied to a line of this many mated stations."""
    shorter = crews.split(problem.with_goal(mated_stations=length))
    try:
        for rule in problem.rules:
            prepared("rule", rule, shorter)
    except InputError:
        return False
    return True
