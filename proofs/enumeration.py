"""The best job order of a small flow shop, by branch and bound.

The bound is a table over all sets of jobs: for each machine, the shortest tail that any order of
the set can have, where each machine may choose its own order.
"""

from typing import NamedTuple

import numpy as np

from blockshop.heuristics.flowshop.line import Passage, line_of
from blockshop.heuristics.flowshop.timing import (
    append_job,
    copy_items,
    order_of,
    schedule_of,
    timing_of,
)
from blockshop.heuristics.kernels.compiling import kernel
from blockshop.heuristics.published.mixed_flow_shop.constructive import stretches
from blockshop.heuristics.worker import Worker
from blockshop.instances.features import CLASSIC, unsupported
from blockshop.instances.instance import Instance, IntArray
from blockshop.schedules.goal import Goal

_MOST_CELLS = 2**23
_NODES_PER_ITERATION = 1000
_DONE = -1


class Tree(NamedTuple):
    tails: IntArray  # by set of jobs, as bits, and mirrored stage
    free: IntArray  # by depth and stage
    left: IntArray  # by depth: the set of jobs not yet placed
    job: IntArray  # by depth: the job that was tried last
    best: IntArray
    delay: IntArray


def can_enumerate(instance: Instance, goal: Goal) -> bool:
    """Whether `prove_order` applies: about 16 to 20 jobs at most, by the number of machines."""
    cells = (instance.num_steps // instance.num_jobs + 2) << min(instance.num_jobs, 63)
    fits = len(goal.objectives) == 1 and goal.is_maximum and cells <= _MOST_CELLS
    return fits and instance.is_flow_shop and not unsupported(instance, CLASSIC)


def prove_order(worker: Worker) -> bool:
    """Offer the best job order, and return whether that is proven.

    It gives a bound only where no job can overtake, since that might do better.
    """
    instance, goal = worker.instance, worker.goal
    if not can_enumerate(instance, goal):
        return False
    timing, deliveries = timing_of(instance), goal.deliveries(instance)
    line = line_of(instance, timing, deliveries)
    forward, backward = line.forward.widened(), line.backward.widened()
    tree = _tree_for(forward, order_of(worker.best) if worker.best else np.arange(len(deliveries)))
    for begin, end in stretches(worker, len(tree.tails)):
        _fill_tails(backward, tree, max(1, begin), end)
    best, depth = schedule_of(instance, timing, tree.best), 0
    worker.offer(best)
    for count in worker.slices(10):
        cost = (best.completion + deliveries).max()
        depth = _explore(forward, tree, depth, cost, count * _NODES_PER_ITERATION)
        best = schedule_of(instance, timing, tree.best)
        worker.offer(best)
        if depth == _DONE:
            if instance.keeps_one_order:
                worker.store.raise_bound(best.scores[goal.objectives[0]])
            return True
    return worker.store.settled


def _tree_for(passage: Passage, order: IntArray) -> Tree:
    jobs, stages = passage.enter.shape
    return Tree(
        tails=np.zeros((2**jobs, stages), dtype=np.int64),
        free=np.zeros((jobs + 1, stages), dtype=np.int64),
        left=np.full(jobs + 1, 2**jobs - 1),
        job=np.full(jobs + 1, -1),
        best=order,
        delay=np.zeros(stages, dtype=np.int64),
    )


@kernel
def _fill_tails(backward: Passage, tree: Tree, begin: int, end: int) -> None:
    longer = tree.free[-1]
    for jobs in range(begin, end):
        shortest = tree.tails[jobs]
        shortest[:] = np.iinfo(np.int64).max
        for first in range(len(tree.best)):
            if jobs >> first & 1:
                append_job(backward, first, tree.tails[jobs ^ (1 << first)], tree.delay, longer)
                for stage in range(len(longer)):
                    shortest[stage] = min(shortest[stage], longer[stage])


@kernel
def _explore(forward: Passage, tree: Tree, depth: int, cost: int, nodes: int) -> int:
    """Go on looking for an order that costs less. Return the depth to resume at, or _DONE."""
    jobs = len(tree.best)
    while nodes and depth != _DONE:
        job, left = tree.job[depth] + 1, tree.left[depth]
        while job < jobs and not left >> job & 1:
            job += 1
        if job == jobs:
            depth -= 1
            continue
        tree.job[depth], left, nodes = job, left ^ (1 << job), nodes - 1
        freed, tails, bound = tree.free[depth + 1], tree.tails[left], 0
        append_job(forward, job, tree.free[depth], tree.delay, freed)
        for stage in range(len(freed)):
            bound = max(bound, freed[stage] + tails[np.uint64(len(freed) - 1 - stage)])
        if bound < cost and left:
            depth += 1
            tree.job[depth], tree.left[depth] = -1, left
        elif bound < cost:
            cost = bound
            copy_items(tree.job[:jobs], tree.best)
    return depth
