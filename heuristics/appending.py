"""A feasible schedule at once, for every shop and without compiled code."""

from collections.abc import Sequence

import numpy as np

from blockshop.heuristics.dispatching import dispatch, urgency
from blockshop.instances.arcs import freeing
from blockshop.instances.instance import Instance
from blockshop.instances.rules import Rule
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective
from blockshop.schedules.schedule import Schedule


def quick_schedule(instance: Instance, goal: Goal) -> Schedule:
    if instance.is_buffered and not instance.permutation:
        return dispatch(instance, urgency(instance, goal))
    return append_jobs(instance, urgent_first(instance, goal))


def urgent_first(instance: Instance, goal: Goal) -> list[int]:
    """The jobs in the order of the classic dispatching rule for the goal."""
    if any(objective.needs_due_dates for objective in goal.objectives):
        urgency = np.where(instance.has_due, instance.due, np.inf)
    elif Objective.TOTAL_COMPLETION in goal.objectives:
        work = np.add.reduceat(instance.shortest, instance.first_step[:-1])
        urgency = instance.release + work / np.maximum(instance.weight, 0.5)
    else:
        urgency = instance.release.astype(float)
    return np.argsort(urgency, kind="stable").tolist()


def append_jobs(instance: Instance, order: Sequence[int]) -> Schedule:
    """Let each job follow all earlier ones on every machine. That cannot deadlock or swap."""
    machine, duration = instance.machine.tolist(), instance.duration.tolist()
    rigid = (instance.rule == Rule.NO_WAIT).tolist()
    ref, at_end = (array.tolist() for array in freeing(instance))
    first_option = instance.first_option.tolist()
    free_from = [0] * instance.num_machines
    option, start = [0] * instance.num_steps, [0] * instance.num_steps

    for job in order:
        route, ready = instance.steps_of(job), int(instance.release[job])
        for step in route:
            choices = range(first_option[step], first_option[step + 1])
            ready, option[step] = min(
                (max(ready, free_from[machine[each]]) + duration[each], each) for each in choices
            )
            start[step] = ready - duration[option[step]]
        for step in reversed(route):
            if rigid[option[step]]:
                start[step] = start[step + 1] - duration[option[step]]
        for step in route:
            chosen = option[step]
            freed = start[ref[chosen]] + at_end[chosen] * duration[option[ref[chosen]]]
            free_from[machine[chosen]] = max(free_from[machine[chosen]], freed)
    return Schedule(instance, np.array(option), np.array(start))
