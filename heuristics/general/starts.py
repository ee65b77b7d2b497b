"""First schedules for the general search, and the way from there to one that keeps all limits."""

from collections.abc import Iterator

import numpy as np

from blockshop.heuristics.general.annealer import Annealer
from blockshop.heuristics.initial.ordering import by_apparent_cost, urgent_first, within_limits
from blockshop.heuristics.worker import NO_FRONT, Worker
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
        if _build(worker, annealer, order):
            if not annealer.keeps_limits and worker.best is None:
                _meet_limits(worker, annealer)
            if annealer.keeps_limits and (schedule := annealer.current_schedule()):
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


def _build(worker: Worker, annealer: Annealer, order: list[int]) -> bool:
    """A first schedule is worth a little overtime, unless the run has one or was told to halt."""
    for is_placed in annealer.construct(order):
        if not is_placed or worker.halt.is_set() or (worker.cut_short and worker.best):
            return False
    return True


def _meet_limits(worker: Worker, annealer: Annealer) -> None:
    """Anneal the times by which limits are missed, until none is or that stops falling."""
    jobs, record, stale = worker.instance.num_jobs, np.inf, 0
    annealer.aims.at_limits()
    annealer.open_window(np.arange(jobs))
    for iterations in worker.slices(annealer.first_slice):
        annealer.run(_LIMIT_TEMPERATURE * annealer.aims.unit, iterations, NO_FRONT)
        stale = stale + iterations if annealer.best_cost >= record else 0
        record = annealer.best_cost
        if annealer.best_keeps_limits or stale > _PATIENCE_PER_JOB * jobs or worker.best:
            break
    annealer.return_to_best()
