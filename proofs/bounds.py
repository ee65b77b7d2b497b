"""Lower bounds that need no solver."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from blockshop.instances.arcs import freeing
from blockshop.instances.instance import Instance, IntArray
from blockshop.instances.prices import least_costs, machine_prices
from blockshop.schedules.objectives import Objective, score


class OneMachine(NamedTuple):
    """Holds that one machine must serve one at a time: each after its head, before its tail."""

    head: IntArray
    hold: IntArray
    tail: IntArray


def lower_bound(instance: Instance, objective: Objective) -> int:
    """No job ends before its own work allows, nor a machine before it has carried its load."""
    before, after = _work_around(instance)
    earliest = (before + instance.shortest)[instance.last_step]
    bound = score(instance, earliest)[objective]
    if not objective.is_maximum:
        return bound
    for head, hold, tail in one_machine_problems(instance, objective):
        bound = max(bound, int(head.min() + hold.sum() + tail.min()))
    if objective is Objective.MAKESPAN:
        bound = max(bound, _shared_load_bound(instance, before, after))
        if instance.is_flexible:
            bound = max(bound, _priced_load_bound(instance, before, after))
    elif instance.is_flexible:
        bound = max(bound, _priced_lateness_bound(instance))
    return bound


def one_machine_problems(instance: Instance, objective: Objective) -> Iterator[OneMachine]:
    """Relaxations of the makespan or the maximum lateness, from the steps that have no choice."""
    before, after = _work_around(instance)
    option = instance.first_option[:-1]
    frees = freeing(instance)
    ref, at_end = frees.ref[option], frees.at_end[option]
    hold = before[ref] + at_end * instance.shortest[ref] - before
    # A job may come back to a machine that it holds; such holds cannot be added up.
    hold = np.where(_may_revisit(instance, ref), instance.shortest, hold)
    tail = after + instance.shortest - hold
    counted = np.diff(instance.first_option) == 1
    if objective is Objective.MAX_LATENESS:
        tail = tail - instance.due[instance.job_of]
        counted &= instance.has_due[instance.job_of]
    steps = np.flatnonzero(counted)
    steps = steps[np.argsort(instance.machine[option[steps]], kind="stable")]
    for group in np.split(steps, np.flatnonzero(np.diff(instance.machine[option[steps]])) + 1):
        if len(group):
            yield OneMachine(before[group], hold[group], tail[group])


def _may_revisit(instance: Instance, ref: IntArray) -> IntArray:
    machine = instance.machine[instance.first_option[:-1]]
    step = np.arange(instance.num_steps)
    return (ref > step) & ((machine[ref] == machine) | (np.roll(machine, -1) == machine))


def _work_around(instance: Instance) -> tuple[IntArray, IntArray]:
    """Per step: the earliest start within its job, and the least work that follows it."""
    through = np.cumsum(instance.shortest)
    before = through - instance.shortest
    job = instance.job_of
    head = before - before[instance.first_step[job]] + instance.release[job]
    return head, through[instance.last_step[job]] - through


def _shared_load_bound(instance: Instance, before: IntArray, after: IntArray) -> int:
    """The machines that are used share all work; each waits before its first and after its last."""
    count = min(len(np.unique(instance.machine)), instance.num_steps)
    idle = np.cumsum(np.sort(before)[:count] + np.sort(after)[:count])
    used = np.arange(1, count + 1)
    return int((-(-(idle + instance.shortest.sum()) // used)).min())


def _priced_load_bound(instance: Instance, before: IntArray, after: IntArray) -> int:
    """The makespan is at least any weighted mean of the machines' loads and unavoidable waits."""
    prices, idle = machine_prices(instance), np.zeros(instance.num_machines, np.int64)
    for around in (before, after):
        least = np.full(instance.num_machines, around.max())
        np.minimum.at(least, instance.machine, around[instance.step_of])
        idle += least
    # In Python's integers, which cannot overflow.
    total = prices.astype(object) @ idle.astype(object) + int(least_costs(instance).sum())
    return int(-(-total // int(prices.sum())))


def _priced_lateness_bound(instance: Instance) -> int:
    """The jobs that are due by some date cannot all end before their work is done."""
    jobs = np.flatnonzero(instance.has_due)
    jobs = jobs[np.argsort(instance.due[jobs])]
    work = np.cumsum(np.add.reduceat(least_costs(instance), instance.first_step[:-1])[jobs])
    end = instance.release.min() - (-work // machine_prices(instance).sum())
    return int((end - instance.due[jobs]).max())
