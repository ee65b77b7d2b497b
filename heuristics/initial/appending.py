"""The schedule in which the jobs follow each other in one order on all machines."""

from collections.abc import Sequence

import numpy as np

from blockshop.instances.arcs import freeing
from blockshop.instances.instance import Instance
from blockshop.instances.rules import Rule
from blockshop.schedules.schedule import Schedule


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
