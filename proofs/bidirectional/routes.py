"""The routes of a job shop in one direction, as tables for the kernel of `job_shop`."""

from typing import NamedTuple

import numpy as np

from blockshop.instances.arrays import IntArray
from blockshop.instances.instance import Instance
from blockshop.proofs.bidirectional.scope import occupant_bits
from blockshop.proofs.bidirectional.space import Direction

EMPTY = -1
JOBS_PER_TABLE = 8


class Routes(NamedTuple):
    """Steps are numbered job by job, in the order of the direction.

    A job of one step gets a second of length 0 on the same machine, so that it has a move to make.
    Above its bit per job, a state has a field per machine that numbers the occupant.
    """

    first: IntArray  # per job, and one past the end
    job: IntArray  # per step
    machine: IntArray  # per step
    duration: IntArray  # per step
    unstarted: IntArray  # per step: its duration if it is the first of its job, else 0
    release: IntArray  # per step
    tail: IntArray  # per step: the time from moving on until the job is delivered
    change: IntArray  # per step: what moving on adds to the state
    mirrored_change: IntArray  # likewise, to the state of the other direction
    work_after: IntArray  # per step and machine: the work that its job has left
    load: IntArray  # per machine
    starters: IntArray  # per machine: the jobs that begin there, as bits
    shift: IntArray  # per machine: the lowest bit of its field
    mask: IntArray  # per machine: the largest value of its field
    occupant: IntArray  # per machine and value of its field: a step, or EMPTY
    # `work` and `lead` are by table, set of its jobs that have entered, and machine.
    work: IntArray  # of those jobs
    lead: IntArray  # the longest first step of the other jobs


def routes_of(instance: Instance, deliveries: IntArray, direction: Direction) -> Routes:
    """The tables of `instance` in one `direction`; `deliveries` are added to the completions."""
    lengths = np.diff(instance.first_step)
    source = np.repeat(np.arange(instance.num_steps), 1 + (lengths == 1)[instance.job_of])
    job, first = instance.job_of[source], np.r_[0, np.maximum(lengths, 2).cumsum()]
    machine = np.unique(instance.machine, return_inverse=True)[1][source]
    duration = instance.duration[source] * (np.diff(source, prepend=-1) > 0)
    step, bits = np.arange(len(job)), occupant_bits(instance)
    is_first, is_last = step == first[job], step == first[job + 1] - 1
    is_inner = ~is_first & ~is_last
    on_machine = machine[:, None] == np.arange(len(bits))
    number = (on_machine & is_inner[:, None]).cumsum(axis=0)[step, machine] * is_inner
    release, delivery = instance.release[job], deliveries[job]
    if direction is Direction.BACKWARD:
        mirror = first[job] + first[job + 1] - 1 - step
        machine, duration, number = machine[mirror], duration[mirror], number[mirror]
        on_machine, release, delivery = on_machine[mirror], delivery, release

    shift = instance.num_jobs + bits.cumsum() - bits
    field, bit = number << shift[machine], 1 << job
    change = np.roll(field, -1) - field
    occupant = np.full((len(bits), 1 << bits.max()), EMPTY)
    occupant[machine[is_inner], number[is_inner]] = step[is_inner]
    work = on_machine * duration[:, None]
    through = work.cumsum(axis=0)
    work_after = through[first[job + 1] - 1] - through
    first_work = work[is_first]
    return Routes(
        first=first,
        job=job,
        machine=machine,
        duration=duration,
        unstarted=duration * is_first,
        release=release,
        tail=work_after.sum(axis=1) + delivery,
        change=change + bit * is_first,
        mirrored_change=change - bit * np.roll(is_last, -1),
        work_after=work_after,
        load=through[-1].copy(),
        starters=bit[is_first] @ on_machine[is_first],
        shift=shift,
        mask=(1 << bits) - 1,
        occupant=occupant,
        work=_by_set(first_work + work_after[is_first]).sum(axis=2),
        lead=_by_set(first_work)[:, ::-1].max(axis=2).copy(),
    )


def _by_set(values: IntArray) -> IntArray:
    """Values per job and machine, by table, set, job and machine; 0 for jobs outside the set."""
    padded = np.pad(values, ((0, -len(values) % JOBS_PER_TABLE), (0, 0)))
    member = np.arange(2**JOBS_PER_TABLE)[:, None] >> np.arange(JOBS_PER_TABLE) & 1
    return padded.reshape(-1, 1, JOBS_PER_TABLE, values.shape[1]) * member[:, :, None]
