"""`position-model`: CP-SAT on the flow shop model of Trabelsi, Sauvey and Sauer (2012)."""

import math
from dataclasses import replace

from blockshop.heuristics import clock
from blockshop.heuristics.initial.appending import append_jobs
from blockshop.heuristics.worker import Budget, Worker
from blockshop.hybrid.cp_sat.feasibility import limits_of
from blockshop.hybrid.runtime.effort import DEFAULT_SECONDS
from blockshop.models.positions import minimise_makespan
from blockshop.schedules.objectives import Objective


def position_model(worker: Worker) -> None:
    """Find the best job order, and prove it if the shop asks for one order on all machines."""
    shop, deadline = worker.instance, worker.budget.deadline
    # CP-SAT has no iterations, so it runs by the clock.
    deadline = deadline if math.isfinite(deadline) else clock.now() + DEFAULT_SECONDS
    worker = replace(worker, budget=Budget(deadline))
    worker.offer(append_jobs(shop, range(shop.num_jobs)))
    assert worker.best is not None
    value = worker.best.scores[Objective.MAKESPAN]
    bound = minimise_makespan(
        shop,
        max(0, value - 1),
        limits_of(worker),
        lambda order: worker.offer(append_jobs(shop, order)),
    )
    if shop.permutation:  # otherwise a job that overtakes another could do better
        worker.store.raise_bound(bound)
