"""Gives a component's method an address that kernels can call, be it compiled or plain Python."""

import ctypes
import functools
import inspect
import numbers
from typing import Any

import numpy as np

from talbcore._kernels.jit.kernel import Kernel
from talbcore._kernels.jit.struct import address_of, struct

# numba's calling convention: a status, and pointers to the result, an exception and each argument.
_CALLBACK = ctypes.CFUNCTYPE(
    ctypes.c_int32, ctypes.POINTER(ctypes.c_double), *[ctypes.c_void_p] * 3
)
_OK, _STOP_ITERATION = 0, -3


def native_address(kernel: Kernel, arguments: tuple[Any, ...], *, returns_float: bool) -> int:
    import numba

    types = tuple(map(numba.typeof, arguments))
    kernel.dispatcher.compile(numba.float64(*types) if returns_float else types)
    compiled = kernel.dispatcher.overloads[types]
    if not returns_float and compiled.signature.return_type != numba.none:
        raise TypeError("a compiled method of this kind must return nothing")
    return int(compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name))


@functools.cache
def _self_class(layout: tuple[tuple[str, Any], ...]) -> Any:
    """A struct class without methods. Equal layouts share their compiled code."""
    fields = ", ".join(f"{name}: {getattr(kind, '__name__', kind)}" for name, kind in layout)
    members = {"__annotations__": dict(layout), "_recipe": (_self_class, layout)}
    return struct(type(f"self({fields})", (), members))


def _as_struct(component: object) -> Any:
    """The component's numbers and arrays, as the `self` of its compiled methods."""
    values, layout = {}, []
    for name in dir(component):
        declared = inspect.getattr_static(component, name, None)
        if name.startswith("__") or callable(declared):
            continue
        value = getattr(component, name, None)
        kind: Any
        if isinstance(value, np.ndarray):
            kind = value.dtype
        elif hasattr(value, "_layout"):
            kind = type(value)
        elif isinstance(value, bool | np.bool_):
            kind = bool
        elif isinstance(value, numbers.Real):
            kind = int if isinstance(value, numbers.Integral) else float
        else:
            continue
        values[name] = value
        layout.append((name, kind))
    return _self_class(tuple(layout))(**values)


class Binding:
    """Keep it alive for as long as its addresses are in use."""

    def __init__(self, component: object, method: str, argument: object) -> None:
        self.error: BaseException | None = None
        """What a Python method raised. The calling kernel then raises `StopIteration`."""
        declared = inspect.getattr_static(component, method)
        self.is_compiled = isinstance(declared, Kernel)
        returns_float = method == "cost"
        if self.is_compiled:
            self._self = _as_struct(component)
            self.owner = address_of(self._self)
            arguments = (self._self, argument)
            self.function = native_address(declared, arguments, returns_float=returns_float)
            return

        def callback(result: Any, *_: object) -> int:
            try:
                value = getattr(component, method)(argument)
                if returns_float and not isinstance(value, numbers.Real):
                    raise ValueError(f"it returned {value!r}, not a number")
                if not returns_float and value is not None:
                    raise ValueError(f"{method}() works in place and must return nothing")
                result[0] = value or 0.0
            except BaseException as error:
                self.error = error
                return _STOP_ITERATION
            return _OK

        self._callback = _CALLBACK(callback)
        self.owner = 0
        self.function = ctypes.cast(self._callback, ctypes.c_void_p).value or 0
