"""A first schedule: the jobs are inserted in turn, and only the latest few may be pushed."""

import numpy as np

from blockshop.heuristics.general.openings import FAR
from blockshop.heuristics.general.reinsertion.insertion import Tree, insert_job
from blockshop.heuristics.general.reinsertion.latest import find_latest
from blockshop.heuristics.general.reinsertion.network import Network
from blockshop.heuristics.general.reinsertion.slots import list_slots
from blockshop.heuristics.general.reinsertion.window import (
    activate,
    find_entries,
    freeze,
    keep_active,
)
from blockshop.heuristics.kernels.compiling import inline, kernel
from blockshop.instances.arrays import IntArray

# An appended job cannot deadlock, but may have to try many openings until its waits fit.
_LAPS_OF_APPENDING = 500


@kernel
def construct(
    network: Network, tree: Tree, jobs: IntArray, begin: int, end: int, window: int
) -> bool:
    """Insert `jobs[begin:end]` where each costs least. False if one fits nowhere.

    The `window` jobs before each in `jobs` are placed, and may be pushed.
    """
    nodes, state, is_placed = network.nodes, network.state[0], True
    state.active, state.trail_limit = 0, len(network.trail)
    tree.policy[0].by_slack = False
    for job in jobs[max(0, begin - window) : begin]:
        activate(network, job)
    for place in range(begin, end):
        job = jobs[place]
        if place > max(begin, window):
            freeze(network, jobs[place - window - 1])
            keep_active(network, network.order[state.first_turn :], state.active)
        for turn in range(state.first_turn, state.first_turn + state.active):
            node = nodes[network.order[turn]]
            node.latest = node.latest_end = network.jobs[node.job].deadline = FAR
        network.jobs[job].deadline = FAR
        find_latest(network)
        find_entries(network, _wanted_from(network, job))
        is_placed = _place(network, tree, job)
        if not is_placed:
            break
        activate(network, job)
    for turn in range(state.first_turn, state.first_turn + state.active):
        if nodes[network.order[turn]].turn >= 0:
            freeze(network, nodes[network.order[turn]].job)
    return is_placed


@inline
def _place(network: Network, tree: Tree, job: int) -> bool:
    """Insert the job; or else append it to its machines; or else start it after all other jobs."""
    state, first = network.state[0], network.nodes[network.jobs[job].first]
    usual_laps, release, is_placed = state.most_laps, first.least, False
    for attempt in range(3):
        state.cost, state.most_laps = 0.0, _LAPS_OF_APPENDING if attempt else usual_laps
        for machine in range(state.machines if attempt == 2 else 0):
            closing = network.nodes[state.steps + state.machines + machine]
            first.least = max(first.least, network.nodes[closing.before].end)
        is_placed = list_slots(network, tree.levels, tree.slots, job, attempt > 0)
        is_placed = is_placed and insert_job(network, tree, job, np.inf)
        if is_placed:
            break
    state.most_laps, first.least = usual_laps, release
    return is_placed


@inline
def _wanted_from(network: Network, job: int) -> int:
    """A job with a hard limit may need a place long before the window."""
    record = network.jobs[job]
    return int(network.nodes[record.first].least if record.is_limited else FAR)
