"""Where the time of a schedule goes, by machine and by job. All times are in ticks."""

from typing import NamedTuple

import numpy as np

from blockshop.instances.instance import IntArray
from blockshop.schedules.schedule import Schedule


class MachineLoad(NamedTuple):
    """`busy`, `blocked` and `idle` add up to the makespan."""

    machine: str
    operations: int
    busy: int
    blocked: int  # held by a job, but not processing
    idle: int

    @property
    def shares(self) -> tuple[float, float, float]:
        """Busy, blocked and idle time as parts of 1."""
        total = self.busy + self.blocked + self.idle
        return (self.busy / total, self.blocked / total, self.idle / total) if total else (0, 0, 1)


class JobSummary(NamedTuple):
    job: str
    release: int
    start: int
    completion: int
    due: int | None
    lateness: int | None  # negative when the job is early
    waiting: int  # between release and completion, but not being processed
    weight: int


def machine_loads(schedule: Schedule) -> list[MachineLoad]:
    """One entry per machine, over the time from 0 to the makespan."""
    makespan = int(schedule.end.max())
    loads = []
    for name, steps in zip(schedule.instance.machines, schedule.sequences, strict=True):
        start = schedule.start[steps]
        busy = int((schedule.end[steps] - start).sum())
        held = _covered(start, schedule.freed[steps])
        loads.append(MachineLoad(name, len(steps), busy, held - busy, makespan - held))
    return loads


def job_summaries(schedule: Schedule) -> list[JobSummary]:
    instance = schedule.instance
    first = instance.first_step[:-1]
    processing = np.add.reduceat(schedule.end - schedule.start, first)
    columns = (
        instance.release,
        schedule.start[first],
        schedule.completion,
        np.where(instance.has_due, instance.due, np.array(None)),
        np.where(instance.has_due, schedule.completion - instance.due, np.array(None)),
        schedule.completion - instance.release - processing,
        instance.weight,
    )
    return list(map(JobSummary, instance.jobs, *(column.tolist() for column in columns)))


def _covered(start: IntArray, end: IntArray) -> int:
    """The length of a union of intervals, sorted by start. A job's own holds may overlap."""
    reach = np.maximum.accumulate(end)
    return int((reach - np.maximum(start, np.append(0, reach[:-1]))).sum())
