"""Code that belongs to no package, as in a notebook: what identifies it, and how it travels."""

import functools
import hashlib
import importlib.metadata
import pickle
import re
import sys
import sysconfig
import types
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import attrs
import cloudpickle
import numpy as np

import talbcore

_PLAIN = (str, bytes, int, float, complex, type(None))


def outline(component: Any) -> Any:
    """JSON that follows the component's code and data; `None` if a version covers them all."""
    values = [
        getattr(component, field.name) for field in attrs.fields(type(component)) if field.init
    ]
    if _is_packaged(type(component).__module__) and all(map(_is_plain, values)):
        return None
    return _outline(component, {})


def data_outline(value: Any) -> Any:
    """JSON that follows a value whole, such as a table that a component has prepared."""
    return _outline(value, {})


def pickled(whole: Any, components: Iterable[Any]) -> bytes:
    """A pickle with the classes of loose components, which a worker may be unable to import."""
    names = {type(part).__module__ for part in components}
    names -= cloudpickle.list_registry_pickle_by_value()
    loose = [sys.modules[name] for name in names if name in sys.modules and not _is_packaged(name)]
    for module in loose:
        cloudpickle.register_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(whole))
    except (pickle.PicklingError, TypeError) as error:
        name = whole.label if isinstance(whole, talbcore.Method) else whole.name
        raise talbcore.InputError(f"{name} cannot be sent to a worker: {error}") from None
    finally:
        for module in loose:
            cloudpickle.unregister_pickle_by_value(module)


def _is_plain(value: Any) -> bool:
    return all(map(_is_plain, value)) if type(value) in (tuple, list) else isinstance(value, _PLAIN)


@functools.cache
def plugin_modules() -> dict[str, str]:
    """The distribution of each plugin's top module."""
    points = importlib.metadata.entry_points(group="talb")
    found = {point.module.partition(".")[0]: point.dist.name for point in points if point.dist}
    return found | {"talbcore": "talbcore"}


def _is_packaged(module: str | None) -> bool:
    package = (module or "").partition(".")[0]
    if package in sys.stdlib_module_names or package in plugin_modules():
        return True
    file = getattr(sys.modules.get(package), "__file__", None) or ""
    installed = "site-packages" in file or file.startswith(sysconfig.get_path("purelib"))
    return installed and package != "__main__"


def _outline(value: Any, seen: dict[int, Any]) -> Any:
    if isinstance(value, _PLAIN):
        return repr(value)
    if id(value) in seen:
        return "cycle"
    seen = seen | {id(value): value}
    return [type(value).__name__, *(_outline(item, seen) for item in _contents(value))]


def _contents(value: Any) -> list[Any]:
    match value:
        case tuple() | list():
            return list(value)
        case set() | frozenset():
            return sorted(value, key=repr)
        case dict():
            return list(value.items())
        case np.ndarray() if value.dtype.hasobject:
            return [value.tolist()]
        case np.ndarray() | np.generic():
            return [value.shape, str(value.dtype), hashlib.sha256(value.tobytes()).hexdigest()]
        case types.ModuleType():
            file = None if _is_packaged(value.__name__) else getattr(value, "__file__", None)
            return [value.__name__, file and Path(file).read_bytes()]
        case type() | types.FunctionType() if _is_packaged(value.__module__):
            return [value.__module__, value.__qualname__]
        case type():
            own = vars(value).items()
            return [value.__bases__, [item for item in own if _is_written(*item)]]
        case types.FunctionType():
            names = [name for name in _names(value.__code__) if name in value.__globals__]
            cells = [cell.cell_contents for cell in value.__closure__ or ()]
            used = [value.__globals__[name] for name in names]
            return [value.__code__, value.__defaults__, value.__kwdefaults__, cells, used]
        case types.CodeType():
            return [value.co_code, value.co_consts, value.co_names]
        case property():
            return [value.fget]
        case functools.cached_property():
            return [value.func]
        case attrs.Attribute():
            return [value.name, getattr(value.default, "factory", value.default), value.converter]
        case functools.partial():
            return [value.func, value.args, value.keywords]
        case _ if hasattr(value, "__wrapped__"):  # kernels, static methods and cached functions
            return [value.__wrapped__]
        case _ if attrs.has(type(value)):
            fields = (field.name for field in attrs.fields(type(value)) if field.init)
            return [type(value), *(getattr(value, name) for name in fields)]
        case _ if not _is_packaged(type(value).__module__):
            return [type(value), getattr(value, "__dict__", None)]
        case _ if hasattr(value, "__array__"):  # A data frame's `repr` shows only some rows.
            return [repr(value), np.asarray(value)]
    return [type(value), without_addresses(repr(value))]


def without_addresses(text: str) -> str:
    return re.sub(r" at 0x[0-9a-fA-F]+", "", text)


def _is_written(name: str, value: Any) -> bool:
    """Whether a class's member is its author's, rather than added by Python or attrs."""
    if name in ("__attrs_attrs__", "__getattr__"):  # Where attrs puts fields and cached properties.
        return True
    if name.startswith("__"):
        file = getattr(getattr(value, "__code__", None), "co_filename", "")
        return callable(value) and not file.startswith("<attrs") and name != "__annotate_func__"
    return name != "_abc_impl" and not isinstance(value, types.MemberDescriptorType)


def _names(code: types.CodeType) -> list[str]:
    inner = (constant for constant in code.co_consts if isinstance(constant, types.CodeType))
    return [*code.co_names, *(name for nested in inner for name in _names(nested))]
