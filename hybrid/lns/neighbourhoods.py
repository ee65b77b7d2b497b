"""Parts of a schedule for CP-SAT to re-optimise. Each frees about `size` steps."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from blockshop.instances.arrays import IntArray
from blockshop.instances.instance import Instance
from blockshop.models.scope import TIED_TO_TIME, Role, Scope
from blockshop.schedules.schedule import Schedule

# Picks about so many of these steps of a schedule
Chooser: TypeAlias = Callable[[Schedule, IntArray, int, np.random.Generator], IntArray]


def time_window(base: Schedule, steps: IntArray, size: int, rng: np.random.Generator) -> IntArray:
    """Steps that start one after another."""
    return steps[_random_stretch(len(steps), size, rng)]


def some_jobs(base: Schedule, steps: IntArray, size: int, rng: np.random.Generator) -> IntArray:
    """All the steps of a few jobs."""
    return _whole_groups(steps, base.instance.job_of[steps], size, rng)


def some_machines(base: Schedule, steps: IntArray, size: int, rng: np.random.Generator) -> IntArray:
    """All the steps on a few machines."""
    return _whole_groups(steps, base.machine[steps], size, rng)


def neighbouring_jobs(
    base: Schedule, steps: IntArray, size: int, rng: np.random.Generator
) -> IntArray:
    """Whole jobs that start one after another; in a flow shop, a stretch of the sequence."""
    job_of = base.instance.job_of
    starts = base.start[base.instance.first_step[job_of[steps]]]
    by_job = steps[np.lexsort((job_of[steps], starts))]
    return steps[np.isin(job_of[steps], job_of[time_window(base, by_job, size, rng)])]


JOB_CHOOSERS: list[Chooser] = [neighbouring_jobs, some_jobs]


def choosers(instance: Instance) -> list[Chooser]:
    """The kinds of part that suit a shop."""
    if instance.permutation:  # a job can only move as a whole
        return JOB_CHOOSERS
    return [time_window, some_machines, *JOB_CHOOSERS]


def draw_scope(
    base: Schedule, choose: Chooser, size: int, least_stretch: int, rng: np.random.Generator
) -> Scope:
    """A part in which `choose` frees about `size` steps of `base`.

    Only a stretch of at least `least_stretch` steps gets variables, so that a part costs the same
    on any shop.
    """
    count = len(base.start)
    if size >= count:
        return Scope.of(base, np.arange(count))
    length = max(
        least_stretch, 3 * size, 6 * base.instance.longest_route * base.instance.permutation
    )
    if base.instance.permutation and not base.instance.constructs & TIED_TO_TIME:
        return _stretch_of_jobs(base, choose, size, length, rng)
    stretch = _random_stretch(count, length, rng)
    return Scope.of(base, choose(base, base.time_order[stretch], size, rng), stretch)


def _stretch_of_jobs(
    base: Schedule, choose: Chooser, size: int, length: int, rng: np.random.Generator
) -> Scope:
    """Cut the one job order. A stretch of time would cut through the jobs, and so fix them."""
    instance = base.instance
    order = np.argsort(np.bincount(instance.job_of, base.start + base.freed), kind="stable")
    stretch = _random_stretch(len(order), -(-length // instance.longest_route), rng)
    place = np.argsort(order)[instance.job_of]
    is_outside = [place < stretch.start, place >= stretch.stop]
    role = np.select(is_outside, [Role.FIXED, Role.SHIFTED], Role.ORDERED)
    role[choose(base, np.flatnonzero(role == Role.ORDERED), size, rng)] = Role.FREE
    return Scope(base, role)


def _random_stretch(count: int, length: int, rng: np.random.Generator) -> slice:
    """The ends are drawn more often, because fewer stretches cover them."""
    begin = int(rng.integers(-(length // 2), max(count - length // 2, 1)))
    begin = max(0, min(begin, count - length))
    return slice(begin, begin + length)


def _whole_groups(
    steps: IntArray, group: IntArray, size: int, rng: np.random.Generator
) -> IntArray:
    names, counts = np.unique(group, return_counts=True)
    order = rng.permutation(len(names))
    enough = int(np.searchsorted(np.cumsum(counts[order]), size)) + 1
    return steps[np.isin(group, names[order[:enough]])]
