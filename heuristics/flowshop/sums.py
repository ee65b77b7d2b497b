"""Improving a job order for goals that depend on every job's completion.

Tails do not help here, so each lane times the rest of the order for one position of the moved job.
"""

from typing import NamedTuple

import numpy as np

from blockshop.heuristics.flowshop.insertion import move_block
from blockshop.heuristics.flowshop.lanes import (
    LANES,
    LaneArray,
    choose,
    differs,
    equals,
    lane_array,
    load,
    spread,
    store,
)
from blockshop.heuristics.flowshop.line import Line
from blockshop.heuristics.flowshop.recurrence import (
    clear,
    job_at,
    pass_one,
    rows_after,
)
from blockshop.heuristics.kernels.compiling import inline, inner
from blockshop.heuristics.kernels.costs import CostModel, completion_cost, cost_model
from blockshop.heuristics.kernels.randomness import RandomState, random_below, shuffle
from blockshop.heuristics.kernels.records import as_int
from blockshop.instances.arrays import IntArray
from blockshop.instances.instance import Instance
from blockshop.schedules.goal import Goal

# One move looks at this many positions, and a descent at so many steps of the recurrence.
_SPAN = 4 * LANES
_MOST_STEPS = 4_000_000


class Sums(NamedTuple):
    """The cost model, and room to time sixteen orders."""

    model: CostModel
    lane: LaneArray  # one row: each lane's number
    shared: LaneArray  # by stage: the machines after the jobs that all lanes have in common
    free: LaneArray  # by stage
    ends: LaneArray  # by job
    completion: IntArray  # by job, of one lane


def sums_for(instance: Instance, goal: Goal, line: Line) -> Sums:
    """Empty `Sums` for `goal` on the `line` of `instance`."""
    (jobs, stages), dtype = line.forward.enter.shape, line.forward.enter.dtype
    return Sums(
        model=cost_model(instance, goal),
        lane=np.arange(LANES, dtype=dtype).reshape(1, LANES),
        shared=lane_array(stages, dtype=dtype),
        free=lane_array(stages, dtype=dtype),
        ends=lane_array(jobs, dtype=dtype),
        completion=np.zeros(jobs, dtype=np.int64),
    )


@inner
def perturb_and_descend(
    line: Line, sums: Sums, order: IntArray, origins: IntArray, random: RandomState, moves: int
) -> float:
    """Exchange some jobs at random, then move each to its best position while that helps."""
    jobs = len(order)
    for _ in range(moves):
        one = random_below(random, jobs)
        other = _span_around(one, jobs, LANES) + random_below(random, min(jobs, LANES))
        order[one], order[other] = order[other], order[one]
    for job in range(jobs):
        origins[job] = job
    shuffle(random, origins, jobs)
    cost, stalled = np.inf, 0
    for turn in range(max(2, _MOST_STEPS // (4 * line.forward.enter.size))):
        origin = origins[turn % jobs]
        first = _span_around(origin, jobs, _SPAN)
        if random_below(random, 8) == 0:
            first = _span_around(random_below(random, jobs), jobs, _SPAN)
        reached = reinsert_by_sum(line, sums, order, origin, first, cost, random)
        stalled = 0 if reached < cost else stalled + 1
        cost = reached
        if stalled >= jobs:
            break
    return cost


@inline
def _span_around(position: int, jobs: int, span: int) -> int:
    return max(0, min(position - span // 2, jobs - span))


@inner
def reinsert_by_sum(
    line: Line,
    sums: Sums,
    order: IntArray,
    origin: int,
    first: int,
    cost: float,
    random: RandomState,
) -> float:
    """Move a job to its best position in the span from `first`, unless that exceeds `cost`."""
    jobs, one = len(order), as_int(1)
    move_block(order, origin, one, jobs)
    clear(sums.shared)
    chosen, ties, passed, nowhere = origin, 0, 0, spread(sums.lane, 0)
    for begin in range(first, min(jobs, first + _SPAN), LANES):
        for position in range(passed, begin):
            job, previous = order[position], job_at(order, position - 1)
            rows = rows_after(line.forward, job, previous, previous, nowhere)
            pass_one(line.forward, line.shift, job, rows, sums.shared, sums.shared, nowhere)
            store(sums.ends, job, load(sums.shared, len(sums.shared) - 1))
        passed = begin
        _time_positions(line, sums, order, begin)
        for lane in range(min(LANES, jobs - begin)):
            for job in range(jobs):
                sums.completion[job] = sums.ends[job, lane]
            found = completion_cost(sums.model, sums.completion)
            if found <= cost:
                ties = 1 if found < cost else ties + 1
                if random_below(random, ties) == 0:
                    chosen, cost = begin + lane, found
    move_block(order, jobs - 1, one, chosen)
    return cost


@inline
def _time_positions(line: Line, sums: Sums, order: IntArray, begin: int) -> None:
    """Fill `ends`, with the order's last job at position `begin` + lane."""
    free, last, moved = sums.free, len(sums.free) - 1, order[-1]
    lane, nowhere = load(sums.lane, 0), spread(free, 0)
    for stage in range(len(free)):
        store(free, stage, load(sums.shared, stage))
    for position in range(begin, len(order)):
        previous, here = job_at(order, position - 1), equals(lane, spread(free, position - begin))
        if position < begin + LANES:
            elsewhere = differs(lane, spread(free, position - begin))
            rows = rows_after(line.forward, moved, previous, previous, nowhere)
            pass_one(line.forward, line.shift, moved, rows, free, free, elsewhere)
            store(sums.ends, moved, choose(elsewhere, load(sums.ends, moved), load(free, last)))
        if position < len(order) - 1:
            rows = rows_after(line.forward, order[position], previous, moved, here)
            pass_one(line.forward, line.shift, order[position], rows, free, free, nowhere)
            store(sums.ends, order[position], load(free, last))
