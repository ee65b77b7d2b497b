"""The inner loop: remove a few jobs, insert each again, accept as annealing does."""

from typing import NamedTuple

import numpy as np

from blockshop.heuristics.general.insertion import Tree, copy_heads, insert_job, list_slots
from blockshop.heuristics.general.network import (
    ABSENT,
    DEPTH_BITS,
    Heads,
    Network,
    deal_turns,
    link_before,
    time_heads,
    time_tails,
    unlink,
)
from blockshop.heuristics.kernels.compiling import inline, inner, kernel
from blockshop.heuristics.kernels.costs import CostModel, completion_cost
from blockshop.heuristics.kernels.randomness import RandomState, random_below, random_share, shuffle
from blockshop.heuristics.kernels.records import Records
from blockshop.instances.instance import IntArray

LEAST_REMOVED, MOST_REMOVED = 1, 3
_NEIGHBOURS = 0.5  # the chance of removing neighbours on a machine, rather than any jobs
_FORCED = 0.6  # the chance that the first job may not go back as it was


class AnnealingState(NamedTuple):
    """`nodes`, `heads` and `order` are those of the current schedule."""

    costs: Records  # one record
    nodes: Records
    heads: Heads
    order: IntArray
    removed: IntArray
    completion: IntArray
    best_start: IntArray
    best_option: IntArray


class Deadlines(NamedTuple):
    """Stand in for a sum, which no path measures: each job should end by about when it does now."""

    allowance: int  # how much later it may end; 0 if the goal is the longest path itself
    free_until: IntArray  # per job: ending before this gains nothing
    work: IntArray  # per job


@kernel
def load(network: Network, tree: Tree, walk: AnnealingState, option: IntArray) -> bool:
    """Let the machines serve their steps in `walk.order`. False if that has a ring."""
    nodes, steps, machines = network.nodes, network.num_steps, network.num_machines
    for opening in range(steps, steps + machines):
        nodes[opening].after, nodes[opening + machines].before = opening + machines, opening
    for position in range(steps):
        step = network.order[network.first_turn + position] = walk.order[position]
        closing = steps + machines + network.options[option[step]].machine
        link_before(network, step, option[step], closing)
    return time_heads(network, tree.heads[0], steps)


@kernel
def anneal(
    network: Network,
    tree: Tree,
    walk: AnnealingState,
    model: CostModel,
    deadlines: Deadlines,
    temperature: float,
    iterations: int,
) -> None:
    costs, heads = walk.costs[0], tree.heads[0]
    if costs.current == np.inf:
        _accept(network, heads, walk, _cost(network, heads, walk, model, deadlines))
    for _ in range(iterations):
        count = _remove_jobs(network, heads, walk, tree.random)
        bound = costs.current - temperature * np.log(random_share(tree.random))
        longest = int(bound) + 1
        if deadlines.allowance:
            longest = _set_deadlines(network, walk, deadlines, count, tree.random)
        cost = np.inf
        if _return_jobs(network, tree, walk, count, longest):
            cost = _cost(network, heads, walk, model, deadlines)
        if cost < bound:
            _accept(network, heads, walk, cost)
        else:
            for node in range(len(walk.nodes)):
                network.nodes[node] = walk.nodes[node]
            copy_heads(network, walk.heads, heads)


@inline
def _remove_jobs(network: Network, heads: Heads, walk: AnnealingState, random: RandomState) -> int:
    """Take out random jobs, or neighbours on a machine, which meet in time."""
    wanted = LEAST_REMOVED + random_below(random, MOST_REMOVED - LEAST_REMOVED + 1)
    neighbours, count = random_share(random) < _NEIGHBOURS, 0
    drawn = random_below(random, network.num_steps)
    for _ in range(2 * wanted):
        if heads[drawn] != ABSENT and count < wanted:
            job = walk.removed[count] = network.nodes[drawn].job
            count += 1
            for step in range(network.first_step[job], network.first_step[job + 1]):
                heads[step] = ABSENT
                unlink(network.nodes, step)
        drawn = walk.nodes[drawn].after
        if not neighbours or drawn >= network.num_steps:
            drawn = random_below(random, network.num_steps)
    shuffle(random, walk.removed, count)
    return count


@inline
def _set_deadlines(
    network: Network, walk: AnnealingState, deadlines: Deadlines, count: int, random: RandomState
) -> int:
    """Turn them into deliveries, and return the longest path that they allow."""
    delivery, last = network.delivery, 0
    for job in range(len(delivery)):
        delivery[job] = max(_end(network, walk.nodes, walk.heads, job), deadlines.free_until[job])
    for index in range(count):
        job = walk.removed[index]
        delivery[job] += int(deadlines.work[job] * (2 * random_share(random) - 1) ** 3)
    for job in range(len(delivery)):
        last = max(last, delivery[job])
    for job in range(len(delivery)):
        delivery[job] = last - delivery[job]
    return last + deadlines.allowance


@inline
def _return_jobs(
    network: Network, tree: Tree, walk: AnnealingState, count: int, bound: int
) -> bool:
    heads, placed = tree.heads[0], 0
    for step in walk.order:
        if heads[step] != ABSENT:
            network.order[network.first_turn + placed] = step
            placed += 1
    if not time_heads(network, heads, placed):
        return False
    for index in range(count):
        job = walk.removed[index]
        time_tails(network, placed)
        if not list_slots(network, tree, job, bound):
            return False
        if not index and random_share(tree.random) < _FORCED:
            _close_old_slot(network, tree, walk, job)
        if not insert_job(network, tree, job, bound):
            return False
        placed = _merge_job(network, heads, job, placed)
        deal_turns(network, placed)
    return True


@inline
def _close_old_slot(network: Network, tree: Tree, walk: AnnealingState, job: int) -> None:
    """Keep one step from the place that it came from, or the job would mostly just go back."""
    depth = random_below(tree.random, network.first_step[job + 1] - network.first_step[job])
    follower = walk.nodes[network.first_step[job] + depth].after
    while follower < network.num_steps and tree.heads[0, follower] == ABSENT:
        follower = walk.nodes[follower].after
    for index in range(tree.levels[depth].slots):
        tree.slots[depth, index].closed = tree.slots[depth, index].follower == follower


@inline
def _merge_job(network: Network, heads: Heads, job: int, placed: int) -> int:
    """Put the job's steps among the placed ones by their heads; return the new count."""
    order, first, end = network.order, network.first_step[job], network.first_step[job + 1]
    turn = network.first_turn + placed - 1
    for step in range(end - 1, first - 1, -1):
        while turn >= network.first_turn and heads[order[turn]] > heads[step]:
            order[turn + step - first + 1] = order[turn]
            turn -= 1
        order[turn + step - first + 1] = step
    return int(placed + end - first)


@inline
def _end(network: Network, nodes: Records, heads: Heads, job: int) -> int:
    last = network.first_step[job + 1] - 1
    return int((heads[last] >> DEPTH_BITS) + nodes[last].duration)


@inner
def _cost(
    network: Network, heads: Heads, walk: AnnealingState, model: CostModel, deadlines: Deadlines
) -> float:
    longest = 0
    for job in range(len(walk.completion)):
        walk.completion[job] = _end(network, network.nodes, heads, job)
        longest = max(longest, walk.completion[job] + network.delivery[job])
    return completion_cost(model, walk.completion) if deadlines.allowance else float(longest)


@inner
def _accept(network: Network, heads: Heads, walk: AnnealingState, cost: float) -> None:
    costs, order = walk.costs[0], walk.order
    for node in range(len(walk.nodes)):
        walk.nodes[node] = network.nodes[node]
    copy_heads(network, heads, walk.heads)
    for position in range(network.num_steps):
        step, place = network.order[network.first_turn + position], position
        while place and heads[order[place - 1]] > heads[step]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = step
    costs.current = cost
    if cost < costs.best:
        costs.best = cost
        for step in range(network.num_steps):
            walk.best_start[step] = heads[step] >> DEPTH_BITS
            walk.best_option[step] = network.nodes[step].option
