"""Annealing by moves of single steps, for goals that no single longest path decides.

Tails cannot estimate a sum, so each move is drawn from one job's critical path and timed exactly.
"""

from typing import NamedTuple

import numpy as np

from blockshop.heuristics.buffered.arcs import job_ready, machine_ready
from blockshop.heuristics.buffered.critical import trace_path
from blockshop.heuristics.buffered.network import Network, cannot_reach, move, save, time_ends
from blockshop.heuristics.kernels.acceptance import accept_cost, acceptance_bound
from blockshop.heuristics.kernels.compiling import inline, inner
from blockshop.heuristics.kernels.costs import CostModel, Costs, completion_cost, extends_front
from blockshop.heuristics.kernels.randomness import RandomState, random_below
from blockshop.heuristics.kernels.records import Table
from blockshop.instances.arrays import IntArray

_JOB_DRAWS = 3  # tries to draw a late job, whose path matters most


class StepAnnealingState(NamedTuple):
    """The costs, the best schedule, and what is needed to undo a move."""

    costs: Table[Costs]  # one record
    model: CostModel  # its last job stands for those after a window
    ends_inside: IntArray  # per job
    completion: IntArray
    path: IntArray
    saved_end: IntArray  # per step
    best_option: IntArray
    best_sequence: IntArray
    random: RandomState


@inner
def anneal_steps(
    network: Network,
    state: StepAnnealingState,
    front: IntArray,
    temperature: float,
    iterations: int,
) -> int:
    """Run `iterations` at `temperature`; see `Annealing.run` for `front` and the result."""
    nodes, costs = network.nodes, state.costs[0]
    if accept_cost(costs, _cost(network, state)):
        save(network, state.best_option, state.best_sequence)
    _save_ends(network, state, 1)
    for done in range(iterations):
        step, option, before = _draw_move(network, state)
        old_option, old_before = network.option[step], nodes[step].before
        if before == old_before:
            continue
        first, _ = move(network, step, option, before)
        time_ends(network, first)
        cost = _cost(network, state)
        if cost < acceptance_bound(costs.current, temperature, state.random):
            if accept_cost(costs, cost):
                save(network, state.best_option, state.best_sequence)
            _save_ends(network, state, first)
            if len(front) and extends_front(state.model, state.completion, front):
                return iterations - done
        else:
            for position in range(np.uint64(first), np.uint64(network.num_steps + 1)):
                nodes[network.order[position]].end = state.saved_end[network.order[position]]
            move(network, step, old_option, old_before)
    return 0


@inline
def _save_ends(network: Network, state: StepAnnealingState, first: int) -> None:
    for position in range(np.uint64(first), np.uint64(network.num_steps + 1)):
        state.saved_end[network.order[position]] = network.nodes[network.order[position]].end


@inner
def _cost(network: Network, state: StepAnnealingState) -> float:
    nodes, jobs, longest = network.nodes, len(state.ends_inside), 0
    for exit_node in range(network.first_exit, len(nodes)):
        node = nodes[exit_node]
        longest = max(longest, machine_ready(nodes, network.setups, node) + node.tail)
    for job in range(jobs):
        state.completion[job] = nodes[_last_step(network, job)].end * state.ends_inside[job]
    state.completion[jobs] = longest
    return completion_cost(state.model, state.completion)


@inline
def _last_step(network: Network, job: int) -> int:
    return int(network.nodes[network.first_exit + network.num_machines + job].before)


@inner
def _draw_move(network: Network, state: StepAnnealingState) -> tuple[int, int, int]:
    """A step, its new option and the node to put it after; its present place if none is found."""
    nodes, random, last = network.nodes, state.random, 0
    for _ in range(_JOB_DRAWS):
        job = random_below(random, len(state.ends_inside))
        last = _last_step(network, job)
        if nodes[last].end > state.model.due[job]:
            break
    begin = trace_path(network, last, random, state.path)
    step = state.path[begin + random_below(random, len(state.path) - begin)]
    first_option = network.first_option[step]
    option = first_option + random_below(random, network.first_option[step + 1] - first_option)
    if option != network.option[step]:
        return step, option, _place_on(network, step, option, random)
    for _ in range(4):
        node = nodes[step]
        lead = machine_ready(nodes, network.setups, node) - job_ready(nodes, network.setups, node)
        if lead >= 0 and node.before < network.num_steps:
            break
        step = state.path[begin + random_below(random, len(state.path) - begin)]
    holder = nodes[step].before
    if holder >= network.num_steps or random_below(random, 2):
        return step, network.option[step], _earlier_place(network, step, random)
    return holder, network.option[holder], _later_place(network, holder, random)


@inline
def _earlier_place(network: Network, step: int, random: RandomState) -> int:
    nodes = network.nodes
    before = nodes[step].before
    while before < network.num_steps and cannot_reach(nodes, before, nodes[step].previous):
        before = nodes[before].before
        if random_below(random, 3):
            break
    return int(before)


@inline
def _later_place(network: Network, step: int, random: RandomState) -> int:
    nodes = network.nodes
    before, after = nodes[step].before, nodes[step].after
    while after < network.num_steps and cannot_reach(nodes, nodes[step].next, after):
        before, after = after, nodes[after].after
        if random_below(random, 3):
            break
    return int(before)


@inline
def _place_on(network: Network, step: int, option: int, random: RandomState) -> int:
    """A place on another machine, around the time at which the step is ready."""
    nodes = network.nodes
    node = nodes[step]
    before = network.num_steps + network.options[option].machine
    after = nodes[before].after
    while after < network.num_steps:
        if cannot_reach(nodes, after, node.previous):
            is_late = nodes[after].end > nodes[node.previous].end
            if not cannot_reach(nodes, node.next, after) or (is_late and random_below(random, 2)):
                break
        before, after = after, nodes[after].after
    return int(before)
