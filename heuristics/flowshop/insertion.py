"""Taillard's O(nm) best insertion, for every rule and for sixteen blocks of jobs at once."""

from typing import NamedTuple

from blockshop.heuristics.flowshop.lanes import (
    LaneArray,
    Lanes,
    as_int,
    at_most,
    both,
    choose,
    lane_array,
    load,
    smaller,
    spread,
    store,
)
from blockshop.heuristics.flowshop.line import Line, clear, longest_through, pass_job, pass_one
from blockshop.heuristics.kernels.compiling import inline, inner
from blockshop.instances.instance import IntArray

LONGEST_BLOCK = 5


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
    )


@inner
def try_blocks(line: Line, trials: Trials, order: IntArray, lanes: int, length: int) -> None:
    """Fill `cost` and `least` for the first `lanes` origins, whose jobs must agree in pattern."""
    forward, shift, heads, tails = line.forward, line.shift, trials.heads, trials.tails
    size, first = len(order), as_int(trials.origin[0, 0])
    _load_blocks(line, trials, order, lanes, length)
    clear(tails[size])
    for gap in range(size - 1, -1, -1):
        absent = _covers(trials.origin, length - 1, gap)
        pass_one(line.backward, shift, order[gap], tails[gap + 1], tails[gap], absent)

    clear(heads)
    nowhere, least = spread(heads, 0), spread(heads, line.ceiling)
    for gap in range(size + 1):
        free, final = heads, length - 1
        for index in range(final):
            enter, leave = trials.enter[index], trials.leave[index]
            reach = forward.reach[order[first + index]]
            pass_job(enter, leave, reach, shift, free, trials.inside, nowhere)
            free = trials.inside
        enter, leave = trials.enter[final], trials.leave[final]
        reach = forward.reach[order[first + final]]
        cost = longest_through(enter, leave, reach, shift, free, tails[gap], trials.inside)
        store(trials.cost, gap, cost)
        least = choose(_covers(trials.origin, length, gap), least, smaller(least, cost))
        if gap < size:
            pass_one(forward, shift, order[gap], heads, heads, _covers(trials.origin, final, gap))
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
        if trials.cost[gap, 0] < trials.cost[best, 0]:
            best = gap
    move_block(order, origin, as_int(1), best)
    return as_int(trials.cost[best, 0])
