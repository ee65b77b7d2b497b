"""What the ends of steps cost, and by when they must come.

An insertion needs a cost that changes with each pushed step alone. So every goal gets a linear
stand-in: for a single sum that is the sum itself, and for a maximum the mean of the jobs' ends,
weighted by their work. With those weights it favours a dense schedule, and no particular order.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from blockshop.heuristics.general.network import Network
from blockshop.heuristics.general.openings import FAR
from blockshop.heuristics.kernels.cooling import goal_unit, mean_duration, unit_of
from blockshop.heuristics.kernels.records import Records
from blockshop.instances.arrays import IntArray
from blockshop.instances.instance import Instance
from blockshop.schedules.deadlines import capped_ends
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective

# Ending early is worth this share of a delay's usual cost, even where the goal does not ask for it.
_DENSITY_SHARE = 0.01


def density(instance: Instance, jobs: int) -> NDArray[np.float64]:
    """Per job, a slope such that delaying `jobs` typical ones by a tick costs 1."""
    work = np.maximum(instance.work, 1)
    return work / (work.mean() * jobs)


def price_goal(network: Network, instance: Instance, goal: Goal, jobs: int) -> None:
    """Price the jobs' ends for windows of this many jobs, and make the shop's limits hard."""
    unit = goal_unit(instance, goal, jobs)
    terms = dict(zip(goal.objectives, goal.weights, strict=True))
    for objective, _ in goal.caps:
        if not objective.is_maximum:
            terms.setdefault(objective, unit / unit_of(instance, objective, jobs))
    per_tick = sum(factor for each, factor in terms.items() if each.is_maximum)
    per_tick += _DENSITY_SHARE * unit / mean_duration(instance)
    nodes, last, weight = _unpriced(network, instance), instance.last_step, instance.weight
    nodes["slope"][last] = per_tick * density(instance, jobs)
    nodes["slope"][last] += terms.get(Objective.TOTAL_COMPLETION, 0) * weight
    nodes["rate"][last] = terms.get(Objective.TOTAL_TARDINESS, 0) * weight
    nodes["fine"][last] = terms.get(Objective.TARDY_JOBS, 0) * weight
    nodes["due"][last] = np.where(instance.has_due, instance.due, FAR)
    nodes["deadline"] = hard_ends(instance)
    nodes["deadline"][last] = np.minimum(nodes["deadline"][last], capped_ends(instance, goal.caps))
    nodes["is_fixed"] = instance.fixed_start >= 0
    network.state["setup_rate"] = terms.get(Objective.TOTAL_SETUP, 0)
    only_delays_cost = all(each.needs_due_dates for each in terms)
    network.jobs["free_until"] = nodes["due"][last] * only_delays_cost
    if goal.is_maximum:
        network.jobs["delivery"] = goal.deliveries(instance)


def room_worth(later: Records, instance: Instance, goal: Goal) -> float:
    """What these last steps of later jobs gain if they can all come a tick earlier.

    A maximum is in the slopes already.
    """
    factors = dict(zip(goal.objectives, goal.weights, strict=True))
    is_late = later["end"] > later["due"]
    worth = float(later["rate"][is_late].sum())
    worth += factors.get(Objective.TOTAL_COMPLETION, 0) * instance.weight[later["job"]].sum()
    return worth


def price_limits(network: Network, instance: Instance, rate: float) -> None:
    """Let steps miss their hard limits, at this cost per tick, on top of the present prices."""
    nodes = network.nodes[: instance.num_steps]
    nodes["deadline"], nodes["is_fixed"], ends = FAR, False, hard_ends(instance)
    limited = ends < FAR
    nodes["due"][limited], nodes["is_priced"][limited] = ends[limited], True
    nodes["rate"][limited], nodes["fine"][limited] = rate, rate * mean_duration(instance)


def price_breaches(network: Network, instance: Instance) -> None:
    """Let nothing count but the missed hard limits, and a little the density."""
    nodes = _unpriced(network, instance)
    nodes["slope"][instance.last_step] = _DENSITY_SHARE * density(instance, instance.num_jobs)
    price_limits(network, instance, 1.0)
    network.jobs["free_until"] = nodes["due"][instance.last_step]


@lru_cache(maxsize=1)
def hard_ends(instance: Instance) -> IntArray:
    """Per step, the end that its fixed start or its job's latest end allows at most."""
    ends = np.full(instance.num_steps, FAR)
    ends[instance.last_step] = np.minimum(instance.latest_end, FAR)
    for step in np.flatnonzero(instance.fixed_start >= 0).tolist():
        option, start = instance.fixed_option[step], int(instance.fixed_start[step])
        calendar = instance.calendars[instance.machine[option]]
        duration = int(instance.duration[option])
        fits = calendar.earliest_start(start, duration) == start
        ends[step] = min(ends[step], calendar.after_work(start, duration) if fits else start - 1)
    return ends


def _unpriced(network: Network, instance: Instance) -> Records:
    nodes = network.nodes[: instance.num_steps]
    nodes["slope"] = nodes["rate"] = nodes["fine"] = network.state["setup_rate"] = 0
    nodes["due"], nodes["is_priced"] = FAR, nodes["is_last"]
    return nodes
