"""`exact`: CP-SAT on the whole shop, for one objective or for a front."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from blockshop.heuristics import clock
from blockshop.heuristics.worker import Worker
from blockshop.hybrid.runtime.effort import DEFAULT_SECONDS
from blockshop.hybrid.runtime.stores import FrontStore
from blockshop.instances.instance import Instance
from blockshop.models.objectives import capped_horizon
from blockshop.models.shop_model import ShopModel
from blockshop.models.solver import Limits, Model, Outcome, minimise
from blockshop.schedules.fronts.zones import UNBOUNDED, open_zones
from blockshop.schedules.objectives import Objective
from blockshop.schedules.schedule import Schedule
from blockshop.schedules.timing import tighten

# A front's first round gives each zone this share of the time, so that all of it gets covered.
_FIRST_ZONE_SHARE = 0.1


def exact(worker: Worker) -> None:
    if worker.repeatable:  # CP-SAT has no iterations, so it runs by the clock
        deadline = worker.budget.deadline
        deadline = deadline if math.isfinite(deadline) else clock.now() + DEFAULT_SECONDS
        worker = replace(worker, budget=replace(worker.budget, deadline=deadline, iterations=None))
    if isinstance(worker.store, FrontStore):
        prove_front(worker, worker.store)
    else:
        prove_optimum(worker, warm=True)


def limits_of(worker: Worker) -> Limits:
    return Limits(lambda: worker.stopped, int(worker.rng.integers(2**31)), worker.cores)


def whole_model(instance: Instance, caps: Mapping[Objective, int]) -> Model:
    return ShopModel(instance, capped_horizon(instance, caps))


def prove_optimum(worker: Worker, *, warm: bool) -> None:
    """Search from the incumbent if `warm`, or else only among strictly better schedules."""
    (objective,), best = worker.goal.objectives, worker.best
    assert best is not None
    best = tighten(best)
    worker.offer(best)
    value = best.scores[objective]
    caps = {objective: value if warm else value - 1}

    def raise_bound(bound: float) -> None:
        if bound > -math.inf:
            worker.store.raise_bound(int(min(bound, value)))

    outcome = minimise(
        whole_model(worker.instance, caps),
        objective,
        caps,
        limits_of(worker),
        start=best if warm else None,
        on_schedule=lambda schedule: worker.offer(tighten(schedule)),
        on_bound=raise_bound,
    )
    raise_bound(outcome.bound)


def prove_front(worker: Worker, store: FrontStore) -> None:
    """The epsilon-constraint method: in each open zone of the archive, minimise the first
    objective under bounds on the others, until every zone is proven empty."""
    objectives = store.archive.objectives
    empty = worker.shared(_empty_boxes)
    seconds = _FIRST_ZONE_SHARE * worker.budget.seconds_left
    tried: set[tuple[int, ...]] = set()
    while not worker.stopped:
        zones = open_zones(store.archive.points, len(objectives))
        proven = np.array(empty, dtype=np.int64).reshape(-1, len(objectives))
        zones = zones[~np.any((zones[:, None, :] <= proven[None, :, :]).all(axis=2), axis=1)]
        if not len(zones):
            store.settled = True
            return
        untried = [zone for zone in map(tuple, zones.tolist()) if zone[1:] not in tried]
        if not untried:
            seconds *= 3
            tried.clear()
            continue
        zone = min(untried)
        tried.add(zone[1:])
        share = min(1.0, seconds / max(worker.budget.seconds_left, 1e-9))
        outcome = _search_zone(worker.portion(share), store, zone)
        if outcome.bound > -math.inf:
            empty.append((int(min(outcome.bound, zone[0])), *zone[1:]))


def _empty_boxes() -> list[tuple[int, ...]]:
    """Corners with no schedule strictly below them."""
    return []


def _search_zone(worker: Worker, store: FrontStore, zone: tuple[int, ...]) -> Outcome:
    objectives = store.archive.objectives
    caps = {o: edge - 1 for o, edge in zip(objectives, zone, strict=True) if edge != UNBOUNDED}

    def keep(schedule: Schedule) -> None:
        store.offer(tighten(schedule))

    model = whole_model(worker.instance, caps)
    return minimise(model, objectives[0], caps, limits_of(worker), on_schedule=keep)
