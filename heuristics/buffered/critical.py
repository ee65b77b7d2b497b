"""Critical paths of a network."""

from blockshop.heuristics.buffered.arcs import Node, job_ready, machine_ready
from blockshop.heuristics.buffered.network import Network
from blockshop.heuristics.kernels.compiling import inline
from blockshop.heuristics.kernels.randomness import RandomState, random_below, random_bits
from blockshop.heuristics.kernels.records import Table
from blockshop.heuristics.kernels.setups import Setups
from blockshop.instances.arrays import IntArray


@inline
def longest_path(network: Network, random: RandomState) -> tuple[int, int]:
    """The length of the longest paths, and the last node of a random one."""
    nodes = network.nodes
    longest = last = ties = 0
    for exit_node in range(network.first_exit, len(nodes)):
        node = nodes[exit_node]
        length = machine_ready(nodes, network.setups, node) + node.tail
        if length >= longest and node.before < network.num_steps:
            ties = ties + 1 if length == longest else 1
            if ties == 1 or random_below(random, ties) == 0:
                longest, last = length, node.before
    return longest, last


@inline
def trace_path(network: Network, last: int, random: RandomState, path: IntArray) -> int:
    """Fill the end of `path` with a longest path to step `last`; return where it begins."""
    nodes, begin, step, tie_bits = network.nodes, len(path), last, random_bits(random)
    setups = network.setups
    while step < network.num_steps:
        begin -= 1
        path[begin] = step
        node = nodes[step]
        lead = machine_ready(nodes, setups, node) - job_ready(nodes, setups, node)
        if 2 * lead + (tie_bits >> (begin & 31) & 1) > 0:
            step = node.before
        elif _starts_at_release(nodes, setups, node):
            break
        else:
            step = node.previous
    return begin


@inline
def _starts_at_release(nodes: Table[Node], setups: Setups | None, node: Node) -> bool:
    previous = nodes[node.previous]
    return False if setups is None else bool(node.release > previous.end + previous.wait)
