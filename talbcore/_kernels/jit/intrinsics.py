"""The few operations that kernels need and numba's Python cannot express.

These stand in for the LLVM of `pointers` and `vectors`, so that using them does not import numba.
"""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from talbcore._kernels.jit import MODEL_LANES

# These take pairs of an array and an index, at which a vector of models begins.
_IN_PYTHON: dict[str, Callable[..., Any]] = {
    "latest_sum": lambda a, b, c: int((np.maximum(a, b) + c).max()),
    "longest_lead": lambda a, b: int((a - b).max()),
    "raise_to": lambda a, b: np.maximum(a, b, out=a),
    "add_to": lambda a, b: np.add(a, b, out=a),
}


class _Intrinsic:
    def __init__(self, name: str, *arguments: Any) -> None:
        self._name, self._arguments = name, arguments

    def __call__(self, *arguments: Any) -> Any:
        if self._name not in _IN_PYTHON:
            raise TypeError(f"{self._name} runs only in a kernel")
        pairs = zip(arguments[::2], arguments[1::2], strict=True)
        return _IN_PYTHON[self._name](*(array[k : k + MODEL_LANES] for array, k in pairs))

    @functools.cached_property
    def _numba_type_(self) -> Any:
        from numba import extending
        from numba.core.registry import cpu_target

        from talbcore._kernels.jit import pointers, vectors

        typer = (pointers.TYPERS | vectors.TYPERS)[self._name]
        self._intrinsic = extending.intrinsic(typer(*self._arguments) if self._arguments else typer)
        cpu_target.typing_context.refresh()
        return cpu_target.typing_context.resolve_value_type(self._intrinsic)


def caster(cls: type | None = None) -> Callable[[int], Any]:
    """An intrinsic from an address to a struct, or by default to 64-bit integers."""
    return _Intrinsic("cast", cls)


call: Callable[[int, int, Any, int, int], float] = _Intrinsic("call")
"""`call(function, owner, struct, a, b)` runs `owner.method(struct, a, b)`, given by addresses.

A method that takes only the struct ignores the two numbers.
"""
copy: Callable[[Any, Any, int], None] = _Intrinsic("copy")
"""`copy(target, source, count)` for two arrays of a struct."""
insert_lane, remove_lane, grade_lanes, lowest_bit = map(
    _Intrinsic, ("insert", "remove", "grade", "lowest_bit")
)
latest_sum, longest_lead, raise_to, add_to = map(_Intrinsic, _IN_PYTHON)
