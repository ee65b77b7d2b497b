"""Room for a part of a schedule: the steps behind it start as late as they can.

A model moves the shifted steps as one block. In an earliest schedule that block touches the part on
nearly every machine, so a gain on the one critical machine would not count. At their latest starts
only the critical steps touch it, and the others leave their slack to the part.
"""

from collections.abc import Iterable

import numpy as np

from blockshop.instances.arrays import NEVER, IntArray
from blockshop.models.scope import Role, Scope
from blockshop.schedules.deadlines import capped_ends
from blockshop.schedules.objectives import Objective
from blockshop.schedules.schedule import Schedule
from blockshop.schedules.timing import latest


def with_late_tail(scope: Scope, objectives: Iterable[Objective]) -> Scope:
    """`scope`, with its shifted steps delayed as far as leaves the `objectives` as they are."""
    base, is_shifted = scope.base, scope.role == Role.SHIFTED
    instance, lengths = base.instance, base.end - base.start
    # Steps of length 0 could lose their order by meeting at one instant.
    if not (is_shifted.any() and scope.shifts_exactly and lengths.all()):
        return scope
    ends = _harmless_ends(base, objectives)[instance.job_of]
    starts = np.minimum(ends, instance.inner.latest_end) - lengths
    return Scope(latest(base, np.where(is_shifted, starts, base.start)), scope.role)


def _harmless_ends(base: Schedule, objectives: Iterable[Objective]) -> IntArray:
    """Per job, how late it may end while none of the objectives grows."""
    instance = base.instance
    ends = np.full(instance.num_jobs, base.scores[Objective.MAKESPAN])
    for each in objectives:
        if each.is_maximum:
            ends = np.minimum(ends, capped_ends(instance, [(each, base.scores[each])]))
        elif each.needs_due_dates:
            due = np.where(instance.has_due, instance.due, NEVER)
            ends = np.minimum(ends, np.maximum(base.completion, due))
        elif each is Objective.TOTAL_COMPLETION:
            ends = base.completion
    return ends
