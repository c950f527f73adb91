"""Spares working out again what the search and each report ask about the same problem."""

import collections
import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

_Function = TypeVar("_Function", bound=Callable[..., Any])
_MOST_KEPT = 6


def remembered(function: _Function) -> _Function:
    """Keeps the last few answers of a function whose first argument is a problem.

    Equal problems may differ in their names and units, so it has to be the very same object.
    """
    kept: collections.deque[tuple[object, object, object]] = collections.deque(maxlen=_MOST_KEPT)

    @functools.wraps(function)
    def ask(problem: object, *more: object, **named: object) -> object:
        for known, question, answer in kept.copy():  # Another thread may add to it.
            if known is problem and question == (more, named):
                return answer
        answer = function(problem, *more, **named)
        kept.append((problem, (more, named), answer))
        return answer

    return cast(_Function, ask)
