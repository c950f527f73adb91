"""Lower bounds, in ticks."""

from talbcore._bounds.classic import Bound, classic_bound
from talbcore._problem import Problem

__all__ = ["Bound", "classic_bound", "lower_bound"]


def lower_bound(problem: Problem) -> Bound:
    """The strongest bound that the core knows."""
    return classic_bound(problem)
