"""Temperatures for annealing, in the units of any goal."""

from collections.abc import Iterator
from dataclasses import dataclass

from blockshop.heuristics.worker import Worker
from blockshop.schedules.objectives import Objective

_DELAYED_SHARE = 0.4  # of the jobs, by a typical move
_TARDY_UNIT = 0.4  # of a job
_PROBE_SHARE = 0.02
# A start that the cold probe improves by less than this is worth keeping, so it is only warmed.
_GOOD_START_GAIN = 0.02
_WARM = 0.55  # how far along the cooling such a start sets in


def unit_cost(worker: Worker, jobs: int) -> float:
    """About what it costs to delay the schedule of this many jobs by one mean duration."""
    instance, goal = worker.instance, worker.goal
    duration, weight = max(float(instance.shortest.mean()), 0.5), float(instance.weight.mean())
    units = []
    for objective, factor in zip(goal.objectives, goal.weights, strict=True):
        if objective.is_maximum:
            units.append(factor * duration)
        elif objective is Objective.TARDY_JOBS:
            units.append(factor * weight * _TARDY_UNIT)
        else:
            units.append(factor * weight * duration * max(1.0, jobs * _DELAYED_SHARE))
    return max(sum(units) / len(units), 1e-9)


@dataclass(frozen=True)
class Cooling:
    """From heat `first` to `last`, in unit costs. Past `iterations`, starting over pays better."""

    first: float
    last: float
    iterations: int

    def heat(self, progress: float) -> float:
        return self.first + (self.last - self.first) * progress

    def slices(self, worker: Worker, size: int) -> Iterator[tuple[float, int]]:
        """Yield (heat, iterations): a cold probe, then as many coolings as the budget holds."""
        budget, start, done_before = worker.budget, worker.best, worker.budget.done
        for iterations in worker.portion(_PROBE_SHARE).slices(size):
            yield self.last, iterations
            size = iterations
        best = worker.best
        assert start is not None and best is not None
        gain = worker.goal.cost(start) - worker.goal.cost(best)
        scale = max(abs(worker.goal.cost(start)), unit_cost(worker, 1) * start.instance.num_jobs)
        onset = _WARM if gain < _GOOD_START_GAIN * scale else 0.0
        while not worker.stopped:
            left = (budget.done - done_before) * (1 / max(budget.progress, 1e-9) - 1)
            run = worker.portion(1 / max(1, round(left / self.iterations)))
            for iterations in run.slices(size):
                yield self.heat(onset + (1 - onset) * run.budget.progress), iterations
                size = iterations
            onset = 0.0
