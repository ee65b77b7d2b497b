"""Ruin and recreate for rigid jobs."""

from typing import NamedTuple

import numpy as np

from blockshop.heuristics.kernels.compiling import inline, inner, kernel
from blockshop.heuristics.kernels.costs import CostModel
from blockshop.heuristics.kernels.randomness import RandomState, random_below, random_share, shuffle
from blockshop.heuristics.kernels.records import Records
from blockshop.heuristics.no_wait.timetable import Timetable, cost_of, find_paths, insert_next
from blockshop.instances.instance import IntArray

LEAST_REMOVED, MOST_REMOVED = 3, 6


class AnnealingState(NamedTuple):
    costs: Records  # one record
    order: IntArray  # the current schedule's jobs, by start
    start: IntArray  # per job, in the current schedule
    best_start: IntArray
    removed: IntArray
    saved_lag: IntArray  # per removed job: its row and its column of `lag`
    random: RandomState


@kernel
def construct(table: Timetable, walk: AnnealingState, model: CostModel | None, placed: int) -> None:
    """Add one job to the first schedule."""
    insert_next(table, model, placed, 2.0**59 if model is None else np.inf)
    if placed + 1 == len(table.placed):
        _accept(table, walk, cost_of(table, model, table.start, placed + 1))


@kernel
def anneal(
    table: Timetable,
    walk: AnnealingState,
    model: CostModel | None,
    temperature: float,
    iterations: int,
) -> None:
    jobs = len(table.placed)
    for _ in range(iterations):
        count = _remove_jobs(table, walk)
        bound = walk.costs[0].current - temperature * np.log(random_share(walk.random))
        placed = jobs - count
        find_paths(table, placed)
        while placed < jobs and insert_next(table, model, placed, bound):
            placed += 1
        cost = cost_of(table, model, table.start, placed) if placed == jobs else np.inf
        if cost < bound:
            _accept(table, walk, cost)
        else:
            _restore_lags(table, walk, count)


@inner
def _accept(table: Timetable, walk: AnnealingState, cost: float) -> None:
    costs, order = walk.costs[0], walk.order
    for index in range(len(order)):
        job, place = table.placed[index], index
        walk.start[job] = table.start[index]
        while place and walk.start[order[place - 1]] > walk.start[job]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = job
    costs.current = cost
    if cost < costs.best:
        costs.best = cost
        for job in range(len(order)):
            walk.best_start[job] = walk.start[job]


@inline
def _remove_jobs(table: Timetable, walk: AnnealingState) -> int:
    """Move random jobs, or some that start one after another, to the end of `placed`."""
    placed, random, jobs = table.placed, walk.random, len(table.placed)
    count = min(LEAST_REMOVED + random_below(random, MOST_REMOVED - LEAST_REMOVED + 1), jobs)
    for index in range(jobs):
        placed[index] = walk.order[index]
    together, place = random_below(random, 2), random_below(random, jobs - count + 1)
    for index in range(count):
        place = place if together else random_below(random, jobs - index)
        walk.removed[index] = placed[place]
        for later in range(place, jobs - index - 1):
            placed[later] = placed[later + 1]
    shuffle(random, walk.removed, count)
    for index in range(count):
        job = placed[jobs - count + index] = walk.removed[index]
        for other in range(jobs):
            walk.saved_lag[index, 0, other] = table.lag[job, other]
            walk.saved_lag[index, 1, other] = table.lag[other, job]
    return count


@inline
def _restore_lags(table: Timetable, walk: AnnealingState, count: int) -> None:
    for index in range(count):
        job = walk.removed[index]
        for other in range(len(table.placed)):
            table.lag[job, other] = walk.saved_lag[index, 0, other]
            table.lag[other, job] = walk.saved_lag[index, 1, other]
