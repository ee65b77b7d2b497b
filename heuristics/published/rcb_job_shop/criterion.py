"""The TSS criterion: partial makespan, plus idle and blocked time, minus the work placed.

All three follow from the time at which each machine will be free, since its idle and blocked time
is that time minus its work. For a machine that is held, the time is a forecast: its job runs on as
early as the forecasts for the machines ahead allow.
"""

from typing import NamedTuple

import numpy as np

from blockshop.heuristics.kernels.compiling import inline, inner
from blockshop.heuristics.published.deadlocks import NO_JOB, holding_step
from blockshop.heuristics.published.placement import (
    PLACED,
    Placement,
    new_placement,
    place_untested,
)
from blockshop.instances.arrays import IntArray
from blockshop.instances.instance import Instance

# The cells of `Rating.counters`.
HELD, _TRIAL, _LATEST, _IDLE_LESS_WORK = range(4)


class Rating(NamedTuple):
    """Room to work out the criterion of a move."""

    trial: Placement  # a copy of the real placement, on which moves are tried and taken back
    job_of: IntArray  # per step
    held: IntArray  # the first `counters[HELD]` cells are the machines that are held
    forecast: IntArray  # per machine
    forecast_in: IntArray  # per machine, the trial that its forecast belongs to
    stack: IntArray
    counters: IntArray


def new_rating(instance: Instance) -> Rating:
    """A `Rating` that fits `instance`."""
    held, forecast, forecast_in, stack = np.zeros((4, instance.num_machines), dtype=np.int64)
    trial, counters = new_placement(instance), np.zeros(4, dtype=np.int64)
    return Rating(trial, instance.job_of, held, forecast, forecast_in, stack, counters)


@inner
def summarise(placement: Placement, rating: Rating, work: int) -> None:
    """Note what all moves from this state have in common. `work` is what it has placed."""
    count = latest = total = 0
    for machine in range(len(placement.free_from)):
        latest = max(latest, placement.free_from[machine])
        total += placement.free_from[machine]
        if placement.occupancy.holder[machine] != NO_JOB:
            rating.held[count] = machine
            count += 1
    counters = rating.counters
    counters[HELD], counters[_LATEST], counters[_IDLE_LESS_WORK] = count, latest, total - 2 * work


@inner
def criterion(placement: Placement, rating: Rating, job: int) -> int:
    """The criterion after the job's move, which must not be blocked."""
    trial, counters, machine_of = rating.trial, rating.counters, placement.routes.machine
    place_untested(trial, job)
    counters[_TRIAL] += 1
    first, moved = placement.counters[PLACED], trial.counters[PLACED] - placement.counters[PLACED]
    latest, value = counters[_LATEST], counters[_IDLE_LESS_WORK]
    # Only the machines that were held, or that the move uses, can differ from the summary.
    for index in range(moved + counters[HELD]):
        if index < moved:
            step = trial.order[first + index]
            machine, value = machine_of[step], value - 2 * placement.duration[step]
        else:
            machine = rating.held[index - moved]
        if rating.forecast_in[machine] != counters[_TRIAL]:
            last, delay = _forecast(placement, rating, machine)
            latest, value = max(latest, last), value + delay
    _take_back(placement, rating)
    return latest + value


@inline
def _forecast(placement: Placement, rating: Rating, machine: int) -> tuple[int, int]:
    """Forecast the machine and those that it waits for.

    Return the latest of these times, and their total rise over the real placement.
    """
    trial, latest, delay, depth = rating.trial, 0, 0, 0
    while True:
        if machine >= 0:
            # This first guess stands in for the machine where a ring leads back to it.
            holder = trial.occupancy.holder[machine]
            free = trial.free_from[machine] if holder == NO_JOB else trial.ready[holder]
            rating.forecast[machine], rating.forecast_in[machine] = free, rating.counters[_TRIAL]
            rating.stack[depth] = machine
            depth += 1
        top = rating.stack[depth - 1]
        machine = _run_on(rating, top)
        if machine < 0:
            latest = max(latest, rating.forecast[top])
            delay += rating.forecast[top] - placement.free_from[top]
            depth -= 1
            if depth == 0:
                return latest, delay


@inline
def _run_on(rating: Rating, machine: int) -> int:
    """Forecast when the holder frees the machine, or return a machine to forecast first."""
    trial, routes = rating.trial, rating.trial.routes
    holder = trial.occupancy.holder[machine]
    if holder == NO_JOB:
        return -1
    step, time = trial.occupancy.next_step[holder], trial.ready[holder]
    holding = holding_step(routes, step, machine)
    for each in range(step, routes.ref[holding] + 1):
        ahead = routes.machine[each]
        other = trial.occupancy.holder[ahead]
        if other == NO_JOB:
            time = max(time, trial.free_from[ahead])
        elif other != holder:
            if rating.forecast_in[ahead] != rating.counters[_TRIAL]:
                return ahead
            time = max(time, rating.forecast[ahead])
        if each < routes.ref[holding] or routes.at_end[holding]:
            time += trial.duration[each]
    rating.forecast[machine] = time
    return -1


@inline
def _take_back(placement: Placement, rating: Rating) -> None:
    trial = rating.trial
    for index in range(placement.counters[PLACED], trial.counters[PLACED]):
        step = trial.order[index]
        job = rating.job_of[step]
        trial.occupancy.next_step[job] = placement.occupancy.next_step[job]
        trial.ready[job] = placement.ready[job]
        for each in range(max(step - 2, 0), step + 1):
            machine = placement.routes.machine[each]
            trial.occupancy.holder[machine] = placement.occupancy.holder[machine]
            trial.free_from[machine] = placement.free_from[machine]
    trial.counters[PLACED] = placement.counters[PLACED]
