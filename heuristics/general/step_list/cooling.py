"""Annealing a whole list of steps, one window after another."""

import numpy as np

from blockshop.heuristics.general.step_list.annealer import ListAnnealer
from blockshop.heuristics.general.timetable import Timetable
from blockshop.heuristics.worker import Worker
from blockshop.instances.arrays import IntArray

_TEMPERATURES = 0.05, 0.007
_IDLE_TURNS = 4  # turning a schedule round is so cheap that it comes first, until it stops gaining
_DESCENT_TEMPERATURE, _DESCENT_PASSES = 0.001, 80
_MOST_KICKS, _KICK_PLACES = 2, 60
_TOLERANCE = 0.02  # the share by which a descent may typically end worse at first, and be kept


def cool_list(forward: ListAnnealer, worker: Worker, start: Timetable) -> Timetable | None:
    """Spend the worker's budget on one cooling, and return the best timetable.

    Where the shop allows it, time runs backwards in every other sweep, which closes many gaps.
    """
    order, option, (hot, cold) = start.order, start.option, _TEMPERATURES
    annealers = [forward, forward.mirror()] if forward.can_mirror else [forward]
    forward.forget_best()
    offered, idle_turns = np.inf, 0 if forward.can_mirror else _IDLE_TURNS
    while not worker.stopped:
        annealer, temperature = annealers[0], hot * (cold / hot) ** worker.budget.progress
        if idle_turns < _IDLE_TURNS:
            record = annealer.best_cost
            annealer.timed(order, option)
            idle_turns = 0 if annealer.best_cost < record else idle_turns + 1
        else:
            annealer.sweep(worker, order, option, temperature, passes=1)
        order, option = _mirrored(annealer) if forward.can_mirror else annealer.current_list()
        annealers.reverse()
        if annealer is forward and forward.best_cost < offered:
            offered = forward.best_cost
            _offer_best(worker, forward)
    best = min(annealers, key=lambda each: each.best_cost)
    found = best.timed(*best.best_list()) if best.best_cost < np.inf else None
    return found if best is forward else forward.timed(*_mirrored(best))


def iterate_descents(annealer: ListAnnealer, worker: Worker, start: Timetable) -> Timetable | None:
    """Spend the budget on exchanging a few blocks and descending again. Return the best timetable.

    Where jobs have no routes, this passes between good orders that no single cooling connects.
    """
    rng, count = worker.rng, len(start.order)
    cost, (order, option), best = np.inf, (start.order, start.option), None
    least = np.inf
    while not worker.stopped:
        kicked = order.copy()
        for _ in range(rng.integers(1, _MOST_KICKS + 1) if best else 0):
            begin = rng.integers(count)
            block = kicked[begin : begin + 2 + rng.integers(_KICK_PLACES)]
            block[:] = np.roll(block, rng.integers(len(block)))
        annealer.forget_best()
        annealer.sweep(worker, kicked, option, _DESCENT_TEMPERATURE, _DESCENT_PASSES)
        tolerance = _TOLERANCE * (1 - worker.budget.progress) * rng.exponential()
        if annealer.best_cost < cost + tolerance * abs(cost) or annealer.best_cost < cost:
            cost, (order, option) = annealer.best_cost, annealer.best_list()
        if cost < least:
            least, best = cost, _offer_best(worker, annealer)
    return best


def _offer_best(worker: Worker, annealer: ListAnnealer) -> Timetable | None:
    best = annealer.timed(*annealer.best_list())
    if best and (schedule := best.schedule(worker.instance)):
        worker.offer(schedule)
    return best


def _mirrored(annealer: ListAnnealer) -> tuple[IntArray, IntArray]:
    """The list that was decoded last, by its ends and backwards. It never takes longer."""
    order, option = annealer.current_list()
    by_end = order[::-1][np.argsort(-annealer.steps.end[order[::-1]], kind="stable")]
    return len(order) - 1 - by_end, option[::-1]
