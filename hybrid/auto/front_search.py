"""`auto` for a front: short searches in changing directions, all feeding one archive."""

from dataclasses import replace

import numpy as np

from blockshop.heuristics.worker import Worker
from blockshop.hybrid.auto.searches import polish, search
from blockshop.hybrid.auto.shares import proof_share
from blockshop.hybrid.runtime.stores import FrontStore
from blockshop.instances.arrays import IntArray
from blockshop.schedules.fronts.zones import open_zones
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective

_FIRST_SCHEDULE_SHARE = 0.3  # for each attempt, under hard limits
_ENDS_SHARE = 0.35
_EPISODES = 30  # per worker
_PAIRS_PER_WARM_UP_SECOND = 300
_POLISH_SHARE = 0.03
_MOST_ZONE_POINTS = 60  # more would cost more time than better directions save


def search_front(worker: Worker, store: FrontStore) -> None:
    """First each objective alone, then the gaps between the points, then CP-SAT."""
    while worker.best is None and not worker.stopped:
        search(_aimed(worker.portion(_FIRST_SCHEDULE_SHARE), Goal.of(worker.goal.objectives[0])))
    if worker.best is None:
        return
    is_prover = worker.index == worker.team_size - 1 and not worker.repeatable
    if is_prover and (share := proof_share(worker)) > 0.5:
        from blockshop.hybrid.cp_sat.exact import prove_front

        # A good archive spares CP-SAT most of its zones.
        seconds = worker.instance.num_pairs / _PAIRS_PER_WARM_UP_SECOND
        _find_ends(worker.portion(0.05, seconds / 2))
        _fill_gaps(worker.portion(0.1, seconds), store)
        prove_front(worker.portion(share), store)
    else:
        _find_ends(worker.portion(_ENDS_SHARE))
    _fill_gaps(worker.portion(1 - _POLISH_SHARE * is_prover), store)
    while is_prover and not worker.stopped:
        polish(_aimed(worker.portion(0.5), _gap_goal(worker, store)))


def _aimed(worker: Worker, goal: Goal) -> Worker:
    return replace(worker, goal=goal)


def _find_ends(worker: Worker) -> None:
    objectives = worker.goal.objectives
    mine = objectives[worker.index % len(objectives) :: worker.team_size]
    for count, objective in enumerate(mine):
        search(_aimed(worker.portion(1 / (len(mine) - count)), Goal.of(objective)))


def _fill_gaps(worker: Worker, store: FrontStore) -> None:
    for left in range(_EPISODES, 0, -1):
        if not worker.stopped:
            search(_aimed(worker.portion(1 / left), _gap_goal(worker, store)))


def _gap_goal(worker: Worker, store: FrontStore) -> Goal:
    """Aim below the corner of an open zone: an epsilon bound on every objective."""
    objectives, rng = list(worker.goal.objectives), worker.rng
    maxima = [objective for objective in objectives if objective.is_maximum]
    if len(maxima) == 2 and rng.random() < 0.35:
        objectives = maxima  # the searches are much faster without sums
    points = store.front_for(Goal.of(*objectives))
    least, most = points.min(axis=0), points.max(axis=0)
    spread = np.maximum(most - least, _least_spread(objectives, most))
    sample = rng.permutation(points)[:_MOST_ZONE_POINTS]
    corners = np.minimum(open_zones(sample, len(objectives)), most + spread)
    room = np.sqrt(((corners - least + 0.1 * spread) / spread).prod(axis=1))
    corner = corners[rng.choice(len(corners), p=room / room.sum())]
    weights = np.ones(len(objectives))
    if objectives != maxima:
        weights = rng.uniform(0.5, 1.5, len(objectives)) * spread.max() / spread
    return Goal(tuple(objectives), tuple(weights.tolist()), tuple(corner.tolist()))


def _least_spread(objectives: list[Objective], most: IntArray) -> IntArray:
    """A scale for objectives in which the points so far hardly differ."""
    return np.maximum(
        np.abs(most) // 20, [1 if o is Objective.TARDY_JOBS else 2 for o in objectives]
    )
