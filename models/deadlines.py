"""How far into the future a model must reach.

Some best schedule ends by `Instance.horizon`, but with calendars that is very late. Latest ends and
caps on the objectives hold for every schedule that counts, so they may cut it.
"""

from collections.abc import Mapping

import numpy as np

from blockshop.instances.arrays import NEVER, IntArray
from blockshop.instances.instance import Instance
from blockshop.schedules.objectives import Objective


def job_deadlines(instance: Instance, caps: Mapping[Objective, int]) -> IntArray:
    """Per job, a time by which it has ended in some best schedule within the caps."""
    deadlines = np.minimum(instance.latest_end, instance.horizon)
    for objective, cap in caps.items():
        deadlines = np.minimum(deadlines, _within_cap(instance, objective, cap))
    # A job ends before each job that waits for it.
    waiting, awaited = instance.job_of[instance.after[:, 0]], instance.after[:, 1]
    while (deadlines[awaited] > deadlines[waiting]).any():
        np.minimum.at(deadlines, awaited, deadlines[waiting])
    return deadlines


def _within_cap(instance: Instance, objective: Objective, cap: int) -> IntArray | int:
    weight, divisor = instance.weight, np.maximum(instance.weight, 1)
    counts = instance.has_due & (weight > 0)
    match objective:
        case Objective.MAKESPAN:
            return cap
        case Objective.MAX_LATENESS:
            return np.where(instance.has_due, instance.due + cap, NEVER)
        case Objective.TOTAL_TARDINESS:
            return np.where(counts, instance.due + cap // divisor, NEVER)
        case Objective.TARDY_JOBS:
            return np.where(counts & (weight > cap), instance.due, NEVER)
        case Objective.TOTAL_COMPLETION:
            least = instance.release + instance.work
            return np.where(weight > 0, least + (cap - int(least @ weight)) // divisor, NEVER)
    return NEVER
