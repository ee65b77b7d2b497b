"""Recognising a line of stages from the steps' machines alone."""

from graphlib import CycleError, TopologicalSorter

import numpy as np

from blockshop.instances.arrays import IntArray
from blockshop.instances.instance import Instance

_LEAST_VISITED = 0.25  # of all pairs of a job and a stage


def stage_of_steps(instance: Instance) -> IntArray | None:
    """Per step of `instance`, the number of its stage; None if the shop is no line of stages.

    Machines that share a step belong to one stage. All jobs must pass the stages in one order, and
    may skip some.
    """
    group = _machine_groups(instance)[instance.machine[instance.first_option[:-1]]]
    earlier = np.flatnonzero(instance.steps_left)
    stages = TopologicalSorter[int]({each: [] for each in np.unique(group).tolist()})
    for arc in np.unique(group[earlier] * instance.num_machines + group[earlier + 1]).tolist():
        before, after = divmod(arc, instance.num_machines)
        stages.add(after, before)
    try:
        order = list(stages.static_order())
    except CycleError:
        return None
    if instance.num_steps < _LEAST_VISITED * len(order) * instance.num_jobs:
        return None
    number = np.zeros(instance.num_machines, np.int64)
    number[order] = np.arange(len(order))
    return number[group]


def _machine_groups(instance: Instance) -> IntArray:
    """Per machine, the least machine that a chain of shared steps leads to."""
    group = np.arange(instance.num_machines)
    while True:
        least = np.minimum.reduceat(group[instance.machine], instance.first_option[:-1])
        merged = group.copy()
        np.minimum.at(merged, group[instance.machine], least[instance.step_of])
        while not np.array_equal(merged, merged[merged]):
            merged = merged[merged]
        if np.array_equal(merged, group):
            return group
        group = merged
