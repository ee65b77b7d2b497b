"""A line of stages as records for `dispatching.py`, with a queue in front of each stage."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from blockshop.heuristics.kernels.records import Records, integers, record_type
from blockshop.heuristics.kernels.setups import Setups, setups_of
from blockshop.heuristics.stages.decoding import Line
from blockshop.instances.arcs import freeing
from blockshop.instances.arrays import NEVER, IntArray
from blockshop.instances.instance import Instance
from blockshop.schedules.schedule import Schedule

NOBODY = -1
_CANDIDATES = 8  # where set-ups or unequal machines make some jobs suit a machine better
_LOAD_POWER = 4

# `charge` is for being slower than need be. `ref` and `at_end` are those of `freeing`.
_OPTION = record_type(np.int64, "duration charge longest_wait", "machine ref at_end")
# `least_end` is the end before a longest wait pushes the step later.
_STEP = record_type(
    np.int64, "not_before min_wait start end least_end", "stage first_option end_option option"
)
# `step` is the next to place, from `ready` on. Those before `first_held` have freed their machines.
_JOB = record_type(np.int64, "ready", "first_step end_step step first_held")
# `last` is an entry of `Setups`. While the machine has a `holder`, `free` is only a lower bound.
_MACHINE = record_type(np.int64, "free holder", "last")
_QUEUE = record_type(np.int64, "", "first end")


class Progress(NamedTuple):
    """Where the jobs are, after some have entered the line."""

    jobs: Records
    machines: Records
    queues: Records  # per stage: its range in `waiting`
    waiting: IntArray  # by stage: keys of an arrival and a job, sorted
    last_entry: IntArray  # one time: the latest start on the first stage

    def copy(self) -> "Progress":
        return Progress(*(each.copy() for each in self))


class QueuedLine(NamedTuple):
    """The shop, and room to dispatch its jobs. The result is in `steps`."""

    options: Records
    steps: Records
    setups: Setups | None
    candidates: int  # how many jobs at the front of a queue may go next
    fixed: Progress  # what each dispatch goes on from
    progress: Progress
    stack: IntArray  # the stages that wait for a later one to be served
    share: NDArray[np.float64]  # per machine: its weight in the mean free time
    tail: IntArray  # per job that is left out: its completion after that mean; else NEVER


def queued_line(instance: Instance, stage: IntArray, line: Line) -> QueuedLine:
    """The empty `line` of `instance`, given each step's `stage`."""
    options, steps = np.zeros(len(instance.machine), _OPTION), np.zeros(instance.num_steps, _STEP)
    has_next = instance.steps_left > 0
    options["machine"], options["duration"] = instance.machine, instance.duration
    options["charge"] = line.price - instance.shortest[instance.step_of]
    options["longest_wait"] = np.where(has_next[instance.step_of], instance.longest_wait, NEVER)
    options["ref"], options["at_end"] = freeing(instance)
    steps["stage"], steps["not_before"] = stage, instance.not_before
    steps["min_wait"] = instance.min_wait * has_next
    steps["first_option"], steps["end_option"] = line.first_option[:-1], line.first_option[1:]
    empty = _empty_line(instance, len(line.step))
    return QueuedLine(
        options=options,
        steps=steps,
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
    return Schedule(instance, queued.steps["option"].astype(np.int64), queued.steps["start"].copy())


def _empty_line(instance: Instance, stages: int) -> Progress:
    jobs, machines = np.zeros(instance.num_jobs, _JOB), np.zeros(instance.num_machines, _MACHINE)
    jobs["first_step"], jobs["end_step"] = instance.first_step[:-1], instance.first_step[1:]
    machines["free"], machines["holder"] = instance.now, NOBODY
    machines["last"] = len(instance.machine) + np.arange(instance.num_machines)
    queues, waiting = np.zeros(stages, _QUEUE), integers(stages, instance.num_jobs)
    return Progress(jobs, machines, queues, waiting, integers(1))


def _shares(instance: Instance) -> NDArray[np.float64]:
    """Busy machines count most, since a delay on them is not made up."""
    work = ((instance.shortest + 1) / np.diff(instance.first_option))[instance.step_of]
    weight = np.bincount(instance.machine, work, instance.num_machines) ** _LOAD_POWER
    return weight / weight.sum()
