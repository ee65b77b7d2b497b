"""Which steps are active, and where a search of them enters each machine's and lane's list."""

from blockshop.heuristics.general.lanes import lane_head
from blockshop.heuristics.general.network import ABSENT, Network, link
from blockshop.heuristics.general.openings import FAR, fit_forward
from blockshop.heuristics.general.pushing import time_active
from blockshop.heuristics.kernels.compiling import inner, kernel
from blockshop.instances.arrays import IntArray

_LOOKBACK = 12  # places before the window in which a step may still fill a gap


@kernel
def load(network: Network, by_start: IntArray, option: IntArray, start: IntArray) -> None:
    """Append these absent steps to their machines in turn, as frozen steps."""
    nodes, state = network.nodes, network.state[0]
    for step in by_start:
        machine = network.options[option[step]].machine
        link(network, step, option[step], state.steps + state.machines + machine)
        node = nodes[step]
        node.start, node.end = fit_forward(
            network.openings, network.machines[machine], start[step], node.duration
        )
        node.latest, node.latest_end = node.start, node.end


@kernel
def time_all(network: Network, by_start: IntArray) -> bool:
    """Make all steps active, and start them as early as they can. False if none can."""
    state = network.state[0]
    state.active = len(by_start)
    for place in range(len(by_start)):
        network.order[state.first_turn + place] = by_start[place]
    return time_active(network)


@inner
def activate(network: Network, job: int) -> None:
    """Put a placed job's steps among the active ones, by their starts."""
    nodes, order, state = network.nodes, network.order, network.state[0]
    first, last = network.jobs[job].first, network.jobs[job].last
    turn = state.first_turn + state.active - 1
    for step in range(last, first - 1, -1):
        while turn >= state.first_turn and nodes[order[turn]].start > nodes[step].start:
            order[turn + step - first + 1] = order[turn]
            turn -= 1
        order[turn + step - first + 1] = step
    state.active += last - first + 1
    for later in range(turn + 1, state.first_turn + state.active):
        nodes[order[later]].turn = later


@inner
def freeze(network: Network, job: int) -> None:
    for node in network.nodes[network.jobs[job].first : network.jobs[job].last + 1]:
        node.turn, node.latest, node.latest_end = -1, node.start, node.end


@inner
def keep_active(network: Network, steps: IntArray, count: int) -> None:
    """Make the active steps those of the first `count` `steps` that are not frozen or absent."""
    state = network.state[0]
    state.active = 0
    for step in steps[:count]:
        node = network.nodes[step]
        if node.turn >= 0 and node.start != ABSENT:
            node.turn = state.first_turn + state.active
            network.order[node.turn] = step
            state.active += 1


@inner
def find_entries(network: Network, time: int) -> None:
    """Move each entry to a frozen place a little before `time` and before all active steps."""
    nodes, seats, state = network.nodes, network.seats, network.state[0]
    for turn in range(state.first_turn, state.first_turn + state.active):
        time = min(time, nodes[network.order[turn]].start)
    time = min(time, FAR)
    for machine in network.machines:
        entry = machine.entry
        while nodes[nodes[entry].after].start < time:
            entry = nodes[entry].after
        back = 0
        while entry < state.steps and back < _LOOKBACK:
            entry, back = nodes[entry].before, back + (nodes[entry].start < time)
        machine.entry = entry
    for lane in range(len(network.lane_entry)):
        entry, back = network.lane_entry[lane], 0
        while nodes[seats[seats[entry].after].step].start < time:
            entry = seats[entry].after
        while entry != lane_head(network, lane) and back < _LOOKBACK:
            entry, back = seats[entry].before, back + (nodes[seats[entry].step].start < time)
        network.lane_entry[lane] = entry
