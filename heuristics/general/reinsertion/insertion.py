"""Branch and bound for the insertion of one job: a slot for each of its steps, in route order.

Each choice is pushed through the schedule at once, and undone on the way back. An insertion is
valued either by the linear cost of the whole schedule, or by the least slack that it leaves to any
step, which is what the longest path through the job is to a shop without calendars.
"""

from typing import NamedTuple

import numpy as np

from blockshop.heuristics.general.openings import FAR, fit_forward
from blockshop.heuristics.general.prices import price
from blockshop.heuristics.general.reinsertion.network import (
    Network,
    closes_ring,
    is_held,
    linear_cost,
    link,
    set_up_at,
    setup_between,
    unlink,
)
from blockshop.heuristics.general.reinsertion.pools import join_pools, leave_pools
from blockshop.heuristics.general.reinsertion.pushing import after_predecessors, push, undo, wake
from blockshop.heuristics.general.reinsertion.slots import Depth, Slot
from blockshop.heuristics.kernels.compiling import inline, inner
from blockshop.heuristics.kernels.randomness import RandomState, random_share
from blockshop.heuristics.kernels.records import Record, Table
from blockshop.heuristics.kernels.sorting import open_branch


class Branch(Record):
    slot: int
    start: int
    yields: int  # whether the step waits for room in its pools, rather than pushing their users
    value: float  # an estimate, by which branches are tried
    least: float  # a true bound


class Policy(Record):
    by_slack: int  # which value counts
    nodes_per_step: int  # of the tree, per step of the job
    nodes_per_root: int  # the same below one slot of the first step
    overlap_rate: float  # what an estimate counts for each tick that it pushes
    skip_chance: float  # of overlooking a slot


class Tree(NamedTuple):
    levels: Table[Depth]
    slots: Table[Slot]  # per level, each machine's in its order
    branches: Table[Branch]  # per level: the `open` ones, best last
    policy: Table[Policy]  # one record
    random: RandomState


@inner
def insert_job(network: Network, tree: Tree, job: int, bound: float) -> bool:
    """Link the job in at the best slots found, if their value is below `bound`."""
    levels, policy, state = tree.levels, tree.policy[0], network.state[0]
    first, size = network.jobs[job].first, network.jobs[job].last - network.jobs[job].first + 1
    for depth in range(size):
        network.order[depth], network.nodes[first + depth].turn = first + depth, depth
    state.trail, state.slack = 0, FAR
    found, depth, descended = False, 0, True
    nodes_left, root_left = policy.nodes_per_step * size, 0
    while depth >= 0:
        level = levels[depth]
        if descended:
            _branch(network, tree, first + depth, depth, bound)
            descended = False
        if not depth:
            root_left = policy.nodes_per_root * size
        if not level.open or not nodes_left or not root_left:
            depth -= 1
            if depth >= 0:
                _take_back(network, levels[depth], first + depth)
            continue
        level.open -= 1
        branch = tree.branches[depth, level.open]
        if (branch.value if found else branch.least) >= bound:
            continue
        nodes_left, root_left = nodes_left - 1, root_left - 1
        level.slot, level.start, level.yields = branch.slot, branch.start, branch.yields
        value = _take(network, tree, first + depth, depth, bound)
        if value < bound and depth < size - 1:
            depth, descended = depth + 1, True
            continue
        _take_back(network, level, first + depth)
        if value < bound:
            found, bound = True, value
            for each in levels[:size]:
                each.best_slot = each.slot
                each.best_start = each.start
                each.best_yields = each.yields
    for depth in range(size if found else 0):
        level = levels[depth]
        level.slot, level.start, level.yields = level.best_slot, level.best_start, level.best_yields
        level.open = 0
        _take(network, tree, first + depth, depth, np.inf)
    return found


@inline
def _take_back(network: Network, level: Depth, step: int) -> None:
    state = network.state[0]
    undo(network, level.trail)
    leave_pools(network, step)
    unlink(network, step)
    state.cost, state.slack = level.cost, level.slack


@inner
def _take(network: Network, tree: Tree, step: int, depth: int, bound: float) -> float:
    """Link a step in as its level says, and push. Return the value so far, or infinity."""
    nodes, state, level = network.nodes, network.state[0], tree.levels[depth]
    node, slot, by_slack = nodes[step], tree.slots[depth, level.slot], tree.policy[0].by_slack
    level.trail, level.cost, level.slack = state.trail, state.cost, state.slack
    link(network, step, slot.option, slot.follower)
    node.start, node.latest, node.latest_end = level.start, slot.latest, slot.latest_end
    pushes, end = 0, node.end
    if node.first_need < node.end_need and node.duration:
        pushes = join_pools(network, step, level.yields != 0)
        node.end = end  # the push prices the change of its end
    if pushes < 0 or (state.forbids_rings and closes_ring(nodes, step)):
        return np.inf
    if pushes:
        taken = tree.branches[depth, level.open]
        _open(tree, depth, taken.value, taken.least, level.slot, level.start, 1)
    state.origin = step
    wake(network, step)
    if node.held:  # the job's earlier hold has a new follower, or one with another set-up
        for earlier in range(max(step - 2, step - depth), step):
            wake(network, earlier)
    state.least_slack = int(-bound) + 1 if by_slack and bound <= 0 else 0
    if not push(network, np.inf if by_slack else bound):
        return np.inf
    if by_slack:
        return float(-state.slack)
    return _cost_with(network, step, max(slot.finish, node.end + node.work_after), node.is_last)


@inline
def _cost_with(network: Network, step: int, finish: int, is_counted: int) -> float:
    """The linear cost if the step's job ends at `finish`."""
    last = network.nodes[network.jobs[network.nodes[step].job].last]
    more = 0.0 if is_counted else price(last, finish) - price(last, last.end)
    return linear_cost(network.state[0]) + more


@inline
def _open(
    tree: Tree, depth: int, value: float, least: float, slot: int, start: int, yields: int
) -> None:
    branch = open_branch(tree.levels, tree.branches, depth, value)
    branch.least, branch.slot, branch.start, branch.yields = least, slot, start, yields


@inner
def _branch(network: Network, tree: Tree, step: int, depth: int, bound: float) -> None:
    """Open the slots that this step can take after the earlier steps' choices."""
    nodes, state, policy = network.nodes, network.state[0], tree.policy[0]
    level, node = tree.levels[depth], nodes[step]
    ready = max(level.head, after_predecessors(network, step))
    if depth:
        ready = max(ready, nodes[step - 1].end + nodes[step - 1].min_wait)
    start_by, end_by, start_free, end_free = _limits_from_route(network, tree, step, depth)
    level.open, settled = 0, -1
    for index in range(level.slots - 1, -1, -1):
        slot = tree.slots[depth, index]
        choice, holder = network.options[slot.option], nodes[slot.follower].before
        if slot.closed or slot.latest < ready or slot.ready > start_by or slot.option == settled:
            continue
        if (
            state.permutation
            and depth
            and nodes[slot.follower].job != nodes[nodes[step - 1].after].job
        ):
            continue
        start = ready
        if not is_held(nodes, holder, step):
            setup = slot.setup
            if nodes[holder].job == node.job:
                setup = setup_between(network, nodes[holder].option, slot.option)
            start = max(start, set_up_at(network, holder, step, choice.machine, setup))
        is_prompt = start == ready
        machine = network.machines[choice.machine]
        start, end = fit_forward(network.openings, machine, start, choice.duration)
        slack = min(min(slot.latest, start_by) - start, end_by - end)
        if slack < 0 or random_share(tree.random) < policy.skip_chance:
            continue
        overlap = max(0, end + slot.setup_out - nodes[slot.follower].start)
        if policy.by_slack:
            least = value = float(-state.slack if node.cannot_move else -min(slack, state.slack))
        else:
            least = _cost_with(network, step, max(slot.finish, end + node.work_after), 0)
            least += slot.cost + (0.0 if node.is_last else price(node, end) - price(node, node.end))
            held_up = max(0, max(start - start_free, end - end_free))
            value = least + policy.overlap_rate * (overlap + held_up)
        if least < bound:
            _open(tree, depth, value, least, index, start, 0)
            # Without set-ups, an earlier slot would start no sooner, and delay more.
            if is_prompt and not slot.setup + slot.setup_out and not state.change_rate:
                settled = slot.option


@inline
def _limits_from_route(
    network: Network, tree: Tree, step: int, depth: int
) -> tuple[int, int, int, int]:
    """By when the job's earlier steps need this one to start and to end; and by when it must do
    either for their holds to push nobody."""
    nodes = network.nodes
    start_by = end_by = start_free = end_free = FAR
    if depth:
        start_by = min(FAR, nodes[step - 1].latest_end + nodes[step - 1].max_wait)
    for back in range(1, min(depth, 2) + 1):
        holder = nodes[step - back]
        if holder.reach >= back:
            slot = tree.slots[depth - back, tree.levels[depth - back].slot]
            free = nodes[slot.follower].start - slot.setup_out
            if holder.reach == back and not holder.at_end:
                start_by, start_free = min(start_by, slot.free_by), min(start_free, free)
            else:
                end_by, end_free = min(end_by, slot.free_by), min(end_free, free)
    return start_by, end_by, start_free, end_free
