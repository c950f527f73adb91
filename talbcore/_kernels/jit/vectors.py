"""The vector instructions behind `ready` and `timing`, in portable LLVM."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from talbcore._kernels.jit import BLOCK, LANES, MODEL_LANES

_INT32, _INT64 = ir.IntType(32), ir.IntType(64)
_VECTOR = ir.VectorType(_INT32, LANES)
_KEYS, _TIMES, _STARTS = _ROWS = (0, LANES, 2 * LANES)


class _Block:
    def __init__(self, builder: Any, slots: Any, first: Any) -> None:
        self.builder, self._first = builder, builder.gep(slots, [first])

    def _at(self, offset: int) -> Any:
        return self.builder.gep(self._first, [_INT64(offset)])

    def load(self, row: int) -> Any:
        return self.builder.load(self.builder.bitcast(self._at(row), _VECTOR.as_pointer()), align=4)

    def store(self, row: int, values: Any) -> None:
        # Hiding the address keeps LLVM from making this a masked store, which is slow to read back.
        address = self.builder.ptrtoint(self._at(row), _INT64)
        address = self.builder.asm(ir.FunctionType(_INT64, [_INT64]), "", "=r,0", [address], False)
        address.attributes.add("readnone")
        self.builder.store(values, self.builder.inttoptr(address, _VECTOR.as_pointer()), align=4)

    def repeated(self, value: Any) -> Any:
        one = self.builder.insert_element(
            _VECTOR(None), self.builder.trunc(value, _INT32), _INT32(0)
        )
        return self.builder.shuffle_vector(one, one, _VECTOR([0] * LANES))

    def shifted(self, row: int, by: int) -> Any:
        """Each lane takes the value of the next (1) or the previous (-1), across blocks."""
        edge = self.builder.load(self._at(row + BLOCK if by > 0 else row - BLOCK + LANES - 1))
        lanes = [lane + by if lane + by >= 0 else LANES for lane in range(LANES)]
        return self.builder.shuffle_vector(self.load(row), self.repeated(edge), _VECTOR(lanes))

    def bits(self, mask: Any, position: int) -> Any:
        bits = self.builder.zext(self.builder.bitcast(mask, ir.IntType(LANES)), _INT64)
        return self.builder.shl(bits, _INT64(position))


def _insert(block: _Block, *entry: Any) -> Any:
    builder, key = block.builder, block.repeated(entry[0])
    stays = builder.icmp_signed("<", block.load(_KEYS), key)
    is_new = builder.icmp_signed("<", block.shifted(_KEYS, -1), key)
    for row, value in zip(_ROWS, entry, strict=True):
        changed = builder.select(is_new, block.repeated(value), block.shifted(row, -1))
        block.store(row, builder.select(stays, block.load(row), changed))
    return _INT64(0)


def _remove(block: _Block, key: Any) -> Any:
    stays = block.builder.icmp_signed("<", block.load(_KEYS), block.repeated(key))
    for row in _ROWS:
        block.store(row, block.builder.select(stays, block.load(row), block.shifted(row, 1)))
    return _INT64(0)


def _grade(block: _Block, *numbers: Any) -> Any:
    """Three masks of LANES bits: the tasks that fit, need not wait, and end at `reach` or later."""
    builder = block.builder
    gate, end, limit, reach = map(block.repeated, numbers)
    prompt = builder.icmp_signed("<=", block.load(_STARTS), end)
    finish = builder.add(builder.select(prompt, end, block.load(_STARTS)), block.load(_TIMES))
    allowed = builder.icmp_signed("!=", builder.and_(block.load(_KEYS), gate), _VECTOR(None))
    fits = builder.and_(allowed, builder.icmp_signed("<=", finish, limit))
    reaching = builder.icmp_signed(">=", finish, reach)
    masks = builder.or_(block.bits(fits, 0), block.bits(prompt, LANES))
    return builder.or_(masks, block.bits(reaching, 2 * LANES))


def _on_block(operation: Callable[..., Any]) -> Any:
    def typer(_: Any, slots: Any, first: Any, numbers: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            given = (builder.extract_value(values[2], k) for k in range(len(numbers)))
            return operation(_Block(builder, *values[:2]), *given)

        return types.int64(slots, types.int64, types.UniTuple(types.int64, len(numbers))), emit

    return typer


def _lowest_bit(_: Any, bits: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], ir.IntType(1)(0))

    return types.int64(types.int64), emit


def _maximum(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.icmp_signed(">", a, b), a, b)


def _on_models(operation: Callable[..., Any], *, stores: bool = False) -> Any:
    """The result replaces the first vector if it `stores`; else its highest lane is returned."""
    vector = ir.VectorType(_INT64, MODEL_LANES)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        places = [
            builder.bitcast(builder.gep(array, [index]), vector.as_pointer())
            for array, index in zip(values[::2], values[1::2], strict=True)
        ]
        result = operation(builder, *(builder.load(place, align=8) for place in places))
        if stores:
            builder.store(result, places[0], align=8)
            return _INT64(0)
        name, shape = (
            f"llvm.vector.reduce.smax.v{MODEL_LANES}i64",
            ir.FunctionType(_INT64, [vector]),
        )
        return builder.call(cgutils.get_or_insert_function(builder.module, shape, name), [result])

    pair = (types.CPointer(types.int64), types.int64)
    if operation.__code__.co_argcount == 3:
        return lambda _, a, i, b, j: (types.int64(*pair * 2), emit)
    return lambda _, a, i, b, j, c, k: (types.int64(*pair * 3), emit)


TYPERS = {
    "latest_sum": _on_models(lambda builder, a, b, c: builder.add(_maximum(builder, a, b), c)),
    "longest_lead": _on_models(lambda builder, a, b: builder.sub(a, b)),
    "raise_to": _on_models(_maximum, stores=True),
    "add_to": _on_models(lambda builder, a, b: builder.add(a, b), stores=True),
    "insert": _on_block(_insert),
    "remove": _on_block(_remove),
    "grade": _on_block(_grade),
    "lowest_bit": _lowest_bit,
}
