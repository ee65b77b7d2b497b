"""The graph of a schedule under any rules, timed by pushing starts along its arcs.

A no-wait step is pulled along by the next, so the graph has cycles and cannot be sorted. Nodes are
the steps, then an opening and a closing node per machine, then one node for nothing.

A head is a start, shifted left by `DEPTH_BITS`. Where swaps are forbidden, the low bits count the
hand-overs that lead to it at that instant, so a ring raises its own heads as a deadlock does.
"""

from typing import Any, NamedTuple, TypeAlias

import numba
import numpy as np
from numba.extending import intrinsic

from blockshop.heuristics.kernels.compiling import inline, inner
from blockshop.heuristics.kernels.records import Records, record_type
from blockshop.instances.instance import IntArray
from blockshop.instances.rules import Rule

DEPTH_BITS = 16
ABSENT = 2**62  # the head of a node that nothing may push
NO_WAY = 2**45
NONE, RSB, RCB, NO_WAIT = int(Rule.NONE), int(Rule.RSB), int(Rule.RCB), int(Rule.NO_WAIT)
_ARCS = 4

# `tail` runs from the start on. `next` is in the job; `before` and `after` are on the machine.
NODE = record_type(np.int64, "duration tail", "job next before after option rule turn")
OPTION = record_type(np.int64, "duration", "machine rule")

Heads: TypeAlias = IntArray


class Network(NamedTuple):
    nodes: Records
    options: Records
    first_step: IntArray  # per job
    first_option: IntArray  # per step
    release: IntArray  # per job
    delivery: IntArray  # per job
    order: IntArray  # by turn: the job being inserted, and from `first_turn` the placed steps
    pending: IntArray  # a bit per turn: its step has yet to push the others
    first_turn: int
    num_steps: int
    num_machines: int
    handover: int  # 1 if swaps are forbidden, else 0


@inline
def link_before(network: Network, step: int, option: int, follower: int) -> None:
    nodes, choice = network.nodes, network.options[option]
    node = nodes[step]
    node.option, node.duration, node.rule = option, choice.duration, choice.rule
    node.before, node.after = nodes[follower].before, follower
    nodes[node.before].after = nodes[follower].before = step


@inline
def unlink(nodes: Records, step: int) -> None:
    node = nodes[step]
    nodes[node.before].after, nodes[node.after].before = node.after, node.before


@inline
def taker(nodes: Records, step: int) -> int:
    """The first node of another job after this step on its machine."""
    follower = nodes[step].after
    while nodes[follower].job == nodes[step].job:
        follower = nodes[follower].after
    return int(np.int64(follower))


@inline
def _arc(network: Network, step: int, kind: int) -> tuple[int, int, int]:
    """One of a step's arcs: its target, its length, and whether it is a hand-over."""
    nodes = network.nodes
    duration = nodes[step].duration
    if kind == 0:
        return int(np.int64(nodes[step].next)), duration, 0
    if kind == 1:
        return taker(nodes, step), duration, 0
    if kind == 2 and nodes[step - 1].rule != NONE:
        if nodes[step - 1].rule == NO_WAIT:
            return step - 1, -nodes[step - 1].duration, 0
        if nodes[step - 1].rule == RSB:
            return taker(nodes, step - 1), 0, network.handover
        return taker(nodes, step - 1), duration, 0
    if kind == 3 and nodes[step - 2].rule == RCB:
        return taker(nodes, step - 2), 0, network.handover
    return len(nodes) - 1, 0, 0


@inline
def _along(head: int, length: int, handover: int) -> int:
    return head + 1 if handover else (head >> DEPTH_BITS) + length << DEPTH_BITS


@inline
def freed(network: Network, heads: Heads, holder: int) -> int:
    """The least head of a step that follows this node on its machine."""
    nodes, rule = network.nodes, network.nodes[holder].rule
    if holder >= network.num_steps:
        return 0
    if rule == RSB:
        return _along(heads[holder + 1], 0, network.handover)
    if rule == RCB:
        return _along(heads[holder + 2], 0, network.handover)
    last = holder if rule in (NONE, NO_WAIT) else holder + 1
    head = _along(heads[last], nodes[last].duration, 0)
    if nodes[holder].before == holder - 1 and nodes[holder - 1].rule == RCB:
        head = max(head, _along(heads[holder + 1], 0, network.handover))  # that one holds longer
    return head


@intrinsic
def _lowest_bit(_: Any, word: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], context.get_constant(numba.boolean, True))

    return numba.int64(numba.int64), generate


@inline
def wake(network: Network, step: int) -> int:
    """Mark a step as pending; return the word of `pending` that holds it."""
    turn = np.int64(network.nodes[step].turn)
    network.pending[turn >> 6] |= 1 << (turn & 63)
    return int(turn >> 6)


@inner
def push(network: Network, heads: Heads, origin: int, bound: int) -> int:
    """Let the pending steps push all that follow, earliest first.

    Return the longest path through a pushed step; NO_WAY if that reaches `bound` or there is a
    cycle. All new arcs touch `origin`, so a new cycle soon pushes that step itself.
    """
    nodes, pending, longest, word = network.nodes, network.pending, 0, 0
    ceiling = heads[origin] + 2 * network.handover
    while word < len(pending):
        if not pending[word]:
            word += 1
            continue
        step = network.order[(word << 6) + _lowest_bit(pending[word])]
        pending[word] &= pending[word] - 1
        for kind in range(_ARCS):
            target, length, handover = _arc(network, step, kind)
            head = _along(heads[step], length, handover)
            if head > heads[target]:
                heads[target] = head
                longest = max(longest, (head >> DEPTH_BITS) + nodes[target].tail)
                word = min(word, wake(network, target))
                if handover and head % 2**DEPTH_BITS > network.num_steps:
                    longest = NO_WAY
        if longest >= bound or heads[origin] > ceiling:
            for word in range(len(pending)):
                pending[word] = 0
            return NO_WAY
    return longest


@inline
def deal_turns(network: Network, placed: int) -> None:
    for turn in range(network.first_turn, network.first_turn + placed):
        network.nodes[network.order[turn]].turn = turn


@inner
def time_heads(network: Network, heads: Heads, placed: int) -> bool:
    """Start every placed step as early as it can. False if they form a ring."""
    nodes = network.nodes
    deal_turns(network, placed)
    for turn in range(network.first_turn, network.first_turn + placed):
        step = network.order[turn]
        heads[step], nodes[step].tail = network.release[nodes[step].job] << DEPTH_BITS, 0
        wake(network, step)
    return push(network, heads, len(nodes) - 1, NO_WAY) < NO_WAY


@inner
def time_tails(network: Network, placed: int) -> None:
    """Sweep backwards until no tail grows. Tails must not be too long to begin with."""
    nodes, grown = network.nodes, True
    while grown:
        grown = False
        for turn in range(network.first_turn + placed - 1, network.first_turn - 1, -1):
            step = network.order[turn]
            node = nodes[step]
            tail = node.duration + network.delivery[node.job]
            for kind in range(_ARCS):
                target, length, _ = _arc(network, step, kind)
                tail = max(tail, length + nodes[target].tail)
            grown |= tail > node.tail
            node.tail = tail
