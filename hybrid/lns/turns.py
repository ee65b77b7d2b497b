"""How long one call of CP-SAT within `lns` may take."""

from dataclasses import replace

from blockshop.heuristics.worker import Worker
from blockshop.hybrid.cp_sat.feasibility import limits_of
from blockshop.models.solver import Limits

# CP-SAT's deterministic seconds in one real second, roughly, on these models
_WORK_PER_SECOND = 0.25


def turn_limits(worker: Worker, seconds: float) -> Limits:
    """Limits for the work of about these `seconds`. Counting work keeps runs repeatable."""
    limits = replace(limits_of(worker), work=seconds * _WORK_PER_SECOND)
    # The last iteration of a repeatable run has spent the budget, but must still run.
    return replace(limits, should_stop=lambda: worker.cut_short) if worker.repeatable else limits
