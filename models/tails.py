"""Room for a part of a schedule: the steps behind it start as late as they can.

A model moves the shifted steps as one block. In an earliest schedule that block touches the part on
nearly every machine, so a gain on the one critical machine would not count. At their latest starts
only the critical steps touch it, and the others leave their slack to the part.
"""

from collections.abc import Iterable
from heapq import heapify, heappop, heappush

import numpy as np

from blockshop.instances.arrays import NEVER, IntArray
from blockshop.models.scope import Role, Scope
from blockshop.schedules.arcs import BACKWARD, arcs_of
from blockshop.schedules.deadlines import capped_ends
from blockshop.schedules.objectives import Objective
from blockshop.schedules.schedule import Schedule


def with_late_tail(scope: Scope, objectives: Iterable[Objective]) -> Scope:
    """`scope`, with its shifted steps delayed as far as leaves the `objectives` as they are."""
    base, is_shifted = scope.base, scope.role == Role.SHIFTED
    instance, lengths = base.instance, base.end - base.start
    # Steps of length 0 could lose their order by meeting at one instant.
    if not (is_shifted.any() and scope.shifts_exactly and lengths.all()):
        return scope
    latest = _harmless_ends(base, objectives)[instance.job_of] - lengths
    start = _pulled_back(base, np.where(is_shifted, latest, base.start), is_shifted.tolist())
    return Scope(Schedule(instance, base.option, start), scope.role)


def _harmless_ends(base: Schedule, objectives: Iterable[Objective]) -> IntArray:
    """Per job, how late it may end while none of the objectives grows."""
    instance = base.instance
    ends = np.minimum(instance.latest_end, base.scores[Objective.MAKESPAN])
    for each in objectives:
        if each.is_maximum:
            ends = np.minimum(ends, capped_ends(instance, [(each, base.scores[each])]))
        elif each.needs_due_dates:
            due = np.where(instance.has_due, instance.due, NEVER)
            ends = np.minimum(ends, np.maximum(base.completion, due))
        elif each is Objective.TOTAL_COMPLETION:
            ends = base.completion
    return ends


def _pulled_back(base: Schedule, latest: IntArray, may_move: list[bool]) -> IntArray:
    """The greatest starts up to `latest` that keep the orders of `base`."""
    start, lengths = latest.tolist(), (base.end - base.start).tolist()
    before: list[list[tuple[int, int]]] = [[] for _ in start]
    for tail, head, from_end, lag, kind in arcs_of(base):
        if may_move[tail]:
            gap = lag + from_end * lengths[tail] - (kind in BACKWARD) * lengths[head]
            before[head].append((tail, gap))
    priority = (-base.start).tolist()
    pending = [(priority[step], step) for step, arcs in enumerate(before) if arcs]
    heapify(pending)
    is_pending = [*map(bool, before)]
    while pending:
        _, head = heappop(pending)
        is_pending[head] = False
        for tail, gap in before[head]:
            if start[tail] > start[head] - gap:
                start[tail] = start[head] - gap
                if not is_pending[tail]:
                    is_pending[tail] = True
                    heappush(pending, (priority[tail], tail))
    return np.array(start)
