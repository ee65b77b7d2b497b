"""Annealing a large schedule one window of jobs after another, from its start to its end.

Closed periods and fixed steps forbid moving the rest of a schedule along with a window. So the
other jobs stay frozen, and a window's jobs are drawn forward instead: their ends are priced for
what the room they leave is worth to all later jobs. The next window moves into that room, so the
gains add up along the sweep, and the schedule is feasible at every moment.
"""

from math import inf

import numpy as np

from blockshop.heuristics.general.annealer import Annealer, temperature_scale
from blockshop.heuristics.kernels.cooling import Cooling
from blockshop.heuristics.worker import NO_FRONT, Worker
from blockshop.instances.arrays import IntArray

_STRIDE = 0.25  # the share of a window's jobs that stay behind when it moves on
_LEAST_WINDOW_SECONDS = 0.02
_COOLING = Cooling(0.3, 0.03, iterations=0)
_STAGES = 6  # temperatures per window, at least
_LAST_WINDOWS = 3  # the last window gets the budget of this many
_EARLY_SHARE = 0.25  # of the remaining budget, for a sweep that is not the last
_AMPLE = 20  # iterations per job and per job of the next window, which allow a further sweep
_OFFERS = 10  # per sweep


def sweep(worker: Worker, annealer: Annealer, size: int) -> None:
    """Sweep with windows of `size` jobs, then with ever larger ones, from the team's best."""
    budget, jobs, share = worker.budget, worker.instance.num_jobs, _EARLY_SHARE
    while not worker.stopped:
        done = budget.done
        _sweep_once(worker.portion(share), annealer, size)
        if not worker.stopped and (best := worker.best):
            annealer.load(best)
        size = min(2 * size, jobs)
        share = _EARLY_SHARE if budget.done - done > _AMPLE * size * jobs and size < jobs else 1


def _sweep_once(worker: Worker, annealer: Annealer, size: int) -> None:
    left, budget, offered = annealer.movable_jobs, worker.budget, 0.0
    annealer.aims.at_goal(size)
    while len(left) and not worker.stopped:
        left, stride = _by_time(annealer, left), _stride(worker, len(left), size)
        if len(left) < size + stride:
            annealer.aims.finish()
            size, stride, share = len(left), len(left), 1.0
        else:
            annealer.aims.make_room(size, left[size:])
            share = 1 / ((len(left) - size) // stride + _LAST_WINDOWS)
        annealer.open_window(left[:size])
        expected = budget.done / max(budget.progress, 1e-9)
        scale = temperature_scale(expected, annealer.instance.num_jobs)
        _anneal(worker.portion(share), annealer, scale, (expected - budget.done) * share)
        left = _by_time(annealer, left)[stride:]
        if not len(left) or worker.stopped or budget.progress > offered + 1 / _OFFERS:
            offered = budget.progress
            if schedule := annealer.tight_schedule():
                worker.offer(schedule)


def _stride(worker: Worker, jobs: int, size: int) -> int:
    """Where time is short, windows overlap less, so that the sweep still reaches the end."""
    windows = inf if worker.repeatable else worker.budget.seconds_left / _LEAST_WINDOW_SECONDS
    return max(1, round(min(size, max(_STRIDE * size, jobs / max(windows, 1)))))


def _by_time(annealer: Annealer, jobs: IntArray) -> IntArray:
    start = annealer.steps["start"][annealer.instance.first_step[jobs]]
    return jobs[np.argsort(start + annealer.completion[jobs], kind="stable")]


def _anneal(worker: Worker, annealer: Annealer, scale: float, expected: float) -> None:
    """Cool once, in about the `expected` number of iterations, and end at the best schedule."""
    budget, unit = worker.budget, scale * annealer.aims.unit
    annealer.run(0.0, 0, NO_FRONT)
    size = min(annealer.first_slice, int((budget.iterations or expected) / _STAGES))
    for iterations in worker.slices(size):
        annealer.run(unit * _COOLING.temperature(budget.progress), iterations, NO_FRONT)
    annealer.return_to_best()
