"""A schedule: an option and a start time for every step."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from blockshop.instances.arcs import machine_arcs
from blockshop.instances.instance import Instance, IntArray
from blockshop.schedules.objectives import Objective, score


class Operation(NamedTuple):
    """One scheduled step, in the user's names and unit. Steps count from 1."""

    job: str
    step: int
    machine: str
    start: float
    end: float
    freed: float | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Schedule:
    """`operations` and `objectives` are in the user's unit; the arrays and `scores` in ticks."""

    instance: Instance
    option: IntArray
    start: IntArray

    def __post_init__(self) -> None:
        # Searches hand over their working arrays, so keep copies.
        object.__setattr__(self, "option", np.array(self.option, dtype=np.int64))
        object.__setattr__(self, "start", np.array(self.start, dtype=np.int64))

    def __repr__(self) -> str:
        return f"<Schedule of {self.instance.name!r}: {self.objectives}>"

    @cached_property
    def machine(self) -> IntArray:
        return self.instance.machine[self.option]

    @cached_property
    def end(self) -> IntArray:
        return self.start + self.instance.duration[self.option]

    @cached_property
    def freed(self) -> IntArray:
        ref, offset = machine_arcs(self.instance, self.option)
        return self.start[ref] + offset

    @property
    def completion(self) -> IntArray:
        return self.end[self.instance.last_step]

    @cached_property
    def scores(self) -> dict[Objective, int]:
        return score(self.instance, self.completion)

    @property
    def objectives(self) -> dict[str, float]:
        return {key.value: key.to_user(self.instance, value) for key, value in self.scores.items()}

    @property
    def makespan(self) -> float:
        return self.objectives[Objective.MAKESPAN]

    @cached_property
    def time_order(self) -> IntArray:
        """All steps by start."""
        # At one instant, holds of length 0 go first, and the stable sort keeps route order.
        return np.lexsort((self.freed > self.start, self.start))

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
