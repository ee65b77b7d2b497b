"""Closed periods."""

from collections.abc import Iterator

from blockshop.instances.arrays import NEVER
from blockshop.schedules.checker.timeline import Timeline, indexes
from blockshop.schedules.checker.verdict import Fault


def endless_faults(times: Timeline) -> Iterator[Fault]:
    """Steps that have no end, so that nothing else can be checked."""
    for step in indexes(times.end >= NEVER):
        yield Fault("closed", f"{times.starting(step)}, but the machine closes before it can end")


def calendar_faults(times: Timeline) -> Iterator[Fault]:
    """Steps that start, run or stay on a machine when its calendar forbids that."""
    for openings, steps in times.by_calendar():
        start, end, freed = times.start[steps], times.end[steps], times.freed[steps]
        is_closed = openings.working.closed_between(start, start + 1) > 0
        is_cut = openings.running.closed_between(start, end) > 0
        is_left = openings.staying.closed_between(start, freed) > 0
        for place in indexes((is_closed | is_cut | is_left) & times.is_open[steps]):
            step = steps[place]
            if is_closed[place]:
                yield Fault("closed", f"{times.starting(step)}, while the machine is closed")
            elif is_cut[place]:
                closure = openings.running.next_closure(start[place], end[place])
                yield Fault(
                    "stop",
                    f"{times.starting(step)} and is still running at {times.at(closure)}, when "
                    "the machine closes and work may not pause",
                )
            else:
                closure = openings.staying.next_closure(start[place], freed[place])
                yield Fault(
                    "empty",
                    f"{times.where(step)} blocks the machine until {times.at(freed[place])}, "
                    f"but it must be empty at {times.at(closure)}",
                )
