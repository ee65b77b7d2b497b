"""A first-in, first-out list of forbidden arcs or moves, each named by a number of 0 or more."""

import numpy as np

from blockshop.heuristics.kernels.compiling import inline
from blockshop.instances.arrays import IntArray

_EMPTY = -1


class TabuList:
    """The last `size` entries."""

    def __init__(self, size: int) -> None:
        self.entries = np.full(size, _EMPTY)
        self._oldest = 0

    def add(self, entry: int) -> None:
        """Let `entry` replace the oldest."""
        self.entries[self._oldest] = entry
        self._oldest = (self._oldest + 1) % len(self.entries)

    def clear(self) -> None:
        """Forget all entries."""
        self.entries.fill(_EMPTY)


@inline
def is_listed(entries: IntArray, entry: int) -> bool:
    """Whether `entry` is among the `entries` of a `TabuList`."""
    found = False
    for slot in range(len(entries)):  # without an early exit, this loop vectorises
        found |= entries[slot] == entry
    return found
