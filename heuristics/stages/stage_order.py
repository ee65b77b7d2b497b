"""`stage-order`: a search over job orders, for lines with parallel machines at each stage.

Moves of single steps cannot reorder whole jobs along such a line. This search anneals the order in
which jobs enter it. docs/algorithms/stage-search.md describes the method.
"""

from collections.abc import Callable

import numpy as np

from blockshop.heuristics.kernels.cooling import unit_cost
from blockshop.heuristics.stages.decoding import Line, line_of, mirrored
from blockshop.heuristics.stages.queues import queued_line, schedule_of
from blockshop.heuristics.stages.rolling import rolled_schedule
from blockshop.heuristics.stages.runs import Run
from blockshop.heuristics.stages.structure import stage_of_steps
from blockshop.heuristics.windows.cutting import Shop
from blockshop.heuristics.worker import Worker
from blockshop.instances.arrays import IntArray
from blockshop.instances.features import Feature
from blockshop.schedules.schedule import Schedule

_DECODED = frozenset({Feature.MACHINE_CHOICE, Feature.RELEASES, Feature.NOW})
# Short runs come first, and the best of them gets the rest of the budget.
_SHORT_RUNS, _SHORT_SHARE = 6, 0.5
_FIRST_TEMPERATURE, _RESUMED_TEMPERATURE, _LAST_TEMPERATURE = 0.06, 0.03, 0.005  # in unit costs
_FIRST_RUN_SHARE = 0.15
_LEAST_WINDOW, _WINDOW_FACTOR = 12, 1.2  # the factor is on the cube root of the number of moves
_MOST_WINDOW_SHARE = 0.7  # of the jobs; a wider window does no better than the whole order


def stage_order(worker: Worker) -> None:
    """Improve the best schedule of `worker`, whose shop must be a line of stages."""
    instance, goal = worker.instance, worker.goal
    stage = stage_of_steps(instance)
    assert stage is not None
    deliveries = goal.deliveries(instance) if goal.is_maximum else 0 * instance.due
    line = line_of(instance, stage, deliveries)
    if instance.features <= _DECODED:
        _search_both_ways(worker, line)
    else:
        _search_with_queues(worker, line, stage)


def _search_both_ways(worker: Worker, line: Line) -> None:
    """For the makespan or the lateness, every second run orders the jobs as they leave."""
    shop, backward = Shop(worker.instance, line.delivery), mirrored(line)
    whole = shop.whole()
    start = shop.start(whole, worker).schedule
    leaving = np.argsort(-start.completion - line.delivery, kind="stable")

    def timed(run: Run) -> Schedule:
        sequence = run.decoding.sequence[:: -1 if run.line is backward else 1].copy()
        timing = shop.timing(whole, run.decoding.option, sequence)
        assert timing is not None, "a line with buffers cannot deadlock"
        return timing.schedule

    runs = [
        Run(worker, backward, leaving)
        if worker.goal.is_maximum and (number + worker.index) % 2
        else Run(worker, line, _entering(start))
        for number in range(_SHORT_RUNS)
    ]
    _cool_the_best(worker, runs, timed)


def _search_with_queues(worker: Worker, line: Line, stage: IntArray) -> None:
    """A first run shows how many moves the budget holds, and so how many jobs they can order."""
    instance, start = worker.instance, worker.best
    queued = queued_line(instance, stage, line)

    def dispatched(run: Run) -> Schedule:
        return schedule_of(instance, queued)

    order = _entering(start) if start else np.arange(instance.num_jobs)
    first, part = Run(worker, line, order, queued), worker.portion(_FIRST_RUN_SHARE)
    _cool(first, part, _FIRST_TEMPERATURE, dispatched)
    moves = part.budget.done / _FIRST_RUN_SHARE
    window = max(_LEAST_WINDOW, round(_WINDOW_FACTOR * moves ** (1 / 3)))
    if window <= _MOST_WINDOW_SHARE * instance.num_jobs:
        worker.offer(rolled_schedule(worker, line, queued, first.best_order, window))
    else:
        runs = [Run(worker, line, first.best_order, queued) for _ in range(_SHORT_RUNS)]
        _cool_the_best(worker, runs, dispatched)


def _entering(schedule: Schedule) -> IntArray:
    return np.argsort(schedule.start[schedule.instance.first_step[:-1]], kind="stable")


def _cool_the_best(worker: Worker, runs: list[Run], schedule: Callable[[Run], Schedule]) -> None:
    trials = worker.portion(_SHORT_SHARE)
    for number, run in enumerate(runs):
        _cool(run, trials.portion(1 / (len(runs) - number)), _FIRST_TEMPERATURE, schedule)
    _cool(min(runs, key=lambda run: run.best_cost), worker, _RESUMED_TEMPERATURE, schedule)


def _cool(run: Run, worker: Worker, first: float, schedule: Callable[[Run], Schedule]) -> None:
    unit = unit_cost(worker, worker.instance.num_jobs)
    for _ in run.improvements(worker, unit * first, unit * _LAST_TEMPERATURE):
        worker.offer(schedule(run))
