"""From a job order to its times, one job after the other.

A job that never waits enters machine k at `enter[k]` and frees it at `leave[k]`. Its delay on
machine k is the largest `free[i] - enter[i]` over the machines up to k, so every rule comes down to
how far ahead a delay still matters: machine k is freed at `leave[k] + delay[reach[k]]`.
Least waits are part of `enter`, and a set-up is added to `free`.
"""

from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from blockshop.heuristics.kernels.compiling import inline, inner, kernel
from blockshop.heuristics.kernels.setups import setups_between, setups_of
from blockshop.instances.arcs import machine_arcs
from blockshop.instances.arrays import IntArray
from blockshop.instances.instance import Instance
from blockshop.instances.rules import Rule
from blockshop.schedules.schedule import Schedule


class Timing(NamedTuple):
    """All but `work` are indexed by job and by place on the route."""

    enter: IntArray
    leave: IntArray
    reach: IntArray
    tied_to: IntArray  # the last step of the no-wait run that this step is in
    work: IntArray  # per job: the sum of its durations


class Routes(Protocol):
    """What the recurrence needs of a `Timing`."""

    @property
    def enter(self) -> NDArray[np.integer]: ...
    @property
    def leave(self) -> NDArray[np.integer]: ...
    @property
    def reach(self) -> NDArray[np.integer]: ...


def timing_of(instance: Instance) -> Timing:
    """The `Timing` of a flow shop `instance`."""
    duration = instance.duration.reshape(instance.num_jobs, -1)
    shape, steps = duration.shape, np.arange(instance.num_steps)
    span = duration + instance.min_wait.reshape(shape)
    enter = np.maximum(instance.release, instance.now)[:, None] + span.cumsum(axis=1) - span
    may_wait = np.flatnonzero(instance.rule != Rule.NO_WAIT)
    tied_to = may_wait[np.searchsorted(may_wait, steps)] % shape[1]
    ref, offset = machine_arcs(instance, steps)
    return Timing(
        enter=enter,
        leave=(enter.ravel()[ref] + offset).reshape(shape),
        reach=tied_to[ref].reshape(shape),
        tied_to=tied_to.reshape(shape),
        work=instance.work,
    )


def schedule_of(instance: Instance, timing: Timing, order: IntArray) -> Schedule:
    """The earliest schedule of `instance` with the jobs in this `order`."""
    start = np.empty_like(timing.enter)
    setups = _setups_along(instance, order) if instance.has_setups else None
    free = blank_profile(timing) + instance.now
    _fill_starts(timing, order, setups, free, blank_profile(timing), start)
    return Schedule(instance, np.arange(instance.num_steps), start.ravel())


def _setups_along(instance: Instance, order: IntArray) -> IntArray:
    """By position in `order` and place on the route."""
    steps = np.arange(instance.num_steps).reshape(instance.num_jobs, -1)[order]
    before = np.vstack([instance.num_steps + instance.machine[steps[0]], steps[:-1]])
    return setups_between(setups_of(instance), before, steps)


def order_of(schedule: Schedule) -> IntArray:
    """The schedule's job order; where jobs overtake, the order of their mean starts."""
    shape = (schedule.instance.num_jobs, -1)
    starts, freed = (times.reshape(shape).sum(axis=1) for times in (schedule.start, schedule.freed))
    return np.lexsort((freed, starts))


def blank_profile(timing: Timing) -> IntArray:
    """A time for each machine."""
    return np.zeros(timing.enter.shape[1], dtype=np.int64)


@inline
def append_job(routes: Routes, job: int, free: IntArray, delay: IntArray, freed: IntArray) -> None:
    """Let the job follow on machines that are `free`, which may be the same array as `freed`."""
    enter, leave, reach = routes.enter[job], routes.leave[job], routes.reach[job]
    longest = 0
    for machine in range(len(enter)):
        longest = max(longest, free[machine] - enter[machine])
        delay[machine] = longest
    for machine in range(len(enter)):
        freed[machine] = leave[machine] + delay[np.uint64(reach[machine])]


@inner
def makespan_of(timing: Timing, order: IntArray, free: IntArray, delay: IntArray) -> int:
    """The makespan of `order`. `free` and `delay` are room to work in."""
    free[:] = 0
    for job in order:
        append_job(timing, job, free, delay, free)
    return free[-1]


@inline
def copy_items(source: IntArray, target: IntArray) -> None:
    """Copy `source` to the start of `target`."""
    for index in range(len(source)):
        target[index] = source[index]


@kernel
def _fill_starts(
    timing: Timing,
    order: IntArray,
    setups: IntArray | None,
    free: IntArray,
    delay: IntArray,
    start: IntArray,
) -> None:
    for position, job in enumerate(order):
        if setups is not None:
            for machine in range(len(free)):
                free[machine] += setups[position, machine]
        append_job(timing, job, free, delay, free)
        for machine in range(len(free)):
            start[job, machine] = timing.enter[job, machine] + delay[timing.tied_to[job, machine]]
