"""The order that a schedule sets on its machines, and the earliest times that it allows."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from blockshop.instances.arcs import machine_arcs
from blockshop.instances.instance import IntArray
from blockshop.instances.rules import Rule
from blockshop.schedules.checker import find_faults
from blockshop.schedules.schedule import Schedule


def handovers(schedule: Schedule, sequence: IntArray) -> Iterator[tuple[int, int]]:
    """Pairs (holder, taker) of different jobs that imply all the order of one machine's steps."""
    steps = sequence.tolist()
    jobs = schedule.instance.job_of[sequence].tolist()
    takes_time = (schedule.end[sequence] > schedule.start[sequence]).tolist()
    for taker in range(1, len(steps)):
        for holder in range(taker - 1, -1, -1):
            if jobs[holder] != jobs[taker]:
                yield steps[holder], steps[taker]
            # The step before in the same job may hold the machine for longer.
            outlasted = holder > 0 and steps[holder - 1] == steps[holder] - 1
            if takes_time[holder] and (jobs[holder] == jobs[taker] or not outlasted):
                break


def tighten(schedule: Schedule) -> Schedule:
    """The same machines and orders, with every step as early as it can be."""
    instance = schedule.instance
    duration = instance.duration[schedule.option].tolist()
    ref, offset = (array.tolist() for array in machine_arcs(instance, schedule.option))
    arcs: list[list[tuple[int, int]]] = [[] for _ in duration]
    for step in np.flatnonzero(instance.steps_left).tolist():
        arcs[step].append((step + 1, duration[step]))
    for step in np.flatnonzero(instance.rule[schedule.option] == Rule.NO_WAIT).tolist():
        arcs[step + 1].append((step, -duration[step]))
    for sequence in schedule.sequences:
        for holder, taker in handovers(schedule, sequence):
            arcs[ref[holder]].append((taker, offset[holder]))

    start = instance.release[instance.job_of].tolist()
    queue, queued = deque(schedule.time_order.tolist()), [True] * len(start)
    while queue:
        step = queue.popleft()
        queued[step] = False
        for other, length in arcs[step]:
            if start[step] + length > start[other]:
                start[other] = start[step] + length
                if not queued[other]:
                    queued[other] = True
                    queue.appendleft(other)
    tight = Schedule(instance, schedule.option, np.array(start))
    # Holds of length 0 that part can turn into a swap.
    return schedule if 0 in duration and find_faults(tight) else tight
