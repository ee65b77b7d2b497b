"""Set-ups, read from the shop's changeovers by family name."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from blockshop.instances.arrays import NEVER, IntArray
from blockshop.instances.setups import ANY, FIRST
from blockshop.schedules.checker.timeline import Timeline, indexes
from blockshop.schedules.checker.verdict import Fault


class Setups(NamedTuple):
    """Per step."""

    time: IntArray
    previous: IntArray  # the step that its machine served last, or -1
    free_since: IntArray


def setups_of(times: Timeline) -> Setups:
    """Each step's set-up, from the order in which its machine serves the steps."""
    instance, steps = times.instance, np.arange(times.instance.num_steps)
    is_held = np.zeros(len(steps), dtype=bool)
    takes_time = times.freed > times.start
    for back in (1, 2):
        returns = (times.machine[:-back] == times.machine[back:]) & (
            times.last_covered[:-back] >= steps[back:]
        )
        is_held[back:] |= returns
        takes_time[back:] |= returns & (times.freed[:-back] > times.start[back:])
    # At one instant, holds of length 0 come first, in the order in which the shop lists them.
    ties = np.where(times.is_open, takes_time, times.freed)
    order = np.lexsort((steps, ties, times.start, times.is_open, times.machine))

    family, machine, freed = instance.family_of, times.machine.tolist(), times.freed.tolist()
    changeover, previous, free_since = ([0] * len(steps) for _ in range(3))
    last, free = -1, 0
    for step in order.tolist():
        if last < 0 or machine[last] != machine[step]:
            last, free = -1, -NEVER
        matrix, before = instance.changeovers[machine[step]], family[last] if last >= 0 else FIRST
        if family[step] in matrix.get(before, ()):
            changeover[step] = matrix[before][family[step]]
        elif ANY in matrix and before not in (FIRST, family[step]):
            changeover[step] = matrix[ANY][ANY]
        previous[step], free_since[step] = last, free
        last, free = step, max(free, freed[step])
    time = np.where(is_held | ~times.is_open, 0, instance.own_setup[times.option] + changeover)
    return Setups(time, np.array(previous), np.array(free_since))


def setup_faults(times: Timeline, setups: Setups, begin: IntArray | None) -> Iterator[Fault]:
    """Steps whose machine has too little open time to be set up, from `begin` if that is given."""
    instance = times.instance
    now = np.where(instance.fixed_start < 0, instance.now, 0)
    for step, booking in instance.bookings.items():
        now[step] = booking.setup_start or 0
    since = np.maximum(setups.free_since, now)
    if begin is not None:
        for step in indexes((setups.time > 0) & ((begin < since) | (begin > times.start))):
            yield Fault(
                "setup",
                f"{times.starting(step)}, and its set-up cannot begin at {times.at(begin[step])}",
            )
        since = np.maximum(since, begin)
    available = times.start - since
    for openings, steps in times.by_calendar():
        available[steps] -= openings.working.closed_between(since[steps], times.start[steps])
    # A start before `since` has been reported as an overlap, or as a start in the past.
    for step in indexes((available < setups.time) & (times.start >= since) & (setups.time > 0)):
        previous, family = setups.previous[step], instance.family_of
        change = f"for {family[step]!r}"
        if previous >= 0:
            change = f"from {family[previous]!r} to {family[step]!r}"
        yield Fault(
            "setup",
            f"{times.starting(step)}, but its set-up {change} takes "
            f"{times.length(setups.time[step])}, and the machine has had only "
            f"{times.length(available[step])} for it since {times.at(since[step])}",
        )
