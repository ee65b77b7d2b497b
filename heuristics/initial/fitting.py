"""A first schedule for blocking job shops: each job goes into the gaps that the others leave."""

from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from blockshop.heuristics.initial.dispatching import USUAL_LOAD_WEIGHT, priced_durations
from blockshop.instances.arcs import machine_arcs
from blockshop.instances.arrays import IntArray
from blockshop.instances.instance import Instance
from blockshop.instances.rules import Rule
from blockshop.schedules.schedule import Schedule

# A job starts no earlier than the last few have, so that large shops take linear time.
_STEPS_TIMES_LOOKBACK, _LEAST_LOOKBACK = 1_000_000, 2


class _Step(NamedTuple):
    duration: int
    is_rigid: bool
    ahead: int  # the machine is freed `offset` after the start of the step this far ahead
    offset: int
    begins: list[int]  # of the holds on its machine, sorted
    ends: list[int]


def fit_jobs(instance: Instance, order: Sequence[int]) -> Schedule:
    """Give each job its earliest times without moving any other."""
    option = _balanced_options(instance, order)
    steps = _steps(instance, option)
    # A job that frees each machine a tick before the next one takes it is in no ring.
    margin = int(instance.forbids_rings)
    lookback = max(_LEAST_LOOKBACK, _STEPS_TIMES_LOOKBACK // instance.num_steps)
    recent_starts = deque([0], maxlen=lookback)
    start = np.zeros(instance.num_steps, np.int64)
    for job in order:
        first, end = instance.first_step[job : job + 2]
        ready = max(int(instance.release[job]), min(recent_starts))
        start[first:end] = times = _earliest_starts(steps[first:end], ready, margin)
        _hold_machines(steps[first:end], times)
        recent_starts.append(times[0])
    return Schedule(instance, option, start)


def _balanced_options(instance: Instance, order: Sequence[int]) -> IntArray:
    """Each step takes the machine that has the least work with it, counting its priced duration."""
    option = instance.first_option[:-1].copy()
    if not instance.is_flexible:
        return option
    machine, duration = instance.machine.tolist(), instance.duration.tolist()
    priced_duration, work = (
        priced_durations(instance, USUAL_LOAD_WEIGHT),
        [0] * instance.num_machines,
    )
    for job in order:
        for step in instance.steps_of(job):
            _, chosen = min(
                (work[machine[each]] + priced_duration[each], each)
                for each in instance.options_of(step)
            )
            option[step] = chosen
            work[machine[chosen]] += duration[chosen]
    return option


def _steps(instance: Instance, option: IntArray) -> list[_Step]:
    ref, offset = machine_arcs(instance, option)
    begins: list[list[int]] = [[] for _ in instance.machines]
    ends: list[list[int]] = [[] for _ in instance.machines]
    machine = instance.machine[option].tolist()
    return list(
        map(
            _Step,
            instance.duration[option].tolist(),
            (instance.rule[option] == Rule.NO_WAIT).tolist(),
            (ref - np.arange(instance.num_steps)).tolist(),
            offset.tolist(),
            [begins[each] for each in machine],
            [ends[each] for each in machine],
        )
    )


def _earliest_starts(route: Sequence[_Step], ready: int, margin: int) -> list[int]:
    """Starts only rise, each time past a hold that is in the way, until none is."""
    start, place = [ready] * (len(route) + 1), 0
    while place < len(route):
        duration, is_rigid, ahead, offset, begins, ends = route[place]
        then = start[place + 1] = max(start[place + 1], start[place] + duration)
        if ahead == 2:
            start[place + 2] = max(start[place + 2], then + route[place + 1].duration)
        earliest = then - duration if is_rigid else 0
        if before := bisect_left(begins, start[place + ahead] + offset + margin):
            earliest = max(earliest, ends[before - 1])
        if earliest > start[place]:
            start[place] = earliest
            # The two steps before may hold their machines until this one starts.
            place = max(0, place - 1 - (route[place - 2].ahead == 2 if place > 1 else 0))
        else:
            place += 1
    return start[:-1]


def _hold_machines(route: Sequence[_Step], start: Sequence[int]) -> None:
    for place, (_, _, ahead, offset, begins, ends) in enumerate(route):
        begin, end = start[place], start[place + ahead] + offset
        index = bisect_right(ends, begin)
        if index < len(begins) and begins[index] < end:  # the job itself is still there
            ends[index] = max(ends[index], end)
        else:
            begins.insert(index, begin)
            ends.insert(index, end)
