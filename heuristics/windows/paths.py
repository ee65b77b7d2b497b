"""The matrix of longest paths: `paths[later, earlier]`, negative where no path leads.

Its rows are written in vector registers, because filling it is the search's largest fixed cost.
"""

from typing import Any, TypeAlias

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

from blockshop.heuristics.kernels.compiling import inline

Paths: TypeAlias = NDArray[np.signedinteger]

LANES = 16
_CHECK_BOUNDS = bool(numba.config.BOUNDSCHECK)


def path_matrix(events: int, cell: type[np.signedinteger]) -> Paths:
    """Row and column 0 stand for no event. A row never writes past its own block of columns."""
    # An odd number of blocks spreads a column over all cache sets.
    width = (events // LANES + 1 | 1) * LANES
    memory = np.full((events + 1) * width + 64, np.iinfo(cell).min, dtype=cell)
    aligned = memory[-memory.ctypes.data % 64 // memory.itemsize :]
    return aligned[: (events + 1) * width].reshape(events + 1, width)


@inline
def merge_rows(paths: Paths, row: int, first: int, to_first: int, second: int, lag: int) -> None:
    """Make `row` the event that comes `to_first` after `first` and `lag` after `second`."""
    if _CHECK_BOUNDS and max(row, first, second) >= len(paths):
        raise IndexError("row out of bounds")
    last = row - row % LANES
    for column in range(0, last, LANES):
        _merge_block(paths, (row, first, to_first, second, lag, column, -1))
    _merge_block(paths, (row, first, to_first, second, lag, last, row - last))


@intrinsic
def _merge_block(_: Any, paths: Any, arguments: Any) -> Any:
    """One block of columns of `merge_rows`. The cell in lane `diagonal`, if any, becomes 0."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        matrix = context.make_array(paths)(context, builder, values[0])
        row, first, to_first, second, lag, column, diagonal = cgutils.unpack_tuple(
            builder, values[1]
        )
        cell = context.get_data_type(paths.dtype)
        vector = ir.VectorType(cell, LANES)
        width = builder.extract_value(matrix.shape, 1)

        def block(index: Any) -> Any:
            start = builder.gep(matrix.data, [builder.add(builder.mul(index, width), column)])
            return builder.bitcast(start, vector.as_pointer())

        def spread(number: Any) -> Any:
            lone = builder.insert_element(vector(None), builder.trunc(number, cell), cell(0))
            return builder.shuffle_vector(lone, lone, ir.VectorType(ir.IntType(32), LANES)(None))

        one = builder.add(builder.load(block(first), typ=vector, align=2), spread(to_first))
        other = builder.add(builder.load(block(second), typ=vector, align=2), spread(lag))
        longest = builder.select(builder.icmp_signed(">", one, other), one, other)
        on_diagonal = builder.icmp_signed("==", vector(list(range(LANES))), spread(diagonal))
        builder.store(builder.select(on_diagonal, vector(None), longest), block(row), align=2)
        return context.get_dummy_value()

    return numba.void(paths, numba.types.UniTuple(numba.int64, 7)), generate
