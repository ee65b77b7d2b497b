"""The graph of a buffered schedule, with a topological order that moves keep up to date.

After the steps come nodes for the edges of the graph: the machines' openings, the jobs' releases,
the machines' closings and the jobs' deliveries.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from blockshop.heuristics.buffered.arcs import (
    Node,
    job_ready,
    job_tail,
    machine_ready,
    machine_tail,
)
from blockshop.heuristics.kernels.compiling import inline, inner, kernel
from blockshop.heuristics.kernels.records import Table, as_int, columns
from blockshop.heuristics.kernels.setups import Setups, no_setups, setup_between
from blockshop.heuristics.windows.building import Window
from blockshop.heuristics.windows.graph import Option
from blockshop.instances.arrays import IntArray


class Network(NamedTuple):
    """The nodes, their topological order, and room to repair that order."""

    nodes: Table[Node]
    order: NDArray[np.uint32]  # by position; steps have positions 1 to `num_steps`
    option: IntArray  # per step
    options: Table[Option]
    first_option: IntArray
    marked: NDArray[np.uint8]  # per node: 1 while `_reorder` carries it along
    deferred: NDArray[np.uint32]  # the carried steps, in their order
    num_steps: int
    num_machines: int
    first_exit: int  # the closings and deliveries run from here to the last node
    setups: Setups | None  # None unless the nodes have lags; see `arcs`


def network_of(window: Window, has_lags: bool) -> Network:
    """The network of a `window` whose graph has been arranged.

    It `has_lags` if the shop has set-ups, least waits or releases of single steps.
    """
    graph = window.graph
    steps, machines, jobs = graph.num_steps, graph.num_machines, len(graph.first_step) - 1
    source, first, last = columns(graph.nodes), graph.first_step[:-1], graph.first_step[1:] - 1
    exits = steps + machines + jobs
    releases, deliveries = steps + machines + np.arange(jobs), exits + machines + np.arange(jobs)
    table = Node.zeros(exits + machines + jobs, time=source.head.dtype.type, omit=not has_lags)
    nodes = columns(table)
    nodes.previous[:steps], nodes.next[:steps] = np.arange(steps) - 1, np.arange(steps) + 1
    nodes.previous[first], nodes.next[last] = releases, deliveries
    nodes.before[deliveries] = last
    nodes.end[steps:exits] = np.append(source.head[steps:][:machines], source.release[first])
    closes = source.delivery[steps + machines : -1]
    nodes.tail[exits:] = np.append(closes, source.delivery[last])
    nodes.position[exits:] = steps + 1
    setups = None
    if has_lags:
        setups = graph.setups or no_setups(len(graph.options) + machines)
        nodes.wait[:steps] = columns(graph.options).wait[graph.first_option[:-1]]
        nodes.release[:steps] = source.release[:steps]
        nodes.setup[deliveries] = nodes.wait[last]
        for edges in (steps, exits):
            nodes.option[edges : edges + machines] = source.option[steps : steps + machines]
    network = Network(
        table,
        np.zeros(steps + 2, np.uint32),
        np.zeros(steps, np.int64),
        graph.options,
        graph.first_option,
        np.zeros(len(nodes), np.uint8),
        np.zeros(steps, np.uint32),
        steps,
        machines,
        exits,
        setups,
    )
    load(network, source.option[:steps].astype(np.int64), graph.order)
    return network


@kernel
def load(network: Network, option: IntArray, sequence: IntArray) -> None:
    """Take these options, and this order of all steps, which must keep to the jobs' routes."""
    nodes = network.nodes
    for machine in range(network.num_machines):
        nodes[network.num_steps + machine].after = network.first_exit + machine
        nodes[network.first_exit + machine].before = network.num_steps + machine
    for index in range(network.num_steps):
        step = sequence[index]
        network.order[index + 1], nodes[step].position = step, index + 1
        closing = network.first_exit + network.options[option[step]].machine
        _link_after(network, step, option[step], nodes[closing].before)
    time_ends(network, as_int(1))
    time_tails(network, network.num_steps)


@inline
def _link_after(network: Network, step: int, option: int, before: int) -> None:
    nodes = network.nodes
    node = nodes[step]
    network.option[step], node.duration = option, network.options[option].duration
    node.before, node.after = before, nodes[before].after
    nodes[node.after].before = nodes[before].after = step
    _update_setups(nodes, network.setups, step, option)


@inline
def _update_setups(nodes: Table[Node], setups: Setups | None, step: int, option: int) -> None:
    """Derive the set-ups before and after a node that has this option."""
    if setups is not None:
        node = nodes[step]
        node.option = option
        node.setup = setup_between(setups, nodes[node.before].option, option)
        nodes[node.after].setup = setup_between(setups, option, nodes[node.after].option)


@inline
def _unlink(nodes: Table[Node], setups: Setups | None, step: int) -> None:
    node = nodes[step]
    nodes[node.before].after, nodes[node.after].before = node.after, node.before
    if setups is not None:
        after = nodes[node.after]
        after.setup = setup_between(setups, nodes[node.before].option, after.option)


@inline
def time_ends(network: Network, first: int) -> None:
    """Update the ends of the steps from position `first` on."""
    nodes, setups = network.nodes, network.setups
    for position in range(np.uint64(first), np.uint64(network.num_steps + 1)):
        node = nodes[network.order[position]]
        ready = job_ready(nodes, setups, node)
        node.end = max(ready, machine_ready(nodes, setups, node)) + node.duration


@inline
def time_tails(network: Network, last: int) -> None:
    """Update the tails of the steps up to position `last`."""
    nodes, setups = network.nodes, network.setups
    for position in range(last, 0, -1):
        node = nodes[network.order[np.uint64(position)]]
        rest = job_tail(nodes, setups, node)
        node.tail = max(rest, machine_tail(nodes, setups, node)) + node.duration


@inner
def move(network: Network, step: int, option: int, before: int) -> tuple[int, int]:
    """Put a step after `before`. Return the first and last positions whose timing is now stale."""
    nodes = network.nodes
    node = nodes[step]
    position = _place(node)
    _unlink(nodes, network.setups, step)
    _link_after(network, step, option, before)
    lowest, highest = _place(nodes[node.after]), _place(nodes[before])
    if highest > position:
        _reorder(network, position, highest, as_int(1))
    elif lowest < position:
        _reorder(network, position, lowest, as_int(-1))
    return min(position, lowest), max(position, highest)


@inline
def _place(node: Node) -> int:
    """The position as a signed number, to count in either direction."""
    return int(np.int64(node.position))


@inline
def _reorder(network: Network, origin: int, target: int, direction: int) -> None:
    """Carry the step at `origin` past `target`, with all that has to stay behind it."""
    nodes, order, marked = network.nodes, network.order, network.marked
    count, free = 0, origin
    for position in range(origin, target + direction, direction):
        step = order[position]
        node = nodes[step]
        if direction > 0:
            carried = marked[node.previous] | marked[node.before] | (position == origin)
        else:
            carried = marked[node.next] | marked[node.after] | (position == origin)
        marked[step] = carried
        network.deferred[count] = order[free] = step
        node.position = free
        count += carried
        free += direction * (1 - carried)
    for index in range(count):
        step = network.deferred[index]
        order[free], nodes[step].position, marked[step] = step, free, 0
        free += direction


@inline
def cannot_reach(nodes: Table[Node], source: int, target: int) -> bool:
    """True only if no path leads from `source` to `target`; judged from the ends alone."""
    one, other = nodes[source], nodes[target]
    return bool(
        one.position > other.position or (source != target and one.end > other.end - other.duration)
    )


@inline
def is_apart(nodes: Table[Node], source: int, target: int) -> bool:
    """`cannot_reach`, with the evidence of the tails as well."""
    one = nodes[source]
    by_tails = source != target and one.tail - one.duration < nodes[target].tail
    return by_tails or cannot_reach(nodes, source, target)


@inline
def save(network: Network, option: IntArray, sequence: IntArray) -> None:
    """Copy the current schedule into `option` and `sequence`, as `load` takes them."""
    for index in range(network.num_steps):
        option[index], sequence[index] = network.option[index], network.order[index + 1]
