"""Sixteen times in one value, for kernels that work on several schedules at once.

LLVM maps the operations to the vector instructions that the processor has. 16-bit lanes are
unsigned and saturate, so that a time beyond their range stays at the top instead of wrapping.
"""

from collections.abc import Callable
from math import prod
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model
from numpy.typing import DTypeLike, NDArray

LANES = 16
_CACHE_LINE = 64

Lanes: TypeAlias = Any  # exists in compiled code only
LaneArray: TypeAlias = NDArray[Any]  # the last axis has LANES items


def lane_array(*shape: int, dtype: DTypeLike) -> LaneArray:
    """Zeros, placed so that no row straddles two cache lines needlessly."""
    size = prod(shape) * LANES * np.dtype(dtype).itemsize
    memory = np.zeros(size + _CACHE_LINE, dtype=np.uint8)
    skip = -memory.ctypes.data % _CACHE_LINE
    return memory[skip : skip + size].view(dtype).reshape(*shape, LANES)


class _LanesType(types.Type):
    def __init__(self, item: Any) -> None:
        self.item = item
        super().__init__(f"Lanes({item})")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _LanesType) -> None:
        item = manager.lookup(lanes.item).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(item, LANES))


def _address(context: Any, builder: Any, kind: Any, array: Any, row: Any) -> Any:
    view = context.make_array(kind)(context, builder, array)
    if config.BOUNDSCHECK:
        cgutils.do_boundscheck(context, builder, row, builder.extract_value(view.shape, 0))
    if kind.ndim == 1:
        return builder.gep(view.data, [row])
    vector = context.get_value_type(_LanesType(kind.dtype))
    return builder.gep(builder.bitcast(view.data, vector.as_pointer()), [row])


def _repeat(builder: Any, item: Any) -> Any:
    empty = ir.VectorType(item.type, LANES)(None)
    first = builder.insert_element(empty, item, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.VectorType(ir.IntType(32), LANES)(None))


@intrinsic
def load(typing: Any, array: Any, row: Any) -> Any:
    """A row of a matrix, or an item of a vector in every lane."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, array, *arguments)
        value = builder.load(address, align=array.dtype.bitwidth // 8)
        return _repeat(builder, value) if array.ndim == 1 else value

    return (_LanesType(array.dtype)(array, types.intp), build) if array.layout == "C" else None


@intrinsic
def store(typing: Any, array: Any, row: Any, lanes: Any) -> Any:
    """Write `lanes` to a `row` of `array`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        address = _address(context, builder, array, *arguments[:2])
        builder.store(arguments[2], address, align=array.dtype.bitwidth // 8)

    return types.none(array, types.intp, _LanesType(array.dtype)), build


@intrinsic
def spread(typing: Any, like: Any, number: Any) -> Any:
    """The number in every lane, with the item type of the array `like`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _repeat(builder, context.cast(builder, arguments[1], types.int64, like.dtype))

    return _LanesType(like.dtype)(like, types.int64), build


@intrinsic
def choose(typing: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    """`chosen` in the lanes where a comparison's mask is set."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        is_set = builder.icmp_signed("<", arguments[0], arguments[0].type(None))
        return builder.select(is_set, *arguments[1:])

    return mask(mask, mask, mask), build


@intrinsic
def lowest(typing: Any, lanes: Any) -> Any:
    """The least value of all `lanes`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector, sign = arguments[0].type, "s" if lanes.item.signed else "u"
        name = f"llvm.vector.reduce.{sign}min.v{LANES}i{vector.element.width}"
        kind = ir.FunctionType(vector.element, [vector])
        item = builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)
        return context.cast(builder, item, lanes.item, types.int64)

    return types.int64(lanes), build


@intrinsic
def plus_scaled(typing: Any, total: Any, factor: Any, lanes: Any) -> Any:
    """`total`, whose lanes hold floats, plus `factor` times the whole numbers of `lanes`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        convert = builder.sitofp if lanes.item.signed else builder.uitofp
        scale = _repeat(builder, context.cast(builder, arguments[1], factor, total.item))
        product = builder.fmul(scale, convert(arguments[2], arguments[0].type))
        return builder.fadd(arguments[0], product)

    return total(total, factor, lanes), build


@intrinsic
def transpose(typing: Any, source: Any, starts: Any, offset: Any, target: Any) -> Any:
    """Fill sixteen rows of `target` from row `offset` on, so that each lane gets a run of `source`.

    A lane's run begins at its entry of `starts`, plus `offset`. Both arrays count as flat.
    """

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        vector = context.get_value_type(_LanesType(source.dtype))
        origin, goal = (
            context.make_array(kind)(context, builder, arguments[index])
            for kind, index in ((source, 0), (target, 3))
        )

        def run(array: Any, start: Any) -> Any:
            if config.BOUNDSCHECK:
                last = builder.add(start, start.type(LANES - 1))
                cgutils.do_boundscheck(context, builder, last, array.nitems)
            return builder.bitcast(builder.gep(array.data, [start]), vector.as_pointer())

        first, align, rows = arguments[2], source.dtype.bitwidth // 8, []
        for lane in range(LANES):
            start = builder.load(_address(context, builder, starts, arguments[1], first.type(lane)))
            rows.append(builder.load(run(origin, builder.add(start, first)), align=align))
        for index, row in enumerate(_transposed(builder, rows)):
            start = builder.mul(builder.add(first, first.type(index)), first.type(LANES))
            builder.store(row, run(goal, start), align=align)

    return types.none(source, starts, types.intp, target), build


def _transposed(builder: Any, rows: list[Any]) -> list[Any]:
    """Interleave pairs of rows in groups of 1, 2, 4 and 8 items, as the processors' shuffles do."""
    for group in (1, 2, 4, 8):
        half = max(4, group)
        lower = [
            block + first + item + side
            for block in range(0, LANES, 2 * half)
            for first in range(0, half, group)
            for side in (0, LANES)
            for item in range(group)
        ]
        mask = ir.VectorType(ir.IntType(32), LANES)
        masks = mask(lower), mask([item + half for item in lower])
        rows = [
            builder.shuffle_vector(rows[row & ~group], rows[row | group], masks[row & group > 0])
            for row in range(LANES)
        ]
    # The shuffles leave bits 0 and 2 of the rows' numbers exchanged.
    return [rows[row & 10 | (row & 1) << 2 | (row & 4) >> 2] for row in range(LANES)]


def _lanewise(emit: Callable[[Any, bool, Any, Any], Any]) -> Any:
    def operation(typing: Any, left: Any, right: Any) -> Any:
        def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return emit(builder, left.item.signed, *arguments)

        return left(left, left), build

    operation.__name__ = emit.__name__
    return intrinsic(operation)


def _call(builder: Any, name: str, left: Any, right: Any) -> Any:
    signature = ir.FunctionType(left.type, [left.type, left.type])
    name = f"llvm.{name}.v{LANES}i{left.type.element.width}"
    function = cgutils.get_or_insert_function(builder.module, signature, name)
    return builder.call(function, [left, right])


@_lanewise
def plus(builder: Any, signed: bool, left: Any, right: Any) -> Any:
    """The sum in each lane."""
    return builder.add(left, right) if signed else _call(builder, "uadd.sat", left, right)


@_lanewise
def minus(builder: Any, signed: bool, left: Any, right: Any) -> Any:
    """The difference in each lane."""
    return builder.sub(left, right) if signed else _call(builder, "usub.sat", left, right)


@_lanewise
def larger(builder: Any, signed: bool, left: Any, right: Any) -> Any:
    """The maximum in each lane."""
    return _call(builder, "smax" if signed else "umax", left, right)


@_lanewise
def smaller(builder: Any, signed: bool, left: Any, right: Any) -> Any:
    """The minimum in each lane."""
    return _call(builder, "smin" if signed else "umin", left, right)


@_lanewise
def at_most(builder: Any, signed: bool, left: Any, right: Any) -> Any:
    """A mask of the lanes in which `left` is at most `right`."""
    compare = builder.icmp_signed if signed else builder.icmp_unsigned
    return builder.sext(compare("<=", left, right), left.type)


@_lanewise
def equals(builder: Any, signed: bool, left: Any, right: Any) -> Any:
    """A mask of the lanes in which `left` equals `right`."""
    return builder.sext(builder.icmp_unsigned("==", left, right), left.type)


@_lanewise
def differs(builder: Any, signed: bool, left: Any, right: Any) -> Any:
    """A mask of the lanes in which `left` and `right` differ."""
    return builder.sext(builder.icmp_unsigned("!=", left, right), left.type)


@_lanewise
def both(builder: Any, signed: bool, left: Any, right: Any) -> Any:
    """The lanes that are set in both masks."""
    return builder.and_(left, right)
