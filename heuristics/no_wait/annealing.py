"""Ruin and recreate for rigid jobs."""

from typing import NamedTuple

import numpy as np

from blockshop.heuristics.kernels.acceptance import accept_cost, acceptance_bound
from blockshop.heuristics.kernels.compiling import inline, inner, kernel
from blockshop.heuristics.kernels.costs import CostModel, Costs
from blockshop.heuristics.kernels.randomness import RandomState, random_below, shuffle
from blockshop.heuristics.kernels.records import Table
from blockshop.heuristics.kernels.removal import removal_count
from blockshop.heuristics.kernels.sorting import insert_sorted
from blockshop.heuristics.no_wait.timetable import Timetable, cost_of, find_paths, insert_next
from blockshop.instances.arrays import IntArray

LEAST_REMOVED, MOST_REMOVED = 3, 6


class AnnealingState(NamedTuple):
    """The current and the best schedule, and what is needed to undo an iteration."""

    costs: Table[Costs]  # one record
    order: IntArray  # the current schedule's jobs, by start
    start: IntArray  # per job, in the current schedule
    best_start: IntArray
    removed: IntArray
    saved_lag: IntArray  # per removed job: its row and its column of `lag`
    random: RandomState


@kernel
def construct(
    table: Timetable, state: AnnealingState, model: CostModel | None, placed: int
) -> None:
    """Add one job to the first schedule, which has `placed` jobs so far."""
    insert_next(table, model, placed, 2.0**59 if model is None else np.inf)
    if placed + 1 == len(table.placed):
        _accept(table, state, cost_of(table, model, table.start, placed + 1))


@kernel
def anneal(
    table: Timetable,
    state: AnnealingState,
    model: CostModel | None,
    temperature: float,
    iterations: int,
) -> None:
    """Run `iterations` at `temperature`. Without a `model`, the cost is the longest path."""
    jobs = len(table.placed)
    for _ in range(iterations):
        count = _remove_jobs(table, state)
        bound = acceptance_bound(state.costs[0].current, temperature, state.random)
        placed = jobs - count
        find_paths(table, placed)
        while placed < jobs and insert_next(table, model, placed, bound):
            placed += 1
        cost = cost_of(table, model, table.start, placed) if placed == jobs else np.inf
        if cost < bound:
            _accept(table, state, cost)
        else:
            _restore_lags(table, state, count)


@inner
def _accept(table: Timetable, state: AnnealingState, cost: float) -> None:
    for index in range(len(state.order)):
        job = table.placed[index]
        state.start[job] = table.start[index]
        insert_sorted(state.order, index, job, state.start)
    if accept_cost(state.costs[0], cost):
        for job in range(len(state.order)):
            state.best_start[job] = state.start[job]


@inline
def _remove_jobs(table: Timetable, state: AnnealingState) -> int:
    """Move random jobs, or some that start one after another, to the end of `placed`."""
    placed, random, jobs = table.placed, state.random, len(table.placed)
    count = min(removal_count(random, LEAST_REMOVED, MOST_REMOVED), jobs)
    for index in range(jobs):
        placed[index] = state.order[index]
    together, place = random_below(random, 2), random_below(random, jobs - count + 1)
    for index in range(count):
        place = place if together else random_below(random, jobs - index)
        state.removed[index] = placed[place]
        for later in range(place, jobs - index - 1):
            placed[later] = placed[later + 1]
    shuffle(random, state.removed, count)
    for index in range(count):
        job = placed[jobs - count + index] = state.removed[index]
        for other in range(jobs):
            state.saved_lag[index, 0, other] = table.lag[job, other]
            state.saved_lag[index, 1, other] = table.lag[other, job]
    return count


@inline
def _restore_lags(table: Timetable, state: AnnealingState, count: int) -> None:
    for index in range(count):
        job = state.removed[index]
        for other in range(len(table.placed)):
            table.lag[job, other] = state.saved_lag[index, 0, other]
            table.lag[other, job] = state.saved_lag[index, 1, other]
