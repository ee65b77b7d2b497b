"""Building a schedule move by move, under any rules, without ever running into a deadlock.

A move puts a job's next step after all that its machine has served. It brings along the steps that
no-wait rules tie to it and, where swaps are allowed, the other jobs of its ring. The loop is:

    reset(placement)
    while placement.counters[PLACED] < number of steps:
        choose a job with earliest_start(placement, job) != BLOCKED and is_safe(placement, job)
        place(placement, job)

There always is such a job. `earliest_start` is cheap and `is_safe` is not, so rank the jobs first
and test them in that order. Only for shops without a choice of machines.
"""

from typing import NamedTuple

import numpy as np

from blockshop.heuristics.kernels.compiling import inline, inner
from blockshop.heuristics.published.deadlocks import (
    NO_JOB,
    NO_MACHINE,
    Occupancy,
    Routes,
    Simulation,
    job_ahead,
    make_move,
    new_occupancy,
    new_simulation,
    obstacle,
    ring_size,
    routes_of,
    simulate,
)
from blockshop.instances.arrays import IntArray
from blockshop.instances.instance import Instance
from blockshop.instances.rules import Rule

BLOCKED = -1

# The cells of `Placement.counters`.
PLACED, _PLAN_DONE, _PLAN_LENGTH, _SIMULATED_JOB, _SIMULATED_LENGTH = range(5)


class Placement(NamedTuple):
    """A partial schedule."""

    routes: Routes
    first_step: IntArray  # per job, and one past the end
    release: IntArray  # per job
    duration: IntArray  # per step
    can_deadlock: bool
    occupancy: Occupancy  # `occupancy.next_step[job]` is the job's first step that is not placed
    ready: IntArray  # per job: the end of its last placed step, or its release
    free_from: IntArray  # per machine; not final while a job holds it
    start: IntArray  # per placed step
    order: IntArray  # the first `counters[PLACED]` cells are the placed steps, in order
    plan: IntArray  # moves that free all machines from here: the proof that this state is safe
    simulation: Simulation
    counters: IntArray


def new_placement(instance: Instance) -> Placement:
    """An empty schedule."""
    # With swaps, every circular wait under rsb alone is a ring that can move.
    harmless = {Rule.NONE, Rule.RSB} if instance.swap else {Rule.NONE}
    rules = instance.rules_used
    simulation = new_simulation(instance)
    return Placement(
        routes=routes_of(instance),
        first_step=instance.first_step,
        release=instance.release,
        duration=instance.duration,
        can_deadlock=not (rules <= harmless or rules <= {Rule.NONE, Rule.NO_WAIT}),
        occupancy=new_occupancy(instance),
        ready=instance.release.copy(),
        free_from=np.zeros(instance.num_machines, dtype=np.int64),
        start=np.zeros(instance.num_steps, dtype=np.int64),
        order=np.zeros(instance.num_steps, dtype=np.int64),
        plan=np.zeros_like(simulation.plan),
        simulation=simulation,
        counters=np.array([0, 0, 0, NO_JOB, 0]),
    )


@inner
def reset(placement: Placement) -> None:
    """Empty the schedule."""
    for job in range(len(placement.ready)):
        placement.occupancy.next_step[job] = placement.first_step[job]
        placement.ready[job] = placement.release[job]
    for machine in range(len(placement.free_from)):
        placement.occupancy.holder[machine] = NO_JOB
        placement.free_from[machine] = 0
    counters = placement.counters
    counters[PLACED] = counters[_PLAN_DONE] = counters[_PLAN_LENGTH] = 0
    counters[_SIMULATED_JOB] = NO_JOB


@inner
def copy_placement(source: Placement, target: Placement) -> None:
    """Let `target` go on from where `source` stands. It gets no `start` or `order` for the past."""
    for job in range(len(source.ready)):
        target.occupancy.next_step[job] = source.occupancy.next_step[job]
        target.ready[job] = source.ready[job]
    for machine in range(len(source.free_from)):
        target.occupancy.holder[machine] = source.occupancy.holder[machine]
        target.free_from[machine] = source.free_from[machine]
    for cell in range(len(source.counters)):
        target.counters[cell] = source.counters[cell]
    target.counters[_SIMULATED_JOB] = NO_JOB
    for row in range(source.counters[_PLAN_DONE], source.counters[_PLAN_LENGTH]):
        target.plan[row, 0], target.plan[row, 1] = source.plan[row, 0], source.plan[row, 1]


@inline
def earliest_start(placement: Placement, job: int) -> int:
    """When the job's next step would start; BLOCKED if it has none or cannot get its machine."""
    routes, occupancy = placement.routes, placement.occupancy
    step = occupancy.next_step[job]
    if step == placement.first_step[job + 1]:
        return BLOCKED
    start = placement.ready[job]
    if obstacle(routes, occupancy, job, step) != NO_MACHINE:
        size = ring_size(routes, occupancy, job) if routes.swap else 0
        for _ in range(size - 1):
            job = job_ahead(routes, occupancy, job)
            start = max(start, placement.ready[job])
        return start if size else BLOCKED
    offset = 0
    for each in range(step, routes.move_end[step]):
        start = max(start, placement.free_from[routes.machine[each]] - offset)
        offset += placement.duration[each]
    return start


@inline
def planned_job(placement: Placement) -> int:
    """A job whose move is known to be safe without a test, or NO_JOB."""
    done = placement.counters[_PLAN_DONE]
    return placement.plan[done, 0] if done < placement.counters[_PLAN_LENGTH] else NO_JOB


@inner
def is_safe(placement: Placement, job: int) -> bool:
    """Whether all jobs can still finish after the move of this job, which must not be BLOCKED."""
    if not placement.can_deadlock or job == planned_job(placement):
        return True
    counters = placement.counters
    if counters[_SIMULATED_JOB] != job:
        counters[_SIMULATED_JOB] = job
        counters[_SIMULATED_LENGTH] = simulate(
            placement.routes, placement.occupancy, placement.simulation, job
        )
    return counters[_SIMULATED_LENGTH] >= 0


@inner
def place(placement: Placement, job: int) -> None:
    """Make the job's move, which must be safe."""
    counters, plan = placement.counters, placement.plan
    if job == planned_job(placement):
        if (
            placement.routes.move_end[placement.occupancy.next_step[job]]
            == plan[counters[_PLAN_DONE], 1]
        ):
            counters[_PLAN_DONE] += 1
    elif placement.can_deadlock and is_safe(placement, job):  # simulates only if it has to
        counters[_PLAN_DONE], counters[_PLAN_LENGTH] = 0, counters[_SIMULATED_LENGTH]
        for row in range(counters[_PLAN_LENGTH]):
            plan[row, 0] = placement.simulation.plan[row, 0]
            plan[row, 1] = placement.simulation.plan[row, 1]
    counters[_SIMULATED_JOB] = NO_JOB
    place_untested(placement, job)


@inner
def place_untested(placement: Placement, job: int) -> None:
    """Make any move that is not BLOCKED. After that, `is_safe` means nothing until a `reset`."""
    start, member = earliest_start(placement, job), job
    while True:
        _fix_times(placement, member, start)
        ahead = job_ahead(placement.routes, placement.occupancy, member)
        if ahead < 0 or ahead == job:
            break
        member = ahead
    make_move(placement.routes, placement.occupancy, job)


@inline
def _fix_times(placement: Placement, job: int, start: int) -> None:
    routes, free_from = placement.routes, placement.free_from
    first = placement.occupancy.next_step[job]
    for step in range(first, routes.move_end[first]):
        end = start + placement.duration[step]
        placement.start[step] = start
        placement.order[placement.counters[PLACED]] = step
        placement.counters[PLACED] += 1
        for holding in range(max(step - 2, 0), step + 1):
            if routes.ref[holding] == step:
                machine = routes.machine[holding]
                freed = end if routes.at_end[holding] else start
                free_from[machine] = max(free_from[machine], freed)
        start = end
    placement.ready[job] = start
