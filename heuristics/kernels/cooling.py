"""Temperatures for annealing, in the units of any goal."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from blockshop.heuristics.worker import Worker
from blockshop.instances.instance import Instance
from blockshop.schedules.goal import Goal
from blockshop.schedules.objectives import Objective

_DELAYED_SHARE = 0.4  # the share of the jobs that a typical move delays
_TARDY_UNIT = 0.4  # the number of jobs that a typical move makes late
_LEAST_LATENESS_SCALE = 0.2
_SETUP_UNIT = 0.5  # in mean set-ups
_PROBE_SHARE = 0.02  # of the budget, for a first run at the last temperature
# A start that this run improves by a smaller share is worth keeping. The first cooling then
# begins part of the way down.
_GOOD_START_GAIN = 0.02
_GOOD_START_PROGRESS = 0.55
COOLING_PER_PAIR_OF_JOBS = 400  # iterations of ruin and recreate


def mean_duration(instance: Instance) -> float:
    return max(float(instance.shortest.mean()), 0.5)


def unit_of(instance: Instance, objective: Objective, jobs: int) -> float:
    """About what an objective loses when a move delays `jobs` jobs by one mean duration."""
    duration, weight = mean_duration(instance), max(float(instance.weight.mean()), 1e-3)
    if objective.is_maximum:
        return duration
    if objective is Objective.TARDY_JOBS:
        return weight * _TARDY_UNIT
    if objective is Objective.TOTAL_SETUP:
        times = np.append(instance.changeover_table.times, instance.own_setup)
        return _SETUP_UNIT * float(times[times > 0].mean())
    return weight * duration * max(1.0, jobs * _DELAYED_SHARE)


def goal_unit(instance: Instance, goal: Goal, jobs: int) -> float:
    terms = zip(goal.objectives, goal.weights, strict=True)
    units = [factor * unit_of(instance, each, jobs) for each, factor in terms]
    return max(sum(units) / len(units), 1e-9)


def unit_cost(worker: Worker, jobs: int) -> float:
    """About what it costs, in the goal of `worker`, to delay `jobs` jobs by one mean duration."""
    return goal_unit(worker.instance, worker.goal, jobs)


def lateness_scale(worker: Worker) -> float:
    """A factor for `unit_cost` that follows the best schedule of `worker`.

    A delay adds tardiness only to jobs that are late. So the factor is below 1 where fewer jobs
    are late than a move delays, and 1 for all other goals.
    """
    best = worker.best
    if worker.goal.objectives != (Objective.TOTAL_TARDINESS,) or best is None:
        return 1.0
    late_share = best.scores[Objective.TARDY_JOBS] / max(1, worker.instance.total_weight)
    return min(1.0, max(late_share / _DELAYED_SHARE, _LEAST_LATENESS_SCALE))


@dataclass(frozen=True)
class Cooling:
    """A linear fall from temperature `first` to `last`, in unit costs.

    A budget of much more than `iterations` is split into several coolings, which does better.
    If there is an `ample` cooling, it takes over in any budget that holds these `iterations`.
    """

    first: float
    last: float
    iterations: int
    ample: "Cooling | None" = None

    def temperature(self, progress: float) -> float:
        """The temperature at a `progress` from 0 to 1."""
        return self.first + (self.last - self.first) * progress

    def slices(self, worker: Worker, size: int) -> Iterator[tuple[float, int]]:
        """Yield (temperature, iterations) until `worker` has to stop; `size` is the first count.

        A short run at the last temperature comes first, then as many coolings as the budget holds.
        """
        budget, start, done_before = worker.budget, worker.best, worker.budget.done
        for iterations in worker.portion(_PROBE_SHARE).slices(size):
            yield self.last, iterations
            size = iterations
        best = worker.best
        assert start is not None and best is not None
        gain = worker.goal.cost(start) - worker.goal.cost(best)
        scale = max(abs(worker.goal.cost(start)), unit_cost(worker, 1) * start.instance.num_jobs)
        onset = _GOOD_START_PROGRESS if gain < _GOOD_START_GAIN * scale else 0.0

        def iterations_left() -> float:
            return (budget.done - done_before) * (1 / max(budget.progress, 1e-9) - 1)

        cooling = self.ample if self.ample and iterations_left() >= self.iterations else self
        while not worker.stopped:
            run = worker.portion(1 / max(1, round(iterations_left() / cooling.iterations)))
            for iterations in run.slices(size):
                yield cooling.temperature(onset + (1 - onset) * run.budget.progress), iterations
                size = iterations
            onset = 0.0
