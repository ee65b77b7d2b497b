"""Annealing of a soft makespan: the sum of exp(length / softness) over all paths.

The longest path ignores a move that shortens another path, however nearly critical, and is costly
to time after each move. The sum feels every path. It is also a product of sums over heads and over
tails, so while a pass moves through the steps, the exact effect of a move at its front takes a few
multiplications. One pass tries a move for almost every step, in the time of a few tabu iterations.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from blockshop.heuristics.buffered.job_insertion import (
    accept_trial,
    insert_job,
    remove_jobs,
)
from blockshop.heuristics.buffered.step_list import (
    KEPT,
    Order,
    StepList,
    append,
    begin_pass,
    length,
    mirror,
    save,
    sort_by_key,
    time_all,
)
from blockshop.heuristics.kernels.compiling import inline, inner, kernel
from blockshop.heuristics.kernels.randomness import RandomState, random_below, random_share
from blockshop.heuristics.kernels.records import as_int
from blockshop.instances.arrays import IntArray

Weights = NDArray[np.float64]  # sums of exp(length / softness) over sets of paths

_LEAST_REMAINDER = 1e-6  # of the sum after a move; any less would be rounding error


class SoftState(NamedTuple):
    """The weights of the shop's parts, and the sums over paths that a pass keeps."""

    best: IntArray  # one number: the least longest path so far
    factor: Weights  # per step: the weight of its duration
    job_edges: Weights  # the weights of the jobs' releases, then of their deliveries
    machine_edges: Weights  # of the machines' openings, then of their closings
    thresholds: Weights  # a random one is the share by which a move may raise the sum
    job_sum: Weights  # per job: of the paths up to where the pass has come
    machine_sum: Weights
    tail: Weights  # per step: of the paths from its start on
    job_tail: Weights  # per step: of the paths that go on with its job's next step
    random: RandomState


@kernel
def anneal_softly(items: StepList, state: SoftState, unit: float, iterations: int) -> None:
    """Make `iterations` pairs of passes, one in each direction of time, each after a job's move.

    A job is put back only where the longest path falls by a random share of `unit`.
    """
    longest, total = time_all(items), _sum_tails(items, state, items.order)
    for _ in range(2 * iterations):
        if longest < state.best[0]:
            state.best[0] = longest
            save(items, items.best_option, items.best_sequence)
        limit = longest - as_int(unit * random_share(state.random))
        total = _pass(items, state, _move_job(items, state, limit, total))
        longest = length(items)
        sort_by_key(items, items.trial, len(items.order), items.order)
        mirror(items)


@inline
def _move_job(items: StepList, state: SoftState, limit: int, total: float) -> float:
    """Try to move a random job earlier. Leave the tails summed, and return the sum of all paths."""
    for job in items.jobs:
        job.deadline = limit - job.delivery
    job = items.jobs[random_below(state.random, len(items.jobs))]
    job.cut = job.first
    insert_job(items, remove_jobs(items), job, limit, state.random)
    job.cut = KEPT
    if job.time <= job.deadline:
        moved = _sum_tails(items, state, items.trial)
        if moved < total * (1 + _threshold(state)):
            accept_trial(items)
            return moved
    return _sum_tails(items, state, items.order)


@inline
def _threshold(state: SoftState) -> float:
    return float(state.thresholds[np.uint64(random_below(state.random, len(state.thresholds)))])


@inner
def _sum_tails(items: StepList, state: SoftState, order: Order) -> float:
    """Sum the paths from each step on, and link the machines' steps. Return the sum of all."""
    job_sum, machine_sum = state.job_sum, state.machine_sum
    ending = as_int(items.direction[0] > 0)
    for job in range(len(job_sum)):
        job_sum[job] = state.job_edges[ending, job]
    for index, machine in enumerate(items.machines):
        machine.front = len(order) + index
        state.tail[machine.front] = machine_sum[index] = state.machine_edges[ending, index]
    for place in range(len(order) - 1, -1, -1):
        index = order[np.uint64(place)]
        step = items.steps[index]
        onward = state.job_tail[index] = job_sum[step.job]
        tail = (onward + machine_sum[step.machine]) * state.factor[index]
        state.tail[index] = job_sum[step.job] = machine_sum[step.machine] = tail
        step.after, items.machines[step.machine].front = items.machines[step.machine].front, index
    total = 0.0
    for job in range(len(job_sum)):
        total += job_sum[job] * state.job_edges[1 - ending, job]
        job_sum[job] = state.job_edges[1 - ending, job]
    for index in range(len(machine_sum)):
        total += machine_sum[index] * state.machine_edges[1 - ending, index]
        machine_sum[index] = state.machine_edges[1 - ending, index]
    return total


@inline
def _pass(items: StepList, state: SoftState, total: float) -> float:
    """Fill `trial` with the steps. Each may let the next ones on its machine go first.

    Only a step whose job has come that far can go first, so no move forms a cycle. `total` is the
    sum of all paths, and the new one is returned.
    """
    steps, job_sum, machine_sum = items.steps, state.job_sum, state.machine_sum
    begin_pass(items)
    count = as_int(0)
    for index in items.order:
        step = steps[index]
        if items.jobs[step.job].upcoming != index:
            continue
        factor, arrived, behind = state.factor[index], job_sum[step.job], step.after
        head = (machine_sum[step.machine] + arrived) * factor
        while behind < len(items.order) and items.jobs[steps[behind].job].upcoming == behind:
            other = steps[behind]
            other_factor, other_arrived = state.factor[behind], job_sum[other.job]
            as_second = (head + other_arrived) * other_factor
            as_first = (machine_sum[step.machine] + other_arrived) * other_factor
            delayed = (as_first + arrived) * factor
            change = (
                (delayed - head) * state.job_tail[index]
                + (as_first - as_second) * state.job_tail[behind]
                + (delayed - as_second) * state.tail[other.after]
            )
            if not change < total * _threshold(state):
                break
            total = max(total + change, total * _LEAST_REMAINDER)
            count = _emit(items, state, behind, as_first, count)
            head, behind = delayed, other.after
        count = _emit(items, state, index, head, count)
    return total


@inline
def _emit(items: StepList, state: SoftState, index: int, head: float, count: int) -> int:
    step = items.steps[index]
    state.job_sum[step.job] = state.machine_sum[step.machine] = head
    step.key = append(items, step)
    items.jobs[step.job].upcoming = index + items.direction[0]
    items.trial[np.uint64(count)] = index
    return count + 1
