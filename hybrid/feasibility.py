"""Shops that may have no schedule: find one, or prove that there is none."""

import math

from blockshop.heuristics.worker import Worker
from blockshop.models.optimising import optimise
from blockshop.models.scaling import Scaling
from blockshop.models.solver import Limits
from blockshop.schedules.timing import tighten


def limits_of(worker: Worker) -> Limits:
    """Limits under which CP-SAT stops with the worker."""
    return Limits(lambda: worker.stopped, int(worker.rng.integers(2**31)), worker.cores)


def decide_feasibility(worker: Worker) -> None:
    """Unless the store has a schedule, offer one or prove that there is none."""
    if worker.best is not None:
        return
    caps = dict(worker.goal.caps)
    outcome = optimise(Scaling(worker.instance, caps), None, caps, limits_of(worker))
    if outcome.schedule:
        worker.offer(tighten(outcome.schedule))
    elif outcome.bound == math.inf and not caps:
        worker.store.prove_infeasible(())
