"""A flow shop in vector lanes, seen from its start and from its end.

The recurrence is that of `timing`. Stages are the machines, plus one in front if there are release
times and one behind if there are delivery times, so that neither needs code of its own.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray

from blockshop.heuristics.flowshop.lanes import (
    LaneArray,
    Lanes,
    choose,
    larger,
    load,
    minus,
    plus,
    spread,
    store,
)
from blockshop.heuristics.flowshop.timing import Timing, schedule_of
from blockshop.heuristics.kernels.compiling import inline
from blockshop.instances.instance import Instance, IntArray

# 16-bit lanes must hold this multiple of an arbitrary order's length; worse orders only saturate.
_HEADROOM = 1.25
IRREGULAR = -1


class Passage(NamedTuple):
    """By job and stage, as in `Timing`. `reach` never falls along a route."""

    enter: NDArray[np.integer]
    leave: NDArray[np.integer]
    reach: NDArray[np.int32]

    def widened(self) -> "Passage":
        """With times that cannot overflow, for `append_job`."""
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
    enter, leave, reach = timing.enter, timing.leave, np.maximum.accumulate(timing.reach, axis=1)
    if instance.release.any():
        enter, leave, reach = (np.pad(each, ((0, 0), (1, 0))) for each in (enter, leave, reach + 1))
    if deliveries is not None and deliveries.any():
        delivered = leave[:, -1] + deliveries
        enter, leave = np.column_stack((enter, delivered)), np.column_stack((leave, delivered))
        reach = np.column_stack((reach, reach[:, -1] + 1))
    dtype = _lane_type(instance, timing, 0 if deliveries is None else int(deliveries.max()))
    end = leave[:, -1:]
    patterns: dict[bytes, int] = {}
    return Line(
        forward=_passage(enter, leave, reach, dtype),
        backward=_passage(end - leave[:, ::-1], end - enter[:, ::-1], _mirrored(reach), dtype),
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
    )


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


@inline
def pass_job(
    enter: LaneArray,
    leave: LaneArray,
    reach: NDArray[np.int32],
    shift: int,
    free: LaneArray,
    freed: LaneArray,
    absent: Lanes,
) -> None:
    """`append_job` in all lanes but the `absent` ones. The job may be one or one per lane."""
    last = len(reach) - 1
    delay = larger(spread(free, 0), minus(load(free, 0), load(enter, 0)))
    if shift != IRREGULAR:
        for stage in range(last):
            delay = larger(delay, minus(load(free, stage + shift), load(enter, stage + shift)))
            store(freed, stage, choose(absent, load(free, stage), plus(delay, load(leave, stage))))
        delay = larger(delay, minus(load(free, last), load(enter, last)))
        store(freed, last, choose(absent, load(free, last), plus(delay, load(leave, last))))
        return
    for stage in range(last + 1):
        delay = larger(delay, minus(load(free, stage), load(enter, stage)))
        store(freed, stage, choose(absent, load(free, stage), delay))
    for stage in range(last + 1):
        leaving = plus(load(freed, reach[stage]), load(leave, stage))
        store(freed, stage, choose(absent, load(freed, stage), leaving))


@inline
def longest_through(
    enter: LaneArray,
    leave: LaneArray,
    reach: NDArray[np.int32],
    shift: int,
    free: LaneArray,
    tails: LaneArray,
    delays: LaneArray,
) -> Lanes:
    """The cost with the job between machines that are `free` and the mirrored `tails`.

    `delays` is room to work in, and may be the same array as `free`.
    """
    last = len(reach) - 1
    longest = spread(free, 0)
    delay = larger(longest, minus(load(free, 0), load(enter, 0)))
    if shift != IRREGULAR:
        for stage in range(last):
            delay = larger(delay, minus(load(free, stage + shift), load(enter, stage + shift)))
            freed = plus(delay, load(leave, stage))
            longest = larger(longest, plus(freed, load(tails, last - stage)))
        delay = larger(delay, minus(load(free, last), load(enter, last)))
        return larger(longest, plus(plus(delay, load(leave, last)), load(tails, 0)))
    for stage in range(last + 1):
        delay = larger(delay, minus(load(free, stage), load(enter, stage)))
        store(delays, stage, delay)
    for stage in range(last + 1):
        freed = plus(load(delays, reach[stage]), load(leave, stage))
        longest = larger(longest, plus(freed, load(tails, last - stage)))
    return longest


@inline
def pass_one(
    passage: Passage, shift: int, job: int, free: LaneArray, freed: LaneArray, absent: Lanes
) -> None:
    """`pass_job` with the same job in all lanes."""
    pass_job(passage.enter[job], passage.leave[job], passage.reach[job], shift, free, freed, absent)


@inline
def clear(rows: LaneArray) -> None:
    """Set all `rows` to 0."""
    for row in range(len(rows)):
        store(rows, row, spread(rows, 0))
