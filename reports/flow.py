"""The order in which charts list machines."""

from itertools import pairwise

import networkx as nx

from blockshop.instances.instance import Instance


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
