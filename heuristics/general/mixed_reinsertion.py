"""`mixed-reinsertion`: ruin and recreate for any shop and any goal.

It builds a first schedule, and works on it until no hard limit is missed. Then it anneals all jobs
at once, or on a large shop one window of jobs after another.
"""

from contextlib import suppress

import numpy as np

from blockshop.heuristics.general.annealer import Annealer, NoTimingError, temperature_scale
from blockshop.heuristics.general.starts import build, find_start
from blockshop.heuristics.general.sweeping import sweep
from blockshop.heuristics.initial.ordering import urgent_first
from blockshop.heuristics.kernels.cooling import COOLING_PER_PAIR_OF_JOBS, Cooling
from blockshop.heuristics.kernels.driver import run_annealing
from blockshop.heuristics.kernels.randomness import random_state
from blockshop.heuristics.worker import NO_FRONT, Worker
from blockshop.instances.arrays import IntArray
from blockshop.instances.features import Feature
from blockshop.schedules.schedule import Schedule

# The first and last temperatures, and what they gain if no job may wait: such jobs interlock.
_TEMPERATURES, _RIGID_TEMPERATURES = np.array([0.33, 0.02]), np.array([0.4, 0.39])
_PROBE_SHARE = 0.01  # of the budget, to learn how many iterations it holds
_WINDOW_JOBS, _WINDOW_STEPS = 16, 150  # a window has at least as many
# Under calendars, many of the jobs in the shop only wait for an opening, and are in nobody's way.
_PER_JOB_IN_SHOP, _PER_JOB_UNDER_CALENDARS = 1.2, 0.5
# Up to this many windows' worth of jobs are annealed at once. Without calendars, a gain anywhere
# on the longest path moves all that follows, so there the whole schedule pays for longer.
_MOST_WHOLE, _MOST_WHOLE_BY_PATH = 2.5, 7


def mixed_reinsertion(worker: Worker) -> None:
    instance, goal, best = worker.instance, worker.goal, worker.best
    reach = 2 * int(best.end.max()) if best else 0
    annealer = Annealer(instance, goal, random_state(worker.rng), reach)
    find_start(worker, annealer)
    if (best := worker.best) is None or not len(annealer.movable_jobs):
        return
    try:
        annealer.load(best)
        _improve(worker, annealer, _window_size(best))
    except NoTimingError:
        # Holds of length 0 can hide the orders in a schedule, but not in one that is built here.
        with suppress(NoTimingError):
            if build(worker, annealer, urgent_first(instance, goal)):
                _improve(worker, annealer, _window_size(best))


def _improve(worker: Worker, annealer: Annealer, size: int) -> None:
    instance, goal, jobs = worker.instance, worker.goal, annealer.movable_jobs
    is_by_path = goal.is_maximum and Feature.CALENDARS not in instance.features
    is_large = len(jobs) > size * (_MOST_WHOLE_BY_PATH if is_by_path else _MOST_WHOLE)
    if is_large and not annealer.aims.restores_reference:
        sweep(worker, annealer, size)
    else:
        _anneal_whole(worker, annealer, jobs)


def _anneal_whole(worker: Worker, annealer: Annealer, jobs: IntArray) -> None:
    annealer.aims.at_goal(len(jobs))
    annealer.aims.finish()
    annealer.open_window(jobs)
    probe, size = worker.portion(_PROBE_SHARE), annealer.first_slice
    for iterations in probe.slices(size):
        annealer.run(0.0, iterations, NO_FRONT)
    unit = annealer.aims.unit * temperature_scale(probe.budget.done / _PROBE_SHARE, len(jobs))
    first, last = _TEMPERATURES + annealer.aims.rigidity**2 * _RIGID_TEMPERATURES
    cooling = Cooling(first, last, COOLING_PER_PAIR_OF_JOBS * len(jobs) ** 2)
    run_annealing(worker, annealer, cooling, unit, size, follows_lateness=True)


def _window_size(schedule: Schedule) -> int:
    """In jobs. A window must hold those that are in the shop together, or it cannot move."""
    instance = schedule.instance
    began = schedule.start[instance.first_step[:-1]]
    at_once = (schedule.completion - began).sum() / max(schedule.end.max() - began.min(), 1)
    by_steps = _WINDOW_STEPS * instance.num_jobs // instance.num_steps
    per_job = _PER_JOB_UNDER_CALENDARS if any(instance.calendars) else _PER_JOB_IN_SHOP
    return max(_WINDOW_JOBS, by_steps, round(per_job * at_once))
