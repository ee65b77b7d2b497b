"""First schedules for the general search, and the way from there to one that keeps all limits."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from blockshop.heuristics.general.annealer import Annealer, NoTimingError
from blockshop.heuristics.initial.ordering import by_apparent_cost, urgent_first, within_limits
from blockshop.heuristics.worker import Worker
from blockshop.schedules.objectives import Objective

_ORDERS_SHARE = 0.05  # of the budget, for further orders of the jobs
_LOOK_AHEADS = (3.0, 10.0, 1.0)
_LIMIT_TEMPERATURE = 0.3
_PATIENCE_PER_JOB = 300  # iterations without coming closer to the limits, before a new start


def find_start(worker: Worker, annealer: Annealer) -> None:
    """Offer schedules built from several orders of the jobs. Go on until the store has one."""
    goal = worker.goal
    continues = goal.caps or goal.reference or len(goal.objectives) > 1
    if continues and worker.best:
        return
    extra = worker.portion(_ORDERS_SHARE)
    for order in _orders(worker):
        with suppress(NoTimingError):
            if build(worker, annealer, order) and (schedule := annealer.current_schedule()):
                worker.offer(schedule)
        worker.budget.spend(1)
        if worker.stopped or (extra.stopped and worker.best):
            return


def _orders(worker: Worker) -> Iterator[list[int]]:
    instance, goal = worker.instance, worker.goal
    yield urgent_first(instance, goal)
    is_sum = {Objective.TOTAL_TARDINESS, Objective.TARDY_JOBS, Objective.TOTAL_COMPLETION}
    for look_ahead in _LOOK_AHEADS if is_sum & {*goal.objectives} else ():
        if best := worker.best:
            yield by_apparent_cost(instance, goal, int(best.end.max()), look_ahead)
    while worker.best is None:
        yield within_limits(instance, worker.rng.permutation(instance.num_jobs))


def build(worker: Worker, annealer: Annealer, order: list[int]) -> bool:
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
