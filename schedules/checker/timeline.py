"""A schedule's times, worked out again from its machines and starts alone."""

from collections.abc import Iterator

import numpy as np

from blockshop.instances.arrays import BoolArray, IntArray
from blockshop.instances.instance import Instance
from blockshop.instances.rules import Rule
from blockshop.schedules.checker.open_time import Openings, openings_of
from blockshop.schedules.checker.wording import length_text


class Timeline:
    """The arrays are per step.

    Attributes:
        freed_by: The step whose start frees the machine, or -1 if an end frees it.
        last_covered: The last step of the job that starts before the machine is given up.
    """

    def __init__(self, instance: Instance, option: IntArray, start: IntArray) -> None:
        self.instance, self.option, self.start = instance, option, start
        self.machine: IntArray = instance.machine[option]
        self.rule: IntArray = instance.rule[option]
        duration = instance.duration[option]
        self.end: IntArray = start + duration
        for openings, steps in self.by_calendar():
            self.end[steps] = openings.working.end_of(start[steps], duration[steps])
        self.is_open: BoolArray = ~instance.has_begun
        if instance.bookings:
            self._end_as_booked()

        step, left = np.arange(instance.num_steps), instance.steps_left
        until_next_starts = (self.rule == Rule.RSB) & (left > 0)
        until_next_leaves = (self.rule == Rule.RCB) & (left > 1)
        until_next_ends = ((self.rule == Rule.RCB) | (self.rule == Rule.RCB_STAR)) & (left > 0)
        ahead = np.where(until_next_leaves, 2, until_next_starts | until_next_ends)
        self.last_covered: IntArray = step + ahead
        by_start = until_next_starts | until_next_leaves
        self.freed_by: IntArray = np.where(by_start, self.last_covered, -1)
        self.freed: IntArray = np.where(by_start, start[step + ahead], self.end[step + ahead])
        if instance.bookings:
            self.freed = np.maximum(self.freed, self.end)

    def _end_as_booked(self) -> None:
        bookings, now = self.instance.bookings, np.array(self.instance.now)
        working = {m: each.working for each in openings_of(self.instance) for m in each.machines}
        for step in indexes(~self.is_open):
            end, left = bookings[step].end, np.array(bookings[step].left or 0)
            calendar = working.get(self.machine[step])
            running = calendar.end_of(now, left) if calendar else now + left
            self.end[step] = running if end is None else end

    @property
    def completion(self) -> IntArray:
        """Per job. Only a booked step can outlast its job's next without a fault."""
        booked = np.where(self.is_open, self.end.min(), self.end)
        latest = np.maximum.reduceat(booked, self.instance.first_step[:-1])
        return np.maximum(latest, self.end[self.instance.last_step])

    def by_calendar(self) -> Iterator[tuple[Openings, IntArray]]:
        """Each calendar that has closed periods, with the steps on its machines."""
        for openings in openings_of(self.instance):
            yield openings, np.flatnonzero(np.isin(self.machine, openings.machines))

    def where(self, step: int) -> str:
        """A step and its machine."""
        return f"{self.instance.step_name(step)} on {self.machine_name(step)}"

    def starting(self, step: int) -> str:
        """The opening of most messages."""
        return f"{self.where(step)} starts at {self.at(self.start[step])}"

    def machine_name(self, step: int) -> str:
        """A step's machine, quoted."""
        return repr(self.instance.machines[self.machine[step]])

    def job_name(self, step: int) -> str:
        """A step's job, quoted."""
        return repr(self.instance.jobs[self.instance.job_of[step]])

    def at(self, time: int) -> str:
        """A moment, as messages show it."""
        return self.instance.scale.text(time)

    def length(self, time: int) -> str:
        """A length of time, as messages show it."""
        return length_text(self.instance, time)


def indexes(is_wrong: BoolArray) -> list[int]:
    """The places at which an array is true."""
    return is_wrong.nonzero()[0].tolist()
