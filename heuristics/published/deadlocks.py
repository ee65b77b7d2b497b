"""Whether the jobs that hold machines can all get out of each other's way.

That question is NP-complete, so a greedy simulation without times answers it. If it succeeds, its
moves are a plan that proves the state safe. If it fails, the state nearly always ends in deadlock.
"""

from typing import NamedTuple

import numpy as np

from blockshop.heuristics.kernels.compiling import inline, inner
from blockshop.instances.arcs import freeing
from blockshop.instances.arrays import BoolArray, IntArray
from blockshop.instances.instance import Instance
from blockshop.instances.rules import Rule

NO_JOB = -1
NO_MACHINE = -1


class Routes(NamedTuple):
    """Per step. A move is one step, or a chain of steps that no-wait rules tie together."""

    machine: IntArray
    ref: IntArray  # the machine is freed when this step starts...
    at_end: BoolArray  # ...or ends
    move_end: IntArray  # the first step after this step's move
    held: IntArray  # the two machines that a job may hold before this step; NO_MACHINE comes last
    swap: bool


class Occupancy(NamedTuple):
    """Each job's next step, and the job that holds each machine."""

    next_step: IntArray  # per job
    holder: IntArray  # per machine; a spare last cell takes the writes for NO_MACHINE


class Simulation(NamedTuple):
    """Room for `simulate`, and the plan that it finds."""

    occupancy: Occupancy
    inside: IntArray  # the jobs that hold a machine
    plan: IntArray  # rows of a job and the step that it advances to


def routes_of(instance: Instance) -> Routes:
    """For shops without a choice of machines, where options and steps are the same."""
    ref, at_end = freeing(instance)
    steps = np.arange(instance.num_steps)
    ends = np.flatnonzero(instance.rule != Rule.NO_WAIT)
    held = np.full((instance.num_steps + 1, 2), NO_MACHINE)
    held[1:, 0] = np.where(ref > steps, instance.machine, NO_MACHINE)
    held[2:, 1] = np.where(ref > steps + 1, instance.machine, NO_MACHINE)[:-1]
    held[held[:, 0] == held[:, 1], 1] = NO_MACHINE
    held = np.ascontiguousarray(np.sort(held)[:, ::-1])
    move_end = ends[np.searchsorted(ends, steps)] + 1
    return Routes(instance.machine, ref, at_end, move_end, held, instance.swap)


def new_occupancy(instance: Instance) -> Occupancy:
    """`instance` before any job has started."""
    return Occupancy(instance.first_step[:-1].copy(), np.full(instance.num_machines + 1, NO_JOB))


def new_simulation(instance: Instance) -> Simulation:
    """Room to simulate `instance`."""
    inside = np.zeros(instance.num_jobs, dtype=np.int64)
    return Simulation(
        new_occupancy(instance), inside, np.zeros((instance.num_steps, 2), dtype=np.int64)
    )


@inline
def put(routes: Routes, occupancy: Occupancy, job: int, step: int) -> None:
    """Make `step` the next step of `job`, and update which machines the job holds."""
    for slot in range(2):
        machine = routes.held[occupancy.next_step[job], slot]
        if occupancy.holder[machine] == job:  # in a ring, the follower may have taken it already
            occupancy.holder[machine] = NO_JOB
    occupancy.next_step[job] = step
    occupancy.holder[routes.held[step, 0]] = job
    occupancy.holder[routes.held[step, 1]] = job


@inline
def obstacle(routes: Routes, occupancy: Occupancy, job: int, step: int) -> int:
    """A machine that another job holds and the move from `step` needs, or NO_MACHINE."""
    for each in range(step, routes.move_end[step]):
        holder = occupancy.holder[routes.machine[each]]
        if holder != NO_JOB and holder != job:
            return routes.machine[each]
    return NO_MACHINE


@inline
def job_ahead(routes: Routes, occupancy: Occupancy, job: int) -> int:
    """The holder of the machine of the job's next step."""
    return occupancy.holder[routes.machine[occupancy.next_step[job]]]


@inline
def ring_size(routes: Routes, occupancy: Occupancy, job: int) -> int:
    """How many jobs swap machines if this blocked job moves now; 0 if it cannot."""
    if not routes.swap or _is_clear(routes, occupancy.next_step[job]):
        return 0
    member = job
    for size in range(1, len(occupancy.holder)):
        ahead = job_ahead(routes, occupancy, member)
        if ahead < 0 or ahead == member:
            return 0
        step = occupancy.next_step[ahead]
        holding = holding_step(routes, step, routes.machine[occupancy.next_step[member]])
        if not _hands_over(routes, holding, step):
            return 0
        if ahead == job:
            return size
        member = ahead
    return 0


@inner
def make_move(routes: Routes, occupancy: Occupancy, job: int) -> None:
    """Make the job's next move, together with its ring if it is in one."""
    member = job
    while True:
        ahead = job_ahead(routes, occupancy, member)
        put(routes, occupancy, member, routes.move_end[occupancy.next_step[member]])
        if ahead < 0 or ahead == member:
            return
        member = ahead


@inner
def simulate(routes: Routes, occupancy: Occupancy, simulation: Simulation, job: int) -> int:
    """Make the job's move on a copy of the occupancy, then try to free all machines.

    Return the length of the plan that does so, or -1.
    """
    trial, inside = simulation.occupancy, simulation.inside
    inside[0], trial.next_step[job] = job, occupancy.next_step[job]
    count = int(np.int64(1))  # a literal would make Numba compile the callees twice
    for machine in range(len(occupancy.holder) - 1):
        holder = trial.holder[machine] = occupancy.holder[machine]
        if holder != NO_JOB and holder != job:
            step = trial.next_step[holder] = occupancy.next_step[holder]
            if routes.held[step, 0] == machine:
                inside[count] = holder
                count += 1
    make_move(routes, trial, job)
    if not _is_clear(routes, trial.next_step[job]) and _is_deadlocked(routes, trial, job, count):
        return -1
    length = int(np.int64(0))
    while True:
        count, length = _release_jobs(routes, simulation, count, length)
        if count == 0:
            return length
        before = length
        for index in range(count):
            other = inside[index]
            if _advance(routes, trial, other, count):
                simulation.plan[length, 0], simulation.plan[length, 1] = (
                    other,
                    trial.next_step[other],
                )
                length += 1
        if length == before:
            return -1


@inline
def _release_jobs(
    routes: Routes, simulation: Simulation, count: int, length: int
) -> tuple[int, int]:
    """The banker's algorithm: advance every job that can run on until it holds no machine."""
    occupancy, inside = simulation.occupancy, simulation.inside
    index = 0
    while index < count:
        job = inside[index]
        stop, wanted = _free_run(routes, occupancy, job, len(routes.machine))
        if wanted != NO_MACHINE:
            index += 1
            continue
        if stop > occupancy.next_step[job]:
            put(routes, occupancy, job, stop)
            simulation.plan[length, 0], simulation.plan[length, 1] = job, stop
            length += 1
        count -= 1
        inside[index], index = inside[count], 0
    return count, length


@inline
def _advance(routes: Routes, occupancy: Occupancy, job: int, count: int) -> bool:
    """Move the job as far as it can go without closing a circular wait; false if not at all."""
    home = occupancy.next_step[job]
    stop, wanted = _free_run(routes, occupancy, job, len(routes.machine))
    if stop == home:
        in_ring = wanted != NO_MACHINE and ring_size(routes, occupancy, job) > 0
        if in_ring:
            make_move(routes, occupancy, job)
        return in_ring
    for step in range(stop, home, -1):
        if routes.move_end[step - 1] == step:
            put(routes, occupancy, job, step)
            if not _is_deadlocked(routes, occupancy, job, count):
                return True
    put(routes, occupancy, job, home)
    return False


@inner
def _is_deadlocked(routes: Routes, occupancy: Occupancy, job: int, count: int) -> bool:
    """Whether the job is in a circle of jobs, none of which can free what the one before needs."""
    _, wanted = _free_run(routes, occupancy, job, len(routes.machine))
    may_swap = routes.swap
    for _ in range(count):
        if wanted == NO_MACHINE:
            return False
        holder = occupancy.holder[wanted]
        holding = holding_step(routes, occupancy.next_step[holder], wanted)
        stop, wanted = _free_run(routes, occupancy, holder, routes.ref[holding])
        if wanted != NO_MACHINE:
            may_swap = may_swap and _hands_over(routes, holding, stop)
            if holder == job:
                return not may_swap
    return False


@inline
def _free_run(routes: Routes, occupancy: Occupancy, job: int, last: int) -> tuple[int, int]:
    """Follow the job until it holds nothing, is past step `last`, or meets a held machine.

    Return the step before which it stops, and that machine or NO_MACHINE.
    """
    step = occupancy.next_step[job]
    while step <= last and not _is_clear(routes, step):
        wanted = obstacle(routes, occupancy, job, step)
        if wanted != NO_MACHINE:
            return step, wanted
        step = routes.move_end[step]
    return step, NO_MACHINE


@inline
def _is_clear(routes: Routes, step: int) -> bool:
    return routes.held[step, 0] == NO_MACHINE


@inline
def holding_step(routes: Routes, step: int, machine: int) -> int:
    """The later of the steps through which a job whose next step is `step` holds the machine."""
    recent = step - 1
    return recent if routes.machine[recent] == machine and routes.ref[recent] >= step else step - 2


@inline
def _hands_over(routes: Routes, holding: int, step: int) -> bool:
    """Whether the start of `step`, a move of its own, frees the machine of step `holding`."""
    frees = routes.ref[holding] == step and not routes.at_end[holding]
    return frees and routes.move_end[step] == step + 1
