"""Annealing by reinsertion of jobs, for goals that add up the jobs' completions.

Moves of single steps rarely let one job overtake another along its whole route. This kernel takes
out a few jobs that are in the shop together, and puts them back one by one. Each other job may be
delayed as far as that is free, and by a random amount more.
"""

from typing import NamedTuple

import numpy as np

from blockshop.heuristics.buffered.job_insertion import (
    accept_trial,
    end_move,
    insert_job,
    remove_jobs,
)
from blockshop.heuristics.buffered.step_list import KEPT, Job, StepList, length, save, time_all
from blockshop.heuristics.kernels.acceptance import accept_cost, acceptance_bound
from blockshop.heuristics.kernels.compiling import inline, inner
from blockshop.heuristics.kernels.costs import (
    CostModel,
    Costs,
    completion_cost,
    extends_front,
    objective_values,
)
from blockshop.heuristics.kernels.randomness import (
    RandomState,
    random_below,
    random_share,
    shuffle,
)
from blockshop.heuristics.kernels.records import Table, as_int
from blockshop.heuristics.kernels.removal import removal_count
from blockshop.instances.arrays import IntArray

MOST_REMOVED = 3
_LEAST_REMOVED = 2
_DRAW_SPAN = 15  # places in the list between the steps whose jobs are drawn
_PARTIAL_CHANCE = 0.3  # that the jobs keep their first steps
_DELAY_RANGE = 3.0  # the logarithm of the ratio between the largest and the least scale of delays


class JobAnnealingState(NamedTuple):
    """The costs, and room for one move."""

    costs: Table[Costs]  # one record
    model: CostModel  # its last job stands for those after a window
    ends_inside: IntArray  # per job
    completion: IntArray  # in the current schedule
    trial_completion: IntArray
    delay_unit: IntArray  # per job: the most by which a move may delay it at a cost
    removed: IntArray
    random: RandomState


@inner
def anneal_jobs(
    items: StepList, state: JobAnnealingState, front: IntArray, temperature: float, iterations: int
) -> int:
    """Run `iterations` at `temperature`; see `Annealing.run` for `front` and the result."""
    costs, model, random = state.costs[0], state.model, state.random
    time_all(items)
    costs.current = _cost(items, state, state.completion)
    for done in range(iterations):
        scale = np.exp(-_DELAY_RANGE * random_share(random))
        limit = _set_deadlines(items, state, scale)
        removed = state.removed[: _draw_jobs(items, state)]
        count = remove_jobs(items)
        for index in removed:
            job = items.jobs[index]
            count = insert_job(items, count, job, limit, random)
            # A job that ends early may be delayed up to its due date, but no further than before.
            job.deadline = max(
                job.time, min(job.deadline + _work_from_cut(items, job), model.due[index])
            )
            job.deadline += _delay(state, index, scale)
        cost = _cost(items, state, state.trial_completion)
        is_accepted = cost < acceptance_bound(costs.current, temperature, random)
        for index in removed:
            end_move(items, items.jobs[index], is_accepted)
        if is_accepted:
            accept_trial(items)
            for index, end in enumerate(state.trial_completion):
                state.completion[index] = end
            if accept_cost(costs, cost):
                save(items, items.best_option, items.best_sequence)
            if len(front) and extends_front(model, state.completion, front):
                return iterations - done
    return 0


@inner
def _cost(items: StepList, state: JobAnnealingState, completion: IntArray) -> float:
    for job in range(len(items.jobs)):
        completion[job] = items.jobs[job].time * state.ends_inside[job]
    completion[len(items.jobs)] = length(items)
    return completion_cost(state.model, completion)


@inline
def _set_deadlines(items: StepList, state: JobAnnealingState, scale: float) -> int:
    """Give each job its deadline, and return that of the longest path."""
    model, later = state.model, len(items.jobs)
    makespan, lateness, _, _, _ = objective_values(model, state.completion)
    far = limit = makespan + 4 * state.delay_unit[later]
    for job in range(later, -1, -1):
        end, due, free = state.completion[job], model.due[job], far
        is_free = model.weight[job] == 0
        for kind in model.kinds:
            # By objective: the latest end that leaves it as it is.
            free = min(
                free,
                (
                    makespan,
                    due + lateness,
                    far if is_free else max(end, due),
                    far if is_free or end > due else due,
                    far if is_free else end,
                )[kind],
            )
        free += _delay(state, job, scale)
        if job == later:
            limit = free
        else:
            items.jobs[job].deadline = min(free, limit - items.jobs[job].delivery)
    return int(limit)


@inline
def _delay(state: JobAnnealingState, job: int, scale: float) -> int:
    return as_int(scale * random_share(state.random) * state.delay_unit[job] + 0.5)


@inline
def _draw_jobs(items: StepList, state: JobAnnealingState) -> int:
    """Cut some jobs whose steps are close in the list, and return how many."""
    random, last, count = state.random, len(items.order) - 1, 0
    wanted = removal_count(random, as_int(_LEAST_REMOVED), as_int(MOST_REMOVED))
    place, is_partial = random_below(random, last + 1), random_share(random) < _PARTIAL_CHANCE
    for _ in range(4 * wanted):
        step = as_int(items.order[place])
        job = items.jobs[items.steps[step].job]
        if job.cut == KEPT and count < wanted:
            job.cut = (
                max(job.first, step - random_below(random, as_int(3))) if is_partial else job.first
            )
            job.deadline -= _work_from_cut(items, job)
            state.removed[count] = items.steps[step].job
            count += 1
        place += random_below(random, as_int(2 * _DRAW_SPAN + 1)) - _DRAW_SPAN
        place = min(max(place, 0), last)
    shuffle(random, state.removed, count)
    return count


@inline
def _work_from_cut(items: StepList, job: Job) -> int:
    work = as_int(0)
    for step in range(job.cut, job.last + 1):
        work += items.steps[step].duration + items.steps[step].wait
    return work
