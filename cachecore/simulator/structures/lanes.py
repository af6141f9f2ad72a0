"""Operations on a row of sixteen 32-bit integers at once. Row r is array[16r : 16r + 16].

Numba does not vectorise loops this short, so they are spelled out for LLVM, which picks the
processor's own instructions. A set of lanes is a mask with one bit for each.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic

from cachecore.simulator.arrays import Ints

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


def _on_a_row(operation: Callable[..., Any]) -> Any:
    """Give kernels a function of (array, row, mask, value), from one that emits its code."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, row, mask, value = arguments
        data = context.make_array(signature.args[0])(context, builder, array).data
        address = builder.gep(builder.bitcast(data, _ROW.as_pointer()), [row])
        chosen = builder.bitcast(builder.trunc(mask, _MASK), ir.VectorType(ir.IntType(1), LANES))
        first = builder.insert_element(_ROW(None), builder.trunc(value, _LANE), _LANE(0))
        values = builder.shuffle_vector(first, first, _ROW(None))
        return operation(builder, address, builder.load(address, align=4), chosen, values)

    def typed(_typing: Any, array: Any, row: Any, mask: Any, value: Any) -> Any:
        return types.int64(array, types.int64, types.int64, types.int64), generate

    return intrinsic(typed)


@_on_a_row
def least(builder: Any, _address: Any, row: Any, chosen: Any, values: Any) -> Any:
    """The least of the row, with `value` standing in for each lane that is not chosen."""
    name, shape = f"llvm.vector.reduce.smin.v{LANES}i32", ir.FunctionType(_LANE, [_ROW])
    reduce = cgutils.get_or_insert_function(builder.module, shape, name)
    return builder.sext(builder.call(reduce, [builder.select(chosen, row, values)]), ir.IntType(64))


@_on_a_row
def at_most(builder: Any, _address: Any, row: Any, chosen: Any, values: Any) -> Any:
    """The mask of the chosen lanes that hold at most `value`."""
    found = builder.and_(chosen, builder.icmp_signed("<=", row, values))
    return builder.zext(builder.bitcast(found, _MASK), ir.IntType(64))


@_on_a_row
def add(builder: Any, address: Any, row: Any, chosen: Any, values: Any) -> Any:
    """Add `value` to the chosen lanes."""
    builder.store(builder.select(chosen, builder.add(row, values), row), address, align=4)
    return ir.IntType(64)(0)
