"""Teaches numba about structs, and about calling a kernel by its address."""

import dis
import functools
import inspect
from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate

from talbcore._kernels.compiling import compiling
from talbcore._kernels.struct import struct

_SLOT = ir.IntType(64)
_NUMBERS = {int: types.int64, float: types.float64, bool: types.boolean}


class _StructType(types.Type):  # type: ignore[misc]
    def __init__(self, cls: Any) -> None:
        self.cls = cls
        self.slots = {name: slot for slot, name in enumerate(cls._layout)}
        super().__init__(f"{cls.__module__}.{cls.__qualname__}")

    @property
    def key(self) -> Any:
        return self.cls

    def field(self, name: str) -> Any:
        kind = self.cls._layout[name]
        if isinstance(kind, np.dtype):
            return types.CPointer(numba.from_dtype(kind))
        return _NUMBERS.get(kind) or struct_type(kind)

    def __reduce__(self) -> tuple[Any, ...]:
        if hasattr(self.cls, "_anonymous"):
            return _anonymous_type, (tuple(self.cls._layout.items()),)
        return struct_type, (self.cls,)


@functools.cache
def anonymous_struct(layout: tuple[tuple[str, Any], ...]) -> Any:
    """A struct class without methods. Equal layouts share their compiled code."""
    name = (
        "self(" + ", ".join(f"{n}: {getattr(kind, '__name__', kind)}" for n, kind in layout) + ")"
    )
    return struct(type(name, (), {"__annotations__": dict(layout), "_anonymous": True}))


def _anonymous_type(layout: tuple[tuple[str, Any], ...]) -> Any:
    return struct_type(anonymous_struct(layout))


@functools.cache
def struct_type(cls: type) -> Any:
    with compiling:
        # numba finds methods by the class of a type, so each struct needs its own.
        own: Any = type(f"{cls.__name__}Type", (_StructType,), {})
        extending.register_model(own)(extending.models.OpaqueModel)
        for name, member in vars(cls).items():
            if isinstance(member, property) and member.fget:
                _overload(extending.overload_attribute, own, name, member.fget)
            elif inspect.isfunction(member) and not name.startswith("__"):
                _overload(extending.overload_method, own, name, member)
        _lower_fields(own)
        numba_type = own(cls)
        # numba misses what is registered while it types a function, so do the nested ones now.
        for name in numba_type.slots:
            numba_type.field(name)
        return numba_type


def _overload(register: Any, own: type, name: str, function: Callable[..., Any]) -> None:
    has_loop = any("JUMP_BACKWARD" in step.opname for step in dis.get_instructions(function))
    options = {"forceinline": not has_loop, "error_model": "numpy"}
    choose = functools.wraps(function)(lambda *_, **__: function)
    register(own, name, jit_options=options, strict=False)(choose)


def _slot(context: Any, builder: Any, owner: Any, value: Any, name: str) -> Any:
    slot = builder.gep(builder.bitcast(value, _SLOT.as_pointer()), [_SLOT(owner.slots[name])])
    return builder.bitcast(slot, context.get_data_type(owner.field(name)).as_pointer())


def _lower_fields(own: type) -> None:
    def resolve(_: Any, owner: Any, name: str) -> Any:
        return owner.field(name) if name in owner.slots else None

    def get(context: Any, builder: Any, owner: Any, value: Any, name: str) -> Any:
        field = owner.field(name)
        loaded = builder.load(_slot(context, builder, owner, value, name))
        if field not in _NUMBERS.values():
            loaded.set_metadata("invariant.load", builder.module.add_metadata([]))
        return context.data_model_manager[field].from_data(builder, loaded)

    def put(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
        owner, given = signature.args
        if owner.field(name) not in _NUMBERS.values():
            raise numba.TypingError(f"{name} cannot be replaced; write into it instead")
        value = context.cast(builder, arguments[1], given, owner.field(name))
        slot = _slot(context, builder, owner, arguments[0], name)
        context.pack_value(builder, owner.field(name), value, slot)

    def unbox(_: Any, instance: Any, unboxer: Any) -> Any:
        number = unboxer.pyapi.object_getattr_string(instance, "_address")
        address = unboxer.pyapi.long_as_voidptr(number)
        unboxer.pyapi.decref(number)
        return extending.NativeValue(address)

    template = type("Fields", (AttributeTemplate,), {"key": own, "generic_resolve": resolve})
    extending.infer_getattr(template)
    extending.lower_getattr_generic(own)(get)
    extending.lower_setattr_generic(own)(put)
    extending.unbox(own)(unbox)


def caster(cls: type) -> Callable[[int], Any]:
    """An intrinsic from an address to a struct. numba dispatches much faster on an integer."""
    target = struct_type(cls)

    def typer(_: Any, address: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.inttoptr(arguments[0], cgutils.voidptr_t)

        return target(types.int64), emit

    cast: Callable[[int], Any] = extending.intrinsic(typer)
    return cast


def _call(_: Any, function: Any, owner: Any, argument: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        convention, pointers = context.call_conv, (types.voidptr, types.voidptr)
        shape = convention.get_function_type(types.float64, pointers)
        callee = builder.inttoptr(arguments[0], shape.as_pointer())
        values = (builder.inttoptr(arguments[1], cgutils.voidptr_t), arguments[2])
        status, result = convention.call_function(builder, callee, types.float64, pointers, values)
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return result

    return types.float64(types.int64, types.int64, argument), emit


def _copy(_: Any, target: Any, source: Any, count: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        cgutils.raw_memmove(builder, *arguments, target.dtype.bitwidth // 8)

    return (types.void(target, source, types.int64), emit) if target == source else None


call: Callable[[int, int, Any], float] = extending.intrinsic(_call)
"""`call(function, owner, struct)` runs `owner.method(struct)`, given the first two as addresses."""
copy: Callable[[Any, Any, int], None] = extending.intrinsic(_copy)
"""`copy(target, source, count)` for two arrays of a struct."""
