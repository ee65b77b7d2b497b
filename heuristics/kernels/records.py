"""Arrays for kernels. Record arrays give named fields and keep each item's data together."""

from collections.abc import Callable
from typing import Any, TypeAlias, cast

import numpy as np

from blockshop.instances.arrays import IntArray

Records: TypeAlias = Any  # kernels reach the fields as attributes, which no annotation can say

# Numba's `int` keeps a narrow type, and a literal argument compiles its callee once more.
as_int = cast(Callable[[Any], int], np.int64)


def record_type(time: type, times: str, indexes: str, others: Any = ()) -> np.dtype[np.void]:
    """A record with the fields `others`, `times` of type `time`, and unsigned `indexes`.

    `times` and `indexes` are names separated by spaces.
    """
    # Unsigned indexes spare Numba its test for counting from the end.
    fields = [*others, *((name, time) for name in times.split())]
    return np.dtype(fields + [(name, np.uint32) for name in indexes.split()], align=True)


def integers(*shape: int) -> IntArray:
    """64-bit zeros of this `shape`."""
    return np.zeros(shape, np.int64)
