"""Lower bounds that need neither a solver nor compiled code."""

from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

import numpy as np

from blockshop.instances.features import PLANT, Feature, unsupported
from blockshop.instances.instance import Instance
from blockshop.proofs.heads_and_tails import earliest_times
from blockshop.proofs.loads import calendar_bounds, load_bounds, priced_bounds
from blockshop.proofs.setups import total_setup_bound
from blockshop.proofs.sums import sum_bounds
from blockshop.schedules.objectives import Objective, score

_MAXIMA = (Objective.MAKESPAN, Objective.MAX_LATENESS)
_SUMS = (Objective.TOTAL_TARDINESS, Objective.TARDY_JOBS, Objective.TOTAL_COMPLETION)


class Bound(NamedTuple):
    """A function that gives lower `values`, and the `objectives` and `features` that it is for."""

    values: Callable[[Instance, Objective], Iterable[int]]
    objectives: Collection[Objective]
    features: frozenset[Feature]

    def applies(self, instance: Instance, objective: Objective) -> bool:
        """Whether it is valid for this `objective` and all features of `instance`."""
        return objective in self.objectives and not unsupported(instance, self.features)


def _jobs_alone(instance: Instance, objective: Objective) -> Iterable[int]:
    return [score(instance, earliest_times(instance).end[instance.last_step])[objective]]


def _setups(instance: Instance, objective: Objective) -> Iterable[int]:
    return [total_setup_bound(instance)]


BOUNDS = (
    Bound(_jobs_alone, _MAXIMA + _SUMS, PLANT),
    Bound(load_bounds, _MAXIMA, PLANT),
    Bound(calendar_bounds, _MAXIMA, PLANT),
    Bound(priced_bounds, _MAXIMA, PLANT),
    Bound(sum_bounds, _SUMS, PLANT),
    Bound(_setups, (Objective.TOTAL_SETUP,), PLANT),
)


def lower_bound(instance: Instance, objective: Objective) -> int:
    """The best of the `BOUNDS` on this `objective` of `instance`, in ticks."""
    bound = score(instance, np.zeros(instance.num_jobs, np.int64)).get(objective, 0)
    for each in BOUNDS:
        if each.applies(instance, objective):
            bound = max([bound, *each.values(instance, objective)])
    return bound
