"""What a schedule's orders on the machines and the pools ask of its times, as lags."""

from collections.abc import Iterator
from heapq import heappop, heappush

import numpy as np

from blockshop.instances.arcs import still_held
from blockshop.instances.arrays import BoolArray, IntArray, integer_rows
from blockshop.instances.inner import ALWAYS, START, Holds, LagKind, Lags, point
from blockshop.schedules.schedule import Schedule


def lags_of(schedule: Schedule) -> Lags:
    """The shop's lags for the options that the schedule takes, and those that keep its orders."""
    own = schedule.instance.inner.lags
    return Lags.joined(own[_applies(schedule, own)], _machine_lags(schedule), pool_lags(schedule))


def handovers(schedule: Schedule, sequence: IntArray) -> Iterator[tuple[int, int]]:
    """Pairs (holder, successor) of different jobs that imply all the order of a machine's steps."""
    steps = sequence.tolist()
    jobs = schedule.instance.job_of[sequence].tolist()
    takes_time = (schedule.end[sequence] > schedule.start[sequence]).tolist()
    for successor in range(1, len(steps)):
        for holder in range(successor - 1, -1, -1):
            if jobs[holder] != jobs[successor]:
                yield steps[holder], steps[successor]
            # The step before in the same job may hold the machine for longer.
            outlasted = holder > 0 and steps[holder - 1] == steps[holder] - 1
            if takes_time[holder] and (jobs[holder] == jobs[successor] or not outlasted):
                break


def pool_lags(schedule: Schedule) -> Lags:
    """Lags that keep each pool within its capacity, however the steps move.

    In the order in which they begin, the holds take the units that have been free for longest.
    """
    inner = schedule.instance.inner
    holds = inner.pool_holds[_applies(schedule, inner.pool_holds)]
    begin, end = schedule.time_at(holds.begin), schedule.time_at(holds.end)
    columns = np.column_stack([holds.resource, holds.amount, holds.begin, holds.end, end])
    order = np.lexsort((begin, holds.resource))
    # Per pool, a heap: since when, and from which point, how many units are free.
    free = [[(-1, -1, capacity)] for capacity in inner.capacity.tolist()]
    pairs = []
    for pool, amount, first, last, until in columns[order[(end > begin)[order]]].tolist():
        missing = amount
        while missing > 0:
            since, freed, units = heappop(free[pool])
            if freed >= 0:
                pairs.append((freed, first))
            if (missing := missing - units) < 0:
                heappush(free[pool], (since, freed, -missing))
        heappush(free[pool], (until, last, amount))
    source, target = integer_rows(pairs, 2).T
    return Lags.on_clock(source, target, 0, LagKind.RESOURCE)


def _applies(schedule: Schedule, rows: Lags | Holds) -> BoolArray:
    step = schedule.instance.inner.options.step[rows.option]
    return np.asarray((rows.option == ALWAYS) | (schedule.option[step] == rows.option))


def _machine_lags(schedule: Schedule) -> Lags:
    """From the end of each hold to the next step's start, its set-up passes in open time."""
    instance = schedule.instance
    setup, held = schedule.setup.tolist(), still_held(instance, schedule.option).tolist()
    pairs: list[tuple[int, int]] = []
    for sequence in schedule.sequences:
        pairs += handovers(schedule, sequence)
        if 0 < (begun := instance.has_begun[sequence].sum()) < len(sequence):
            # Bookings may overlap, so the first open step waits for each.
            past, first = sequence[:begun], int(sequence[begun])
            past = past[
                (schedule.freed[past] >= instance.now)
                & (instance.job_of[past] != instance.job_of[first])
            ]
            pairs += [(holder, first) for holder in past.tolist()]
        # A set-up follows the step before even if that is of the same job, or takes no time.
        steps = sequence.tolist() if instance.inner.has_setups else []
        for place, successor in enumerate(steps):
            for holder in range(place - 1, -1, -1) if setup[successor] else ():
                pairs.append((steps[holder], successor))
                if not held[steps[holder]]:
                    break
    holders, successors = integer_rows(pairs, 2).T
    freed, start = (
        instance.inner.machine_holds.end[schedule.option[holders]],
        point(successors, START),
    )
    return Lags.of(freed, start, 0, 0, schedule.setup[successors], ALWAYS, LagKind.MACHINE)
