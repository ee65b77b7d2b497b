"""A line of stages as records for `dispatching.py`, with a queue in front of each stage."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from blockshop.heuristics.kernels.records import Index, Record, Table, columns, integers
from blockshop.heuristics.kernels.setups import Setups, setups_of
from blockshop.heuristics.stages.decoding import Line
from blockshop.instances.arcs import freeing
from blockshop.instances.arrays import NEVER, IntArray
from blockshop.instances.instance import Instance
from blockshop.schedules.schedule import Schedule

NOBODY = -1
_CANDIDATES = 8  # where set-ups or unequal machines make some jobs suit a machine better
_LOAD_POWER = 4


class Option(Record):
    """A step on one of its machines."""

    duration: int
    charge: int  # for being slower than the step's fastest machine
    longest_wait: int  # before the job's next step, or NEVER
    machine: Index
    ref: Index  # the step that frees the machine
    at_end: Index  # 1 if that step frees it when it ends, and 0 if when it starts


class Step(Record):
    """A step, and where the last dispatch has placed it."""

    not_before: int
    min_wait: int  # before the job's next step
    start: int
    end: int
    least_end: int  # its end before a longest wait pushes it later
    stage: Index
    first_option: Index
    end_option: Index  # one past its last
    option: Index


class Job(Record):
    """A job on its way along the line."""

    ready: int  # when `step` can start; after the last step, the job's completion
    first_step: Index
    end_step: Index  # one past its last
    step: Index  # the next to place
    first_held: Index  # the steps before this one have freed their machines


class Machine(Record):
    """A machine, after the steps that have been placed on it."""

    free: int  # when it is freed; only a lower bound while it has a `holder`
    holder: int  # the job that still holds it, or NOBODY
    last: Index  # the entry in `Setups` of its last step


class Queue(Record):
    """The range of a stage's row of `Progress.waiting` whose jobs still wait."""

    first: Index
    end: Index


class Progress(NamedTuple):
    """Where the jobs are, after some have entered the line."""

    jobs: Table[Job]
    machines: Table[Machine]
    queues: Table[Queue]  # per stage
    waiting: IntArray  # by stage: keys of an arrival and a job, sorted
    last_entry: IntArray  # one time: the latest start on the first stage

    def copy(self) -> "Progress":
        return Progress._make(each.copy() for each in self)


class QueuedLine(NamedTuple):
    """The shop, and room to dispatch its jobs. The result is in `steps`."""

    options: Table[Option]
    steps: Table[Step]
    setups: Setups | None
    candidates: int  # how many jobs at the front of a queue may go next
    fixed: Progress  # what each dispatch goes on from
    progress: Progress
    stack: IntArray  # the stages that wait for a later one to be served
    share: NDArray[np.float64]  # per machine: its weight in the mean free time
    tail: IntArray  # per job that is left out: its completion after that mean; else NEVER


def queued_line(instance: Instance, stage: IntArray, line: Line) -> QueuedLine:
    """The empty `line` of `instance`, given each step's `stage`."""
    option_table, step_table = Option.zeros(len(instance.machine)), Step.zeros(instance.num_steps)
    options, steps = columns(option_table), columns(step_table)
    has_next = instance.steps_left > 0
    options.machine, options.duration = instance.machine, instance.duration
    options.charge = line.price - instance.shortest[instance.step_of]
    options.longest_wait = np.where(has_next[instance.step_of], instance.longest_wait, NEVER)
    options.ref, options.at_end = freeing(instance)
    steps.stage, steps.not_before = stage, instance.not_before
    steps.min_wait = instance.min_wait * has_next
    steps.first_option, steps.end_option = line.first_option[:-1], line.first_option[1:]
    empty = _empty_line(instance, len(line.step))
    return QueuedLine(
        options=option_table,
        steps=step_table,
        setups=setups_of(instance) if instance.has_setups else None,
        candidates=1 if line.identical.all() and not instance.has_setups else _CANDIDATES,
        fixed=empty,
        progress=empty.copy(),
        stack=integers(len(line.step)),
        share=_shares(instance),
        tail=np.full(instance.num_jobs, NEVER),
    )


def schedule_of(instance: Instance, queued: QueuedLine) -> Schedule:
    """The schedule of `instance` in `queued`, once all jobs have been dispatched."""
    steps = columns(queued.steps)
    return Schedule(instance, steps.option.astype(np.int64), steps.start.copy())


def _empty_line(instance: Instance, stages: int) -> Progress:
    empty = Progress(
        jobs=Job.zeros(instance.num_jobs),
        machines=Machine.zeros(instance.num_machines),
        queues=Queue.zeros(stages),
        waiting=integers(stages, instance.num_jobs),
        last_entry=integers(1),
    )
    jobs, machines = columns(empty.jobs), columns(empty.machines)
    jobs.first_step, jobs.end_step = instance.first_step[:-1], instance.first_step[1:]
    machines.free, machines.holder = instance.now, NOBODY
    machines.last = len(instance.machine) + np.arange(instance.num_machines)
    return empty


def _shares(instance: Instance) -> NDArray[np.float64]:
    """Busy machines count most, since a delay on them is not made up."""
    work = ((instance.shortest + 1) / np.diff(instance.first_option))[instance.step_of]
    weight = np.bincount(instance.machine, work, instance.num_machines) ** _LOAD_POWER
    return weight / weight.sum()
