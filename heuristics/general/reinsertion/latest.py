"""Latest starts: how far each active step may be pushed before some job misses its deadline.

They play the part of tails, which calendars rule out. They only prune, since pushing verifies every
insertion. So they may be too late: a few sweeps suffice where cycles would need more.
"""

from blockshop.heuristics.general.openings import FAR, fit_backward
from blockshop.heuristics.general.reinsertion.network import Network, Node, successor
from blockshop.heuristics.general.reinsertion.pools import pools_end_by, queue_users
from blockshop.heuristics.kernels.compiling import inline, inner
from blockshop.heuristics.kernels.records import Table


@inline
def free_by(nodes: Table[Node], holder: int) -> int:
    """The latest time at which a step may free its machine."""
    following = nodes[successor(nodes, holder)]
    return int(following.latest - following.setup)


@inline
def own_end_by(network: Network, step: int) -> int:
    """The latest end that the step's deadlines and the other jobs that wait for it allow."""
    node = network.nodes[step]
    end_by = min(node.deadline, network.jobs[node.job].deadline - node.work_after)
    for index in range(node.first_successor, node.end_link):
        end_by = min(end_by, network.nodes[network.links[index]].latest)
    return int(end_by)


@inner
def find_latest(network: Network) -> bool:
    """Lower the latest times of the active steps. False if one already starts too late."""
    nodes, state = network.nodes, network.state[0]
    queue_users(network, True)
    for _ in range(state.sweeps):
        for turn in range(state.first_turn + state.active - 1, state.first_turn - 1, -1):
            step = network.order[turn]
            node, start_by = nodes[step], FAR
            end_by = min(
                own_end_by(network, step), free_by(nodes, step), pools_end_by(network, step)
            )
            if not node.is_last:
                end_by = min(end_by, nodes[step + 1].latest - node.min_wait)
            if node.depth:
                start_by = min(FAR, nodes[step - 1].latest_end + nodes[step - 1].max_wait)
            for holder in range(step - min(node.depth, 2), step):
                if holder + nodes[holder].reach > step or (
                    holder + nodes[holder].reach == step and nodes[holder].at_end
                ):
                    end_by = min(end_by, free_by(nodes, holder))
                elif holder + nodes[holder].reach == step:
                    start_by = min(start_by, free_by(nodes, holder))
            if start_by < node.latest or end_by < node.latest_end:
                machine = network.machines[node.machine]
                node.latest, node.latest_end = fit_backward(
                    network.openings, machine, start_by, end_by, node.duration
                )
                if node.latest < node.start:
                    return False
    return True
