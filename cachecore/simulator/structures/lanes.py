"""Operations on a row of sixteen 32-bit integers at once. Row r is array[16r : 16r + 16].

Numba does not vectorise loops this short, so they are spelled out for LLVM, which picks the
processor's own instructions. A set of lanes is a mask with one bit for each.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils

from cachecore.simulator.arrays import Ints
from cachecore.simulator.jit import INT64, Function, instruction

LANE_BITS = 4
LANES = 1 << LANE_BITS
ALL = -1
LARGEST = (1 << 31) - 1

_LANE, _MASK = ir.IntType(32), ir.IntType(LANES)
_ROW = ir.VectorType(_LANE, LANES)


def new_rows(size: int, value: int) -> Ints:
    """Each row lies within one line of the processor's cache."""
    spare = np.full(size + LANES, value, dtype=np.int32)
    start = -spare.ctypes.data // spare.itemsize % LANES
    return spare[start : start + size]


def _on_a_row(operation: Callable[..., Any]) -> Callable[[Function], Function]:
    """Compile a function of (array, row, mask, value) to the code that `operation` emits."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, row, mask, value = arguments
        data = context.make_array(signature.args[0])(context, builder, array).data
        address = builder.gep(builder.bitcast(data, _ROW.as_pointer()), [row])
        chosen = builder.bitcast(builder.trunc(mask, _MASK), ir.VectorType(ir.IntType(1), LANES))
        first = builder.insert_element(_ROW(None), builder.trunc(value, _LANE), _LANE(0))
        values = builder.shuffle_vector(first, first, _ROW(None))
        return operation(builder, address, builder.load(address, align=4), chosen, values)

    return instruction(generate)


def _emit_least(builder: Any, _address: Any, row: Any, chosen: Any, values: Any) -> Any:
    name, shape = f"llvm.vector.reduce.smin.v{LANES}i32", ir.FunctionType(_LANE, [_ROW])
    reduce = cgutils.get_or_insert_function(builder.module, shape, name)
    return builder.sext(builder.call(reduce, [builder.select(chosen, row, values)]), INT64)


def _emit_at_most(builder: Any, _address: Any, row: Any, chosen: Any, values: Any) -> Any:
    found = builder.and_(chosen, builder.icmp_signed("<=", row, values))
    return builder.zext(builder.bitcast(found, _MASK), INT64)


def _emit_add(builder: Any, address: Any, row: Any, chosen: Any, values: Any) -> Any:
    builder.store(builder.select(chosen, builder.add(row, values), row), address, align=4)
    return INT64(0)


def _lanes(array: Ints, row: int, mask: int) -> tuple[Ints, Ints]:
    """A view of the row, and which of its lanes are chosen."""
    return array[LANES * row : LANES * (row + 1)], mask >> np.arange(LANES) & 1 == 1


@_on_a_row(_emit_least)
def least(array: Ints, row: int, mask: int, value: int) -> int:
    """The least of the row, with `value` standing in for each lane that is not chosen."""
    lanes, chosen = _lanes(array, row, mask)
    return int(np.where(chosen, lanes, value).min())


@_on_a_row(_emit_at_most)
def at_most(array: Ints, row: int, mask: int, value: int) -> int:
    """The mask of the chosen lanes that hold at most `value`."""
    lanes, chosen = _lanes(array, row, mask)
    return int((1 << np.flatnonzero(chosen & (lanes <= value))).sum())


@_on_a_row(_emit_add)
def add(array: Ints, row: int, mask: int, value: int) -> None:
    """Add `value` to the chosen lanes."""
    lanes, chosen = _lanes(array, row, mask)
    lanes[chosen] += value
