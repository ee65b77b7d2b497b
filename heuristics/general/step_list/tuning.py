"""Tuning the weights of the dispatching rule by an evolution strategy, which a team runs together.

A small change of the weights changes the whole schedule, so single trials say little. The strategy
therefore moves to a weighted mean of each generation's best trials, and not to the best of all.
"""

from threading import Lock

import numpy as np

from blockshop.heuristics.general.step_list.annealer import ListAnnealer
from blockshop.heuristics.general.step_list.rules import Rule, Weights
from blockshop.heuristics.general.timetable import Timetable
from blockshop.heuristics.worker import Worker

_GENERATION, _PARENTS = 16, 5
_FIRST_SPREAD, _LAST_SPREAD = 0.5, 0.1
_STEPS_PER_ITERATION = 400  # dispatching this many takes about as long as an iteration


class _Strategy:
    def __init__(self) -> None:
        self.mean: Weights | float = 0.0
        self.best: tuple[float, Weights] | None = None
        self._trials: list[tuple[float, Weights]] = []
        self._lock = Lock()

    def record(self, cost: float, weights: Weights) -> None:
        with self._lock:
            if self.best is None or cost < self.best[0]:
                self.best = cost, weights
            self._trials.append((cost, weights))
            if len(self._trials) == _GENERATION:
                parents = sorted(self._trials, key=lambda trial: trial[0])[:_PARENTS]
                shares = np.log((_PARENTS + 0.5) / np.arange(1, _PARENTS + 1))
                self.mean = np.average([each for _, each in parents], axis=0, weights=shares)
                self._trials.clear()


def tuned_dispatch(worker: Worker, annealer: ListAnnealer) -> Timetable | None:
    """Spend the budget on tuning, and dispatch with the best weights. None if the rule fails."""
    rule, strategy = Rule(worker.instance, worker.goal, annealer), worker.shared(_Strategy)
    spreads, effort = rule.spreads, 2 * (worker.instance.num_steps // _STEPS_PER_ITERATION + 1)
    if strategy.best is None:
        strategy.record(rule.cost(0 * spreads), 0 * spreads)
    assert strategy.best is not None
    while not worker.stopped and strategy.best[0] < np.inf:
        spread = _FIRST_SPREAD * (_LAST_SPREAD / _FIRST_SPREAD) ** worker.budget.progress
        change = spread * spreads * worker.rng.standard_normal(spreads.shape)
        for weights in (strategy.mean + change, strategy.mean - change):
            strategy.record(rule.cost(weights), weights)
        worker.budget.spend(effort)
    if rule.cost(strategy.best[1]) == np.inf:
        return None
    return annealer.timed(*annealer.current_list())
