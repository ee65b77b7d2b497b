"""`mixed-reinsertion`: ruin and recreate for shops in which some steps may not wait."""

import numpy as np

from blockshop.heuristics.general.annealing import (
    MOST_REMOVED,
    AnnealingState,
    Deadlines,
    anneal,
    load,
)
from blockshop.heuristics.general.insertion import BRANCH, LEVEL, SLOT, Tree
from blockshop.heuristics.general.network import ABSENT, NO_WAY, NODE, OPTION, Network
from blockshop.heuristics.kernels.cooling import Cooling, unit_cost
from blockshop.heuristics.kernels.costs import COSTS, cost_model
from blockshop.heuristics.kernels.randomness import RandomState, random_state
from blockshop.heuristics.kernels.records import integers
from blockshop.heuristics.worker import Worker
from blockshop.instances.instance import Instance
from blockshop.instances.rules import Rule
from blockshop.schedules.checker import find_faults
from blockshop.schedules.goal import Goal
from blockshop.schedules.schedule import Schedule

_FIRST_HEAT, _LAST_HEAT = 0.33, 0.06
_COOLING_PER_PAIR_OF_JOBS = 400  # iterations


def mixed_reinsertion(worker: Worker) -> None:
    instance, goal, start = worker.instance, worker.goal, worker.best
    assert start is not None
    network = _empty_network(instance, goal)
    tree, walk = _empty_tree(network, random_state(worker.rng)), _empty_walk(network)
    walk.order[:] = start.time_order
    if not load(network, tree, walk, start.option):
        # Steps of length 0 can hide the machines' order, but jobs in one order have no ring.
        walk.order[:] = np.argsort(start.completion[instance.job_of], kind="stable")
        load(network, tree, walk, start.option)
    model, deadlines = cost_model(instance, goal), _deadlines(instance, goal)
    cooling = Cooling(_FIRST_HEAT, _LAST_HEAT, _COOLING_PER_PAIR_OF_JOBS * instance.num_jobs**2)
    unit, offered = unit_cost(worker, instance.num_jobs), np.inf
    for heat, iterations in cooling.slices(worker, 20_000 // (instance.num_steps + 20)):
        anneal(network, tree, walk, model, deadlines, unit * heat, iterations)
        if walk.costs[0]["best"] < offered:
            offered = walk.costs[0]["best"]
            best = Schedule(instance, walk.best_option, walk.best_start)
            # Holds of length 0 at one instant can form a ring in another order than ours.
            if instance.duration.all() or not find_faults(best):
                worker.offer(best)


def _empty_network(instance: Instance, goal: Goal) -> Network:
    steps, machines = instance.num_steps, instance.num_machines
    nodes = np.zeros(steps + 2 * machines + 1, NODE)
    nodes["job"] = np.append(instance.job_of, np.full(2 * machines + 1, instance.num_jobs))
    nodes["next"][:steps] = np.where(instance.steps_left, np.arange(steps) + 1, len(nodes) - 1)
    nodes["tail"][-1] = -NO_WAY
    options = np.zeros(len(instance.machine), OPTION)
    options["duration"], options["machine"] = instance.duration, instance.machine
    ends_next = (instance.rule == Rule.RCB) & (instance.steps_left[instance.step_of] == 1)
    options["rule"] = np.where(ends_next, Rule.RCB_STAR, instance.rule)
    longest_job = int(np.diff(instance.first_step).max())
    return Network(
        nodes,
        options,
        np.array(instance.first_step),
        np.array(instance.first_option),
        np.array(instance.release),
        goal.deliveries(instance) if goal.is_maximum else integers(instance.num_jobs),
        order=integers(longest_job + steps),
        pending=integers((longest_job + steps) // 64 + 1),
        first_turn=longest_job,
        num_steps=steps,
        num_machines=machines,
        handover=int(instance.forbids_rings),
    )


def _empty_tree(network: Network, random: RandomState) -> Tree:
    levels, machine = network.first_turn, network.options["machine"]
    # A machine has one slot more than it has steps, and listing writes one past the last.
    crowd = np.add.reduceat((np.bincount(machine) + 1)[machine], network.first_option[:-1])
    width = min(crowd.max(), network.num_steps + network.num_machines) + 1
    return Tree(
        np.zeros(levels, LEVEL),
        np.zeros((levels, width), SLOT),
        np.zeros((levels, width), BRANCH),
        np.full((levels + 1, len(network.nodes)), ABSENT),
        integers(network.num_steps),
        random,
    )


def _empty_walk(network: Network) -> AnnealingState:
    steps = network.num_steps
    return AnnealingState(
        costs=np.full(1, np.inf, COSTS),
        nodes=network.nodes.copy(),
        heads=integers(steps),
        order=integers(steps),
        removed=integers(MOST_REMOVED),
        completion=integers(len(network.release)),
        best_start=integers(steps),
        best_option=integers(steps),
    )


def _deadlines(instance: Instance, goal: Goal) -> Deadlines:
    allowance = 0 if goal.is_maximum else round(instance.shortest.mean()) + 1
    free_until = np.where(instance.has_due, instance.due, instance.horizon).clip(
        0, instance.horizon
    )
    only_delays_cost = all(objective.needs_due_dates for objective in goal.objectives)
    work = np.add.reduceat(instance.shortest, instance.first_step[:-1])
    return Deadlines(allowance, free_until * only_delays_cost, work)
