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
_STAGES = 6  # temperatures per window in a repeatable run, at least
_LAST_WINDOWS = 3  # the last window gets the budget of this many
_EARLY_SHARE = 0.25  # of the remaining budget, for a sweep that is not the last
_AMPLE = 20  # iterations per job and per job of the next window, which allow a further sweep
_OFFERS = 40  # per sweep


def sweep(worker: Worker, annealer: Annealer, size: int) -> None:
    """Sweep with windows of `size` jobs, then with ever larger ones, from the team's best."""
    budget, jobs, share = worker.budget, worker.instance.num_jobs, _EARLY_SHARE
    while not worker.stopped:
        best, done = worker.best, budget.done
        assert best is not None
        annealer.load(best)
        _sweep_once(worker.portion(share), annealer, size)
        size = min(2 * size, jobs)
        share = _EARLY_SHARE if budget.done - done > _AMPLE * size * jobs and size < jobs else 1


def _sweep_once(worker: Worker, annealer: Annealer, size: int) -> None:
    left, offered = annealer.movable_jobs, 0.0
    annealer.aims.at_goal(size)
    slice_size = annealer.first_slice
    while len(left) and not worker.stopped:
        left, stride = _by_time(annealer, left), _stride(worker, len(left), size)
        is_last = len(left) < size + stride
        share = 1 if is_last else 1 / ((len(left) - size) // stride + _LAST_WINDOWS)
        if is_last:
            annealer.aims.finish()
        else:
            annealer.aims.make_room(size, left[size:])
        annealer.open_window(left if is_last else left[:size])
        expected = worker.budget.done / max(worker.budget.progress, 1e-9)
        unit = annealer.aims.unit * temperature_scale(expected, annealer.instance.num_jobs)
        slice_size = _anneal(worker.portion(share), annealer, unit, slice_size)
        left = left[:0] if is_last else _by_time(annealer, left)[stride:]
        if not len(left) or worker.stopped or worker.budget.progress > offered + 1 / _OFFERS:
            offered = worker.budget.progress
            if not annealer.is_broken and (schedule := annealer.current_schedule()):
                worker.offer(schedule)


def _stride(worker: Worker, jobs: int, size: int) -> int:
    """Where time is short, windows overlap less, so that the sweep still reaches the end."""
    windows = inf if worker.repeatable else worker.budget.seconds_left / _LEAST_WINDOW_SECONDS
    return max(1, round(min(size, max(_STRIDE * size, jobs / max(windows, 1)))))


def _by_time(annealer: Annealer, jobs: IntArray) -> IntArray:
    start = annealer.steps["start"][annealer.instance.first_step[jobs]]
    return jobs[np.argsort(start + annealer.completion[jobs], kind="stable")]


def _anneal(worker: Worker, annealer: Annealer, unit: float, slice_size: int) -> int:
    """Cool once, and end at the best schedule. Return the size that slices have reached."""
    budget = worker.budget
    if budget.iterations is not None:
        slice_size = min(slice_size, budget.iterations // _STAGES)
    annealer.run(0.0, 0, NO_FRONT)
    for iterations in worker.slices(slice_size):
        annealer.run(unit * _COOLING.temperature(budget.progress), iterations, NO_FRONT)
        slice_size = iterations
    annealer.return_to_best()
    return slice_size
