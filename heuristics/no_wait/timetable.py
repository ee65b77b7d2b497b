"""Rigid jobs: each is one node, and each pair has a few gaps in which its starts may differ.

The best insertion of a job takes polynomial time (Bürgy and Gröflin 2013). For a fixed start of
the new job, pushing the others as little as possible has one least solution.
"""

from typing import NamedTuple

from blockshop.heuristics.kernels.compiling import inline, inner
from blockshop.heuristics.kernels.costs import CostModel, completion_cost
from blockshop.instances.arrays import IntArray

FAR = 2**60


class Gaps(NamedTuple):
    """`start[b] - start[a]` must lie in one gap of pair `a * jobs + b`. Gaps rise, and the first
    and last of each pair are unbounded."""

    first: IntArray  # per pair, and one past the end
    low: IntArray
    high: IntArray


class Timetable(NamedTuple):
    """Arrays without a remark are by place in `placed`, so that their loops run in vector lanes."""

    gaps: Gaps
    release: IntArray  # per job
    finish: IntArray  # per job: from its start to its completion, with any delivery
    lag: IntArray  # by jobs [a, b]: b starts at least this long after a
    path: IntArray  # the longest paths over those lags
    placed: IntArray  # the jobs that are in, then those that wait
    start: IntArray
    tail: IntArray
    pushed: IntArray  # the starts in a trial
    gap: IntArray  # each job's gap with the new one in a trial
    best_gap: IntArray
    completion: IntArray  # per job


@inner
def find_paths(table: Timetable, count: int) -> None:
    """Time the first `count` jobs from their lags (Floyd and Warshall)."""
    path, placed = table.path, table.placed
    for one in range(count):
        for other in range(count):
            path[one, other] = table.lag[placed[one], placed[other]]
        path[one, one] = 0
    for via in range(count):
        _relax_through(path, via, count)
    _time_jobs(table, count)


@inline
def _relax_through(path: IntArray, via: int, count: int) -> None:
    for one in range(count):
        lead = path[one, via]
        if one != via and lead > -FAR // 2:
            for other in range(count):
                path[one, other] = max(path[one, other], lead + path[via, other])


@inline
def _time_jobs(table: Timetable, count: int) -> None:
    for one in range(count):
        table.start[one], table.pushed[one] = 0, table.finish[table.placed[one]]
    for one in range(count):
        release, tail = table.release[table.placed[one]], 0
        for other in range(count):
            table.start[other] = max(table.start[other], release + table.path[one, other])
            tail = max(tail, table.path[one, other] + table.pushed[other])
        table.tail[one] = tail


@inner
def cost_of(table: Timetable, model: CostModel | None, start: IntArray, count: int) -> float:
    """Jobs that are out count at their earliest."""
    longest = 0
    for index in range(len(table.placed)):
        job = table.placed[index]
        begin = start[index] if index < count else table.release[job]
        table.completion[job] = begin + table.finish[job]
        longest = max(longest, table.completion[job])
    return float(longest) if model is None else completion_cost(model, table.completion)


@inner
def insert_next(table: Timetable, model: CostModel | None, count: int, bound: float) -> bool:
    """Insert job `placed[count]` at its best start, if its value is below `bound`.

    The value is the longest path through the job, or with a `model` the whole cost. The job starts
    at its release, or as soon as one gap with one other job allows.
    """
    gaps, job = table.gaps, table.placed[count]
    best = _improve(table, model, count, table.release[job], 0, bound)
    for anchor in range(count):
        pair = table.placed[anchor] * len(table.placed) + job
        for gap in range(gaps.first[pair] + 1, gaps.first[pair + 1]):
            start = table.start[anchor] + gaps.low[gap]
            if start > table.release[job]:
                best = _improve(table, model, count, start, anchor, best)
    if best < bound:
        _link(table, count)
    return best < bound


@inline
def _improve(
    table: Timetable, model: CostModel | None, count: int, start: int, anchor: int, best: float
) -> float:
    longest = _try_start(table, count, start, anchor, int(best) + 1 if model is None else FAR)
    if longest == FAR:
        return best
    cost = float(longest) if model is None else cost_of(table, model, table.pushed, count + 1)
    if cost < best:
        for other in range(count):
            table.best_gap[other] = table.gap[other]
    return min(cost, best)


@inline
def _try_start(table: Timetable, count: int, start: int, anchor: int, bound: int) -> int:
    """Push the placed jobs clear of the new one; return the longest path through it, or FAR."""
    gaps, pushed, job = table.gaps, table.pushed, table.placed[count]
    longest = start + table.finish[job]
    for other in range(count):
        pushed[other], table.gap[other] = table.start[other], -1
    pushed[count] = start
    # Most starts fail on a job near their anchor, so look there first.
    other, clear = max(anchor - 1, 0), 0
    while clear < count and longest < bound:
        gap = table.gap[other]
        if gap < 0:
            pair = table.placed[other] * len(table.placed) + job
            gap = gaps.first[pair]
            gap = gap if start - pushed[other] <= gaps.high[gap] else gaps.first[pair + 1] - 1
        while gaps.low[gap] > start - pushed[other]:
            gap -= 1
        table.gap[other], earliest = gap, start - gaps.high[gap]
        longest = max(longest, earliest + table.tail[other])
        if earliest > pushed[other] and longest < bound:
            for later in range(count):
                pushed[later] = max(pushed[later], earliest + table.path[other, later])
            clear = 0
        other, clear = other + 1 if other + 1 < count else 0, clear + 1
    return longest if longest < bound else FAR


@inline
def _link(table: Timetable, new: int) -> None:
    """Fix the best gaps as lags, and extend the paths to the new job."""
    gaps, path, job = table.gaps, table.path, table.placed[new]
    for index in range(new):
        other, gap = table.placed[index], table.best_gap[index]
        table.lag[other, job], table.lag[job, other] = gaps.low[gap], -gaps.high[gap]
        table.pushed[index], path[new, index] = gaps.low[gap], -FAR
    for one in range(new):
        out, into = table.lag[job, table.placed[one]], -FAR
        for other in range(new):
            path[new, other] = max(path[new, other], out + path[one, other])
            into = max(into, path[one, other] + table.pushed[other])
        path[one, new] = into
    path[new, new] = 0
    _relax_through(path, new, new)
    _time_jobs(table, new + 1)
