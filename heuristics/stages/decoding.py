"""From a job order to a schedule of a line of stages.

The first stage serves the jobs in that order, and each later one as they arrive. A job takes the
machine that ends it first, with a charge on slow machines, whose time other jobs will miss.
A time and a job share one number, so that such keys sort by time.
"""

from typing import NamedTuple

import numpy as np

from blockshop.heuristics.kernels.compiling import inline, inner
from blockshop.heuristics.kernels.records import integers
from blockshop.instances.arrays import IntArray
from blockshop.instances.instance import Instance
from blockshop.instances.limits import MAX_JOBS

JOB_BITS = MAX_JOBS.bit_length()
JOB_MASK = (1 << JOB_BITS) - 1
SKIPPED = -1
_WASTE_WEIGHT = 2
_NEVER = 2**62


class Line(NamedTuple):
    """The stages in the direction of decoding."""

    step: IntArray  # by stage and job, or SKIPPED
    length: IntArray  # by stage and job: the least duration, shifted as in a key
    identical: IntArray  # per stage: its machines if all do every job equally fast, else 0
    first_option: IntArray  # per step
    machine: IntArray  # per option
    duration: IntArray  # per option
    price: IntArray  # per option: its duration, and a charge for being slower than need be
    release: IntArray  # per job
    delivery: IntArray  # per job


class Decoding(NamedTuple):
    """Room to decode, and the result."""

    keys: IntArray  # each job with the time at which it left the last stage decoded
    free: IntArray  # per machine
    running: IntArray  # the keys of the jobs on identical machines, sorted
    option: IntArray  # per step
    sequence: IntArray  # the steps, stage by stage, in the order in which they were served


def line_of(instance: Instance, stage: IntArray, deliveries: IntArray) -> Line:
    """The line of `instance`, given each step's `stage` and each job's `deliveries`."""
    step = np.full((stage.max() + 1, instance.num_jobs), SKIPPED)
    step[stage, instance.job_of] = np.arange(instance.num_steps)
    stage_of_machine = np.full(instance.num_machines, len(step))
    stage_of_machine[instance.machine] = stage[instance.step_of]
    machines = np.bincount(stage_of_machine)[: len(step)]
    longest = np.maximum.reduceat(instance.duration, instance.first_option[:-1])
    is_even = (longest == instance.shortest) & (np.diff(instance.first_option) == machines[stage])
    waste = instance.duration - instance.shortest[instance.step_of]
    return Line(
        step=step,
        length=instance.shortest[step] << JOB_BITS,
        identical=machines * (is_even[step] & (step != SKIPPED)).all(axis=1),
        first_option=np.array(instance.first_option),
        machine=np.array(instance.machine),
        duration=np.array(instance.duration),
        price=instance.duration + _WASTE_WEIGHT * waste,
        release=np.maximum(instance.release, instance.now),
        delivery=deliveries,
    )


def mirrored(line: Line) -> Line:
    """`line` with time running backwards. Reversing a schedule keeps its length."""
    step, length, identical = (each[::-1].copy() for each in line[:3])
    return line._replace(
        step=step, length=length, identical=identical, release=line.delivery, delivery=line.release
    )


def decoding_for(instance: Instance) -> Decoding:
    """Room that fits `instance`."""
    jobs, machines, steps = instance.num_jobs, instance.num_machines, instance.num_steps
    return Decoding(*(integers(size) for size in (jobs, machines, machines + 1, steps, steps)))


@inner
def decode(line: Line, decoding: Decoding, order: IntArray, in_full: bool) -> None:
    """Fill `decoding.keys` for `order`; and only `in_full` also its `option` and `sequence`."""
    for position, job in enumerate(order):
        decoding.keys[position] = line.release[job] << JOB_BITS | job
    for machine in range(len(decoding.free)):
        decoding.free[machine] = 0
    served = 0
    for stage in range(len(line.step)):
        if line.identical[stage] and not in_full:
            _pass_identical(
                decoding.keys, decoding.running, line.length[stage], line.identical[stage]
            )
        else:
            served = _pass_any(line, decoding, line.step[stage], served)


@inline
def _pass_identical(keys: IntArray, running: IntArray, length: IntArray, machines: int) -> None:
    """Each job follows the one that ends first, so the jobs leave sorted by time."""
    last = np.uint64(machines - 1)
    for place in range(machines):
        running[place] = 0
    for position in range(len(keys)):
        key, leaving = keys[position], running[0]
        job = key & JOB_MASK
        key = (max(key, leaving) & ~JOB_MASK | job) + length[np.uint64(job)]
        if position >= machines:
            keys[np.uint64(position - machines)] = leaving
        for place in range(last):
            following = running[place + np.uint64(1)]
            running[place], key = min(key, following), max(key, following)
        running[last] = key
    for place in range(max(0, machines - len(keys)), machines):
        keys[len(keys) - machines + place] = running[place]


@inline
def _pass_any(line: Line, decoding: Decoding, step_of_job: IntArray, served: int) -> int:
    keys, free = decoding.keys, decoding.free
    for position in range(len(keys)):
        key = keys[position]
        job = key & JOB_MASK
        step = step_of_job[job]
        if step != SKIPPED:
            chosen, least = 0, (_NEVER, _NEVER)
            for option in range(line.first_option[step], line.first_option[step + 1]):
                since = free[line.machine[option]]
                rank = (max(key >> JOB_BITS, since) + line.price[option], since)
                if rank < least:
                    chosen, least = option, rank
            end = least[0] - line.price[chosen] + line.duration[chosen]
            free[line.machine[chosen]], key = end, end << JOB_BITS | job
            decoding.option[step], decoding.sequence[served] = chosen, step
            served += 1
        place = position
        while place and keys[place - 1] > key:
            keys[place] = keys[place - 1]
            place -= 1
        keys[place] = key
    return served
