"""Balance two-sided assembly lines. `__all__`, in `_public`, is the whole public API.

It is imported on first use, so that `talb --help` need not wait for numpy.
"""

import importlib
from typing import TYPE_CHECKING

from talbcore._hooks import hookimpl as hookimpl

if TYPE_CHECKING:
    from talbcore._public import *  # noqa: F403
else:

    def __getattr__(name):
        if name == "__all__" or not name.startswith("_"):
            public = importlib.import_module("talbcore._public")
            globals().update({key: getattr(public, key) for key in ("__all__", *public.__all__)})
        if name not in globals():
            raise AttributeError(f"module 'talbcore' has no attribute {name!r}")
        return globals()[name]

    def __dir__():
        return list(__getattr__("__all__"))
