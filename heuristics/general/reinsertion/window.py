"""Which steps are active, and where a search of them enters each machine's list."""

from blockshop.heuristics.general.openings import FAR, fit_forward
from blockshop.heuristics.general.profiles import clear
from blockshop.heuristics.general.reinsertion.network import ABSENT, Network, link
from blockshop.heuristics.general.reinsertion.pools import count_frozen
from blockshop.heuristics.general.reinsertion.pushing import time_active
from blockshop.heuristics.kernels.compiling import inline, inner, kernel
from blockshop.instances.arrays import NEVER, IntArray

_LOOKBACK = 12  # places before the window in which a step may still fill a gap


@kernel
def load(network: Network, order: IntArray, option: IntArray, start: IntArray) -> bool:
    """Let the machines serve the steps of `order` in turn, frozen; all other steps are absent.

    With an empty `start` they begin as early as they can, and the result says whether they can.
    """
    nodes, state = network.nodes, network.state[0]
    state.setup, state.changes, state.active = 0, 0, len(order)
    for pool in network.pools:
        clear(network.levels, pool)
    for node in nodes[: state.steps]:
        node.start, node.end, node.latest, node.turn = ABSENT, node.earliest_end, NEVER, -1
        node.setup = node.changes = node.held = node.reach = 0
        node.max_wait = NEVER
    for machine in range(state.machines):
        opening = network.machines[machine].entry = state.steps + machine
        closing = opening + state.machines
        nodes[opening].after, nodes[closing].before = closing, opening
    for place in range(len(order)):
        step = network.order[state.first_turn + place] = order[place]
        node, machine = nodes[step], network.options[option[step]].machine
        link(network, step, option[step], state.steps + state.machines + machine)
        if len(start):
            node.start, node.end = fit_forward(
                network.openings, network.machines[machine], start[step], node.duration
            )
    if not len(start) and not time_active(network):
        return False
    for step in order:
        _freeze_step(network, step)
    return True


@inner
def activate(network: Network, job: int) -> None:
    """Put a placed job's steps among the active ones, by their starts."""
    nodes, order, state = network.nodes, network.order, network.state[0]
    first, last = network.jobs[job].first, network.jobs[job].last
    turn = state.first_turn + state.active - 1
    for step in range(last, first - 1, -1):
        if nodes[step].turn < 0:
            count_frozen(network, step, -1)
        while turn >= state.first_turn and nodes[order[turn]].start > nodes[step].start:
            order[turn + step - first + 1] = order[turn]
            turn -= 1
        order[turn + step - first + 1] = step
    state.active += last - first + 1
    for later in range(turn + 1, state.first_turn + state.active):
        nodes[order[later]].turn = later


@inline
def _freeze_step(network: Network, step: int) -> None:
    node = network.nodes[step]
    node.turn, node.latest, node.latest_end = -1, node.start, node.end
    count_frozen(network, step, 1)


@inner
def freeze(network: Network, job: int) -> None:
    for step in range(network.jobs[job].first, network.jobs[job].last + 1):
        _freeze_step(network, step)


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
    nodes, state = network.nodes, network.state[0]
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
