"""`tabu`: tabu search under path relinking (after Peng, Lü and Cheng 2015), for buffered shops."""

import numpy as np

from blockshop.heuristics.buffered.pool import Pool, Solution, relink
from blockshop.heuristics.buffered.soft_search import SoftSearch, suits_soft_search
from blockshop.heuristics.buffered.sum_search import SumSearch
from blockshop.heuristics.buffered.tabu_search import TabuSearch, timed_schedule
from blockshop.heuristics.initial.dispatching import USUAL_LOAD_WEIGHT, dispatch, urgency
from blockshop.heuristics.kernels.cooling import Cooling, unit_cost
from blockshop.heuristics.kernels.costs import CostModel
from blockshop.heuristics.kernels.driver import run_annealing
from blockshop.heuristics.kernels.population import Population, Selection
from blockshop.heuristics.kernels.randomness import random_state
from blockshop.heuristics.windows.building import Window
from blockshop.heuristics.windows.cutting import Shop
from blockshop.heuristics.windows.sweeping import sweep, window_costs
from blockshop.heuristics.worker import NO_FRONT, Worker
from blockshop.instances.arrays import IntArray

_PATIENCE, _LEAST_PATIENCE = 0.004, 2000  # a share of the budget, and iterations
_MOST_WHOLE, _WINDOW = 4000, 1500  # steps
# The best load weight differs a hundredfold between shops, so it is inherited and varied.
_FIRST_LOAD_WEIGHTS, _LEAST_LOAD_WEIGHT, _MOST_LOAD_WEIGHT = (0.25, 1.0, 4.0, 16.0), 0.125, 64.0
_SOFT_SHARE, _LARGE_SOFT_SHARES = 0.3, (0.1, 0.85)  # of the budget that is left
_TEMPERATURES, _WINDOW_TEMPERATURE = (0.22, 0.04), 0.03
_MEMBER_ITERATIONS, _COOLING_ITERATIONS = 1, 1000  # per pair of steps
_MEMBERS, _TURN, _SELECTION_STEP = range(1, 13), 1700, 0.08
_DELAYED_JOBS = 15  # about how many jobs one move delays, whatever the size of the shop


def tabu(worker: Worker) -> None:
    """Improve the best schedule of `worker`; on a large shop, one window at a time."""
    shop = Shop.of(worker)
    if worker.instance.num_steps > _MOST_WHOLE:
        if worker.goal.is_maximum and worker.index == worker.team_size - 1:
            _try_soft_search(worker, shop)
        _search_windows(worker, shop)
    elif worker.goal.is_maximum:
        _evolve(worker, shop)
    else:
        _anneal(worker, shop)


def _evolve(worker: Worker, shop: Shop) -> None:
    """Improve dispatched schedules until the pool is full, then points between its members."""
    instance, rng, random = worker.instance, worker.rng, random_state(worker.rng)
    whole, pool = shop.whole(), worker.shared(Pool)
    shop.start(whole, worker)
    search, ranks = TabuSearch(shop, whole, random, 1.0), urgency(instance, worker.goal)
    soft = SoftSearch(worker, whole, random) if suits_soft_search(shop) else None
    while not worker.stopped:
        pool.add(_descend(worker, shop, whole, search), worker.budget.progress)
        if pool.is_filling(worker.budget.progress):
            noise = rng.normal(0, 0.5 * np.std(ranks) + 1, instance.num_steps)
            load_weight = rng.choice(_FIRST_LOAD_WEIGHTS)
            timing = shop.adopt(
                whole, dispatch(instance, ranks + noise, USUAL_LOAD_WEIGHT * load_weight)
            )
            sequence = timing.sequence
            if soft:
                longest = min(each.value for each in pool.members)
                sequence = soft.cool(worker.portion(_SOFT_SHARE), sequence, longest)
            search.restart(timing.schedule.option, sequence, load_weight)
        else:
            members = pool.members
            origin, guide = (members[each] for each in rng.choice(len(members), 2, replace=False))
            load_weight = min(origin, guide, key=lambda each: each.value).load_weight
            load_weight = np.clip(
                load_weight * rng.choice([0.5, 1, 2]), _LEAST_LOAD_WEIGHT, _MOST_LOAD_WEIGHT
            )
            search.restart(*relink(origin, guide, rng, random), load_weight)


def _descend(worker: Worker, shop: Shop, whole: Window, search: TabuSearch) -> Solution:
    """Search until a share of the budget has passed without a better schedule."""
    improved_at = worker.budget.progress
    search.run(1)
    worker.offer(timed_schedule(shop, whole, search.best.option, search.best.sequence))
    for iterations in worker.slices(1_000_000 // (worker.instance.num_steps + 200)):
        if search.run(iterations):
            improved_at, best = worker.budget.progress, search.best
            worker.offer(timed_schedule(shop, whole, best.option, best.sequence))
        patient = worker.budget.progress - improved_at < _PATIENCE
        if not patient and search.stale_iterations >= _LEAST_PATIENCE:
            break
    return search.best


def _anneal(worker: Worker, shop: Shop) -> None:
    instance, whole, pairs = worker.instance, shop.whole(), worker.instance.num_steps**2
    model = window_costs(worker, whole, shop.start(whole, worker))
    assert model is not None
    search = SumSearch(shop, whole, model, random_state(worker.rng))
    selection = Selection(_MEMBER_ITERATIONS * pairs, _MEMBERS, _TURN, _SELECTION_STEP)
    population = Population(search, worker.budget, selection)
    cooling = Cooling(*_TEMPERATURES, _COOLING_ITERATIONS * pairs)
    unit = unit_cost(worker, min(instance.num_jobs, _DELAYED_JOBS))
    first_slice = 500_000 // (instance.num_steps + 100)
    run_annealing(worker, population, cooling, unit, first_slice, follows_lateness=True)


def _try_soft_search(worker: Worker, shop: Shop) -> None:
    """Windows cannot reorder whole jobs. So cool the whole shop, and for longer if that pays."""
    if not suits_soft_search(shop):
        return
    whole = shop.whole()
    timing = shop.start(whole, worker)
    soft = SoftSearch(worker, whole, random_state(worker.rng))
    for share in _LARGE_SOFT_SHARES:
        longest = int((timing.schedule.completion + shop.deliveries).max())
        sequence = soft.cool(worker.portion(share), timing.sequence, longest)
        if not worker.offer(timed_schedule(shop, whole, timing.schedule.option, sequence)):
            return
        timing = shop.start(whole, worker)


def _search_windows(worker: Worker, shop: Shop) -> None:
    random = random_state(worker.rng)

    def improve(
        window: Window, model: CostModel | None, iterations: int
    ) -> tuple[IntArray, IntArray]:
        if model is None:
            search = TabuSearch(shop, window, random, worker.rng.choice(_FIRST_LOAD_WEIGHTS))
            search.run(iterations)
            return search.best.option, search.best.sequence
        annealing = SumSearch(shop, window, model, random)
        annealing.run(unit_cost(worker, _DELAYED_JOBS) * _WINDOW_TEMPERATURE, iterations, NO_FRONT)
        return annealing.best

    sweep(worker, shop, _WINDOW, 2_000_000 // _WINDOW, improve)
