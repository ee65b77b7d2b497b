"""The inner loop: remove a few jobs of the window, insert each again, accept as annealing does."""

import numpy as np

from blockshop.heuristics.general.openings import FAR
from blockshop.heuristics.general.prices import price
from blockshop.heuristics.general.reinsertion.insertion import Tree, insert_job
from blockshop.heuristics.general.reinsertion.latest import find_latest
from blockshop.heuristics.general.reinsertion.network import (
    Network,
    linear_cost,
    set_up_at,
)
from blockshop.heuristics.general.reinsertion.pushing import time_active
from blockshop.heuristics.general.reinsertion.ruin import remove_jobs, set_deadlines
from blockshop.heuristics.general.reinsertion.slots import list_slots
from blockshop.heuristics.general.reinsertion.state import (
    BY_GOAL,
    BY_LINEAR_COST,
    BY_PATH,
    AnnealingState,
    restore,
    save,
)
from blockshop.heuristics.general.reinsertion.window import (
    activate,
    find_entries,
    freeze,
    keep_active,
)
from blockshop.heuristics.kernels.acceptance import accept_cost, acceptance_bound
from blockshop.heuristics.kernels.compiling import inline, inner, kernel
from blockshop.heuristics.kernels.costs import (
    CostModel,
    objective_values,
    values_cost,
    values_extend_front,
)
from blockshop.heuristics.kernels.randomness import random_below, random_share
from blockshop.heuristics.kernels.removal import forces_move, old_follower
from blockshop.heuristics.kernels.sorting import insert_sorted
from blockshop.instances.arrays import IntArray


@kernel
def anneal(
    network: Network,
    tree: Tree,
    search: AnnealingState,
    model: CostModel,
    front: IntArray,
    first_temperature: float,
    last_temperature: float,
    iterations: int,
) -> int:
    """Anneal the window's jobs, which are frozen before and after.

    Return how many iterations are left: some only if the current schedule extends `front`. It is
    -1 if pushing finds no times for the orders; the window then has an earlier schedule.
    """
    costs, settings, left = search.costs[0], search.settings[0], 0
    window = search.window[: settings.jobs]
    network.state[0].active = 0
    save(network, search.before_removal, window)
    for job in window:
        activate(network, job)
    steps = network.state[0].active
    if not time_active(network):
        restore(network, search.before_removal, window)
        for job in window:
            freeze(network, job)
        return -1
    find_entries(network, FAR)
    _accept(network, search, model, _cost(network, search, model))
    for done in range(iterations):
        count = remove_jobs(network, search, steps, tree.random)
        temperature = first_temperature + (last_temperature - first_temperature) * done / iterations
        bound = acceptance_bound(costs.current, temperature, tree.random)
        set_deadlines(network, search, count, bound, tree.random)
        cost = np.inf
        if _return_jobs(network, tree, search, steps, count, bound):
            cost = _cost(network, search, model)
        if cost >= bound:
            restore(network, search.before_removal, search.removed[:count])
            continue
        _accept(network, search, model, cost)
        if len(front) and values_extend_front(model, _values(network, search, model), front):
            left = iterations - done
            break
    keep_active(network, search.order, steps)
    is_timed = not settings.ends_at_best and time_active(network)
    if not is_timed:
        restore(network, search.best, window)
    for job in window:
        freeze(network, job)
    return left if is_timed or settings.ends_at_best else -1


@inline
def _values(
    network: Network, search: AnnealingState, model: CostModel
) -> tuple[int, int, int, int, int, int]:
    makespan, lateness, tardiness, tardy, total = objective_values(model, search.completion)
    return makespan, lateness, tardiness, tardy, total, network.state[0].setup


@inner
def _cost(network: Network, search: AnnealingState, model: CostModel) -> float:
    settings, state, longest = search.settings[0], network.state[0], 0
    for job in search.window[: settings.jobs]:
        end = search.completion[job] = network.nodes[network.jobs[job].last].end
        longest = max(longest, end + network.jobs[job].delivery)
    changes = state.change_rate * state.changes
    cost = settings.linear_share * (linear_cost(state) - changes) + changes
    if settings.judge == BY_GOAL or settings.has_caps:
        values = _values(network, search, model)
        for index in range(len(values)):
            if values[index] > search.caps[index]:
                return np.inf
        if settings.judge == BY_GOAL:
            cost += values_cost(model, values)
    return float(cost + longest * (settings.judge == BY_PATH))


@inner
def _accept(network: Network, search: AnnealingState, model: CostModel, cost: float) -> None:
    nodes, state = network.nodes, network.state[0]
    for place in range(state.active):
        step = network.order[state.first_turn + place]
        search.start[step] = nodes[step].start
        insert_sorted(search.order, place, step, search.start)
    window = search.window[: search.settings[0].jobs]
    for job in window:
        network.jobs[job].completion = nodes[network.jobs[job].last].end
    merit = cost
    if search.settings[0].tracks_goal and cost < np.inf:
        merit = values_cost(model, _values(network, search, model))
        merit += state.change_rate * state.changes
    is_first = search.costs[0].best == np.inf  # it is kept even if it exceeds a cap
    if accept_cost(search.costs[0], merit) or is_first:
        save(network, search.best, window)
    search.costs[0].current = cost


@inline
def _return_jobs(
    network: Network, tree: Tree, search: AnnealingState, steps: int, count: int, bound: float
) -> bool:
    settings, policy, state = search.settings[0], tree.policy[0], network.state[0]
    keep_active(network, search.order, steps)
    returned = time_active(network)
    for job in search.removed[:count]:
        for node in network.nodes[network.jobs[job].first : network.jobs[job].last + 1]:
            state.cost += price(node, node.end) if node.is_priced else 0.0
    policy.by_slack = random_share(tree.random) < settings.slack_chance
    if policy.by_slack:
        bound = 1.0
    elif settings.judge != BY_LINEAR_COST or settings.linear_share != 1:
        bound = np.inf
    for index in range(count):
        job = search.removed[index]
        returned = returned and find_latest(network)
        returned = returned and list_slots(network, tree.levels, tree.slots, job, False)
        if returned and not index and forces_move(tree.random):
            _close_old_slot(network, tree, search, job)
        returned = returned and insert_job(network, tree, job, bound)
        search.absent[job] = 0
        if returned:
            activate(network, job)
    return returned and _frozen_steps_are_set_up(network, search, count)


@inline
def _frozen_steps_are_set_up(network: Network, search: AnnealingState, count: int) -> bool:
    """Without the step that stood between them, two frozen ones may need a longer set-up."""
    for job in search.removed[:count]:
        for step in range(network.jobs[job].first, network.jobs[job].last + 1):
            follower = search.before_removal[step].after
            node = network.nodes[follower]
            if node.turn >= 0 or not node.setup:
                continue
            if set_up_at(network, node.before, follower, node.machine, node.setup) > node.start:
                return False
    return True


@inline
def _close_old_slot(network: Network, tree: Tree, search: AnnealingState, job: int) -> None:
    """Keep one step from the place that it came from, or the job would mostly just go back."""
    first, saved = network.jobs[job].first, search.before_removal
    depth = random_below(tree.random, network.jobs[job].last - first + 1)
    follower = old_follower(saved, network.state[0].steps, search.absent, first + depth)
    for slot in tree.slots[depth, : tree.levels[depth].slots]:
        slot.closed = slot.follower == follower and not network.nodes[first + depth].cannot_move
