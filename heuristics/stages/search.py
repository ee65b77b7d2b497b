"""`stage-order`: a search over job orders, for lines with parallel machines at each stage.

Moves of single steps cannot reorder whole jobs along such a line. This search anneals the order in
which jobs enter it, and for the makespan or the lateness also the order in which they leave.
"""

import numpy as np

from blockshop.heuristics.kernels.cooling import unit_cost
from blockshop.heuristics.kernels.costs import COSTS, cost_model
from blockshop.heuristics.kernels.randomness import random_state
from blockshop.heuristics.kernels.records import integers
from blockshop.heuristics.stages.annealing import AnnealingState, anneal
from blockshop.heuristics.stages.decoding import Line, decoding_for, line_of, mirrored
from blockshop.heuristics.stages.structure import stage_of_steps
from blockshop.heuristics.windows.cutting import Shop
from blockshop.heuristics.worker import Worker
from blockshop.instances.arrays import IntArray

# Short runs in both directions come first, and the best of them gets the rest of the budget.
_SHORT_RUNS, _SHORT_SHARE = 6, 0.5
_FIRST_TEMPERATURE, _RESUMED_TEMPERATURE, _LAST_TEMPERATURE = 0.06, 0.03, 0.005  # in unit costs


def stage_order(worker: Worker) -> None:
    """Improve the best schedule of `worker`, whose shop must be a buffered line of stages."""
    instance, shop = worker.instance, Shop.of(worker)
    stage, whole = stage_of_steps(instance), shop.whole()
    assert stage is not None
    line, start = line_of(instance, stage, shop.deliveries), shop.start(whole, worker).schedule
    entering = np.argsort(start.start[instance.first_step[:-1]], kind="stable")
    leaving = np.argsort(-start.completion - shop.deliveries, kind="stable")

    def cool(run: _Run, part: Worker, first: float) -> None:
        unit = unit_cost(worker, instance.num_jobs)
        for iterations in part.slices(1_000_000 // instance.num_steps):
            temperature = first * (_LAST_TEMPERATURE / first) ** part.budget.progress
            if run.improves(unit * temperature, iterations):
                timing = shop.timing(whole, run.option, run.sequence)
                assert timing is not None, "a line with buffers cannot deadlock"
                worker.offer(timing.schedule)

    runs, trials = [], worker.portion(_SHORT_SHARE)
    for number in range(_SHORT_RUNS):
        is_backward = worker.goal.is_maximum and (number + worker.index) % 2 == 1
        runs.append(_Run(worker, line, leaving if is_backward else entering, is_backward))
        cool(runs[-1], trials.portion(1 / (_SHORT_RUNS - number)), _FIRST_TEMPERATURE)
    cool(min(runs, key=lambda run: run.best_cost), worker, _RESUMED_TEMPERATURE)


class _Run:
    """The kernel's memory for one direction, starting from `order`."""

    def __init__(self, worker: Worker, line: Line, order: IntArray, is_backward: bool) -> None:
        instance, goal = worker.instance, worker.goal
        self._line, self._is_backward = mirrored(line) if is_backward else line, is_backward
        self._model = None if goal.is_maximum else cost_model(instance, goal)
        self._decoding = decoding_for(instance)
        self._state = AnnealingState(
            costs=np.full(1, np.inf, COSTS),
            order=order.copy(),
            best_order=order.copy(),
            completion=integers(len(order)),
            random=random_state(worker.rng),
        )

    def improves(self, temperature: float, iterations: int) -> bool:
        before = self.best_cost
        anneal(self._line, self._decoding, self._state, self._model, temperature, iterations)
        return self.best_cost < before

    @property
    def best_cost(self) -> float:
        return float(self._state.costs[0]["best"])

    @property
    def option(self) -> IntArray:
        """Per step, in the best schedule."""
        return self._decoding.option

    @property
    def sequence(self) -> IntArray:
        """The steps of the best schedule, in an order that keeps to routes and machines."""
        sequence = self._decoding.sequence
        return sequence[::-1].copy() if self._is_backward else sequence
