"""The recurrence of `timing` in vector lanes: one job passes the line in sixteen orders at once."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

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
from blockshop.heuristics.flowshop.line import IRREGULAR, NO_JOB, Passage
from blockshop.heuristics.kernels.compiling import inline
from blockshop.heuristics.kernels.records import as_int
from blockshop.instances.arrays import IntArray


class SetupRows(NamedTuple):
    """The rows of a table of set-ups that apply: `other` in the lanes of `mask`, else `usual`."""

    usual: int
    other: int
    mask: Lanes


@inline
def job_at(order: IntArray, position: int) -> int:
    """The job at this `position` of `order`, or NO_JOB beyond its ends."""
    return order[position] if 0 <= position < len(order) else NO_JOB


@inline
def rows_after(passage: Passage, job: int, usual: int, other: int, mask: Lanes) -> SetupRows:
    """The rows of `passage.setups` for `job` after job `usual`, or `other` in the `mask` lanes."""
    first = passage.setup_row[job]
    return SetupRows(first + passage.kind[usual], first + passage.kind[other], mask)


@inline
def _set_up(free: LaneArray, setups: LaneArray | None, rows: SetupRows, stage: int) -> Lanes:
    """When a stage is free and set up. A row of `setups` may hold one time per lane, or for all."""
    if setups is None:
        return load(free, stage)
    setup = choose(rows.mask, load(setups[rows.other], stage), load(setups[rows.usual], stage))
    return plus(load(free, stage), setup)


@inline
def pass_job(
    enter: LaneArray,
    leave: LaneArray,
    reach: NDArray[np.int32],
    shift: int,
    setups: LaneArray | None,
    rows: SetupRows,
    free: LaneArray,
    freed: LaneArray,
    absent: Lanes,
) -> None:
    """`append_job` in all lanes but the `absent` ones. The job may be one or one per lane."""
    last, delay = len(reach) - 1, spread(free, 0)
    if shift != IRREGULAR:
        delay = larger(delay, minus(_set_up(free, setups, rows, as_int(0)), load(enter, 0)))
        for stage in range(last):
            ready = _set_up(free, setups, rows, stage + shift)
            delay = larger(delay, minus(ready, load(enter, stage + shift)))
            store(freed, stage, choose(absent, load(free, stage), plus(delay, load(leave, stage))))
        delay = larger(delay, minus(_set_up(free, setups, rows, last), load(enter, last)))
        store(freed, last, choose(absent, load(free, last), plus(delay, load(leave, last))))
        return
    for stage in range(last + 1):
        delay = larger(delay, minus(_set_up(free, setups, rows, stage), load(enter, stage)))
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
    setups: LaneArray | None,
    rows: SetupRows,
    free: LaneArray,
    next_setups: LaneArray | None,
    next_rows: SetupRows,
    tails: LaneArray,
    delays: LaneArray,
) -> Lanes:
    """The cost with the job between machines that are `free` and the mirrored `tails`.

    `next_setups` lie between the job and the tails, and are mirrored too. `delays` is room to work
    in, and may be the same array as `free`.
    """
    last, longest = len(reach) - 1, spread(free, 0)
    delay = larger(longest, minus(_set_up(free, setups, rows, as_int(0)), load(enter, 0)))
    if shift != IRREGULAR:
        for stage in range(last):
            ready = _set_up(free, setups, rows, stage + shift)
            delay = larger(delay, minus(ready, load(enter, stage + shift)))
            tail = _set_up(tails, next_setups, next_rows, last - stage)
            longest = larger(longest, plus(plus(delay, load(leave, stage)), tail))
        delay = larger(delay, minus(_set_up(free, setups, rows, last), load(enter, last)))
        tail = _set_up(tails, next_setups, next_rows, as_int(0))
        return larger(longest, plus(plus(delay, load(leave, last)), tail))
    for stage in range(last + 1):
        delay = larger(delay, minus(_set_up(free, setups, rows, stage), load(enter, stage)))
        store(delays, stage, delay)
    for stage in range(last + 1):
        freed = plus(load(delays, reach[stage]), load(leave, stage))
        longest = larger(longest, plus(freed, _set_up(tails, next_setups, next_rows, last - stage)))
    return longest


@inline
def pass_one(
    passage: Passage,
    shift: int,
    job: int,
    rows: SetupRows,
    free: LaneArray,
    freed: LaneArray,
    absent: Lanes,
) -> None:
    """`pass_job` with the same job in all lanes."""
    enter, leave, reach = passage.enter[job], passage.leave[job], passage.reach[job]
    pass_job(enter, leave, reach, shift, passage.setups, rows, free, freed, absent)


@inline
def clear(rows: LaneArray) -> None:
    """Set all `rows` to 0."""
    for row in range(len(rows)):
        store(rows, row, spread(rows, 0))
