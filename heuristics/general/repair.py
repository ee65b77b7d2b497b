"""An earlier plan, made to fit a shop that has changed."""

from dataclasses import replace

import numpy as np

from blockshop.heuristics.general.annealer import Annealer
from blockshop.heuristics.initial.ordering import after_predecessors, urgent_first
from blockshop.heuristics.kernels.randomness import random_state
from blockshop.heuristics.worker import NO_FRONT
from blockshop.instances.arrays import NEVER, IntArray
from blockshop.instances.instance import Instance
from blockshop.schedules.checker import find_faults
from blockshop.schedules.goal import Goal, Reference
from blockshop.schedules.schedule import Schedule

_LIMIT_ROUNDS, _LIMIT_TEMPERATURE = 20, 0.05


def repair(instance: Instance, goal: Goal, option: IntArray, start: IntArray) -> Schedule | None:
    """Keep the old machines and orders as far as they still work, and insert the other jobs.

    `option` and `start` are per step, and -1 for a step that is new. Returns None if a short search
    finds no schedule that keeps the hard limits.
    """
    goal = replace(goal, caps=(), reference=Reference(option, start))
    random = random_state(np.random.default_rng(0))
    annealer = Annealer(instance, goal, random, reach=2 * max(int(start.max()), instance.now))
    option = np.where(instance.fixed_option >= 0, instance.fixed_option, option)
    is_fixed = instance.fixed_start >= 0
    start = np.where(is_fixed, instance.fixed_start, start)
    is_known = (option >= 0) & (start >= 0) & instance.usable[option]
    kept = np.flatnonzero(np.logical_and.reduceat(is_known, instance.first_step[:-1]))
    # Started work goes ahead of whatever was planned before it but has not begun.
    order = np.lexsort(
        (start, ~is_fixed, np.where(is_fixed, start, np.maximum(start, instance.now)))
    )
    began = np.minimum.reduceat(np.where(start < 0, NEVER, start), instance.first_step[:-1])
    jobs = np.array(urgent_first(instance, goal))
    jobs = np.array(
        after_predecessors(instance, jobs[np.argsort(began[jobs], kind="stable")].tolist())
    )
    for placed in (kept, kept[:0]):
        annealer.load_orders(order[np.isin(instance.job_of[order], placed)], option, start)
        is_placed = np.isin(jobs, placed)
        if len(placed) and not annealer.retime(jobs[is_placed]):
            continue
        if all(annealer.construct([*jobs[is_placed], *jobs[~is_placed]], len(placed))):
            _meet_limits(annealer)
            schedule = annealer.current_schedule()
            if schedule and not find_faults(schedule):
                return schedule
    return None


def _meet_limits(annealer: Annealer) -> None:
    if annealer.keeps_limits:
        return
    annealer.aims.at_limits()
    annealer.open_window(np.arange(annealer.instance.num_jobs))
    for _ in range(_LIMIT_ROUNDS):
        annealer.run(_LIMIT_TEMPERATURE * annealer.aims.unit, 2 * annealer.first_slice, NO_FRONT)
        if annealer.best_keeps_limits:
            break
    annealer.return_to_best()
