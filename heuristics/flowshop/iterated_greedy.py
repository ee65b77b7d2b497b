"""Iterated greedy for permutation flow shops (Ruiz and Stützle 2007), under any rules and goal."""

from collections.abc import Iterable, Iterator
from itertools import chain
from math import inf, log
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from blockshop.heuristics.flowshop.beam import fitted_orders
from blockshop.heuristics.flowshop.construction import insert_in_turn
from blockshop.heuristics.flowshop.descent import rebuild
from blockshop.heuristics.flowshop.insertion import LONGEST_BLOCK, Trials, trials_for
from blockshop.heuristics.flowshop.line import Line, line_of
from blockshop.heuristics.flowshop.sum_beam import GUIDED_GOALS, guided_orders
from blockshop.heuristics.flowshop.sums import Sums, perturb_and_descend, sums_for
from blockshop.heuristics.flowshop.timing import (
    Timing,
    copy_items,
    order_of,
    schedule_of,
    timing_of,
)
from blockshop.heuristics.flowshop.two_ended import two_ended_orders
from blockshop.heuristics.initial.ordering import urgent_first
from blockshop.heuristics.kernels.compiling import kernel
from blockshop.heuristics.kernels.randomness import RandomState, random_share, random_state
from blockshop.heuristics.worker import Worker
from blockshop.instances.arrays import IntArray
from blockshop.instances.errors import InputError
from blockshop.instances.features import Feature
from blockshop.schedules.schedule import Schedule

CURRENT, BEST, MEAN_LOSS = range(3)

_COOLING = 0.25  # the last temperature, as a share of the first
_MOST_REMOVED = 100  # an iteration cannot be interrupted
_BEAM_JOBS = range(40, 5000)
_FITTING_SHARE, _FIRST_SEARCH_SHARE, _TWO_ENDED_SHARE = 0.65, 0.15, 0.4
_GUIDED_SHARES = (0.7, 0.3)  # by worker: some shops gain more from width, others from moves
_QUICK_NEH = 2_000_000  # jobs times steps


class GreedyState(NamedTuple):
    """Three job orders and their costs."""

    current: IntArray
    best: IntArray
    trial: IntArray
    origins: IntArray  # room for the positions, in the order in which a descent tries them
    cost: NDArray[np.float64]  # CURRENT, BEST, and the MEAN_LOSS of the worse trials
    random: RandomState


def iterated_greedy(worker: Worker, *, removed: int = 2, temperature: float = 0.6) -> None:
    """Each iteration takes `removed` jobs out. `temperature` is the first one, in mean losses."""
    if not 1 <= removed <= _MOST_REMOVED:
        raise InputError(f"option 'removed' must be from 1 to {_MOST_REMOVED}, not {removed}")
    if not 0 <= temperature < inf:
        raise InputError(f"option 'temperature' must be a number from 0 up, not {temperature}")
    instance, goal, timing = worker.instance, worker.goal, timing_of(worker.instance)
    deliveries = goal.deliveries(instance) if goal.is_maximum else None
    line = line_of(instance, timing, deliveries)
    removed = min(removed, instance.num_jobs - 1)

    def best_of(orders: Iterable[IntArray], *known: Schedule) -> Schedule:
        return min(chain(known, (_offer(worker, timing, each) for each in orders)), key=goal.cost)

    def search(share: float, start: Schedule) -> Schedule:
        return _search(worker.portion(share), timing, line, start, removed, float(temperature))

    is_first = _is_first_call(worker, deliveries)
    start = best_of(_quick_starts(worker, timing, line, deliveries, is_first))
    is_makespan = deliveries is not None and not deliveries.any()
    if is_first and is_makespan and instance.num_jobs in _BEAM_JOBS and not instance.has_setups:
        if instance.features <= {Feature.PERMUTATION}:
            start = search(_FIRST_SEARCH_SHARE, start)  # this beam prunes by the best makespan
            start = best_of(two_ended_orders(worker.portion(_TWO_ENDED_SHARE)), start)
        else:
            share = min(_FITTING_SHARE, instance.num_jobs / 300)
            start = best_of(fitted_orders(worker.portion(share), line, timing.work), start)
    if is_first and goal.objectives in GUIDED_GOALS and instance.num_jobs in _BEAM_JOBS:
        share = _GUIDED_SHARES[worker.index % 2]
        start = best_of(guided_orders(worker.portion(share), timing, line), start)
    if removed:
        search(1, start)


def _quick_starts(
    worker: Worker, timing: Timing, line: Line, deliveries: IntArray | None, is_first: bool
) -> Iterator[IntArray]:
    instance = worker.instance
    if best := worker.best:
        yield order_of(best)
    yield np.array(urgent_first(instance, worker.goal))
    is_quick = instance.num_jobs * instance.num_steps <= _QUICK_NEH
    if deliveries is not None and (is_first or is_quick):
        order = np.lexsort((-timing.work, -deliveries))
        insert_in_turn(worker.portion(0.5), line, order)
        yield order


def _is_first_call(worker: Worker, deliveries: IntArray | None) -> bool:
    """Whether to build costly starts; later calls find them on the store."""
    earlier = worker.shared(_earlier_calls)
    call = (worker.index, deliveries is not None and deliveries.any())
    is_first = call not in earlier
    earlier.add(call)
    return is_first


def _earlier_calls() -> set[object]:
    return set()


def _search(
    worker: Worker, timing: Timing, line: Line, own_best: Schedule, removed: int, temperature: float
) -> Schedule:
    instance, goal, jobs = worker.instance, worker.goal, worker.instance.num_jobs
    trials = trials_for(line) if goal.is_maximum else None
    sums = None if goal.is_maximum else sums_for(instance, goal, line)
    # Blocking and set-ups make neighbours fit each other, so that it pays to move them together.
    moves_blocks = (instance.has_setups or not instance.is_buffered) and not line.pattern.any()
    longest = min(LONGEST_BLOCK, jobs - 1) if moves_blocks else 1
    if not instance.is_buffered:
        # Blocking makes costs local, so accepted losses add up along a long order.
        temperature *= min(1.0, 40 / jobs)
    state, seen = _state_from(own_best, worker), worker.best
    for count in worker.slices(200_000 // (jobs * instance.num_steps)):
        record, progress = state.cost[BEST], worker.budget.progress
        cooled = temperature * _COOLING**progress
        _iterate(line, trials, sums, state, count, removed, longest, cooled)
        if state.cost[BEST] < record:
            own_best = _offer(worker, timing, state.best)
        elif len(goal.objectives) > 1:
            _offer(worker, timing, state.current)
        # Adopt another worker's order if it is much better; towards the end, if it is better.
        lead, enough = worker.best, goal.cost(own_best) - (1 - progress) * state.cost[MEAN_LOSS]
        if lead and lead is not seen and goal.cost(lead) < enough:
            seen, theirs = lead, _offer(worker, timing, order_of(lead))
            if goal.cost(theirs) < enough:
                own_best, state.current[:], state.cost[:MEAN_LOSS] = theirs, order_of(theirs), inf
    return own_best


def _offer(worker: Worker, timing: Timing, order: IntArray) -> Schedule:
    schedule = schedule_of(worker.instance, timing, order)
    worker.offer(schedule)
    return schedule


def _state_from(start: Schedule, worker: Worker) -> GreedyState:
    """An infinite cost tells the first iteration to improve the start without breaking it up."""
    current, best, trial, origins = np.tile(order_of(start), (4, 1))
    return GreedyState(
        current, best, trial, origins, np.array([inf, inf, 0]), random_state(worker.rng)
    )


@kernel
def _iterate(
    line: Line,
    trials: Trials | None,
    sums: Sums | None,
    state: GreedyState,
    count: int,
    removed: int,
    longest: int,
    temperature: float,
) -> None:
    """Numba compiles the branch for `trials` or for `sums`, whichever is given."""
    cost, trial, random = state.cost, state.trial, state.random
    for _ in range(count):
        copy_items(state.current, trial)
        size = removed if cost[CURRENT] < inf else 0
        if trials is not None:
            found = float(rebuild(line, trials, trial, state.origins, random, size, longest))
        if sums is not None:
            found = perturb_and_descend(line, sums, trial, state.origins, random, size)
        loss = found - cost[CURRENT]
        if loss > 0:
            cost[MEAN_LOSS] += (loss - cost[MEAN_LOSS]) / 32
        if loss <= -temperature * cost[MEAN_LOSS] * log(random_share(random)):
            cost[CURRENT] = found
            copy_items(trial, state.current)
        if found < cost[BEST]:
            cost[BEST] = found
            copy_items(trial, state.best)
