"""numba's disk cache, made to notice changes outside a kernel's own file."""

import contextlib
import functools
import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import numba.cpython.hashing  # defines symbols that a cached kernel may refer to
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

from talbcore._kernels.jit.compiling import compiling

_HERE = Path(__file__).parents[1]


@functools.cache
def _digest(folder: Path) -> str:
    sources = (path.read_bytes() for path in sorted(folder.rglob("*.py")))
    return hashlib.sha256(b"".join(sources)).hexdigest()


class _Cache(FunctionCache):  # type: ignore[misc]
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # numba would first import its whole compiler, which takes half a second.
        rtsys.initialize(target_context)
        with contextlib.suppress(OSError):
            return self._load_overload(sig, target_context)
        return None


def cached_dispatcher(function: Callable[..., Any], **options: bool) -> Any:
    with compiling:
        dispatcher = numba.njit(error_model="numpy", no_cfunc_wrapper=True, **options)(function)
        # Without a source file or a writable folder, the kernel is compiled in each process.
        with contextlib.suppress(RuntimeError, OSError):
            folder = Path(function.__code__.co_filename).parent
            siblings = _digest(folder) if (folder / "__init__.py").exists() else ""
            dispatcher._cache = _Cache(function)
            index = dispatcher._cache._cache_file
            index._source_stamp = (index._source_stamp, siblings, _digest(_HERE))
        return dispatcher
