"""The encoding of Bouibede, Lakehal and Ait Zai: one priority rule for each step to be placed."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from blockshop.heuristics.kernels.compiling import inline, inner, kernel
from blockshop.heuristics.kernels.costs import CostModel
from blockshop.heuristics.published.flexible_tabu.two_step import due_or_never, work_left
from blockshop.heuristics.published.multicriteria.criteria import measure
from blockshop.heuristics.published.placement import (
    BLOCKED,
    PLACED,
    Placement,
    copy_placement,
    earliest_start,
    is_safe,
    place,
    reset,
)
from blockshop.instances.arrays import BoolArray, IntArray
from blockshop.instances.instance import Instance

_NEVER = 2**62


class Priority(IntEnum):
    """The paper's ten priority rules."""

    EST = 0  # earliest start
    LST = 1  # latest start
    EFT = 2  # earliest finish
    LFT = 3  # latest finish
    SPT = 4  # shortest step
    LPT = 5  # longest step
    MOPNR = 6  # most steps left in the job
    MWKR = 7  # most work left in the job
    LWKR = 8  # least work left in the job
    EDD = 9  # earliest due date


class Priorities(NamedTuple):
    """A rule prefers the step with the least `slope[rule] * start + offset[rule, step]`."""

    slope: IntArray
    offset: IntArray
    jobs: IntArray  # scratch, per candidate: its job, its step and its earliest start
    steps: IntArray
    starts: IntArray

    @classmethod
    def of(cls, instance: Instance) -> "Priorities":
        """The keys of all rules for the steps of `instance`."""
        duration, nothing = instance.duration, np.zeros_like(instance.duration)
        work = work_left(instance, duration)
        keys = {
            Priority.EST: (1, nothing),
            Priority.LST: (-1, nothing),
            Priority.EFT: (1, duration),
            Priority.LFT: (-1, -duration),
            Priority.SPT: (0, duration),
            Priority.LPT: (0, -duration),
            Priority.MOPNR: (0, -instance.steps_left),
            Priority.MWKR: (0, -work),
            Priority.LWKR: (0, work),
            Priority.EDD: (0, due_or_never(instance)[instance.job_of]),
        }
        slope, offset = zip(*(keys[rule] for rule in Priority), strict=True)
        scratch = np.zeros((3, instance.num_jobs), np.int64)
        return cls(np.array(slope), np.array(offset), *scratch)


@kernel
def decode(placement: Placement, priorities: Priorities, code: IntArray, last: int) -> None:
    """Go on applying the rules of `code`, up to position `last`."""
    # A swap places several steps at once, and skips as many rules.
    while placement.counters[PLACED] < last:
        place(placement, _pick(placement, priorities, code[placement.counters[PLACED]]))


@kernel
def clear(placement: Placement) -> None:
    """`reset`, for callers in Python."""
    reset(placement)


@kernel
def evaluate(
    base: Placement,
    fork: Placement,
    priorities: Priorities,
    model: CostModel,
    code: IntArray,
    variants: IntArray,
    values: IntArray,
    diverged: BoolArray,
) -> None:
    """Fill in the values of the `variants` of a code, and whether their moves differ from its own.

    The code is decoded once, and each variant only from where it first picks another job.
    """
    reset(base)
    for row in range(len(variants)):
        diverged[row] = False
    while base.counters[PLACED] < len(code):
        position = base.counters[PLACED]
        job = _pick(base, priorities, code[position])
        for row in range(len(variants)):
            rule = variants[row, position]
            if diverged[row] or rule == code[position] or _pick(base, priorities, rule) == job:
                continue
            diverged[row] = True
            copy_placement(base, fork)
            decode(fork, priorities, variants[row], len(code))
            measure(model, fork.ready, values[row])
        place(base, job)
    for row in range(len(variants)):
        if not diverged[row]:
            measure(model, base.ready, values[row])


@inner
def _pick(placement: Placement, priorities: Priorities, rule: int) -> int:
    """The job that the rule prefers, among those that can move without risking a deadlock."""
    jobs, steps, starts, count = priorities.jobs, priorities.steps, priorities.starts, 0
    for job in range(len(jobs)):
        jobs[count], steps[count] = job, placement.occupancy.next_step[job]
        starts[count] = earliest_start(placement, job)
        count += starts[count] != BLOCKED
    while True:
        index = _preferred(priorities, placement.duration, rule, count)
        if not placement.can_deadlock or is_safe(placement, jobs[index]):
            return jobs[index]
        count -= 1
        jobs[index], steps[index], starts[index] = jobs[count], steps[count], starts[count]


@inline
def _preferred(priorities: Priorities, duration: IntArray, rule: int, count: int) -> int:
    """The best of the ready candidates: those that can start before any could end.

    Ties go to the earlier start, then to the first job.
    """
    steps, starts = priorities.steps, priorities.starts
    first_end = _NEVER
    for index in range(count):
        first_end = min(first_end, starts[index] + max(duration[steps[index]], 1))
    chosen, least = 0, (_NEVER, _NEVER, _NEVER)
    for index in range(count):
        start, step = starts[index], steps[index]
        key = (priorities.slope[rule] * start + priorities.offset[rule, step], start, step)
        if start < first_end and key < least:
            chosen, least = index, key
    return chosen
