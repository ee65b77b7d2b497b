"""Taillard's O(nm) best insertion, for every rule and for sixteen blocks of jobs at once."""

from typing import NamedTuple

import numpy as np

from blockshop.heuristics.flowshop.lanes import (
    LANES,
    LaneArray,
    Lanes,
    at_most,
    both,
    choose,
    equals,
    lane_array,
    load,
    smaller,
    spread,
    store,
    transpose,
)
from blockshop.heuristics.flowshop.line import Line, Passage
from blockshop.heuristics.flowshop.recurrence import (
    SetupRows,
    clear,
    job_at,
    longest_through,
    pass_job,
    pass_one,
    rows_after,
)
from blockshop.heuristics.kernels.compiling import inline, inner
from blockshop.heuristics.kernels.records import as_int
from blockshop.instances.arrays import IntArray

LONGEST_BLOCK = 5


class BlockSetups(NamedTuple):
    """The set-ups of each lane's block; the arrays are None if the shop has none."""

    before: LaneArray | None  # by the kind of the job before the block, and stage
    after: LaneArray | None  # by the kind of the job after it, and mirrored stage
    inside: LaneArray | None  # by job of the block, and stage
    starts: IntArray  # by lane: where its job's set-ups begin in a passage's table


class Trials(NamedTuple):
    """Each lane tries one block of neighbouring jobs in every gap; gap g is before position g."""

    origin: LaneArray  # one row: where each lane's block begins
    cost: LaneArray  # by gap
    least: LaneArray  # one row: the least cost among the gaps that change the order
    enter: LaneArray  # by job of the block and stage
    leave: LaneArray
    tails: LaneArray  # by gap and mirrored stage
    heads: LaneArray  # by stage
    inside: LaneArray  # the heads part of the way through the block
    setups: BlockSetups


def trials_for(line: Line) -> Trials:
    """Empty trials that fit `line`."""
    (jobs, stages), dtype = line.forward.enter.shape, line.forward.enter.dtype
    return Trials(
        origin=lane_array(1, dtype=dtype),
        cost=lane_array(jobs + 1, dtype=dtype),
        least=lane_array(1, dtype=dtype),
        enter=lane_array(LONGEST_BLOCK, stages, dtype=dtype),
        leave=lane_array(LONGEST_BLOCK, stages, dtype=dtype),
        tails=lane_array(jobs + 1, stages, dtype=dtype),
        heads=lane_array(stages, dtype=dtype),
        inside=lane_array(stages, dtype=dtype),
        setups=_block_setups(line),
    )


def _block_setups(line: Line) -> BlockSetups:
    def room(passage: Passage, rows: int) -> LaneArray | None:
        if passage.setups is None:
            return None
        stages = passage.enter.shape[1]
        return lane_array(max(rows, -(-LANES // stages)), stages, dtype=passage.enter.dtype)

    forward, backward = line.forward, line.backward
    return BlockSetups(
        before=room(forward, forward.kind[-1] + 1),
        after=room(backward, backward.kind[-1] + 1),
        inside=room(forward, LONGEST_BLOCK),
        starts=np.zeros(LANES, np.int64),
    )


@inner
def try_blocks(line: Line, trials: Trials, order: IntArray, lanes: int, length: int) -> None:
    """Fill `cost` and `least` for the first `lanes` origins, whose jobs must agree in pattern.

    Of the gaps that leave a block in place, only the one at its origin gets a valid cost.
    """
    forward, backward, shift = line.forward, line.backward, line.shift
    heads, tails, origin, setups = trials.heads, trials.tails, trials.origin, trials.setups
    size, first, final = len(order), as_int(origin[0, 0]), length - 1
    _load_blocks(line, trials, order, lanes, length)
    _load_setups(line, setups.before, trials, order, lanes, length)
    clear(tails[size])
    for gap in range(size - 1, -1, -1):
        # In the lane whose block follows this job, the job after the block takes its place.
        usual, other = job_at(order, gap + 1), job_at(order, gap + 1 + length)
        rows = rows_after(backward, order[gap], usual, other, _is_at(origin, gap + 1))
        absent = _covers(origin, final, gap)
        pass_one(backward, shift, order[gap], rows, tails[gap + 1], tails[gap], absent)

    clear(heads)
    nowhere, least = spread(heads, 0), spread(heads, line.ceiling)
    for gap in range(size + 1):
        previous = job_at(order, gap - 1)
        free, table, row = heads, setups.before, forward.kind[previous]
        for index in range(final):
            enter, leave = trials.enter[index], trials.leave[index]
            reach, rows = forward.reach[order[first + index]], SetupRows(row, row, nowhere)
            pass_job(enter, leave, reach, shift, table, rows, free, trials.inside, nowhere)
            free, table, row = trials.inside, setups.inside, index + 1
        usual, other = job_at(order, gap), job_at(order, gap + length)
        at_origin = _is_at(origin, gap)
        cost = longest_through(
            trials.enter[final],
            trials.leave[final],
            forward.reach[order[first + final]],
            shift,
            table,
            SetupRows(row, row, nowhere),
            free,
            setups.after,
            SetupRows(backward.kind[usual], backward.kind[other], at_origin),
            tails[gap],
            trials.inside,
        )
        store(trials.cost, gap, cost)
        least = choose(_covers(origin, length, gap), least, smaller(least, cost))
        if gap < size:
            other, behind_block = job_at(order, gap - 1 - length), _is_at(origin, gap - length)
            rows = rows_after(forward, order[gap], previous, other, behind_block)
            pass_one(forward, shift, order[gap], rows, heads, heads, _covers(origin, final, gap))
    store(trials.least, 0, least)


@inline
def _load_blocks(line: Line, trials: Trials, order: IntArray, lanes: int, length: int) -> None:
    for index in range(length):
        enter, leave = trials.enter[index], trials.leave[index]
        for lane in range(lanes):
            job = order[as_int(trials.origin[0, lane]) + index]
            for stage in range(len(enter)):
                enter[stage, lane] = line.forward.enter[job, stage]
                leave[stage, lane] = line.forward.leave[job, stage]


@inline
def _load_setups(
    line: Line, before: LaneArray | None, trials: Trials, order: IntArray, lanes: int, length: int
) -> None:
    if before is None:
        return
    forward, setups, origin = line.forward, trials.setups, trials.origin
    assert setups.after is not None and setups.inside is not None and forward.setups is not None
    _gather(forward, before, setups.starts, order, origin, lanes)
    _gather(line.backward, setups.after, setups.starts, order[length - 1 :], origin, lanes)
    for index in range(1, length):
        for lane in range(lanes):
            position = as_int(origin[0, lane]) + index
            row = forward.setup_row[order[position]] + forward.kind[order[position - 1]]
            for stage in range(before.shape[1]):
                setups.inside[index, stage, lane] = forward.setups[row, stage]


@inner
def _gather(
    passage: Passage,
    target: LaneArray,
    starts: IntArray,
    jobs: IntArray,
    origin: LaneArray,
    lanes: int,
) -> None:
    """Give each lane all set-ups of the job at its origin."""
    kinds, stages, _ = target.shape
    for lane in range(LANES):
        job = jobs[as_int(origin[0, lane if lane < lanes else 0])]
        starts[lane] = passage.setup_row[job] * stages
    for offset in range(0, kinds * stages, LANES):
        transpose(passage.setups, starts, min(offset, kinds * stages - LANES), target)


@inline
def _is_at(origin: LaneArray, position: int) -> Lanes:
    """The lanes whose origin is the position."""
    return equals(load(origin, 0), spread(origin, position))


@inline
def _covers(origin: LaneArray, extent: int, position: int) -> Lanes:
    """The lanes whose origin is the position, or at most `extent` before it."""
    lowest, highest = spread(origin, max(0, position - extent)), spread(origin, position)
    return both(at_most(lowest, load(origin, 0)), at_most(load(origin, 0), highest))


@inner
def move_block(order: IntArray, origin: int, length: int, gap: int) -> None:
    """Move the jobs from `origin` on into a gap, counted before the move."""
    for index in range(length):
        if gap < origin:
            job = order[origin + index]
            for position in range(origin + index, gap + index, -1):
                order[position] = order[position - 1]
            order[gap + index] = job
        elif gap > origin + length:
            job = order[origin]
            for position in range(origin, gap - 1):
                order[position] = order[position + 1]
            order[gap - 1] = job


@inner
def reinsert_first_best(line: Line, trials: Trials, order: IntArray, origin: int) -> int:
    """Move one job to the first of its best positions, as NEH does. Return the cost."""
    trials.origin[0, 0] = origin
    try_blocks(line, trials, order, as_int(1), as_int(1))
    best = 0
    for gap in range(len(order) + 1):
        if gap != origin + 1 and trials.cost[gap, 0] < trials.cost[best, 0]:
            best = gap
    move_block(order, origin, as_int(1), best)
    return as_int(trials.cost[best, 0])
