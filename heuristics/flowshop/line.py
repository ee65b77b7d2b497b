"""A flow shop in vector lanes, seen from its start and from its end.

The recurrence is that of `timing`. Stages are the machines, plus one in front if there are release
times and one behind if there are delivery times, so that neither needs code of its own.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from blockshop.heuristics.flowshop.lanes import (
    LANES,
    LaneArray,
)
from blockshop.heuristics.flowshop.setups import setup_table
from blockshop.heuristics.flowshop.timing import Timing, schedule_of
from blockshop.instances.arrays import IntArray
from blockshop.instances.instance import Instance

# 16-bit lanes must hold this multiple of an arbitrary order's length; worse orders only saturate.
_HEADROOM = 1.25
IRREGULAR = -1
NO_JOB = -1


class Passage(NamedTuple):
    """By job and stage, as in `Timing`. `reach` never falls along a route.

    A job's set-ups are row `setup_row[job] + kind[other]` of `setups`, where `other` is the job
    that passed just before it, or NO_JOB. Without set-ups that table is None, and Numba compiles
    none of the code for them.
    """

    enter: NDArray[np.integer]
    leave: NDArray[np.integer]
    reach: NDArray[np.int32]
    setups: NDArray[np.integer] | None
    setup_row: IntArray
    kind: IntArray

    def widened(self) -> "Passage":
        """With times that cannot overflow, for `append_job`, which knows no set-ups."""
        return _passage(self.enter, self.leave, self.reach, np.int64)


class Line(NamedTuple):
    """A flow shop as the vector kernels read it."""

    forward: Passage
    backward: Passage  # time and stages mirrored, which turns tails into heads
    pattern: IntArray  # per job; equal for jobs of equal `reach`
    shift: int  # 0 or 1 if every stage reaches that many ahead, else IRREGULAR
    ceiling: int  # the largest value of a lane

    def mirrored(self) -> "Line":
        """The line on which each order costs what its reverse costs on this one."""
        return self._replace(forward=self.backward, backward=self.forward)


def line_of(instance: Instance, timing: Timing, deliveries: IntArray | None = None) -> Line:
    """The line of `instance`. Its length is the latest completion plus the job's `deliveries`."""
    # After `rcb`, the next machine may as well be held just as long: no job gets to it sooner.
    # Only a set-up could begin sooner, so with set-ups an order may look worse than it is.
    enter, leave, reach = timing.enter, timing.leave, np.maximum.accumulate(timing.reach, axis=1)
    has_releases = bool(enter[:, 0].any())
    if has_releases:
        enter, leave, reach = (np.pad(each, ((0, 0), (1, 0))) for each in (enter, leave, reach + 1))
    if deliveries is not None and deliveries.any():
        delivered = leave[:, -1] + deliveries
        enter, leave = np.column_stack((enter, delivered)), np.column_stack((leave, delivered))
        reach = np.column_stack((reach, reach[:, -1] + 1))
    dtype = _lane_type(instance, timing, 0 if deliveries is None else int(deliveries.max()))
    end = leave[:, -1:]
    patterns: dict[bytes, int] = {}
    forward = _passage(enter, leave, reach, dtype)
    backward = _passage(end - leave[:, ::-1], end - enter[:, ::-1], _mirrored(reach), dtype)
    if instance.has_setups:
        times, as_earlier, as_later = setup_table(instance)
        times = times.clip(max=np.iinfo(dtype).max, out=times).astype(dtype)
        extra_stages = int(has_releases), enter.shape[1] - times.shape[2] - has_releases
        times = np.pad(times, ((0, 0), (0, 0), extra_stages))
        forward = _with_setups(forward, times.transpose(1, 0, 2), as_later, as_earlier)
        backward = _with_setups(backward, times[:, :, ::-1], as_earlier, as_later)
    return Line(
        forward=forward,
        backward=backward,
        pattern=np.array([patterns.setdefault(row.tobytes(), len(patterns)) for row in reach]),
        shift=_shift(reach),
        ceiling=int(np.iinfo(dtype).max),
    )


def _lane_type(instance: Instance, timing: Timing, delivery: int) -> type[np.integer]:
    length = schedule_of(instance, timing, np.arange(instance.num_jobs)).completion.max()
    likely = _HEADROOM * length + instance.release.max() + delivery
    if max(likely, instance.num_jobs) < np.iinfo(np.uint16).max:
        return np.uint16
    return np.int32 if instance.horizon + delivery < np.iinfo(np.int32).max else np.int64


def _passage(enter: LaneArray, leave: LaneArray, reach: LaneArray, dtype: DTypeLike) -> Passage:
    return Passage(
        enter.astype(dtype, order="C"),
        leave.astype(dtype, order="C"),
        reach.astype(np.int32, order="C"),
        None,
        *np.zeros((2, len(enter) + 1), np.int64),
    )


def _with_setups(passage: Passage, times: LaneArray, own: IntArray, other: IntArray) -> Passage:
    """`times` is by a job's `own` kind, the `other` job's kind, and stage."""
    _, kinds, stages = times.shape
    # A job's rows must fill a vector, to be transposed.
    times = np.pad(times, ((0, 0), (0, max(0, -(-LANES // stages) - kinds)), (0, 0)))
    rows = np.ascontiguousarray(times).reshape(-1, stages)
    return passage._replace(setups=rows, setup_row=own * times.shape[1], kind=other)


def _mirrored(reach: IntArray) -> IntArray:
    """For each stage from the last, the earliest stage that reaches it, counted from the last."""
    jobs, stages = reach.shape
    base = stages * np.arange(jobs)[:, None]
    earliest = np.searchsorted((reach + base).ravel(), base + np.arange(stages)) - base
    return stages - 1 - earliest[:, ::-1]


def _shift(reach: IntArray) -> int:
    stage = np.arange(reach.shape[1])
    fitting = (by for by in (0, 1) if (reach == np.minimum(stage + by, stage[-1])).all())
    return next(fitting, IRREGULAR)
