"""Sets of time, as sorted periods that neither overlap nor touch. All times are in ticks."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from blockshop.instances.arrays import IntArray


@dataclass(frozen=True, eq=False)
class Periods:
    """The union of `[start[k], end[k])`. `|`, `&` and `-` work as for sets."""

    start: IntArray
    end: IntArray

    @classmethod
    def of(cls, start: ArrayLike = (), end: ArrayLike = ()) -> "Periods":
        """From periods in any order, which may overlap or be empty."""
        times, levels = profile(start, end)
        return cls.where(times, levels > 0)

    @classmethod
    def where(cls, times: IntArray, holds: ArrayLike) -> "Periods":
        """The periods from `times[k]` to `times[k + 1]` for which `holds[k]`. The last must not."""
        edges = np.diff(np.asarray(holds, dtype=np.int64), prepend=0)
        return cls(times[edges > 0], times[edges < 0])

    def __or__(self, other: "Periods") -> "Periods":
        return Periods.of(np.append(self.start, other.start), np.append(self.end, other.end))

    def __and__(self, other: "Periods") -> "Periods":
        times, levels = profile(np.append(self.start, other.start), np.append(self.end, other.end))
        return Periods.where(times, levels == 2)

    def __sub__(self, other: "Periods") -> "Periods":
        # With its ends exchanged, a period counts negatively.
        times, levels = profile(np.append(self.start, other.end), np.append(self.end, other.start))
        return Periods.where(times, levels == 1)

    def __bool__(self) -> bool:
        return len(self.start) > 0

    @property
    def length(self) -> int:
        return int(self._lengths_before[-1])

    def length_before(self, time: ArrayLike) -> IntArray:
        """How much of the set lies before each time."""
        ended = np.searchsorted(self.end, time, side="right")
        begun = np.maximum(np.asarray(time) - self._starts_and_sentinel[ended], 0)
        return np.asarray(self._lengths_before[ended] + begun, dtype=np.int64)

    def length_within(self, start: int, end: int) -> int:
        first, last = self.length_before((start, end))
        return int(last - first)

    def gaps_in(self, start: IntArray, end: IntArray) -> tuple[IntArray, IntArray, IntArray]:
        """Cut the set out of spans that start and end outside it.

        Returns, for each piece that is left, the number of its span, its start and its end.
        """
        first = np.searchsorted(self.start, start)
        cuts = np.maximum(np.searchsorted(self.start, end) - first, 0)
        span = np.repeat(np.arange(len(start)), cuts + 1)
        piece = np.arange(len(span)) - (np.cumsum(cuts + 1) - cuts - 1)[span]
        following = first[span] + piece
        left = np.where(piece > 0, np.append(0, self.end)[following], start[span])
        right = np.where(piece < cuts[span], self._starts_and_sentinel[following], end[span])
        return span, left, right

    @cached_property
    def _lengths_before(self) -> IntArray:
        return np.append(0, np.cumsum(self.end - self.start))

    @cached_property
    def _starts_and_sentinel(self) -> IntArray:
        return np.append(self.start, 2**62)


def profile(start: ArrayLike, end: ArrayLike, amount: ArrayLike = 1) -> tuple[IntArray, IntArray]:
    """The times at which a sum of amounts, each from a start to an end, changes, and to what."""
    start, end = np.asarray(start, dtype=np.int64), np.asarray(end, dtype=np.int64)
    amount = np.broadcast_to(np.asarray(amount, dtype=np.int64), start.shape)
    times, at = np.unique(np.append(start, end), return_inverse=True)
    change = np.zeros(len(times), dtype=np.int64)
    np.add.at(change, at, np.append(amount, -amount))
    return times[change != 0], np.cumsum(change[change != 0])
