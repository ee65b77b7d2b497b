"""Annealing of the job order of a line of stages."""

from typing import NamedTuple

import numpy as np

from blockshop.heuristics.kernels.acceptance import acceptance_bound
from blockshop.heuristics.kernels.compiling import inline, kernel
from blockshop.heuristics.kernels.costs import CostModel, Costs, completion_cost
from blockshop.heuristics.kernels.randomness import RandomState, random_below
from blockshop.heuristics.kernels.records import Table
from blockshop.heuristics.stages.decoding import JOB_BITS, JOB_MASK, Decoding, Line, decode
from blockshop.heuristics.stages.dispatching import completion_keys, dispatch
from blockshop.heuristics.stages.queues import QueuedLine
from blockshop.instances.arrays import IntArray

_END_POSITIONS = 8
_RUNNER_UP_WEIGHT = 0.25


class AnnealingState(NamedTuple):
    """The current and the best job order."""

    costs: Table[Costs]  # one record; its current cost is the smoothed one
    order: IntArray
    best_order: IntArray
    completion: IntArray  # per job
    random: RandomState


@kernel
def anneal(
    line: Line,
    decoding: Decoding,
    queued: QueuedLine | None,
    state: AnnealingState,
    model: CostModel | None,
    temperature: float,
    iterations: int,
) -> None:
    """Try `iterations` moves at `temperature`, then leave the best order in `decoding`.

    With a `queued` line, orders are dispatched on that, and the best is left there instead.
    Without a `model`, the cost is the latest completion plus delivery.
    """
    costs, order, random = state.costs[0], state.order, state.random
    in_full = bool(np.bool_(True))  # literals would make Numba compile `decode` twice
    for _ in range(iterations):
        origin, target = _draw_positions(len(order), random)
        is_swap = random_below(random, 2) == 0
        _move(order, origin, target, is_swap)
        _decode(line, decoding, queued, order, not in_full)
        cost, smoothed = _cost(line, decoding.keys, state.completion, model)
        if smoothed < acceptance_bound(costs.current, temperature, random):
            costs.current = smoothed
        elif cost >= costs.best:
            _move(order, target, origin, is_swap)
        if cost < costs.best:
            costs.best, costs.current = cost, smoothed
            for position in range(len(order)):
                state.best_order[position] = order[position]
    _decode(line, decoding, queued, state.best_order, in_full)


@inline
def _decode(
    line: Line, decoding: Decoding, queued: QueuedLine | None, order: IntArray, in_full: bool
) -> None:
    if queued is None:
        decode(line, decoding, order, in_full)
    else:
        dispatch(queued, order, bool(np.bool_(True)))  # no literal, as in `anneal`
        completion_keys(queued, decoding.keys)


@inline
def _draw_positions(jobs: int, random: RandomState) -> tuple[int, int]:
    """Every second move involves an end of the order, where machines wait for work."""
    one, other = random_below(random, jobs), random_below(random, jobs)
    if random_below(random, 2):
        one = random_below(random, min(jobs, _END_POSITIONS))
        one = one if random_below(random, 2) else jobs - 1 - one
    return (one, other) if random_below(random, 2) else (other, one)


@inline
def _move(order: IntArray, origin: int, target: int, is_swap: bool) -> None:
    job = order[origin]
    if is_swap:
        order[origin] = order[target]
    else:
        direction = 1 if target > origin else -1
        for position in range(origin, target, direction):
            order[position] = order[position + direction]
    order[target] = job


@inline
def _cost(
    line: Line, keys: IntArray, completion: IntArray, model: CostModel | None
) -> tuple[float, float]:
    """The cost, and a smoother one that also falls when the next latest jobs end sooner."""
    first = second = third = 0
    for key in keys:
        job = key & JOB_MASK
        end = completion[job] = (key >> JOB_BITS) + line.delivery[job]
        third = max(third, min(second, end))
        second = max(second, min(first, end))
        first = max(first, end)
    if model is None:
        return float(first), first - _RUNNER_UP_WEIGHT * (2 * first - second - third)
    cost = completion_cost(model, completion)
    return cost, cost
