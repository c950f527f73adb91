"""Objects that Python and kernels share through a single pointer.

numba's own containers count references on each access to an array, which costs more than
placing a task. A struct is a row of 8-byte slots, each a number or a bare address.
"""

import inspect
import typing
from typing import Any, TypeVar, dataclass_transform

import numpy as np

Class = TypeVar("Class", bound=type)
Method = TypeVar("Method")
_SCALARS = {int: "q", float: "d", bool: "q"}


class _Number:
    def __init__(self, slot: int, kind: type) -> None:
        self._slot, self._kind, self._view = slot, kind, f"_slots_{_SCALARS[kind]}"

    def __get__(self, instance: Any, owner: type) -> Any:
        if instance is None:
            return self
        return self._kind(instance.__dict__[self._view][self._slot])

    def __set__(self, instance: Any, value: Any) -> None:
        instance.__dict__[self._view][self._slot] = self._kind(value)


class _Reference:
    """Has no `__get__`, so that a read goes straight to the instance's dictionary."""

    def __set__(self, instance: Any, value: Any) -> None:
        raise AttributeError("kernels hold this address; write into the array instead")


class _NumbaType:
    def __get__(self, instance: Any, owner: type) -> Any:
        from talbcore._kernels.jit.lowering import struct_type

        return struct_type(owner)


def _kind(annotation: Any) -> Any:
    """int, float, bool, a struct class, or the dtype of an array."""
    if annotation in _SCALARS or hasattr(annotation, "_layout") or isinstance(annotation, np.dtype):
        return annotation
    (scalar,) = typing.get_args(typing.get_args(annotation)[-1]) or typing.get_args(annotation)
    return np.dtype(scalar)


@dataclass_transform(kw_only_default=True, eq_default=False)
def struct(cls: Class) -> Class:
    """Make a class, with its methods and properties, usable from both Python and kernels.

    Fields are annotated `int`, `float`, `bool`, `NDArray[dtype]` (one-dimensional) or another
    struct, and are given by keyword. In a kernel an array can only be indexed, from 0 up.
    """
    layout, defaults = dict(getattr(cls, "_layout", {})), dict(getattr(cls, "_defaults", {}))
    for name, annotation in inspect.get_annotations(cls, eval_str=True).items():
        layout[name] = _kind(annotation)
        if name in vars(cls):
            defaults[name] = vars(cls)[name]

    def initialise(self: Any, **given: Any) -> None:
        values = defaults | given
        if wrong := values.keys() ^ layout.keys():
            raise TypeError(f"{cls.__name__}: missing or unknown fields {sorted(wrong)}")
        slots = np.zeros(len(layout) + 1, np.int64)
        self._slots_q, self._slots_d = slots.data, slots.view(np.float64).data
        self._address = slots.ctypes.data
        for slot, (name, kind) in enumerate(layout.items()):
            value = values[name]
            if isinstance(kind, np.dtype):
                value = self.__dict__[name] = np.ascontiguousarray(value, kind).reshape(-1)
                slots[slot] = value.ctypes.data
            elif kind in _SCALARS:
                setattr(self, name, value)
            else:
                self.__dict__[name] = value
                slots[slot] = value._address

    members: dict[str, Any] = {"__init__": initialise, "_layout": layout, "_defaults": defaults}
    for slot, (name, kind) in enumerate(layout.items()):
        is_number = not isinstance(kind, np.dtype) and kind in _SCALARS
        members[name] = _Number(slot, kind) if is_number else _Reference()
    for name, member in (members | {"_numba_type_": _NumbaType()}).items():
        setattr(cls, name, member)
    return cls


def address_of(instance: Any) -> int:
    return int(instance._address)


def inlined(method: Method) -> Method:
    """Compile a method into its callers, as those without a loop are anyway."""
    vars(method)["inlined"] = True
    return method
