"""The array types of shops and schedules."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

IntArray: TypeAlias = NDArray[np.int64]
BoolArray: TypeAlias = NDArray[np.bool_]

NEVER = 2**60  # later than any time, and small enough that sums of a few cannot overflow


def integer_rows(rows: object, width: int) -> IntArray:
    """A matrix that has this width even when it has no rows."""
    return np.array(rows, dtype=np.int64).reshape(-1, width)
