"""How early each step can run, and how much must follow it, if no job waits for a machine."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from blockshop.instances.arrays import NEVER, IntArray
from blockshop.instances.instance import Instance
from blockshop.proofs.options import least_per_step, open_options
from blockshop.proofs.setups import least_setups
from blockshop.schedules.objectives import Objective

NO_TAIL = -NEVER  # of a step on which no due date depends

_MOST_CALENDAR_OPTIONS = 50_000  # beyond this, looking up closed periods takes too long


class Earliest(NamedTuple):
    """Per step, the `start` and the `end` that no schedule can undercut."""

    start: IntArray
    end: IntArray


@lru_cache(maxsize=1)
def earliest_times(instance: Instance) -> Earliest:
    """From the routes, waits, releases, assembly, set-ups and closed periods of `instance`."""
    setup = least_per_step(instance, least_setups(instance).even_if_first)
    start = np.maximum(instance.not_before, instance.setup_from + setup).tolist()
    duration = least_per_step(instance, instance.duration).tolist()
    wait = instance.min_wait.tolist()
    end = [time + length for time, length in zip(start, duration, strict=True)]
    has_next, followers = instance.steps_left.tolist(), _followers(instance)
    has_calendars = any(instance.calendars) and len(instance.machine) <= _MOST_CALENDAR_OPTIONS
    is_open = open_options(instance)
    for step in _topological_order(instance, followers):
        end[step] = start[step] + duration[step]
        if has_calendars:
            fitted = _fitted(instance, filter(is_open.item, instance.options_of(step)), start[step])
            start[step], end[step] = fitted or (start[step], end[step])
        if has_next[step] and start[step + 1] < end[step] + wait[step]:
            start[step + 1] = end[step] + wait[step]
        for follower in followers.get(step, ()):
            start[follower] = max(start[follower], end[step])
    return Earliest(np.array(start, np.int64), np.array(end, np.int64))


def tails(instance: Instance, objective: Objective) -> IntArray:
    """Per step, the least time from its end to the makespan, or to the maximum lateness.

    Args:
        instance: The shop.
        objective: The makespan or the maximum lateness. For the latter, tails may be `NO_TAIL`.
    """
    own = route_tails(instance)
    if objective is Objective.MAX_LATENESS:
        job = instance.job_of
        own = np.where(instance.has_due[job], own - instance.due[job], NO_TAIL)
    if not (followers := _followers(instance)):
        return own
    tail, has_next = own.tolist(), instance.steps_left.tolist()
    duration = least_per_step(instance, instance.duration).tolist()
    wait = instance.min_wait.tolist()
    for step in reversed(_topological_order(instance, followers)):
        arcs = [(follower, 0) for follower in followers.get(step, ())]
        for then, lag in [*arcs, (step + 1, wait[step])] if has_next[step] else arcs:
            if tail[then] != NO_TAIL:
                tail[step] = max(tail[step], lag + duration[then] + tail[then])
    return np.array(tail, np.int64)


def route_tails(instance: Instance) -> IntArray:
    """Per step of `instance`, the least time from its end to the end of its job."""
    through = np.cumsum(least_per_step(instance, instance.duration) + instance.min_wait)
    ends = through - instance.min_wait
    return ends[instance.last_step[instance.job_of]] - ends


def _fitted(instance: Instance, options: Iterable[int], ready: int) -> tuple[int, int] | None:
    """The earliest start and end over these options; None if their machines all stay closed."""
    times = []
    for option in options:
        calendar = instance.calendars[instance.machine[option]]
        duration = int(instance.duration[option])
        if not calendar:
            times.append((ready, ready + duration))
        elif (start := calendar.earliest_start(ready, duration)) < NEVER:
            times.append((start, calendar.after_work(start, duration)))
    return (min(start for start, _ in times), min(end for _, end in times)) if times else None


def _followers(instance: Instance) -> dict[int, list[int]]:
    """By step, those of other jobs that wait for its end."""
    followers: dict[int, list[int]] = {}
    for before, after in instance.precedences.tolist():
        followers.setdefault(before, []).append(after)
    return followers


def _topological_order(instance: Instance, followers: dict[int, list[int]]) -> list[int]:
    """Steps on a cycle, and those behind it, are left out."""
    if not followers:
        return list(range(instance.num_steps))
    has_next = instance.steps_left > 0
    counts = np.bincount(instance.precedences[:, 1], minlength=instance.num_steps)
    counts += np.roll(has_next, 1)
    order, waiting = np.flatnonzero(counts == 0).tolist(), counts.tolist()
    for step in order:
        for then in [*followers.get(step, ()), *([step + 1] if has_next[step] else [])]:
            waiting[then] -= 1
            if not waiting[then]:
                order.append(then)
    return list(order)
