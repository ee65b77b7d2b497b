"""People and tools."""

from collections.abc import Iterator

import numpy as np

from blockshop.schedules.checker.timeline import Timeline, indexes
from blockshop.schedules.checker.verdict import Fault

_MOST_NAMED = 6


def resource_faults(times: Timeline) -> Iterator[Fault]:
    """A fault for each stretch of time in which a resource is overloaded."""
    instance = times.instance
    steps, resources, amounts = instance.needs.T
    start, end = times.start[steps], times.end[steps]
    resource, moment = np.tile(resources, 2), np.concatenate([start, end])
    change = np.concatenate([amounts, -amounts])
    # What is given back at an instant can be taken again at that instant.
    order = np.lexsort((change, moment, resource))
    is_over = np.cumsum(change[order]) > instance.capacity[resource[order]]
    if instance.bookings:  # a shortage is a fault only while new work adds to it
        is_over &= np.cumsum((change * np.tile(times.is_open[steps], 2))[order]) > 0
    for event in order[indexes(is_over & ~np.roll(is_over, 1))].tolist():
        which, time = resource[event], moment[event]
        users = (resources == which) & (start <= time) & (time < end)
        names = ", ".join(map(times.where, steps[users][:_MOST_NAMED].tolist()))
        yield Fault(
            "resource",
            f"at {times.at(time)}, {amounts[users].sum()} of {instance.resources[which]!r} are "
            f"needed, but the shop has {instance.capacity[which]}: {names}"
            + ", ..."
            * int(users.sum() > _MOST_NAMED),
        )
