"""What a schedule's machines and orders ask of its times, as "no earlier than" arcs."""

from collections.abc import Iterator
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np

from blockshop.instances.arcs import freeing, still_held
from blockshop.instances.arrays import NEVER, IntArray
from blockshop.instances.features import PLANT, require_supported
from blockshop.instances.rules import Rule
from blockshop.schedules.schedule import Schedule


class Arc(NamedTuple):
    """Step `head` starts at least `lag` after step `tail` ends (`from_end`) or starts.

    A "machine" arc's lag is a set-up, and counts open time. The "no-wait" and "max-wait" arcs run
    backwards along a route, and bound the end of `head` instead of its start.
    """

    tail: int
    head: int
    from_end: bool
    lag: int
    kind: str


BACKWARD = ("no-wait", "max-wait")


def arcs_of(schedule: Schedule) -> Iterator[Arc]:
    """Releases and closed periods concern single steps, so they are no arcs."""
    require_supported(schedule.instance, PLANT, "the graph of a schedule")
    yield from _route_arcs(schedule)
    for before, after in schedule.instance.precedences.tolist():
        yield Arc(before, after, True, 0, "after")
    yield from _machine_arcs(schedule)
    for resource in range(len(schedule.instance.resources)):
        for before, after in resource_handovers(schedule, resource):
            yield Arc(before, after, True, 0, "resource")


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


def resource_handovers(schedule: Schedule, resource: int) -> Iterator[tuple[int, int]]:
    """Pairs (giver, taker) that keep a resource within its capacity, however the steps move.

    In the order of their starts, the steps take the units that have been free for longest.
    """
    instance = schedule.instance
    steps, _, amounts = instance.needs[instance.needs[:, 1] == resource].T
    order = np.argsort(schedule.start[steps], kind="stable")
    order = order[schedule.end[steps[order]] > schedule.start[steps[order]]]
    free = [(-1, -1, int(instance.capacity[resource]))]  # since when, from which step, how many
    for step, amount in zip(steps[order].tolist(), amounts[order].tolist(), strict=True):
        missing = amount
        while missing > 0:
            since, giver, units = heappop(free)
            if giver >= 0:
                yield giver, step
            if (missing := missing - units) < 0:
                heappush(free, (since, giver, -missing))
        heappush(free, (int(schedule.end[step]), step, amount))


def _route_arcs(schedule: Schedule) -> Iterator[Arc]:
    instance = schedule.instance
    least, most = instance.min_wait.tolist(), instance.longest_wait[schedule.option].tolist()
    is_rigid = (instance.rule[schedule.option] == Rule.NO_WAIT).tolist()
    for step in np.flatnonzero(instance.steps_left).tolist():
        yield Arc(step, step + 1, True, least[step], "route")
        if most[step] < NEVER:
            yield Arc(step + 1, step, False, -most[step], BACKWARD[not is_rigid[step]])


def _machine_arcs(schedule: Schedule) -> Iterator[Arc]:
    instance = schedule.instance
    ref, at_end = (each[schedule.option].tolist() for each in freeing(instance))
    setup, held = schedule.setup.tolist(), still_held(instance, schedule.option).tolist()
    for sequence in schedule.sequences:
        pairs = list(handovers(schedule, sequence))
        # A set-up follows the step before even if that is of the same job, or takes no time.
        steps = sequence.tolist() if instance.has_setups else []
        for place, taker in enumerate(steps):
            for holder in range(place - 1, -1, -1) if setup[taker] else ():
                pairs.append((steps[holder], taker))
                if not held[steps[holder]]:
                    break
        for holder, taker in pairs:
            yield Arc(ref[holder], taker, at_end[holder], setup[taker], "machine")
