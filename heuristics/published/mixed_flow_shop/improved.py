"""NEH and TSS with the two local improvements of Trabelsi, Sauvey and Sauer (2012)."""

import numpy as np

from blockshop.heuristics.flowshop.construction import stretches
from blockshop.heuristics.flowshop.insertion import Trials, reinsert_first_best, trials_for
from blockshop.heuristics.flowshop.line import Line, line_of
from blockshop.heuristics.flowshop.timing import (
    Timing,
    blank_profile,
    makespan_of,
    schedule_of,
    timing_of,
)
from blockshop.heuristics.kernels.compiling import kernel
from blockshop.heuristics.kernels.records import as_int
from blockshop.heuristics.published.mixed_flow_shop.constructive import (
    neh_order,
    tss_order,
)
from blockshop.heuristics.worker import Worker
from blockshop.instances.arrays import IntArray
from blockshop.schedules.schedule import Schedule


def neh_improved(worker: Worker, *, insertion: bool = True, exchange: bool = True) -> None:
    """`insertion` is the paper's NEH local improvement, and `exchange` its TSS one."""
    timing = timing_of(worker.instance)
    order = neh_order(worker, timing, line_of(worker.instance, timing))
    improve(worker, timing, order, insertion=insertion, exchange=exchange)


def tss_improved(worker: Worker, *, insertion: bool = True, exchange: bool = True) -> None:
    """The options are those of `neh_improved`."""
    timing = timing_of(worker.instance)
    improve(worker, timing, tss_order(worker, timing), insertion=insertion, exchange=exchange)


def best_improved(worker: Worker) -> None:
    """The better of `neh_improved` and `tss_improved`: lines (d) of the paper's table 2."""
    neh_improved(worker.portion(0.5))
    tss_improved(worker)


def improve(
    worker: Worker,
    timing: Timing,
    order: IntArray,
    *,
    insertion: bool = True,
    exchange: bool = True,
) -> None:
    """Repeat each improvement while it helps, and both until neither does. Changes `order`."""
    line = line_of(worker.instance, timing)
    rounds = [lambda: _insertion_round(worker, line, order)] * insertion
    rounds += [lambda: _exchange_round(worker, timing, order)] * exchange

    def report() -> int:
        schedule = schedule_of(worker.instance, timing, order)
        worker.offer(schedule)
        return int(schedule.completion.max())

    makespan, turn, stalled = report(), 0, 0
    while stalled < len(rounds):
        rounds[turn % len(rounds)]()
        before, makespan = makespan, report()
        if makespan < before:
            stalled = 0
        else:
            turn, stalled = turn + 1, stalled + 1


def differential_blocking(schedule: Schedule, timing: Timing) -> IntArray:
    """Per job: how much longer it holds machines than its rules would if it never waited."""
    held = (schedule.freed - schedule.start).reshape(timing.enter.shape)
    return (held - (timing.leave - timing.enter)).sum(axis=1)


def _insertion_round(worker: Worker, line: Line, order: IntArray) -> None:
    trials, jobs = trials_for(line), order.copy()
    for begin, end in stretches(worker, len(jobs)):
        _reinsert(line, trials, order, jobs[begin:end])


def _exchange_round(worker: Worker, timing: Timing, order: IntArray) -> None:
    schedule = schedule_of(worker.instance, timing, order)
    waiting = schedule.completion - schedule.start[schedule.instance.first_step[:-1]] - timing.work
    worst = np.lexsort((-waiting[order], -differential_blocking(schedule, timing)[order]))[0]
    makespans = np.full(len(order), schedule.completion.max())
    for begin, end in stretches(worker, len(order)):
        free, delay = blank_profile(timing), blank_profile(timing)
        _try_exchanges(timing, order, worst, begin, makespans[begin:end], free, delay)
    other = makespans.argmin()
    if makespans[other] < makespans[worst]:
        order[[worst, other]] = order[[other, worst]]


@kernel
def _reinsert(line: Line, trials: Trials, order: IntArray, jobs: IntArray) -> None:
    for job in jobs:
        origin = as_int(0)
        while order[origin] != job:
            origin += 1
        reinsert_first_best(line, trials, order, origin)


@kernel
def _try_exchanges(
    timing: Timing,
    order: IntArray,
    position: int,
    begin: int,
    makespans: IntArray,
    free: IntArray,
    delay: IntArray,
) -> None:
    for other in range(begin, begin + len(makespans)):
        order[position], order[other] = order[other], order[position]
        makespans[other - begin] = makespan_of(timing, order, free, delay)
        order[position], order[other] = order[other], order[position]
