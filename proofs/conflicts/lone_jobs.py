"""Each job on its own: how early its steps can run, and whether that meets its limits."""

from math import lcm

import numpy as np

from blockshop.instances.arrays import NEVER, BoolArray
from blockshop.instances.calendars import Closure
from blockshop.instances.inner import InnerModel, step_at
from blockshop.proofs.heads_and_tails import Earliest, earliest_times
from blockshop.schedules.network import Network, usable_options

_PUSHES_PER_STEP = 600  # about two take a step past a closed period


def lone_times(inner: InnerModel) -> Earliest:
    """`earliest_times`, raised where a longest wait or an `empty` period holds a step back.

    A job that fits no openings starts at `NEVER`.
    """
    times, options, lags = earliest_times(inner), inner.options, inner.lags
    lags = lags[inner.job_of[step_at(lags.source)] == inner.job_of[step_at(lags.target)]]
    is_tight = [not c.open_per_cycle or bool(c.of_kind(Closure.EMPTY)) for c in inner.calendars]
    held_back = np.concatenate(
        [
            step_at(lags.target[lags.target < lags.source]),
            options.step[np.array(is_tight)[options.machine]],
            # A fixed step's end serves as a deadline, so it must include the pauses in any shop.
            np.flatnonzero(inner.latest_start < NEVER) if inner.has_calendars else options.step[:0],
        ]
    )
    if not len(held_back):
        return times
    network = Network(inner, usable_options(inner), lags, times.start)
    for job in np.unique(inner.job_of[held_back]).tolist():
        steps = range(inner.first_step[job], inner.first_step[job + 1])
        if not _fits(network, steps):
            network.start[steps[0]] = NEVER
            break  # one such job settles the matter
    return Earliest(np.array(network.start), np.maximum(network.end, times.end))


def misses_limit(inner: InnerModel, times: Earliest) -> BoolArray:
    """Per job, whether even these times are too late for it."""
    is_late = (times.start >= NEVER) | (times.start > inner.latest_start)
    return np.logical_or.reduceat(is_late | (times.end > inner.latest_end), inner.first_step[:-1])


def _fits(network: Network, steps: range) -> bool:
    """Push one job's steps later until they fit; false if they never will."""
    inner, start = network.inner, network.start
    machines = inner.options.machine[[each for step in steps for each in network.options[step]]]
    calendars = [inner.calendars[machine] for machine in machines.tolist()]
    settled = max([*(start[step] for step in steps), *(each.onset for each in calendars)])
    network.push(steps, _PUSHES_PER_STEP * len(steps))
    # A job that fits after this would also fit one cycle of its calendars earlier.
    too_late = settled + lcm(*(each.cycle for each in calendars))
    return start[steps[0]] <= too_late and max(start[step] for step in steps) < NEVER
