"""An earlier plan, made to fit a shop that has changed."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from blockshop.heuristics.general.reinsertion.annealer import Annealer, NoTimingError
from blockshop.heuristics.initial.ordering import after_predecessors, urgent_first
from blockshop.heuristics.kernels.randomness import random_state
from blockshop.instances.arrays import NEVER, BoolArray, IntArray
from blockshop.instances.instance import Instance
from blockshop.schedules.checker import find_faults
from blockshop.schedules.goal import Goal, Reference
from blockshop.schedules.schedule import Schedule

_LIMIT_SLICES, _LIMIT_TEMPERATURE = 40, 0.05


def repair(instance: Instance, goal: Goal, option: IntArray, start: IntArray) -> Schedule | None:
    """Keep the old machines and orders as far as they still work, and insert the other jobs.

    `option` and `start` are per step, and -1 for a step that is new. Returns None if a short search
    finds no schedule that keeps the hard limits.
    """
    goal = replace(goal, caps=(), reference=Reference(option, start))
    random = random_state(np.random.default_rng(0))
    annealer = Annealer(instance, goal, random, reach=2 * max(int(start.max()), instance.now))
    option = np.where(instance.fixed_option >= 0, instance.fixed_option, option)
    start = np.where(instance.fixed_start >= 0, instance.fixed_start, start)
    is_known = (option >= 0) & (start >= 0) & instance.usable[option]
    is_kept = np.logical_and.reduceat(is_known, instance.first_step[:-1])
    for keeps in (is_kept, np.zeros_like(is_kept)):
        with suppress(NoTimingError):
            if schedule := _rebuilt(annealer, option, start, keeps):
                return schedule
    return None


def _rebuilt(
    annealer: Annealer, option: IntArray, start: IntArray, is_kept: BoolArray
) -> Schedule | None:
    """Load the kept jobs in their old orders, and insert the others by their old starts."""
    instance, is_fixed = annealer.instance, annealer.instance.fixed_start >= 0
    # Started work goes ahead of whatever was planned before it but has not begun.
    earliest = np.where(is_fixed, start, np.maximum(start, instance.now))
    steps = np.lexsort((start, ~is_fixed, earliest))
    annealer.load(steps[is_kept[instance.job_of[steps]]], option)
    began = np.minimum.reduceat(np.where(start < 0, NEVER, start), instance.first_step[:-1])
    order = sorted(urgent_first(instance, annealer.goal), key=began.__getitem__)
    jobs = np.array(after_predecessors(instance, order))
    kept, others = jobs[is_kept[jobs]], jobs[~is_kept[jobs]]
    if not all(annealer.construct([*kept, *others], len(kept))):
        return None
    if not annealer.keeps_limits:
        annealer.meet_limits([annealer.first_slice] * _LIMIT_SLICES, _LIMIT_TEMPERATURE)
    schedule = annealer.current_schedule()
    return schedule if schedule and not find_faults(schedule) else None
