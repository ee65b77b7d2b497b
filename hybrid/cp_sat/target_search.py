"""CP-SAT aimed at the lower bound: is there a schedule that reaches a target?

The question is put to a relaxation, which is exact for job shops with buffers. Every step takes its
least time, and holds only the machine for which it has no choice, for its least hold. Each "no" is
thus a bound for any shop. A "yes" counts only if its schedule passes the checker.
"""

from dataclasses import replace

import numpy as np

from blockshop.heuristics.worker import Worker
from blockshop.hybrid.cp_sat.feasibility import limits_of
from blockshop.instances.features import unsupported
from blockshop.instances.inner import InnerModel, step_at
from blockshop.models.target import Network, fit_windows
from blockshop.proofs.bounds import SUPPORTED
from blockshop.proofs.heads_and_tails import NO_TAIL, earliest_times, tails
from blockshop.proofs.relaxations import least_holds, pools
from blockshop.schedules.checker import find_faults
from blockshop.schedules.objectives import Objective
from blockshop.schedules.schedule import Schedule
from blockshop.schedules.timing import tighten

_FIRST_STEPS = 16  # across the gap
_QUESTION_SHARE = 0.25  # of the time that is left, for each question but the first


def aim_at_bound(worker: Worker, objective: Objective, bound: int) -> int:
    """Ask for rising targets, and return the bound that the answers prove.

    Args:
        worker: Is offered the schedules that are found, and the bounds if they are for its goal.
        objective: The makespan or the maximum lateness.
        bound: A known lower bound on it, which is the first target.
    """
    instance = worker.instance
    if unsupported(instance, SUPPORTED):
        return bound
    network, tail = network_of(instance.inner), tails(instance, objective)
    duration, too_high = least_holds(instance.inner).duration, instance.horizon + 1
    target, step, share = bound, 0, 1.0
    while not worker.stopped and target < too_high:
        latest = np.where(tail == NO_TAIL, instance.horizon, target - tail) - duration
        limits = limits_of(replace(worker.portion(share), cores=1))
        answer = fit_windows(network, latest, limits)
        if answer.is_refuted:
            bound = target + 1
            if worker.goal.objectives == (objective,):
                worker.store.raise_bound(bound)
        else:
            too_high = target
        if answer.start is not None and not instance.is_flexible:
            schedule = Schedule(instance, np.arange(instance.num_steps), answer.start)
            if not find_faults(schedule):
                worker.offer(tighten(schedule))
        if best := worker.best:
            too_high = min(too_high, best.scores[objective])
        step = 2 * step or 1 + min(too_high - bound, int(duration.sum())) // _FIRST_STEPS
        target, share = min(bound + step - 1, (bound + too_high) // 2), _QUESTION_SHARE
        if bound >= too_high:
            break
    return bound


def network_of(inner: InnerModel) -> Network:
    """The relaxation of a shop."""
    earliest, duration = earliest_times(inner).start, least_holds(inner).duration
    lags = inner.precedences
    before, after = step_at(lags.source), step_at(lags.target)
    arcs = np.column_stack((before, after, duration[before] + lags.least))
    exclusive = [
        np.column_stack((pool.steps, pool.head - earliest[pool.steps], pool.work))[pool.work > 0]
        for pool in pools(inner)
        if pool.capacity == 1
    ]
    return Network(earliest, arcs, exclusive)
