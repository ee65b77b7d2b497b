"""Bounds on the total completion, the total tardiness and the tardy jobs.

Each job costs what it would if it were alone. A pool then delays the jobs that share it. It is
relaxed to one machine that is as fast as all its units together, and that may interrupt a job.
"""

from collections.abc import Callable, Iterator
from heapq import heappop, heappush, heappushpop, heapreplace
from typing import NamedTuple

import numpy as np

from blockshop.instances.arrays import NEVER, BoolArray, IntArray
from blockshop.instances.instance import Instance
from blockshop.proofs.heads_and_tails import earliest_times, route_tails
from blockshop.proofs.relaxations import Pool, pools
from blockshop.schedules.objectives import Objective, score

_MOST_WEIGHT_LEVELS = 4
_MOST_POOLS, _MOST_JOBS_IN_POOLS = 40, 20_000  # after the first pool


class _Jobs(NamedTuple):
    """The jobs of a pool. One that leaves it after its `deadline` costs more than when alone."""

    head: IntArray
    work: IntArray
    deadline: IntArray
    weight: IntArray

    def among(self, wanted: BoolArray) -> "_Jobs":
        return _Jobs(*(each[wanted] for each in self))


def sum_bounds(instance: Instance, objective: Objective) -> Iterator[int]:
    """A bound on the `objective`, one of the three sums, from each busy pool of `instance`."""
    completion = earliest_times(instance.inner).end[instance.last_step]
    alone, tail = score(instance, completion)[objective], route_tails(instance.inner)
    due, counts = completion, instance.weight > 0
    if objective.needs_due_dates:
        due, counts = np.maximum(instance.due, completion), counts & instance.has_due
    if objective is Objective.TARDY_JOBS:
        counts &= completion <= instance.due
    seen = 0
    for pool in pools(instance.inner)[:_MOST_POOLS]:
        pool = pool.among(counts[instance.job_of[pool.steps]])
        if not len(pool.steps) or seen > _MOST_JOBS_IN_POOLS:
            continue
        jobs = _jobs_of(instance, pool, due, tail)
        seen += len(jobs.head)
        if objective is Objective.TARDY_JOBS:
            yield alone + _by_weight_level(jobs, pool.capacity, _fewest_late)
        else:
            yield alone + _by_weight_level(jobs, pool.capacity, _least_tardiness)
            yield alone + _least_weighted_lateness(jobs, pool.capacity)


def _jobs_of(instance: Instance, pool: Pool, due: IntArray, tail: IntArray) -> _Jobs:
    """Each job's steps in the pool, as one piece of work."""
    jobs, first = np.unique(instance.job_of[pool.steps], return_index=True)
    deadline = due[jobs] + np.maximum.reduceat(pool.blocked - tail[pool.steps], first)
    head, work = np.minimum.reduceat(pool.head, first), np.add.reduceat(pool.work, first)
    return _Jobs(head, work, deadline, instance.weight[jobs])


def _by_weight_level(jobs: _Jobs, speed: int, unweighted: Callable[[_Jobs, int], int]) -> int:
    """A weighted sum is a sum of unweighted ones, each over the jobs from some weight up."""
    levels = np.unique(jobs.weight)
    levels = levels[:: -(-len(levels) // _MOST_WEIGHT_LEVELS)]
    steps = zip(levels.tolist(), np.diff(levels, prepend=0).tolist(), strict=True)
    return sum(rise * unweighted(jobs.among(jobs.weight >= level), speed) for level, rise in steps)


def _least_tardiness(jobs: _Jobs, speed: int) -> int:
    """Serving the job with the least work left makes every k-th end as early as it can be
    (Schrage 1968). Those ends do best against the deadlines in rising order (Chu 1992)."""
    arrivals = sorted(zip(jobs.head.tolist(), jobs.work.tolist(), strict=True))
    left: list[int] = []
    ends, time = [], arrivals[0][0] * speed  # in units of work
    for head, work in [*arrivals, (NEVER, 0)]:
        arrival = head * speed
        while left and time + left[0] <= arrival:
            time += heappop(left)
            ends.append(-(-time // speed))
        if left:
            heapreplace(left, left[0] - (arrival - time))
        time = arrival
        heappush(left, work)
    return int(np.maximum(ends - np.sort(jobs.deadline), 0).sum())


def _least_weighted_lateness(jobs: _Jobs, speed: int) -> int:
    """Smith's (1956) ratio rule, with every job released as early as the first."""
    work, weight = jobs.work.tolist(), jobs.weight.tolist()
    # Whole numbers this fine rank the ratios exactly, which floats would not.
    fineness = max(weight) ** 2
    order = sorted(range(len(work)), key=lambda job: work[job] * fineness // weight[job])
    ends = jobs.head.min() + jobs.work[order].cumsum() // speed
    return int((ends - jobs.deadline[order]).astype(object) @ jobs.weight[order].astype(object))


def _fewest_late(jobs: _Jobs, speed: int) -> int:
    """Moore's (1968) rule, with every job released as early as the first."""
    begin, total, late = int(jobs.head.min()), 0, 0
    on_time: list[int] = []  # negated work, so that the longest job is on top
    for deadline, work in sorted(zip(jobs.deadline.tolist(), jobs.work.tolist(), strict=True)):
        total += work
        if total <= (deadline - begin) * speed:
            heappush(on_time, -work)
        else:
            total += heappushpop(on_time, -work)
            late += 1
    return late
