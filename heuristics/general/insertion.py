"""Branch and bound for the insertion of one job, with the schedule pushed anew at every node."""

from typing import NamedTuple

import numpy as np

from blockshop.heuristics.general.network import (
    DEPTH_BITS,
    NO_WAIT,
    NO_WAY,
    NONE,
    RCB,
    RSB,
    Heads,
    Network,
    freed,
    link_before,
    push,
    taker,
    unlink,
    wake,
)
from blockshop.heuristics.kernels.compiling import inline, inner
from blockshop.heuristics.kernels.randomness import RandomState, random_share
from blockshop.heuristics.kernels.records import Records, record_type
from blockshop.instances.instance import IntArray

_NODES_PER_STEP = 25
_BLINK = 0.01  # the chance of overlooking a slot

# The place before `follower`. The machine is free from `ready`, and a step that starts there has a
# longest path of at least `need` ahead of it.
SLOT = record_type(np.int64, "ready need", "option machine place holder follower closed")
BRANCH = record_type(np.int64, "value need", "slot")
LEVEL = record_type(np.int64, "value slots open slot best_slot", "")


class Tree(NamedTuple):
    """Level k is the job's step k."""

    levels: Records
    slots: Records  # per level, each machine's in its order
    branches: Records  # per level: the `open` ones, best last
    heads: IntArray  # row k: with the job's first k steps in place
    best_heads: Heads
    random: RandomState


@inner
def list_slots(network: Network, tree: Tree, job: int, bound: int) -> bool:
    """List the slots that can lead on below `bound`, last step first. False if a step has none."""
    nodes, first = network.nodes, network.first_step[job]
    size = network.first_step[job + 1] - first
    for depth in range(size - 1, -1, -1):
        count = 0
        for option in range(
            network.first_option[first + depth], network.first_option[first + depth + 1]
        ):
            choice = network.options[option]
            holder, place = network.num_steps + choice.machine, 0
            while holder < network.num_steps + network.num_machines:
                slot, follower = tree.slots[depth, count], np.int64(nodes[holder].after)
                ready = freed(network, tree.heads[0], holder) >> DEPTH_BITS
                slot.ready, rest = max(ready, network.release[job]), nodes[follower].tail
                if slot.ready + choice.duration + rest < bound:
                    onward = network.delivery[job]
                    if depth < size - 1:
                        latest = NO_WAY if choice.rule == NONE else bound - rest
                        onward = _least_need(tree, depth + 1, latest)
                    slot.need = choice.duration + max(rest, onward)
                    slot.option, slot.machine, slot.place = option, choice.machine, place
                    slot.holder, slot.follower, slot.closed = holder, follower, False
                    count += slot.ready + slot.need < bound
                holder, place = follower, place + 1
        tree.levels[depth].slots = count
        if not count:
            return False
    return True


@inline
def _least_need(tree: Tree, depth: int, latest: int) -> int:
    need = NO_WAY
    for index in range(tree.levels[depth].slots):
        slot = tree.slots[depth, index]
        need = min(need, slot.need if slot.ready < latest else NO_WAY)
    return need


@inner
def insert_job(network: Network, tree: Tree, job: int, bound: int) -> bool:
    """Link the job in where the longest path through it is least, if that is below `bound`.

    The heads are those of row 0, before and after.
    """
    nodes, levels, first = network.nodes, tree.levels, network.first_step[job]
    size = network.first_step[job + 1] - first
    for depth in range(size):
        network.order[depth], nodes[first + depth].turn = first + depth, depth
    found, depth, nodes_left, descended = False, 0, _NODES_PER_STEP * size, True
    while depth >= 0:
        level = levels[depth]
        if descended:
            _branch(network, tree, job, depth, bound)
        descended = False
        if not level.open or not nodes_left or tree.branches[depth, level.open - 1].value >= bound:
            depth -= 1
            if depth >= 0:
                unlink(nodes, first + depth)
            continue
        level.open, nodes_left = level.open - 1, nodes_left - 1
        level.value = _take(network, tree, job, depth, bound)
        if level.value < bound and depth < size - 1:
            depth, descended = depth + 1, True
            continue
        unlink(nodes, first + depth)
        if level.value < bound:
            found, bound = True, level.value
            copy_heads(network, tree.heads[size], tree.best_heads)
            for each in range(size):
                levels[each].best_slot = levels[each].slot
    if found:
        copy_heads(network, tree.best_heads, tree.heads[0])
        for depth in range(size):
            slot = tree.slots[depth, levels[depth].best_slot]
            link_before(network, first + depth, slot.option, slot.follower)
            nodes[first + depth].tail = 0
    return found


@inline
def copy_heads(network: Network, source: Heads, target: Heads) -> None:
    for step in range(network.num_steps):
        target[step] = source[step]


@inline
def _ready(network: Network, heads: Heads, job: int, depth: int) -> int:
    previous = network.first_step[job] + depth - 1
    if not depth:
        return int(network.release[job])
    return int((heads[previous] >> DEPTH_BITS) + network.nodes[previous].duration)


@inline
def _take(network: Network, tree: Tree, job: int, depth: int, bound: int) -> int:
    """Link a step in at its best open slot; return the longest path through the job so far."""
    level, heads, step = tree.levels[depth], tree.heads[depth + 1], network.first_step[job] + depth
    branch = tree.branches[depth, level.open]
    slot = tree.slots[depth, branch.slot]
    level.slot = branch.slot
    copy_heads(network, tree.heads[depth], heads)
    ready = _ready(network, heads, job, depth) << DEPTH_BITS
    heads[step] = max(ready, freed(network, heads, slot.holder))
    link_before(network, step, slot.option, slot.follower)
    network.nodes[step].tail = branch.need
    wake(network, step)
    return max(branch.value, push(network, heads, step, bound))


@inline
def _branch(network: Network, tree: Tree, job: int, depth: int, bound: int) -> None:
    """Open the slots that this step can take after the earlier steps' choices."""
    level, heads, step = tree.levels[depth], tree.heads[depth], network.first_step[job] + depth
    ready, so_far = _ready(network, heads, job, depth), tree.levels[depth - 1].value if depth else 0
    at_start, at_end = _held_tails(network.nodes, step)
    level.open, settled = 0, -1
    for index in range(level.slots - 1, -1, -1):
        slot = tree.slots[depth, index]
        if slot.closed or slot.machine == settled:
            continue
        need = max(max(slot.need, at_start), at_end + network.options[slot.option].duration)
        start = max(ready, freed(network, heads, slot.holder) >> DEPTH_BITS)
        if start + need >= bound or _is_ahead_of_own(tree, depth, slot):
            continue
        if random_share(tree.random) > _BLINK:
            _open(tree, depth, max(start + need, so_far), need, index)
            if start == ready:
                settled = slot.machine  # an earlier slot would start no sooner, and delay more


@inline
def _held_tails(nodes: Records, step: int) -> tuple[int, int]:
    """The tails that the job's earlier steps hang on this step's start, and on its end."""
    at_start = at_end = -NO_WAY
    previous = nodes[step - 1]
    if previous.rule == NO_WAIT:
        at_start = previous.tail - previous.duration
    elif previous.rule == RSB:
        at_start = nodes[taker(nodes, step - 1)].tail
    elif previous.rule != NONE:
        at_end = nodes[taker(nodes, step - 1)].tail
    if nodes[step - 2].rule == RCB:
        at_start = max(at_start, nodes[taker(nodes, step - 2)].tail)
    return at_start, at_end


@inline
def _is_ahead_of_own(tree: Tree, depth: int, slot: Records) -> bool:
    for earlier in range(depth):
        taken = tree.slots[earlier, tree.levels[earlier].slot]
        if taken.machine == slot.machine and taken.place > slot.place:
            return True
    return False


@inline
def _open(tree: Tree, depth: int, value: int, need: int, slot: int) -> None:
    branches, place = tree.branches, tree.levels[depth].open
    tree.levels[depth].open += 1
    while place and branches[depth, place - 1].value <= value:
        branches[depth, place] = branches[depth, place - 1]
        place -= 1
    branch = branches[depth, place]
    branch.value, branch.need, branch.slot = value, need, slot
