"""Rigid jobs: each is one node, and each pair has a few gaps in which its starts may differ.

The best insertion of a job takes polynomial time (Bürgy and Gröflin 2013). For a fixed start of
the new job, pushing the others as little as possible has one least solution.
"""

from typing import NamedTuple

from blockshop.heuristics.compiling import inline, inner
from blockshop.heuristics.costs import CostModel, completion_cost
from blockshop.heuristics.randomness import RandomState, random_share
from blockshop.instances.instance import IntArray

FAR = 2**60


class Gaps(NamedTuple):
    """`start[b] - start[a]` must lie in one gap of pair `a * jobs + b`. Gaps rise, and the first
    and last of each pair are unbounded."""

    first: IntArray  # per pair, and one past the end
    low: IntArray
    high: IntArray


class Timetable(NamedTuple):
    gaps: Gaps
    release: IntArray
    finish: IntArray  # per job: from its start to its completion, with any delivery
    lag: IntArray  # [a, b]: job b starts at least this long after job a
    placed: IntArray  # the jobs that are in, roughly by start
    start: IntArray  # per job
    latest: IntArray  # per job: minus the longest path from its start
    pushed: IntArray  # per job: its start in the trial
    gap: IntArray  # per job: its gap with the new job in the trial
    best_gap: IntArray
    starts: IntArray  # those worth trying for the new job
    queue: IntArray
    queued: IntArray
    completion: IntArray
    random: RandomState


@inner
def retime(table: Timetable, count: int) -> None:
    """Give the placed jobs their earliest starts, and sort them by those."""
    placed, start = table.placed, table.start
    for index in range(count):
        start[placed[index]] = table.release[placed[index]]
    changed = True
    while changed:
        changed = False
        for index in range(count):
            job = placed[index]
            earliest = start[job]
            for other in range(count):
                earliest = max(earliest, start[placed[other]] + table.lag[placed[other], job])
            changed |= earliest > start[job]
            start[job] = earliest
    for index in range(1, count):
        job, place = placed[index], index
        while place and start[placed[place - 1]] > start[job]:
            placed[place] = placed[place - 1]
            place -= 1
        placed[place] = job


@inner
def _find_tails(table: Timetable, count: int) -> None:
    placed, latest = table.placed, table.latest
    for index in range(count):
        latest[placed[index]] = -table.finish[placed[index]]
    changed = True
    while changed:
        changed = False
        for index in range(count - 1, -1, -1):
            job = placed[index]
            limit = latest[job]
            for other in range(count):
                limit = min(limit, latest[placed[other]] - table.lag[job, placed[other]])
            changed |= limit < latest[job]
            latest[job] = limit


@inner
def cost_of(table: Timetable, model: CostModel | None, start: IntArray, count: int) -> float:
    """Jobs that are out count at their earliest."""
    if model is None:
        longest = 0
        for index in range(count):
            longest = max(longest, start[table.placed[index]] + table.finish[table.placed[index]])
        return float(longest)
    for index in range(len(table.placed)):
        job = table.placed[index]
        table.completion[job] = (start[job] if index < count else table.release[job]) + table.finish[job]
    return completion_cost(model, table.completion)


@inner
def insert_next(
    table: Timetable, model: CostModel | None, count: int, bound: float, blink: float
) -> bool:
    """Insert job `placed[count]` at its best start, if its value is below `bound`.

    The value is the longest path through the job, or with a `model` the whole cost.
    """
    gaps, job, found = table.gaps, table.placed[count], False
    _find_tails(table, count)
    for index in range(_list_starts(table, count)):
        if random_share(table.random) < blink:
            continue
        limit = int(bound) + 1 if model is None else FAR
        longest = _try_start(table, count, table.starts[index], limit)
        if longest < FAR:
            cost = float(longest) if model is None else cost_of(table, model, table.pushed, count + 1)
            if cost < bound:
                bound, found = cost, True
                for other in range(count):
                    table.best_gap[other] = table.gap[table.placed[other]]
    if found:
        for index in range(count):
            other, gap = table.placed[index], table.best_gap[index]
            table.lag[other, job], table.lag[job, other] = gaps.low[gap], -gaps.high[gap]
    return found


@inline
def _list_starts(table: Timetable, count: int) -> int:
    """The new job starts at its release, or as soon as a gap with one other job allows."""
    gaps, job, listed = table.gaps, table.placed[count], 1
    table.starts[0] = table.release[job]
    for index in range(count):
        other = table.placed[index]
        pair = other * len(table.placed) + job
        for gap in range(gaps.first[pair] + 1, gaps.first[pair + 1]):
            table.starts[listed] = table.start[other] + gaps.low[gap]
            listed += table.starts[listed] > table.release[job]
    return listed


@inline
def _try_start(table: Timetable, count: int, start: int, bound: int) -> int:
    """Push the placed jobs clear of the new one; return the longest path through it, or FAR."""
    gaps, placed, pushed, queue = table.gaps, table.placed, table.pushed, table.queue
    job, jobs = placed[count], len(placed)
    longest, waiting = start + table.finish[job], 0
    if longest >= bound:
        return FAR
    pushed[job] = start
    for index in range(count):
        other = placed[index]
        pushed[other], table.queued[other] = table.start[other], 0
        table.gap[other] = gaps.first[other * jobs + job + 1] - 1
        longest = max(longest, _clear(table, other, start))
        if longest >= bound:
            return FAR
        if pushed[other] > table.start[other]:
            queue[waiting], table.queued[other] = other, 1
            waiting += 1
    taken = 0
    while taken < waiting:
        pusher = queue[taken % jobs]
        table.queued[pusher] = 0
        taken += 1
        for index in range(count):
            other = placed[index]
            if pushed[pusher] + table.lag[pusher, other] > pushed[other]:
                pushed[other] = pushed[pusher] + table.lag[pusher, other]
                longest = max(longest, _clear(table, other, start))
                if longest >= bound:
                    return FAR
                if not table.queued[other]:
                    queue[waiting % jobs], table.queued[other] = other, 1
                    waiting += 1
    return longest


@inline
def _clear(table: Timetable, other: int, start: int) -> int:
    """Push one job into its next gap with the new job; return the longest path that this makes."""
    gaps, gap = table.gaps, table.gap[other]
    while gaps.low[gap] > start - table.pushed[other]:
        gap -= 1
    table.gap[other] = gap
    table.pushed[other] = max(table.pushed[other], start - gaps.high[gap])
    return int(start - gaps.high[gap] - table.latest[other])
