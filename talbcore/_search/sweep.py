"""Type E: the best cycle time for each length of line."""

from collections.abc import Iterable, Iterator
from typing import Any

from talbcore._model.problem import Problem
from talbcore._search.result import Result
from talbcore._search.solve import solve


def sweep(problem: Problem, lengths: Iterable[int], **options: Any) -> Iterator[Result]:
    """Solve for each number of mated stations, shortest first, with the options of `solve`.

    Each run has the whole budget and starts from the line before, so cycle times never rise.
    Lengths that a fixed station rules out are skipped.
    """
    shortest = max((number for _, number, _ in problem.fixed), default=1)
    start = options.pop("start", None)
    for length in sorted(set(lengths)):
        if not 1 <= length < shortest:
            result = solve(problem.with_goal(mated_stations=length), start=start, **options)
            yield result
            if result.interrupted:
                return
            start = result.solution or start
