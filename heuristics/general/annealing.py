"""The inner loop: remove a few jobs of the window, insert each again, accept as annealing does."""

from typing import NamedTuple

import numpy as np

from blockshop.heuristics.general.insertion import Tree, insert_job
from blockshop.heuristics.general.latest import find_latest
from blockshop.heuristics.general.network import (
    ABSENT,
    Network,
    integer_record,
    linear_cost,
    price,
    refresh,
    set_up_at,
    unlink,
)
from blockshop.heuristics.general.openings import FAR
from blockshop.heuristics.general.pushing import time_active
from blockshop.heuristics.general.slots import list_slots
from blockshop.heuristics.general.window import activate, find_entries, freeze, keep_active
from blockshop.heuristics.kernels.acceptance import accept_cost, acceptance_bound
from blockshop.heuristics.kernels.compiling import inline, inner, kernel
from blockshop.heuristics.kernels.costs import (
    CostModel,
    objective_values,
    values_cost,
    values_extend_front,
)
from blockshop.heuristics.kernels.randomness import RandomState, random_below, random_share, shuffle
from blockshop.heuristics.kernels.records import Records
from blockshop.heuristics.kernels.removal import forces_move, old_follower, removal_count
from blockshop.heuristics.kernels.sorting import insert_sorted
from blockshop.instances.arrays import IntArray

MOST_REMOVED = 8
_FOCUS_CHANCE = 0.7

# What acceptance goes by: the linear cost alone, or a `linear_share` of it on top of the latest
# completion plus delivery, or of the goal's own cost.
BY_LINEAR_COST, BY_PATH, BY_GOAL = range(3)
ON_LATE_STEPS, ON_CHANGES = 1, 2
# With an `allowance`, no job may end more than about that much later in one iteration.
# `slack_chance` is that of inserting by slack, and a `focus` says which jobs to prefer for removal.
# With `tracks_goal`, the best schedule is the best for the goal, whatever acceptance goes by.
SETTINGS = integer_record(
    "judge allowance least_removed most_removed focus has_caps tracks_goal jobs",
    "linear_share slack_chance near_chance",
)


class Snapshot(NamedTuple):
    nodes: Records
    seats: Records


class AnnealingState(NamedTuple):
    costs: Records  # one record
    settings: Records  # one record
    window: IntArray  # its first `settings.jobs` are the active jobs
    order: IntArray  # the current schedule's active steps, by start
    start: IntArray  # per step, in the current schedule
    completion: IntArray  # per job, in the schedule that was judged last
    caps: IntArray  # per objective
    removed: IntArray
    absent: IntArray  # per job
    before_removal: Snapshot
    best: Snapshot


@kernel
def anneal(
    network: Network,
    tree: Tree,
    search: AnnealingState,
    model: CostModel,
    front: IntArray,
    temperature: float,
    iterations: int,
) -> int:
    """Anneal the window's jobs, which are frozen before and after.

    Return how many iterations are left: some only if the current schedule extends `front`. It is
    -1 if the orders have no timing, and the network is then of no more use.
    """
    costs, settings, left = search.costs[0], search.settings[0], 0
    window = search.window[: settings.jobs]
    network.state[0].active = 0
    for job in window:
        activate(network, job)
    steps = network.state[0].active
    if not time_active(network):
        return -1
    find_entries(network, FAR)
    _accept(network, search, model, _cost(network, search, model))
    for done in range(iterations):
        count = _remove_jobs(network, search, steps, tree.random)
        bound = acceptance_bound(costs.current, temperature, tree.random)
        _set_deadlines(network, search, count, bound, tree.random)
        cost = np.inf
        if _return_jobs(network, tree, search, steps, count, bound):
            cost = _cost(network, search, model)
        if cost >= bound:
            _restore(network, search.before_removal, search.removed[:count])
            continue
        _accept(network, search, model, cost)
        if len(front) and values_extend_front(model, _values(network, search, model), front):
            left = iterations - done
            break
    keep_active(network, search.order, steps)
    time_active(network)
    for job in window:
        freeze(network, job)
    return left


@kernel
def return_to_best(network: Network, search: AnnealingState) -> None:
    """Put the window's jobs back where they were in the best schedule since `costs` was reset."""
    window = search.window[: search.settings[0].jobs]
    _restore(network, search.best, window)
    for job in window:
        freeze(network, job)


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
    if accept_cost(search.costs[0], merit):
        _save(network, search.best, window)
    search.costs[0].current = cost


@inner
def _save(network: Network, snapshot: Snapshot, jobs: IntArray) -> None:
    for job in jobs:
        for step in range(network.jobs[job].first, network.jobs[job].last + 1):
            node = snapshot.nodes[step] = network.nodes[step]
            for seat in range(node.first_seat, node.last_seat):
                snapshot.seats[seat] = network.seats[seat]


@inner
def _restore(network: Network, snapshot: Snapshot, jobs: IntArray) -> None:
    """Put these jobs back. All other steps must be in the order that they had."""
    nodes, seats = network.nodes, network.seats
    for stage in range(3):
        for job in jobs:
            for step in range(network.jobs[job].first, network.jobs[job].last + 1):
                node = nodes[step]
                if stage == 0 and node.start != ABSENT:
                    unlink(network, step)
                elif stage == 1:
                    nodes[step] = snapshot.nodes[step]
                    node.setup = node.changes = 0  # they are in no total yet
                    nodes[node.before].after = nodes[node.after].before = step
                    for index in range(node.first_seat, node.last_seat):
                        seats[index] = snapshot.seats[index]
                        seats[seats[index].before].after = seats[seats[index].after].before = index
                elif stage == 2:
                    refresh(network, step)
                    refresh(network, node.after)


@inline
def _remove_jobs(network: Network, search: AnnealingState, steps: int, random: RandomState) -> int:
    """Take out a job, and others that are its neighbours on a machine or in time, or any."""
    nodes, settings, count = network.nodes, search.settings[0], 0
    wanted = removal_count(random, settings.least_removed, settings.most_removed)
    place, mode = random_below(random, steps), random_share(random)
    for _ in range(steps if settings.focus and random_share(random) < _FOCUS_CHANCE else 0):
        node = nodes[search.order[place]]
        is_late = search.start[search.order[place]] + node.duration > node.due
        is_changed = node.changes + nodes[node.after].changes > 0
        if is_late if settings.focus == ON_LATE_STEPS else is_changed:
            break
        place = random_below(random, steps)
    step = search.order[place]
    for _ in range(3 * wanted):
        job = nodes[step].job
        if not search.absent[job]:
            search.absent[job], search.removed[count] = 1, job
            count += 1
            if count == wanted:
                break
        step = nodes[step].after
        if mode > settings.near_chance:
            step = search.order[random_below(random, steps)]
        elif mode > settings.near_chance / 2 or nodes[step].turn < 0:
            span = 4 * steps // settings.jobs
            step = search.order[
                min(max(place + random_below(random, 2 * span) - span, 0), steps - 1)
            ]
    shuffle(random, search.removed, count)
    _save(network, search.before_removal, search.removed[:count])
    for job in search.removed[:count]:
        for step in range(network.jobs[job].first, network.jobs[job].last + 1):
            unlink(network, step)
    return count


@inline
def _set_deadlines(
    network: Network, search: AnnealingState, count: int, bound: float, random: RandomState
) -> None:
    """Tight deadlines leave few slots, and so make an iteration fast."""
    settings, jobs = search.settings[0], network.jobs
    allowance = int(settings.allowance * 2.0 ** (6 * random_share(random) - 3))
    longest = last = 0
    for job in search.window[: settings.jobs]:
        longest = max(longest, jobs[job].completion + jobs[job].delivery)
        last = max(last, jobs[job].completion * search.absent[job])
    longest += int(min(bound - search.costs[0].current, FAR))
    for job in search.window[: settings.jobs]:
        record = jobs[job]
        record.deadline = longest - record.delivery if settings.judge == BY_PATH else FAR
        if settings.allowance:
            end = last + int(record.work * random_share(random)) if search.absent[job] else 0
            end = max(end, max(record.completion, record.free_until)) + allowance
            record.deadline = min(record.deadline, end)
    for job in search.removed[:count]:
        for node in network.nodes[jobs[job].first : jobs[job].last + 1]:
            node.latest = min(node.deadline, jobs[job].deadline - node.work_after) - node.shortest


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
        returned = returned and list_slots(network, tree.levels, tree.slots, job, index < 0)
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
            follower = search.before_removal.nodes[step].after
            node = network.nodes[follower]
            if node.turn >= 0 or not node.setup:
                continue
            if set_up_at(network, node.before, follower, node.machine, node.setup) > node.start:
                return False
    return True


@inline
def _close_old_slot(network: Network, tree: Tree, search: AnnealingState, job: int) -> None:
    """Keep one step from the place that it came from, or the job would mostly just go back."""
    first, saved = network.jobs[job].first, search.before_removal.nodes
    depth = random_below(tree.random, network.jobs[job].last - first + 1)
    follower = old_follower(saved, network.state[0].steps, search.absent, first + depth)
    for slot in tree.slots[depth, : tree.levels[depth].slots]:
        slot.closed = slot.follower == follower and not network.nodes[first + depth].is_fixed
