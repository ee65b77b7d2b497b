"""Reporting that a shop has no schedule, and the proofs of that which need no solver."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from threading import Lock

from blockshop.heuristics import clock
from blockshop.heuristics.worker import Budget, Worker
from blockshop.instances.instance import Instance
from blockshop.proofs.conflicts.quick_proofs import impossible_jobs
from blockshop.proofs.conflicts.shrinking import small_conflict

_QUICK_SHRINKING_SECONDS = 1.0


def refute_quickly(worker: Worker) -> bool:
    """If a quick proof shows that the shop has no schedule, report it and return true."""
    if worker.best is not None or not (jobs := impossible_jobs(worker.instance)):
        return False
    report_conflict(
        worker, jobs, lambda _, shop: bool(impossible_jobs(shop)), _QUICK_SHRINKING_SECONDS
    )
    return True


def report_conflict(
    worker: Worker,
    jobs: Sequence[int],
    is_impossible: Callable[[Worker, Instance], bool],
    most_seconds: float = math.inf,
) -> None:
    """Report that some jobs have no schedule, and name a small set of their limits.

    Nothing else is left to do in the run, so this may outlast the worker's own portion of it.

    Args:
        worker: The worker that found the proof.
        jobs: The jobs that the proof needs.
        is_impossible: Whether it can prove, within a worker's budget, that a shop has no schedule.
        most_seconds: How long the set may be shrunk.
    """
    worker.store.prove_infeasible((), final=False)
    if not worker.shared(_naming_lock).acquire(blocking=False):
        return
    budget = worker.budget
    while budget.whole:
        budget = budget.whole
    namer = replace(worker, budget=Budget(min(budget.deadline, clock.now() + most_seconds)))
    conflict = small_conflict(
        worker.instance, jobs, lambda shop: is_impossible(namer, shop), lambda: namer.stopped
    )
    worker.store.prove_infeasible(conflict)


def _naming_lock() -> "Lock":
    """Whichever worker takes it names the conflict."""
    return Lock()
