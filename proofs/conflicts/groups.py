"""Groups of jobs that are likely to conflict, for a solver to try on their own."""

from collections.abc import Iterator

import numpy as np

from blockshop.instances.arrays import NEVER, IntArray
from blockshop.instances.inner import InnerModel
from blockshop.instances.instance import Instance
from blockshop.proofs.conflicts.lone_jobs import lone_times
from blockshop.proofs.conflicts.quick_proofs import latest_step_ends
from blockshop.proofs.conflicts.subshop import with_awaited
from blockshop.proofs.options import least_durations, needs_of

_SIZES = (3, 6, 12, 24, 48)
_COST_EXPONENT = 1.5  # how a solver's time is taken to grow with the size of a group


def suspect_groups(shop: Instance) -> Iterator[list[int]]:
    """Each job that has a hard limit, with those that compete most with it for machines.

    Jobs with little slack and small groups come first. One group holds all jobs with a hard limit.
    """
    rivalry = _Rivalry(shop.inner)
    seeds = rivalry.jobs_by_slack
    plan = [(rank, size) for size in _SIZES if size < len(seeds) for rank in range(len(seeds))]
    plan += [(0, len(seeds))] * bool(seeds)
    tried: list[set[int]] = []
    for rank, size in sorted(plan, key=lambda each: (each[0] + 1) * each[1] ** _COST_EXPONENT):
        jobs = seeds if size == len(seeds) else rivalry.closest(seeds[rank], size)
        group = set(with_awaited(shop, jobs))
        if len(group) < shop.num_jobs and not any(group <= other for other in tried):
            if size < len(seeds):  # the solver may well give up on the largest group
                tried.append(group)
            yield sorted(group)


class _Rivalry:
    """The demands that steps with a deadline put on the machines and the resources."""

    def __init__(self, inner: InnerModel) -> None:
        times = lone_times(inner)
        deadline = latest_step_ends(inner, times)
        slack = np.minimum.reduceat(deadline - times.end, inner.first_step[:-1])
        is_limited = np.logical_or.reduceat(deadline < NEVER, inner.first_step[:-1])
        by_slack = np.argsort(slack, kind="stable")
        self.jobs_by_slack: list[int] = by_slack[is_limited[by_slack]].tolist()
        options, needs = inner.options, needs_of(inner)
        step = np.append(options.step[options.usable], needs[:, 0])
        place = np.append(options.machine[options.usable], inner.num_machines + needs[:, 1])
        step, self._place = step[deadline[step] < NEVER], place[deadline[step] < NEVER]
        self._job: IntArray = inner.job_of[step]
        self._begin, self._end = times.start[step], deadline[step]
        self._density = (least_durations(inner)[step] + 1) / (self._end - self._begin + 1).clip(1)

    def closest(self, job: int, size: int) -> list[int]:
        """The job, and the others whose demands are the densest and the nearest to its own."""
        pressure = np.zeros(len(self._job))
        for own in np.flatnonzero(self._job == job).tolist():
            begin, end = self._begin[own], self._end[own]
            gap = np.maximum(self._begin - end, begin - self._end).clip(0) / (end - begin + 1)
            pressure += (self._place == self._place[own]) * self._density / (1 + gap) ** 2
        score = np.bincount(self._job, pressure)
        score[job] = np.inf
        rivals = np.argsort(-score, kind="stable")[:size]
        found: list[int] = rivals[score[rivals] > 0].tolist()
        return found
