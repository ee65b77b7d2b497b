"""What each machine, buffer and resource does at each moment of a schedule. Times are in ticks."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from operator import and_
from typing import NamedTuple

import numpy as np

from blockshop.instances.arrays import BoolArray, IntArray
from blockshop.instances.buffers import buffer_stays, buffers_of
from blockshop.planning.lateness.incidents import paused_time
from blockshop.reports.closed_time import ClosedTime, quiet_stretches
from blockshop.reports.periods import Periods, profile
from blockshop.schedules.schedule import Schedule


class MachineStates(NamedTuple):
    """No two of these overlap. For the rest of the time, the machine is idle."""

    busy: Periods
    blocked: Periods
    setup: Periods
    closed: Periods


@dataclass(frozen=True)
class Usage:
    """A buffer or a resource, of which `levels[k]` is in use from `times[k]` to the next time."""

    name: str
    capacity: int
    steps: IntArray  # those that use it
    times: IntArray
    levels: IntArray
    closed: Periods  # when all the machines of its steps are
    makespan: int
    since: int = 0  # from when shares are measured

    @property
    def peak(self) -> int:
        return int(self.levels.max(initial=0))

    @property
    def share(self) -> float:
        """The part of its capacity that is in use, over the open time until the makespan."""
        return self._mean(self.levels / max(self.capacity, 1))

    @property
    def full_share(self) -> float:
        """The part of the open time in which all of it is in use."""
        return self._mean(self.levels >= self.capacity)

    def short_of(self, amount: int) -> Periods:
        """When less than this amount is free."""
        return Periods.where(self.times, self.levels > self.capacity - amount)

    def _mean(self, values: np.ndarray) -> float:
        times = self.times.clip(self.since)
        lengths = np.diff(times - self.closed.length_before(times))
        total = self.makespan - self.since - self.closed.length_within(self.since, self.makespan)
        return float(values[:-1] @ lengths) / total if total else 0.0


class Timeline:
    """Closed time is known up to `until`, by default the makespan."""

    def __init__(self, schedule: Schedule, until: int = 0) -> None:
        self.schedule, self.instance = schedule, schedule.instance
        self.makespan = int(schedule.end.max())
        until = max(until, self.makespan)
        calendars = dict.fromkeys(self.instance.calendars)
        quiet = quiet_stretches(schedule, until)
        closed = {calendar: ClosedTime.of(calendar, until, quiet) for calendar in calendars}
        self.closed_time = [closed[calendar] for calendar in self.instance.calendars]

    @cached_property
    def stays(self) -> BoolArray:
        return buffer_stays(self.instance)

    @cached_property
    def paused(self) -> IntArray:
        """Per step, the closed time between its start and its end."""
        schedule, shop = self.schedule, self.instance
        paused = schedule.end - schedule.start - shop.duration[schedule.option]
        for step in np.flatnonzero(shop.has_begun).tolist():  # a booking has its own duration
            paused[step] = paused_time(schedule, step)
        return paused

    @cached_property
    def states(self) -> list[MachineStates]:
        """Per machine."""
        schedule, states, never = self.schedule, [], Periods.of()
        for steps, (closed, *_) in zip(schedule.sequences, self.closed_time, strict=True):
            if not len(steps):  # as are most places of a large buffer
                states.append(MachineStates(never, never, never, closed))
                continue
            start = schedule.start[steps]
            running, held = (
                Periods.of(start, end[steps]) for end in (schedule.end, schedule.freed)
            )
            setup = Periods.of(schedule.setup_start[steps], start)
            states.append(
                MachineStates(running - closed, held - running - closed, setup - closed, closed)
            )
        return states

    @cached_property
    def common_closed_time(self) -> ClosedTime:
        """When all machines that do work are closed, whatever the kinds of their periods."""
        machines = set(self.schedule.machine[~self.stays].tolist())
        closed, never = self._all_closed(machines), Periods.of()
        unlisted = reduce(and_, {self.closed_time[each].unlisted for each in machines} or [never])
        return ClosedTime(closed, closed - unlisted, never, never, unlisted)

    @cached_property
    def buffers(self) -> list[Usage]:
        usages = []
        for name, places in buffers_of(self.instance).items():
            steps = np.concatenate([self.schedule.sequences[place] for place in places])
            usages.append(self._usage(name, len(places), steps, self.schedule.freed, 1))
        return usages

    @cached_property
    def resources(self) -> list[Usage]:
        """A step keeps what it needs during its pauses."""
        instance, usages = self.instance, []
        for resource, name in enumerate(instance.resources):
            steps, _, amount = instance.needs[instance.needs[:, 1] == resource].T
            capacity = int(instance.capacity[resource])
            usages.append(self._usage(name, capacity, steps, self.schedule.end, amount))
        return usages

    def _usage(
        self, name: str, capacity: int, steps: IntArray, end: IntArray, amount: IntArray | int
    ) -> Usage:
        times, levels = profile(self.schedule.start[steps], end[steps], amount)
        closed = self._all_closed(self.schedule.machine[steps].tolist())
        return Usage(name, capacity, steps, times, levels, closed, self.makespan)

    def _all_closed(self, machines: Iterable[int]) -> Periods:
        distinct = {self.closed_time[machine].closed for machine in set(machines)}
        return reduce(and_, distinct) if distinct else Periods.of()


def shown_period(schedules: Sequence[Schedule]) -> tuple[int, int]:
    """From the first release or set-up to the last end, or to a due date soon after it."""
    instance = schedules[0].instance
    first = 0 if instance.has_setups else int(instance.release.min())
    first = max(0, min(first, int(schedules[0].start.min())))  # a booking may precede its release
    last = max(first + 1, *(int(schedule.end.max()) for schedule in schedules))
    # A far-off due date would squeeze the schedule into a corner.
    near = instance.has_due & (instance.due <= last + (last - first) / 3)
    return first, int(instance.due[near].max(initial=last))
