"""The kernel of `reinsertion`: remove a few jobs, insert each at its best, accept or undo."""

from typing import NamedTuple

import numpy as np

from blockshop.heuristics.blocking.insertion import Sums, Tree, insert_job
from blockshop.heuristics.blocking.slots import NO_WAY, Slots, list_slots
from blockshop.heuristics.kernels.acceptance import accept_cost, acceptance_bound
from blockshop.heuristics.kernels.compiling import inline, inner, kernel
from blockshop.heuristics.kernels.costs import CostModel, Costs, completion_cost, extends_front
from blockshop.heuristics.kernels.randomness import RandomState, random_below
from blockshop.heuristics.kernels.records import Index, Record, Table, as_int
from blockshop.heuristics.kernels.removal import draw_jobs, forces_move, old_follower, removal_count
from blockshop.heuristics.windows.graph import (
    DEADLOCK,
    Graph,
    apply_options,
    refresh_source,
    time_events,
    time_tails,
    unlink_job,
)
from blockshop.heuristics.windows.paths import Paths
from blockshop.instances.arrays import IntArray

LEAST_REMOVED, MOST_REMOVED = 2, 3


class Links(Record):
    """The fields of a step's `Node` that a removal must be able to restore."""

    job: Index
    before: Index
    after: Index
    option: Index


class AnnealingState(NamedTuple):
    """The current and the best schedule, and what is needed to undo an iteration."""

    costs: Table[Costs]  # one record
    order: IntArray  # the current schedule's steps, sorted
    guide: IntArray  # the placed steps, nearly sorted, for `time_events`
    removed: IntArray  # the jobs, in the order of their return
    absent: IntArray  # per job
    saved: Table[Links]  # per step: its links before the removal
    best_start: IntArray
    best_option: IntArray


class FrontFilter(NamedTuple):
    """Watches for schedules that would join a front."""

    model: CostModel
    completion: IntArray
    front: IntArray


@kernel
def anneal(
    graph: Graph,
    state: AnnealingState,
    slots: Slots,
    tree: Tree,
    paths: Paths,
    sums: Sums | None,
    front_filter: FrontFilter,
    temperature: float,
    iterations: int,
) -> int:
    """Run `iterations` at `temperature`; see `Annealing.run` for the result.

    Without `sums`, the cost is the longest path of `graph`.
    """
    costs = state.costs[0]
    if costs.current == np.inf:
        longest = time_events(graph, state.order, graph.num_steps, None)
        costs.current = _cost(graph, state, slots, sums, longest)
    for done in range(iterations):
        count = _remove_jobs(graph, state, tree.random)
        bound = acceptance_bound(costs.current, temperature, tree.random)
        returned = _return_jobs(graph, state, slots, tree, paths, sums, count, bound)
        cost = np.inf
        if returned == count:
            if not _has_moved(graph, state, count):
                continue
            longest = time_events(graph, state.guide, graph.num_steps, None)
            if longest != DEADLOCK:
                cost = _cost(graph, state, slots, sums, longest)
        if cost >= bound:
            _restore(graph, state, count, returned)
            continue
        for position in range(graph.num_steps):
            state.order[position] = graph.order[position]
        if accept_cost(costs, cost):
            for step in range(graph.num_steps):
                state.best_start[step] = graph.nodes[step].head
                state.best_option[step] = graph.nodes[step].option
        if len(front_filter.front) and _extends_front(graph, front_filter):
            return iterations - done
    return 0


@inner
def _remove_jobs(graph: Graph, state: AnnealingState, random: RandomState) -> int:
    """Unlink a few jobs and save their links. Return how many."""
    nodes, wanted = graph.nodes, removal_count(random, LEAST_REMOVED, MOST_REMOVED)
    count = draw_jobs(nodes, graph.num_steps, wanted, state.removed, state.absent, random)
    for index in range(count):
        job = state.removed[index]
        for step in range(graph.first_step[job], graph.first_step[job + 1]):
            node, saved = nodes[step], state.saved[step]
            saved.before, saved.after, saved.option = node.before, node.after, node.option
    for index in range(count):
        unlink_job(graph, state.removed[index])
    return count


@inline
def _return_jobs(
    graph: Graph,
    state: AnnealingState,
    slots: Slots,
    tree: Tree,
    paths: Paths,
    sums: Sums | None,
    count: int,
    bound: float,
) -> int:
    """Insert the removed jobs while the cost stays below `bound`; return how many went in."""
    placed = returned = as_int(0)
    for position in range(graph.num_steps):
        step = state.guide[placed] = state.order[position]
        placed += 1 - state.absent[graph.nodes[step].job]
    while returned < count:
        job = state.removed[returned]
        longest = time_events(graph, state.guide, placed, paths)
        if longest == DEADLOCK:
            break
        cost = _cost(graph, state, slots, sums, longest)
        if returned == 0:
            # A removal can lengthen a set-up, and insertions are estimated as if that stayed so.
            bound += max(0.0, cost - state.costs[0].current)
        if cost >= bound:
            break
        time_tails(graph, placed)
        if not list_slots(graph, slots, paths, job, int(bound) + 1 if sums is None else NO_WAY):
            break
        if returned == 0 and forces_move(tree.random):
            _close_old_slot(graph, state, slots, tree.random, job)
        if insert_job(graph, slots, tree, paths, sums, job, bound) == np.inf:
            break
        state.absent[job] = 0
        returned += 1
        for position in range(placed):
            state.guide[position] = graph.order[position]
        for step in range(graph.first_step[job], graph.first_step[job + 1]):
            state.guide[placed] = step
            placed += 1
    return returned


@inline
def _close_old_slot(
    graph: Graph, state: AnnealingState, slots: Slots, random: RandomState, job: int
) -> None:
    """Forbid one random step of the job to return to the slot that it came from."""
    first = graph.first_step[job]
    step = first + random_below(random, graph.first_step[job + 1] - first)
    follower = old_follower(state.saved, graph.num_steps, state.absent, step)
    option = state.saved[step].option
    for index in range(slots.begin[option], slots.end[option]):
        slots.places[index].closed = slots.places[index].follower == follower


@inner
def _cost(
    graph: Graph, state: AnnealingState, slots: Slots, sums: Sums | None, longest: int
) -> float:
    """The cost of the timed graph, with absent jobs at their earliest. Sets up `sums`."""
    if sums is None:
        return float(longest)
    for job in range(len(sums.last_event)):
        first, last = graph.first_step[job], graph.nodes[graph.first_step[job + 1] - 1]
        end = last.head + last.duration
        if state.absent[job]:
            end = graph.nodes[first].release + slots.work_from[first]
        sums.completion[0, job] = end * sums.ends_inside[job]
        sums.last_event[job] = last.event * sums.ends_inside[job] * (1 - state.absent[job])
        sums.last_duration[job] = last.duration
    sums.completion[0, len(sums.last_event)] = longest
    return completion_cost(sums.model, sums.completion[0])


@inline
def _has_moved(graph: Graph, state: AnnealingState, count: int) -> bool:
    for index in range(count):
        job = state.removed[index]
        for step in range(graph.first_step[job], graph.first_step[job + 1]):
            if graph.nodes[step].after != state.saved[step].after:
                return True
    return False


@inner
def _restore(graph: Graph, state: AnnealingState, count: int, returned: int) -> None:
    nodes = graph.nodes
    for index in range(returned):
        unlink_job(graph, state.removed[index])
    for index in range(count):
        job = state.removed[index]
        state.absent[job] = 0
        for step in range(graph.first_step[job], graph.first_step[job + 1]):
            node, saved = nodes[step], state.saved[step]
            node.before, node.after, node.option = saved.before, saved.after, saved.option
            nodes[saved.before].after = nodes[saved.after].before = step
        apply_options(graph, job)
    for index in range(count):
        job = state.removed[index]
        for step in range(graph.first_step[job], graph.first_step[job + 1]):
            refresh_source(nodes, graph.setups, step)
            refresh_source(nodes, graph.setups, nodes[step].after)


@inline
def _extends_front(graph: Graph, front_filter: FrontFilter) -> bool:
    for job in range(len(front_filter.completion)):
        last = graph.nodes[graph.first_step[job + 1] - 1]
        front_filter.completion[job] = last.head + last.duration
    return extends_front(front_filter.model, front_filter.completion, front_filter.front)
