"""The whole model as the largest neighbourhood of `lns`."""

from dataclasses import replace

from blockshop.heuristics import clock
from blockshop.heuristics.worker import Worker
from blockshop.hybrid.cp_sat.exact import Stall, descent_steps, improve, least_stall
from blockshop.hybrid.cp_sat.feasibility import limits_of
from blockshop.hybrid.lns.turns import turn_limits
from blockshop.models.size import size_obstacle

_MOST_STALL_SHARE = 0.5  # of the budget; a larger model would hardly begin to search
_MOST_REPEATABLE_STALL = 1.0  # seconds
# In least stalls. CP-SAT tunes its own neighbourhoods as it goes, and a proof needs one unbroken
# turn. So the rounds that count every tick are patient, and each is more so than the last.
_COARSE_PATIENCE, _FINE_PATIENCE, _PATIENCE_GROWTH = 1.0, 6.0, 2.0


def suits_whole(worker: Worker) -> bool:
    """Whether the goal of `worker` is one objective, and its budget can hold the whole model."""
    seconds = _MOST_STALL_SHARE * worker.budget.seconds_left
    most = _MOST_REPEATABLE_STALL if worker.repeatable else seconds
    is_modest = least_stall(worker.instance) <= most and not size_obstacle(worker.instance)
    return is_modest and len(worker.goal.objectives) == 1


class WholeSearch:
    """The rounds of `exact`, one in each turn."""

    def __init__(self, worker: Worker) -> None:
        self._steps = descent_steps(worker)
        self._patience = _FINE_PATIENCE

    @property
    def is_descending(self) -> bool:
        """Whether no round has counted every tick yet."""
        return self._patience == _FINE_PATIENCE

    def take_turn(self, worker: Worker) -> float:
        """Search from the best schedule until the gains stop.

        Returns the seconds spent, or in a repeatable run those allowed.
        """
        step, began, patience = next(self._steps, 1), clock.now(), _COARSE_PATIENCE
        if step == 1:
            patience, self._patience = self._patience, self._patience * _PATIENCE_GROWTH
        seconds = patience * least_stall(worker.instance)
        if worker.repeatable:
            limits = turn_limits(worker, seconds)
        else:
            limits = replace(limits_of(worker), should_stop=Stall(worker, seconds))
        improve(worker, limits, warm=True, step=step)
        return seconds if worker.repeatable else clock.now() - began
