"""The few operations that kernels need and numba's Python cannot express.

These stand in for the LLVM of `pointers` and `vectors`, so that using them does not import numba.
"""

import functools
from collections.abc import Callable
from typing import Any


class _Intrinsic:
    def __init__(self, name: str, *arguments: Any) -> None:
        self._name, self._arguments = name, arguments

    def __call__(self, *arguments: Any) -> Any:
        raise TypeError(f"{self._name} runs only in a kernel")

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


call: Callable[[int, int, Any], float] = _Intrinsic("call")
"""`call(function, owner, struct)` runs `owner.method(struct)`, given the first two as addresses."""
copy: Callable[[Any, Any, int], None] = _Intrinsic("copy")
"""`copy(target, source, count)` for two arrays of a struct."""
insert_lane, remove_lane, grade_lanes, lowest_bit = map(
    _Intrinsic, ("insert", "remove", "grade", "lowest_bit")
)
