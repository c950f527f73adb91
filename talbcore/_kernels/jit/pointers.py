"""Casts, calls and copies through bare addresses, in LLVM."""

from typing import Any

from numba import types
from numba.core import cgutils

from talbcore._kernels.jit.lowering import struct_type


def _cast(cls: type | None) -> Any:
    target = types.CPointer(types.int64) if cls is None else struct_type(cls)

    def typer(_: Any, address: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.inttoptr(arguments[0], context.get_value_type(target))

        return target(types.int64), emit

    return typer


def _call(_: Any, function: Any, owner: Any, argument: Any, first: Any, second: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        convention, kinds = context.call_conv, (types.voidptr,) * 2 + (types.int64,) * 2
        shape = convention.get_function_type(types.float64, kinds)
        callee = builder.inttoptr(arguments[0], shape.as_pointer())
        values = [
            builder.inttoptr(value, cgutils.voidptr_t) if isinstance(kind, types.Integer) else value
            for value, kind in zip(arguments[1:3], signature.args[1:3], strict=True)
        ]
        values += arguments[3:]
        status, result = convention.call_function(builder, callee, types.float64, kinds, values)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return result

    return types.float64(types.int64, types.int64, argument, types.int64, types.int64), emit


def _copy(_: Any, target: Any, source: Any, count: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        cgutils.raw_memmove(builder, *arguments, target.dtype.bitwidth // 8)

    return (types.void(target, source, types.int64), emit) if target == source else None


TYPERS: dict[str, Any] = {"cast": _cast, "call": _call, "copy": _copy}
