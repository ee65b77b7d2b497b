"""First schedules for the general search, and the way from there to one that keeps all limits."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from blockshop.heuristics.general.reinsertion.annealer import Annealer, NoTimingError
from blockshop.heuristics.general.timetable import Timetable
from blockshop.heuristics.initial.ordering import by_apparent_cost, urgent_first, within_limits
from blockshop.heuristics.worker import Worker
from blockshop.instances.instance import Instance
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective

_SUMS = {Objective.TOTAL_TARDINESS, Objective.TARDY_JOBS}
_DENSER = 0.8  # the share of an inserted schedule's length that annealing leaves, at best
_HOPELESS_SHARE = 0.5
_LOOK_AHEAD = 0.12  # the share of all jobs
_LIMIT_TEMPERATURE = 0.3
_PATIENCE_PER_JOB = 300  # iterations without coming closer to the limits, before a new start


def find_start(worker: Worker, annealer: Annealer) -> Timetable | None:
    """Insert the jobs by urgency, and then in random orders until the store has a schedule."""
    instance, order = worker.instance, urgent_first(worker.instance, worker.goal)
    while True:
        worker.budget.spend(1)
        with suppress(NoTimingError):
            if _build(worker, annealer, order) and (schedule := annealer.current_schedule()):
                worker.offer(schedule)
                return annealer.timetable()
        if worker.stopped or worker.best:
            return None
        order = within_limits(instance, worker.rng.permutation(instance.num_jobs))


def rolling_order(instance: Instance, goal: Goal, inserted: Timetable) -> list[int]:
    """By urgency, unless even a much denser schedule than `inserted` would leave most jobs late."""
    begin = int(inserted.start.min())
    ends = begin + _DENSER * (inserted.end[instance.last_step] - begin)
    is_late = instance.has_due & (ends > instance.due)
    if _SUMS & {*goal.objectives} and is_late.mean() > _HOPELESS_SHARE:
        return by_apparent_cost(instance, goal, int(ends.max()), _LOOK_AHEAD * len(ends))
    return urgent_first(instance, goal)


def _build(worker: Worker, annealer: Annealer, order: list[int]) -> bool:
    """Insert the jobs in this order. True if the annealer then holds a feasible schedule."""
    for is_placed in annealer.construct(order):
        # A first schedule is worth a little overtime, unless the run was told to halt.
        if not is_placed or worker.halt.is_set() or (worker.cut_short and worker.best):
            return False
    if not annealer.keeps_limits and worker.best is None:
        annealer.meet_limits(_while_gaining(worker, annealer), _LIMIT_TEMPERATURE)
    return annealer.keeps_limits


def _while_gaining(worker: Worker, annealer: Annealer) -> Iterator[int]:
    record, stale = np.inf, 0
    for iterations in worker.slices(annealer.first_slice):
        yield iterations
        stale = stale + iterations if annealer.best_cost >= record else 0
        record = annealer.best_cost
        if stale > _PATIENCE_PER_JOB * worker.instance.num_jobs or worker.best:
            return
