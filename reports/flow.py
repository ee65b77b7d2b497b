"""The rows of a chart, in the order in which jobs flow through them."""

from itertools import pairwise
from typing import NamedTuple

import networkx as nx
import numpy as np

from blockshop.instances.buffers import buffers_of
from blockshop.instances.instance import Instance


class ChartRow(NamedTuple):
    """A machine, a buffer with its places, or a resource.

    `usage` counts the buffers and then the resources.
    """

    name: str
    machines: tuple[int, ...]
    usage: int | None = None


def flow_order(instance: Instance) -> list[int]:
    """The machines from upstream to downstream if all routes agree, else in the shop's order."""
    machine, first = instance.machine.tolist(), instance.first_option.tolist()
    handovers: set[tuple[frozenset[int], frozenset[int]]] = set()
    for job in range(instance.num_jobs):
        visited: set[int] = set()
        stages = []
        for step in instance.steps_of(job):
            # A job that comes back to a machine does not make it a later one.
            if stage := frozenset(machine[first[step] : first[step + 1]]) - visited:
                stages.append(stage)
                visited |= stage
        handovers.update(pairwise(stages))
    graph: nx.DiGraph[int] = nx.empty_graph(instance.num_machines, nx.DiGraph)
    # A negative node joins two stages, which saves an edge for every pair of their machines.
    for joint, (before, after) in enumerate(handovers, -len(handovers)):
        graph.add_edges_from((each, joint) for each in before)
        graph.add_edges_from((joint, each) for each in after)
    try:
        return [node for node in nx.lexicographical_topological_sort(graph) if node >= 0]
    except nx.NetworkXUnfeasible:
        return list(range(instance.num_machines))


def chart_rows(instance: Instance) -> list[ChartRow]:
    """The machines and buffers in the order of flow, and then the resources."""
    buffers = buffers_of(instance)
    shared = {place for places in buffers.values() for place in places}
    # A buffer comes directly below the last of the machines that feed it.
    order = [machine for machine in flow_order(instance) if machine not in shared]
    rank = {ChartRow(instance.machines[each], (each,)): float(k) for k, each in enumerate(order)}
    position = {machine: k for k, machine in enumerate(order)}
    for usage, (name, places) in enumerate(buffers.items()):
        row = ChartRow(name, tuple(places), usage)
        before = instance.step_of[np.isin(instance.machine, row.machines)] - 1
        feeders = np.unique(instance.machine[np.isin(instance.step_of, before)]).tolist()
        rank[row] = max((position.get(each, -1) for each in feeders), default=-1) + 0.5
    resources = enumerate(instance.resources, len(buffers))
    return [
        *sorted(rank, key=rank.__getitem__),
        *(ChartRow(name, (), usage) for usage, name in resources),
    ]
