"""`rota`, the search that is made for lines on which a rule chooses who works where."""

from typing import ClassVar

import attrs

import talbcore


@attrs.frozen
class Rota(talbcore.Algorithm):
    """Beam search that picks a worker for each station, followed by annealing.

    It takes a type-II line of one model, without restrictions or further rules.
    """

    name: ClassVar[str] = "rota"
    builds_lines: ClassVar[bool] = True
    handles: ClassVar[tuple[str, ...]] = ("rules", "choices")
    problem_types: ClassVar[tuple[str, ...]] = ("II",)
    libraries: ClassVar[tuple[str, ...]] = ("ortools", "talb-exact")

    def run(self, search: talbcore.Search) -> None:
        from talb_staff._search.runner import run

        if lack := _lack(search.problem):
            raise talbcore.CombinationError(f"rota {lack}; use auto")
        run(search)


def _lack(problem: talbcore.Problem) -> str:
    if not problem.options:
        return "needs a rule that chooses, such as --staff"
    if len(problem.rules) > 1 or talbcore.offers(problem.rules[0], "allows"):
        return "takes no rule that forbids something"
    arrays = problem.arrays
    if arrays.times.shape[1] > 1:
        return "takes only one model"
    is_tied = max(arrays.fixed.max(), arrays.zone.max(), arrays.partner.max()) >= 0
    if is_tied or len(arrays.apart) or len(arrays.separate):
        return "takes no restrictions or tasks for two"
    return ""
