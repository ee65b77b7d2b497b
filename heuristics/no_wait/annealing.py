"""Ruin and recreate for rigid jobs."""

from typing import NamedTuple

import numpy as np

from blockshop.heuristics.compiling import inline, inner, kernel
from blockshop.heuristics.costs import CostModel
from blockshop.heuristics.no_wait.timetable import Timetable, cost_of, insert_next, retime
from blockshop.heuristics.randomness import random_below, random_share, shuffle
from blockshop.heuristics.records import Records
from blockshop.instances.instance import IntArray


class Walk(NamedTuple):
    costs: Records  # one record
    order: IntArray  # the current schedule's jobs, by start
    removed: IntArray
    saved_lag: IntArray  # per removed job: its row and its column of `lag`
    best_start: IntArray
    blink: float
    least: int


@kernel
def construct(table: Timetable, model: CostModel | None, first: int, count: int) -> None:
    """Insert the jobs `placed[first:count]`."""
    for placed in range(first, count):
        insert_next(table, model, placed, 2.0**59, 0.0)
        retime(table, placed + 1)


@kernel
def anneal(
    table: Timetable, walk: Walk, model: CostModel | None, temperature: float, iterations: int
) -> None:
    costs, jobs = walk.costs[0], len(table.placed)
    if costs.current == np.inf:
        _accept(table, walk, cost_of(table, model, table.start, jobs))
    for _ in range(iterations):
        count = _remove_jobs(table, walk)
        bound = costs.current - temperature * np.log(random_share(table.random))
        placed = jobs - count
        retime(table, placed)
        while placed < jobs and insert_next(table, model, placed, bound, walk.blink):
            placed += 1
            retime(table, placed)
        cost = cost_of(table, model, table.start, jobs) if placed == jobs else np.inf
        if cost < bound:
            _accept(table, walk, cost)
            continue
        for index in range(count):
            job = walk.removed[index]
            for other in range(jobs):
                table.lag[job, other] = walk.saved_lag[index, 0, other]
                table.lag[other, job] = walk.saved_lag[index, 1, other]


@inline
def _accept(table: Timetable, walk: Walk, cost: float) -> None:
    costs = walk.costs[0]
    costs.current = cost
    for index in range(len(walk.order)):
        walk.order[index] = table.placed[index]
    if cost < costs.best:
        costs.best = cost
        for job in range(len(walk.order)):
            walk.best_start[job] = table.start[job]


@inner
def _remove_jobs(table: Timetable, walk: Walk) -> int:
    """Move random jobs, or some that start one after another, to the end of `placed`."""
    placed, random, jobs = table.placed, table.random, len(table.placed)
    count = min(walk.least + random_below(random, len(walk.removed) - walk.least + 1), jobs)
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
