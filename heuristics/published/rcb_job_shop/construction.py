"""The TSS heuristic for job shops (Trabelsi, Sauvey and Sauer), for every rule and any size."""

from typing import NamedTuple

import numpy as np

from blockshop.heuristics.kernels.compiling import inline, kernel
from blockshop.heuristics.published.deadlocks import NO_JOB
from blockshop.heuristics.published.placement import (
    BLOCKED,
    PLACED,
    Placement,
    earliest_start,
    is_safe,
    new_placement,
    place,
    place_untested,
    planned_job,
    reset,
)
from blockshop.heuristics.published.rcb_job_shop.criterion import (
    HELD,
    Rating,
    criterion,
    new_rating,
    summarise,
)
from blockshop.heuristics.worker import Worker
from blockshop.instances.arrays import IntArray
from blockshop.instances.instance import Instance
from blockshop.schedules.schedule import Schedule

NO_MOVE = 2**62

# Roughly the number of machine forecasts and simulated steps that fit in a slice.
_SLICE_EFFORT = 1_000_000
_MOVE_EFFORT = 15  # trying a move costs about this many


class Construction(NamedTuple):
    """A partial schedule, and the criterion of each move from it."""

    placement: Placement
    rating: Rating
    value: IntArray  # per job: the criterion of its move, or NO_MOVE
    work: IntArray  # one cell: the durations placed


def tss(worker: Worker) -> None:
    """Build one schedule for each job that can go first. Each counts as an iteration."""
    instance = worker.instance
    state = new_construction(instance)
    for first in range(instance.num_jobs):
        is_complete = build(state, first, _SLICE_EFFORT, False)
        while not is_complete:
            if worker.stopped and worker.best:
                return
            is_complete = build(state, NO_JOB, _SLICE_EFFORT, worker.stopped)
        worker.offer(Schedule(instance, np.arange(instance.num_steps), state.placement.start))
        worker.budget.spend(1)
        if worker.stopped:
            return


def new_construction(instance: Instance) -> Construction:
    """An empty schedule of `instance`."""
    value, work = np.zeros(instance.num_jobs, dtype=np.int64), np.zeros(1, dtype=np.int64)
    return Construction(new_placement(instance), new_rating(instance), value, work)


@kernel
def build(state: Construction, first: int, effort: int, out_of_time: bool) -> bool:
    """Start anew with job `first`, or go on if that is NO_JOB. True when all steps are placed.

    It stops after about `effort` units of work. If `out_of_time`, the jobs move in turn and no
    criterion is worked out.
    """
    placement, rating, value, work = state
    steps, jobs = len(placement.start), len(value)
    if first != NO_JOB:
        reset(placement)
        reset(rating.trial)
        work[0] = 0
    job = max(first, 0)
    while placement.counters[PLACED] < steps:
        placed = placement.counters[PLACED]
        if placed > 0 and out_of_time:
            job = _next_in_turn(placement, job)
        elif placed > 0:
            if effort <= 0:
                return False
            summarise(placement, rating, work[0])
            for job in range(jobs):
                is_blocked = earliest_start(placement, job) == BLOCKED
                value[job] = NO_MOVE if is_blocked else criterion(placement, rating, job)
            effort -= (_MOVE_EFFORT + rating.counters[HELD]) * (jobs + steps // jobs)
            for _ in range(jobs):
                job = _least(value)
                if is_safe(placement, job):
                    break
                value[job] = NO_MOVE
                effort -= jobs + rating.counters[HELD] * steps // jobs
        place(placement, job)
        place_untested(rating.trial, job)
        for index in range(placed, placement.counters[PLACED]):
            work[0] += placement.duration[placement.order[index]]
    return True


@inline
def _least(value: IntArray) -> int:
    best = 0
    for job in range(len(value)):
        if value[job] < value[best]:
            best = job
    return best


@inline
def _next_in_turn(placement: Placement, job: int) -> int:
    """Follow the plan. Without one, no machine is held or none can deadlock: any job will do."""
    if planned_job(placement) != NO_JOB:
        return planned_job(placement)
    while True:
        job = (job + 1) % len(placement.ready)
        if earliest_start(placement, job) != BLOCKED:
            return job
