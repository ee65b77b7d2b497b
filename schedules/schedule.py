"""A schedule: an option and a start time for every step."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

import numpy as np

from blockshop.instances.arcs import still_held
from blockshop.instances.arrays import IntArray
from blockshop.instances.inner import END, side_of, step_at
from blockshop.instances.instance import Instance
from blockshop.schedules.objectives import Objective, score

Key: TypeAlias = tuple[str, int]  # an operation's job and step


class Operation(NamedTuple):
    """One scheduled step, in the user's names and unit. Steps count from 1.

    Attributes:
        job: The job's name.
        step: The step's number within its job.
        machine: The machine's name.
        start: When the step starts.
        end: When it ends, pauses included.
        freed: When its machine is free for another job; later than `end` if the job blocks it.
    """

    job: str
    step: int
    machine: str
    start: float
    end: float
    freed: float | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """A machine and a start for every step of a shop.

    Attributes:
        instance: The shop.
        operations: Every step with its machine and times, job by job, in the shop's unit.
        objectives: The value of every objective that the shop defines, by name.
        makespan: When the last job ends.
    """

    # The arrays and `scores` are in ticks.
    instance: Instance
    option: IntArray  # per step, the index of its chosen machine among all of the shop's options
    start: IntArray  # per step
    chosen_setup_start: IntArray | None = (
        None  # per step; without it, set-ups lie as late as can be
    )

    def __post_init__(self) -> None:
        # Searches hand over their working arrays, so keep copies.
        object.__setattr__(self, "option", np.array(self.option, dtype=np.int64))
        object.__setattr__(self, "start", np.array(self.start, dtype=np.int64))
        if self.chosen_setup_start is not None:
            chosen = np.array(self.chosen_setup_start, dtype=np.int64)
            object.__setattr__(self, "chosen_setup_start", chosen)

    def __repr__(self) -> str:
        return f"<Schedule of {self.instance.name!r}: {self.objectives}>"

    @cached_property
    def machine(self) -> IntArray:
        return self.instance.inner.options.machine[self.option]

    @cached_property
    def end(self) -> IntArray:
        """Pauses included."""
        shop, inner = self.instance, self.instance.inner
        duration, calendars = inner.options.duration[self.option], inner.calendars
        end = self.start + duration
        if inner.has_calendars:
            steps = zip(self.machine.tolist(), self.start.tolist(), duration.tolist(), strict=True)
            end = np.array([calendars[machine].after_work(at, work) for machine, at, work in steps])
        return np.where(shop.has_begun, shop.booked_times[1], end) if shop.bookings else end

    @cached_property
    def freed(self) -> IntArray:
        freed = self.time_at(self.instance.inner.machine_holds.end[self.option])
        return np.maximum(freed, self.end) if self.instance.bookings else freed

    def time_at(self, points: IntArray) -> IntArray:
        """The times of points of the inner model, which must be starts or ends."""
        steps = step_at(points)
        return np.where(side_of(points) == END, self.end[steps], self.start[steps])

    @cached_property
    def setup(self) -> IntArray:
        """`needed_setup`, but 0 for the steps that have begun."""
        return self.needed_setup * ~self.instance.has_begun

    @cached_property
    def needed_setup(self) -> IntArray:
        """The open time that each step's machine needs to be set up for it."""
        inner, setup = self.instance.inner, np.zeros_like(self.start)
        if inner.has_setups:
            table, order = inner.changeovers, self.machine_order
            option, machine = self.option[order], self.machine[order]
            is_first = np.append(True, machine[1:] != machine[:-1])
            row = np.where(is_first, table.first_row[machine], np.roll(table.row[option], 1))
            setup[order] = table.times[row + table.column[option]] + inner.options.setup[option]
            setup[still_held(self.instance, self.option)] = 0
        return setup

    @cached_property
    def setup_start(self) -> IntArray:
        """When each step's set-up begins; its start, if it has none."""
        if self.chosen_setup_start is not None:
            return np.where(self.setup > 0, self.chosen_setup_start, self.start)
        inner, begin = self.instance.inner, self.start - self.setup
        for step in np.flatnonzero(self.setup).tolist() if inner.has_calendars else ():
            calendar = inner.calendars[self.machine[step]]
            begin[step] = calendar.before_work(int(self.start[step]), int(self.setup[step]))
        return begin

    @property
    def completion(self) -> IntArray:
        if self.instance.bookings:  # a booked step may outlast its job's next
            return np.maximum.reduceat(self.end, self.instance.first_step[:-1])
        return self.end[self.instance.last_step]

    @cached_property
    def scores(self) -> dict[Objective, int]:
        scores = score(self.instance, self.completion)
        if self.instance.has_setups:
            scores[Objective.TOTAL_SETUP] = int(self.setup.sum())
        return scores

    @property
    def objectives(self) -> dict[str, float]:
        return {key.value: key.to_user(self.instance, value) for key, value in self.scores.items()}

    @property
    def makespan(self) -> float:
        return self.objectives[Objective.MAKESPAN]

    @cached_property
    def time_order(self) -> IntArray:
        """All steps by start, those that have begun first."""
        # At one instant, holds of length 0 go first, and the stable sort keeps route order.
        lasts = self.freed > self.start
        if self.instance.has_setups and not lasts.all():
            # A step that runs within its job's longer hold must not pass that hold.
            for back in (1, 2):
                is_own = (self.machine[:-back] == self.machine[back:]) & (
                    self.instance.steps_left[:-back] >= back
                )
                lasts[back:] |= is_own & (self.freed[:-back] > self.start[back:])
        if (has_begun := self.instance.has_begun).any():
            return np.lexsort((np.where(has_begun, self.freed, lasts), self.start, ~has_begun))
        return np.lexsort((lasts, self.start))

    @cached_property
    def machine_order(self) -> IntArray:
        """All steps, machine by machine, each machine's in the order that it serves them."""
        return self.time_order[np.argsort(self.machine[self.time_order], kind="stable")]

    @cached_property
    def sequences(self) -> list[IntArray]:
        """`machine_order`, split by machine."""
        counts = np.bincount(self.machine, minlength=self.instance.num_machines)
        return np.split(self.machine_order, np.cumsum(counts)[:-1])

    @cached_property
    def operations(self) -> list[Operation]:
        instance = self.instance
        number = np.arange(instance.num_steps) - instance.first_step[instance.job_of] + 1
        times = [array.tolist() for array in (self.start, self.end, self.freed)]
        if instance.scale.ticks != 1:
            times = [[instance.scale.to_user(time) for time in column] for column in times]
        jobs = [instance.jobs[job] for job in instance.job_of.tolist()]
        machines = [instance.machines[machine] for machine in self.machine.tolist()]
        return list(map(Operation, jobs, number.tolist(), machines, *times))
