"""The weights and temperatures under which `soft_makespan` anneals a whole shop."""

from math import ceil

import numpy as np

from blockshop.heuristics.buffered.soft_makespan import SoftState, anneal_softly
from blockshop.heuristics.buffered.step_list import step_list_of
from blockshop.heuristics.buffered.tabu_search import has_lags
from blockshop.heuristics.kernels.cooling import mean_duration
from blockshop.heuristics.kernels.randomness import RandomState
from blockshop.heuristics.kernels.records import columns, integers
from blockshop.heuristics.windows.building import Window
from blockshop.heuristics.windows.cutting import Shop
from blockshop.heuristics.worker import Worker
from blockshop.instances.arrays import IntArray

# The first and last softness, then temperature, in mean durations, for a small and a large shop.
# A large one has fewer passes per step, and starts colder to keep the order of its start.
_SMALL, _LARGE = (0.4, 0.15, 0.09, 0.02), (2.0, 0.3, 0.03, 0.004)
_SMALL_STEPS, _LARGE_STEPS = 500, 6000
_WIDEST_EXPONENT = 1100  # of a path's weight; floats span about 1,400
_LONGEST_LOAD = 1500  # in mean durations; beyond it, that range forces a softness that misleads
_REFUSED_SHARE = 1 / 6  # of the moves that change little, or a step would always slide to its limit
_DRAWS = -np.log((np.arange(1024) + 0.5) / 1024)
_JOB_GAIN = 0.2  # in mean durations
_ITERATIONS_PER_STEP, _LEAST_STAGES = 25, 30  # of one cooling
_TABU_ITERATIONS = 10  # that take as long as one of these


def suits_soft_search(shop: Shop) -> bool:
    """The soft search knows no lags, and with a choice of machines is no better than `tabu`."""
    instance = shop.instance
    if instance.is_flexible or has_lags(shop):
        return False
    load = np.bincount(instance.machine, instance.duration).max()
    return bool(load <= _LONGEST_LOAD * mean_duration(instance))


class SoftSearch:
    """Anneals the graph `whole` of the shop of `worker`, if that `suits_soft_search`."""

    def __init__(self, worker: Worker, whole: Window, random: RandomState) -> None:
        items = self._items = step_list_of(whole, has_lags=False)
        jobs, machines, options = len(items.jobs), len(items.machines), len(items.options)
        self._unit = mean_duration(worker.instance)
        size = np.interp(np.log(len(items.order)), np.log([_SMALL_STEPS, _LARGE_STEPS]), [0, 1])
        ranges = self._unit * np.power(_SMALL, 1 - size) * np.power(_LARGE, size)
        self._first, self._last = ranges[0::2], ranges[1::2]
        self._state = SoftState(
            best=integers(1),
            factor=np.zeros(options),
            job_edges=np.zeros((2, jobs)),
            machine_edges=np.zeros((2, machines)),
            thresholds=np.zeros(len(_DRAWS)),
            job_sum=np.zeros(jobs),
            machine_sum=np.zeros(machines),
            tail=np.zeros(len(items.steps)),
            job_tail=np.zeros(len(items.steps)),
            random=random,
        )

    def cool(self, worker: Worker, sequence: IntArray, longest: float) -> IntArray:
        """The best order of all steps in one cooling from `sequence`, within `worker`'s budget.

        `longest` is the length of some good schedule.
        """
        items, state = self._items, self._state
        items.order[:] = items.best_sequence[:] = sequence
        state.best[0] = 2**62
        most, done = _ITERATIONS_PER_STEP * len(sequence), 0
        for iterations in worker.slices(_TABU_ITERATIONS * 50_000 // len(sequence)):
            count = ceil(iterations / _TABU_ITERATIONS)
            while count and done < most:
                stage = min(count, ceil(most / _LEAST_STAGES))
                self._weigh(max(worker.budget.progress, done / most), min(longest, state.best[0]))
                anneal_softly(items, state, _JOB_GAIN * self._unit, stage)
                count, done = count - stage, done + stage
            if done >= most:
                break
        return items.best_sequence

    def _weigh(self, progress: float, value: float) -> None:
        items, state = self._items, self._state
        softness, temperature = self._first * (self._last / self._first) ** progress
        jobs, machines = columns(items.jobs), columns(items.machines)
        job_edges = np.stack([jobs.release, jobs.delivery])
        origin = job_edges.min(axis=1, keepdims=True)
        span = value - origin.sum()
        softness = max(softness, span / _WIDEST_EXPONENT)
        machine_edges = np.stack([machines.opens, machines.closes])
        # Each end of a path takes half of the scale, which brings the sum of all paths near 1.
        state.job_edges[:] = np.exp((job_edges - origin - span / 2) / softness)
        state.machine_edges[:] = np.exp((machine_edges - origin - span / 2) / softness)
        duration = columns(items.options).duration
        state.factor[:] = np.exp(np.minimum(duration / softness, _WIDEST_EXPONENT / 2))
        state.thresholds[:] = np.expm1(_DRAWS * temperature / softness)
        state.thresholds[:: round(1 / _REFUSED_SHARE)] = -1e-3
