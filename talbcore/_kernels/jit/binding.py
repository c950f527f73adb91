"""Gives a component's method an address that kernels can call, be it compiled or plain Python."""

import ctypes
import inspect
import numbers
from typing import Any, NoReturn

import numpy as np

from talbcore._errors import TalbError, blame
from talbcore._kernels.jit.kernel import Kernel, advice
from talbcore._kernels.jit.struct import address_of, struct

# numba's calling convention: a status, and pointers to the result, an exception and each argument.
_CALLBACK = ctypes.CFUNCTYPE(
    ctypes.c_int32, ctypes.POINTER(ctypes.c_double), *[ctypes.c_void_p] * 3, *[ctypes.c_int64] * 2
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


_SELF_CLASSES: dict[object, Any] = {}


def _self_class(layout: tuple[tuple[str, Any], ...]) -> Any:
    """A struct class without methods. Equal layouts share their compiled code."""
    fields = ", ".join(f"{name}: {getattr(kind, '__name__', kind)}" for name, kind in layout)
    members = {"__annotations__": dict(layout), "_recipe": (_self_class, layout)}
    # Unlike `functools.cache`, this gives two threads that come at once the same class.
    return _SELF_CLASSES.setdefault(layout, struct(type(f"self({fields})", (), members)))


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
        asks = method == "allows"
        returns_float = asks or method == "cost"
        if self.is_compiled:
            self._self = _as_struct(component)
            self.owner = address_of(self._self)
            arguments = (self._self, argument, 0, 0)[: 4 if asks else 2]
            self.function = native_address(declared, arguments, returns_float=returns_float)
            return

        def callback(result: Any, *given: object) -> int:
            try:
                value = getattr(component, method)(argument, *given[3:] * asks)
                if returns_float and not isinstance(value, numbers.Real | np.bool_):
                    wanted = "True or False" if asks else "a number"
                    raise ValueError(f"it returned {value!r}, not {wanted}")
                if not returns_float and value is not None:
                    raise ValueError(f"{method}() works in place and must return nothing")
                result[0] = float(value or 0)
            except BaseException as error:
                self.error = error
                return _STOP_ITERATION
            return _OK

        self._callback = _CALLBACK(callback)
        self.owner = 0
        self.function = ctypes.cast(self._callback, ctypes.c_void_p).value or 0

    def fail(self, kind: str, component: Any, error: Exception) -> NoReturn:
        """Raise an error that came out of a kernel as this component's fault."""
        cause = self.error or error
        if not isinstance(cause, Exception):
            raise cause
        raise blame(kind, component, cause) from cause


def bind(kind: str, component: Any, method: str, argument: object) -> Binding:
    try:
        return Binding(component, method, argument)
    except TalbError:
        raise
    except Exception as error:
        hints = " ".join([*advice(error), "Remove @talbcore.kernel to run and debug it as Python."])
        raise blame(kind, component, f"{method}() does not compile. {hints}\n{error}") from error
