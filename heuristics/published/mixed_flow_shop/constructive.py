"""The constructive heuristics of Trabelsi, Sauvey and Sauer (2012): NEH and TSS."""

from typing import NamedTuple

import numpy as np

from blockshop.heuristics.flowshop.construction import insert_in_turn
from blockshop.heuristics.flowshop.construction import stretches as stretches
from blockshop.heuristics.flowshop.line import Line, line_of
from blockshop.heuristics.flowshop.timing import (
    Timing,
    append_job,
    blank_profile,
    schedule_of,
    timing_of,
)
from blockshop.heuristics.kernels.compiling import inner, kernel
from blockshop.heuristics.worker import Worker
from blockshop.instances.arrays import IntArray


def neh(worker: Worker) -> None:
    """Insert the jobs, longest first, each at its best position (Nawaz, Enscore and Ham 1983)."""
    timing = timing_of(worker.instance)
    order = neh_order(worker, timing, line_of(worker.instance, timing))
    worker.offer(schedule_of(worker.instance, timing, order))


def tss(worker: Worker) -> None:
    """Try every job first, and always append the job with the least criterion."""
    tss_order(worker, timing_of(worker.instance))


def neh_order(worker: Worker, timing: Timing, line: Line) -> IntArray:
    """If the worker has to stop, the jobs not yet inserted follow as they are."""
    order = np.argsort(-timing.work, kind="stable")
    insert_in_turn(worker, line, order)
    return order


class Partial(NamedTuple):
    """The machines under a partial order, and room to try one more job."""

    free: IntArray
    freed: IntArray
    delay: IntArray


def tss_order(worker: Worker, timing: Timing) -> IntArray:
    """The best of the orders, each of which is offered if it is the best so far."""
    jobs = np.arange(len(timing.work))
    best, least = jobs, np.inf
    for first in jobs:
        order = np.concatenate(([first], jobs[:first], jobs[first + 1 :]))
        partial = Partial(blank_profile(timing), blank_profile(timing), blank_profile(timing))
        placed = 0
        for begin, placed in stretches(worker, len(jobs)):
            _append_least(timing, partial, order, begin, placed)
        complete = placed == len(jobs)
        if first == 0 or (complete and partial.free[-1] < least):
            best, least = order, partial.free[-1]
            worker.offer(schedule_of(worker.instance, timing, order))
        if not complete:
            break
    return best


@kernel
def _append_least(timing: Timing, partial: Partial, order: IntArray, begin: int, end: int) -> None:
    for position in range(begin, end):
        chosen, least = position, 0
        for index in range(position, len(order) if position else 1):
            value = _criterion_change(timing, partial, order[index])
            if index == position or value < least:
                chosen, least = index, value
        job = order[chosen]
        for index in range(chosen, position, -1):
            order[index] = order[index - 1]
        order[position] = job
        append_job(timing, job, partial.free, partial.delay, partial.free)


@inner
def _criterion_change(timing: Timing, partial: Partial, job: int) -> int:
    """Partial makespan + inactive time - execution time, less what all candidates share.

    A machine is inactive from its first start until it is last freed, except while it works.
    """
    append_job(timing, job, partial.free, partial.delay, partial.freed)
    value = partial.freed[-1] - 2 * timing.work[job]
    for freed in partial.freed:
        value += freed
    return value
