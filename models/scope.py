"""Which part of a schedule a model may change."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from blockshop.instances.instance import IntArray
from blockshop.schedules.schedule import Schedule


class Role(IntEnum):
    FIXED = 0  # keeps its time, and precedes all others on its machine
    ORDERED = 1  # keeps its machine, and its order among the steps that are not free
    FREE = 2
    SHIFTED = 3  # follows all others, and moves as one with the other shifted steps


@dataclass(frozen=True)
class Scope:
    """Fixed steps must start before, and shifted steps after, all the rest of `base`."""

    base: Schedule
    role: IntArray  # per step

    @classmethod
    def of(cls, base: Schedule, free: IntArray, stretch: slice = slice(None)) -> "Scope":
        """Free some steps within a stretch of `base.time_order`; only that gets variables."""
        begin, end, _ = stretch.indices(len(base.start))
        starts = base.start[base.time_order]
        role = np.full(len(starts), Role.ORDERED, dtype=np.int64)
        role[free] = Role.FREE
        role[base.start < starts[begin]] = Role.FIXED
        role[base.start > starts[end - 1]] = Role.SHIFTED
        return cls(base, role)
