"""The `kernel` decorator. It imports numba only when a kernel is first needed."""

import functools
import sys
import types
from collections.abc import Callable
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


class Kernel:
    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        functools.update_wrapper(self, function)
        self.function = function
        self._options = {"nogil": True} | options

    @functools.cached_property
    def dispatcher(self) -> Any:
        from talbcore._kernels.jit.caching import cached_dispatcher

        return cached_dispatcher(self.function, **self._options)

    @property
    def _numba_type_(self) -> Any:
        # This is how numba types a global, so kernels can call each other.
        return self.dispatcher._numba_type_

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.dispatcher(*arguments, **keywords)

    def __get__(self, instance: object, owner: type) -> Any:
        # Called from Python, a component's compiled method runs as the Python it was written in.
        return self if instance is None else types.MethodType(self.function, instance)

    def __reduce__(self) -> str | tuple[Any, ...]:
        found: Any = sys.modules.get(self.function.__module__)
        for name in self.function.__qualname__.split("."):
            found = getattr(found, name, None)
        if found is self and self.function.__module__ != "__main__":
            return str(self.function.__qualname__)
        return Kernel, (self.function,)


def kernel(function: Function) -> Function:
    """Compile a function, or a component's method, with numba on first use.

    The result is cached on disk where a folder is writable, until the function's package or the
    core's kernels change. It runs without the GIL and checks no bounds. In a compiled method,
    `self` offers the component's numbers, booleans, one-dimensional arrays and structs.
    """
    return cast(Function, Kernel(function))
