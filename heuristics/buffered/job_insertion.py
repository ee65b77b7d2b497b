"""Taking jobs out of a `StepList`, and putting each back as early as the others' deadlines allow.

A backward pass gives every step its latest start. The steps are then passed in the order of these
times, and each step of the job goes in as soon as it would end by the latest start of the next step
on its machine. Without set-ups or a choice of machines, that is the job's earliest possible end, up
to the rounding of the sort. It takes linear time and cannot form a cycle.
"""

import numpy as np

from blockshop.heuristics.buffered.step_list import (
    KEPT,
    Job,
    StepList,
    append,
    begin_pass,
    choose,
    earliest_start,
    setup_time,
    sort_by_key,
    wait_after,
)
from blockshop.heuristics.kernels.compiling import inline, inner
from blockshop.heuristics.kernels.randomness import RandomState, random_share
from blockshop.heuristics.kernels.records import as_int

_MOST_WASTE_WEIGHT = 4.0


@inner
def remove_jobs(items: StepList) -> int:
    """Fill `trial` with the steps that come before their job's `cut`; return how many."""
    count, direction = as_int(0), items.direction[0]
    for step in items.order:
        cut = items.jobs[items.steps[step].job].cut
        items.trial[np.uint64(count)] = step
        count += (cut == KEPT) | ((step - cut) * direction < 0)
    return count


@inner
def insert_job(items: StepList, count: int, job: Job, limit: int, random: RandomState) -> int:
    """Add the steps of `job` from its `cut` on to the `count` steps of `trial`; return the sum.

    If they can, all other jobs end by their `deadline`, and all machines' paths by `limit`. The
    result is timed, as after a pass.
    """
    steps, spare, trial, direction = items.steps, items.spare, items.trial, items.direction[0]
    _find_latest_starts(items, count, limit)
    sort_by_key(items, trial, count, spare)
    begin_pass(items)
    passed = added = as_int(0)
    if job.cut != job.first:
        while not passed or spare[passed - 1] != job.cut - direction:
            _pass_next(items, passed, added)
            passed += 1
    waste_weight = _MOST_WASTE_WEIGHT * random_share(random) ** 2
    for index in range(job.cut, job.last + direction, direction):
        step = steps[index]
        step.kept_option = step.option
        while True:
            end = _choose_option(items, index, job, waste_weight)
            follower = steps[items.machines[step.machine].front]
            gap = setup_time(items.setups, step.option, follower.option)
            if passed == count or end + gap <= follower.key:
                break
            while True:
                _pass_next(items, passed, added)
                passed += 1
                if passed == count or steps[spare[np.uint64(passed)]].key >= end:
                    break
        append(items, step)
        trial[passed + added] = index
        added += 1
    for place in range(passed, count):
        _pass_next(items, place, added)
    return count + added


@inline
def _find_latest_starts(items: StepList, count: int, limit: int) -> None:
    steps, setups = items.steps, items.setups
    for job in items.jobs:
        job.time = job.deadline
    for index, machine in enumerate(items.machines):
        machine.front = len(items.order) + index
        steps[machine.front].key = machine.time = limit - machine.closes
    for place in range(count - 1, -1, -1):
        index = items.trial[np.uint64(place)]
        step = steps[index]
        job, machine = items.jobs[step.job], items.machines[step.machine]
        freed = machine.time - setup_time(setups, step.option, steps[machine.front].option)
        start = min(freed, job.time - wait_after(setups, step)) - step.duration
        step.key = job.time = machine.time = start
        step.after, machine.front = machine.front, index


@inline
def _pass_next(items: StepList, passed: int, added: int) -> None:
    index = items.trial[np.uint64(passed + added)] = items.spare[np.uint64(passed)]
    step = items.steps[index]
    append(items, step)
    items.machines[step.machine].front = step.after


@inline
def _choose_option(items: StepList, index: int, job: Job, waste_weight: float) -> int:
    """Give a step the machine that would end it first, with a charge on time. Return that end."""
    step, least, chosen, chosen_end = items.steps[index], np.inf, as_int(0), as_int(0)
    for option in range(items.first_option[index], items.first_option[index + 1]):
        machine, duration = items.options[option].machine, items.options[option].duration
        holder = items.machines[machine]
        end = earliest_start(items.setups, step, option, job, holder) + duration
        price = end + waste_weight * (duration + setup_time(items.setups, holder.option, option))
        if price < least:
            least, chosen, chosen_end = price, option, end
    choose(items, step, chosen)
    return chosen_end


@inner
def end_move(items: StepList, job: Job, is_accepted: bool) -> None:
    """Make `job` whole again. Unless the move `is_accepted`, its steps get their old machines."""
    direction = items.direction[0]
    if not is_accepted:
        for index in range(job.cut, job.last + direction, direction):
            choose(items, items.steps[index], as_int(items.steps[index].kept_option))
    job.cut = KEPT


@inline
def accept_trial(items: StepList) -> None:
    """Make `trial` the list's order."""
    for place, step in enumerate(items.trial):
        items.order[place] = step
