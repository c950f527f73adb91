"""The times of eight models as one value, so that one instruction serves them all.

numba vectorises only long loops, so this teaches it a type for LLVM's portable vectors. They hold
floats, which are exact for whole ticks and have a maximum instruction on every processor.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types

from talb_beam._common.types import Floats

LANES = 8
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INDICES = ir.VectorType(ir.IntType(32), LANES)


def rows(count: int, width: int, value: float = 0.0) -> Floats:
    """Flat rows, placed so that no vector straddles two cache lines."""
    spare = np.full(count * width + LANES, value)
    return spare[-spare.ctypes.data // 8 % LANES :][: count * width]


class _LanesType(types.Type):  # type: ignore[misc]
    pass


@extending.register_model(_LanesType)
class _LanesModel(extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_LANES = _LanesType("lanes")


def _intrinsic(result: Any) -> Callable[[Callable[..., Any]], Any]:
    """Makes a function of LLVM values callable from kernels, less its first argument."""

    def wrap(build: Callable[..., Any]) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return build(builder, *values)

        typers: list[Callable[..., Any]] = [
            lambda _, a: (result(a), emit),
            lambda _, a, b: (result(a, b), emit),
            lambda _, a, b, c: (result(a, b, c), emit),
        ]
        return extending.intrinsic(typers[build.__code__.co_argcount - 2])

    return wrap


def _address(builder: Any, array: Any, first: Any) -> Any:
    return builder.bitcast(builder.gep(array, [first]), _VECTOR.as_pointer())


def _repeated(builder: Any, number: Any) -> Any:
    one = builder.insert_element(_VECTOR(None), number, _INDICES.element(0))
    return builder.shuffle_vector(one, one, _INDICES([0] * LANES))


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_ordered(">", a, b), a, b)


@_intrinsic(_LANES)
def load(builder: Any, array: Any, first: Any) -> Any:
    return builder.load(_address(builder, array, first), align=8)


@_intrinsic(types.void)
def store(builder: Any, array: Any, first: Any, lanes: Any) -> None:
    builder.store(lanes, _address(builder, array, first), align=8)


@_intrinsic(_LANES)
def where_positive(builder: Any, signs: Any, lanes: Any) -> Any:
    """The other lanes become zero."""
    return builder.select(builder.fcmp_ordered(">", signs, _VECTOR(None)), lanes, _VECTOR(None))


@_intrinsic(types.float64)
def total(builder: Any, lanes: Any) -> Any:
    for step in (4, 2, 1):
        across = _INDICES([lane ^ step for lane in range(LANES)])
        lanes = builder.fadd(lanes, builder.shuffle_vector(lanes, lanes, across))
    return builder.extract_element(lanes, _INDICES.element(0))


@_intrinsic(types.int64)
def which_between(builder: Any, low: Any, lanes: Any, high: Any) -> Any:
    """A bit for each lane that is within two numbers."""
    above = builder.fcmp_ordered(">=", lanes, _repeated(builder, low))
    within = builder.and_(above, builder.fcmp_ordered("<=", lanes, _repeated(builder, high)))
    return builder.zext(builder.bitcast(within, ir.IntType(LANES)), ir.IntType(64))


lowest_bit = _intrinsic(types.int64)(lambda builder, bits: builder.cttz(bits, ir.IntType(1)(1)))
# numba's `bits - 1` is signed, so the compiler may assume that the top bit is never the only one.
without_lowest_bit = _intrinsic(types.int64)(
    lambda builder, bits: builder.and_(bits, builder.sub(bits, bits.type(1)))
)
plus = _intrinsic(_LANES)(lambda builder, a, b: builder.fadd(a, b))
minus = _intrinsic(_LANES)(lambda builder, a, b: builder.fsub(a, b))
product = _intrinsic(_LANES)(lambda builder, a, b: builder.fmul(a, b))
repeated = _intrinsic(_LANES)(_repeated)
larger = _intrinsic(_LANES)(_larger)
