"""Building a schedule move by move, under any rules, without ever running into a deadlock.

A move puts a job's next step after all that its machine has served. It brings along the steps that
no-wait rules tie to it and, where swaps are allowed, the other jobs of its ring. The loop is:

    reset(placement)
    while placement.tally[PLACED] < number of steps:
        choose a job with earliest_start(placement, job) != BLOCKED and is_safe(placement, job)
        place(placement, job)

There always is such a job. `earliest_start` is cheap and `is_safe` is not, so rank the jobs first
and test them in that order. Only for shops without a choice of machines.
"""

from typing import NamedTuple

import numpy as np

from blockshop.heuristics.kernels.compiling import inline, inner
from blockshop.heuristics.published.deadlocks import (
    NO_MACHINE,
    NOBODY,
    Floor,
    Rehearsal,
    Routes,
    job_ahead,
    make_move,
    new_floor,
    new_rehearsal,
    obstacle,
    rehearse,
    ring_size,
    routes_of,
)
from blockshop.instances.instance import Instance, IntArray
from blockshop.instances.rules import Rule

BLOCKED = -1

# The cells of `Placement.tally`.
PLACED, _PLAN_DONE, _PLAN_LENGTH, _REHEARSED_JOB, _REHEARSED_LENGTH = range(5)


class Placement(NamedTuple):
    routes: Routes
    first_step: IntArray  # per job, and one past the end
    release: IntArray  # per job
    duration: IntArray  # per step
    can_deadlock: bool
    floor: Floor  # `floor.next_step[job]` is the job's first step that is not placed
    ready: IntArray  # per job: the end of its last placed step, or its release
    free_from: IntArray  # per machine; not final while a job holds it
    start: IntArray  # per placed step
    order: IntArray  # the first `tally[PLACED]` cells are the placed steps, in order
    plan: IntArray  # moves that free all machines from here: the proof that this state is safe
    rehearsal: Rehearsal
    tally: IntArray


def new_placement(instance: Instance) -> Placement:
    """An empty schedule."""
    # With swaps, every circular wait under rsb alone is a ring that can move.
    harmless = {Rule.NONE, Rule.RSB} if instance.swap else {Rule.NONE}
    rules = instance.rules_used
    rehearsal = new_rehearsal(instance)
    return Placement(
        routes=routes_of(instance),
        first_step=instance.first_step,
        release=instance.release,
        duration=instance.duration,
        can_deadlock=not (rules <= harmless or rules <= {Rule.NONE, Rule.NO_WAIT}),
        floor=new_floor(instance),
        ready=instance.release.copy(),
        free_from=np.zeros(instance.num_machines, dtype=np.int64),
        start=np.zeros(instance.num_steps, dtype=np.int64),
        order=np.zeros(instance.num_steps, dtype=np.int64),
        plan=np.zeros_like(rehearsal.plan),
        rehearsal=rehearsal,
        tally=np.array([0, 0, 0, NOBODY, 0]),
    )


@inner
def reset(placement: Placement) -> None:
    for job in range(len(placement.ready)):
        placement.floor.next_step[job] = placement.first_step[job]
        placement.ready[job] = placement.release[job]
    for machine in range(len(placement.free_from)):
        placement.floor.holder[machine] = NOBODY
        placement.free_from[machine] = 0
    tally = placement.tally
    tally[PLACED] = tally[_PLAN_DONE] = tally[_PLAN_LENGTH] = 0
    tally[_REHEARSED_JOB] = NOBODY


@inner
def copy_placement(source: Placement, target: Placement) -> None:
    """Let `target` go on from where `source` stands. It gets no `start` or `order` for the past."""
    for job in range(len(source.ready)):
        target.floor.next_step[job] = source.floor.next_step[job]
        target.ready[job] = source.ready[job]
    for machine in range(len(source.free_from)):
        target.floor.holder[machine] = source.floor.holder[machine]
        target.free_from[machine] = source.free_from[machine]
    for cell in range(len(source.tally)):
        target.tally[cell] = source.tally[cell]
    target.tally[_REHEARSED_JOB] = NOBODY
    for row in range(source.tally[_PLAN_DONE], source.tally[_PLAN_LENGTH]):
        target.plan[row, 0], target.plan[row, 1] = source.plan[row, 0], source.plan[row, 1]


@inline
def earliest_start(placement: Placement, job: int) -> int:
    """When the job's next step would start; BLOCKED if it has none or cannot get its machine."""
    routes, floor = placement.routes, placement.floor
    step = floor.next_step[job]
    if step == placement.first_step[job + 1]:
        return BLOCKED
    start = placement.ready[job]
    if obstacle(routes, floor, job, step) != NO_MACHINE:
        size = ring_size(routes, floor, job) if routes.swap else 0
        for _ in range(size - 1):
            job = job_ahead(routes, floor, job)
            start = max(start, placement.ready[job])
        return start if size else BLOCKED
    offset = 0
    for each in range(step, routes.move_end[step]):
        start = max(start, placement.free_from[routes.machine[each]] - offset)
        offset += placement.duration[each]
    return start


@inline
def planned_job(placement: Placement) -> int:
    """A job whose move is known to be safe without a test, or NOBODY."""
    done = placement.tally[_PLAN_DONE]
    return placement.plan[done, 0] if done < placement.tally[_PLAN_LENGTH] else NOBODY


@inner
def is_safe(placement: Placement, job: int) -> bool:
    """Whether all jobs can still finish after the move of this job, which must not be BLOCKED."""
    if not placement.can_deadlock or job == planned_job(placement):
        return True
    tally = placement.tally
    if tally[_REHEARSED_JOB] != job:
        tally[_REHEARSED_JOB] = job
        tally[_REHEARSED_LENGTH] = rehearse(
            placement.routes, placement.floor, placement.rehearsal, job
        )
    return tally[_REHEARSED_LENGTH] >= 0


@inner
def place(placement: Placement, job: int) -> None:
    """Make the job's move, which must be safe."""
    tally, plan = placement.tally, placement.plan
    if job == planned_job(placement):
        if placement.routes.move_end[placement.floor.next_step[job]] == plan[tally[_PLAN_DONE], 1]:
            tally[_PLAN_DONE] += 1
    elif placement.can_deadlock and is_safe(placement, job):  # rehearses only if it has to
        tally[_PLAN_DONE], tally[_PLAN_LENGTH] = 0, tally[_REHEARSED_LENGTH]
        for row in range(tally[_PLAN_LENGTH]):
            plan[row, 0] = placement.rehearsal.plan[row, 0]
            plan[row, 1] = placement.rehearsal.plan[row, 1]
    tally[_REHEARSED_JOB] = NOBODY
    place_untested(placement, job)


@inner
def place_untested(placement: Placement, job: int) -> None:
    """Make any move that is not BLOCKED. After that, `is_safe` means nothing until a `reset`."""
    start, member = earliest_start(placement, job), job
    while True:
        _fix_times(placement, member, start)
        ahead = job_ahead(placement.routes, placement.floor, member)
        if ahead < 0 or ahead == job:
            break
        member = ahead
    make_move(placement.routes, placement.floor, job)


@inline
def _fix_times(placement: Placement, job: int, start: int) -> None:
    routes, free_from = placement.routes, placement.free_from
    first = placement.floor.next_step[job]
    for step in range(first, routes.move_end[first]):
        end = start + placement.duration[step]
        placement.start[step] = start
        placement.order[placement.tally[PLACED]] = step
        placement.tally[PLACED] += 1
        for holding in range(max(step - 2, 0), step + 1):
            if routes.ref[holding] == step:
                machine = routes.machine[holding]
                freed = end if routes.at_end[holding] else start
                free_from[machine] = max(free_from[machine], freed)
        start = end
    placement.ready[job] = start
