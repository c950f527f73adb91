"""Teaches numba about structs."""

import dis
import functools
import inspect
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate

from talbcore._kernels.jit.caching import cached_dispatcher
from talbcore._kernels.jit.compiling import compiling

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
            # numba cannot load a boolean through a bare pointer.
            return types.CPointer(types.uint8 if kind == np.bool_ else numba.from_dtype(kind))
        return _NUMBERS.get(kind) or struct_type(kind)

    def __reduce__(self) -> tuple[Any, ...]:
        if hasattr(self.cls, "_recipe"):
            return _remade, self.cls._recipe
        return struct_type, (self.cls,)


def _remade(make: Any, layout: Any) -> Any:
    """The type of a struct class that no module holds."""
    return struct_type(make(layout))


def struct_type(cls: type) -> Any:
    # Two threads must not make a type each. With a lock of our own, they could deadlock with numba.
    if "_type" not in vars(cls):
        with global_compiler_lock:
            cls._type = _new_type(cls)  # type: ignore[attr-defined]
    return vars(cls)["_type"]


@functools.cache
def _new_type(cls: type) -> Any:
    with compiling:
        # numba finds methods by the class of a type, so each struct needs its own.
        own: Any = type(f"{cls.__name__}Type", (_StructType,), {})
        extending.register_model(own)(extending.models.OpaqueModel)
        _lower_members(own, cls)
        numba_type = own(cls)
        # numba misses what is registered while it types a function, so do the nested ones now.
        for name in numba_type.slots:
            numba_type.field(name)
        return numba_type


@functools.cache
def _dispatcher(function: Any) -> Any:
    has_loop = any("JUMP_BACKWARD" in step.opname for step in dis.get_instructions(function))
    inline = not has_loop or hasattr(function, "inlined")
    return cached_dispatcher(function, forceinline=inline, no_cpython_wrapper=True)


def _compiled(function: Any, arguments: Any) -> Any:
    """A method, compiled just once for all widths of integer and all constants."""
    plain = map(types.unliteral, arguments)
    widened = tuple(types.int64 if isinstance(kind, types.Integer) else kind for kind in plain)
    _dispatcher(function).compile(widened)
    return _dispatcher(function).overloads[widened]


def _invoke(function: Any, context: Any, builder: Any, kinds: Any, values: Any) -> Any:
    compiled = _compiled(function, kinds)
    context.add_linking_libs([compiled.library])
    return context.call_internal(builder, compiled.fndesc, compiled.signature, values)


def _method_template(own: type, name: str, function: Any) -> Any:
    def generic(self: Any, arguments: Any, keywords: Any) -> Any:
        fold = _dispatcher(function).fold_argument_types
        python_signature, kinds = fold((self.this, *arguments), keywords)
        return _compiled(function, kinds).signature.replace(pysig=python_signature).as_method()

    @extending.lower_builtin((own, name), own, types.VarArg(types.Any))  # type: ignore[untyped-decorator]
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _invoke(function, context, builder, signature.args, values)

    return type(name, (AbstractTemplate,), {"key": (own, name), "generic": generic})


def _slot(context: Any, builder: Any, owner: Any, value: Any, name: str) -> Any:
    slot = builder.gep(builder.bitcast(value, _SLOT.as_pointer()), [_SLOT(owner.slots[name])])
    return builder.bitcast(slot, context.get_data_type(owner.field(name)).as_pointer())


def _lower_members(own: type, cls: type) -> None:
    members = dict(inspect.getmembers_static(cls))
    getters = {name: m.fget for name, m in members.items() if isinstance(m, property)}
    methods = {
        name: _method_template(own, name, member)
        for name, member in members.items()
        if inspect.isfunction(member) and not name.startswith("__")
    }

    def resolve(_: Any, owner: Any, name: str) -> Any:
        if name in methods:
            return types.BoundFunction(methods[name], owner)
        if name in getters:
            return _compiled(getters[name], (owner,)).signature.return_type
        return owner.field(name) if name in owner.slots else None

    def get(context: Any, builder: Any, owner: Any, value: Any, name: str) -> Any:
        if name in getters:
            return _invoke(getters[name], context, builder, (owner,), (value,))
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
