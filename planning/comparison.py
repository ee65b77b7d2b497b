"""Two plans side by side: their figures, and which jobs gain and lose."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from blockshop.instances.instance import Instance
from blockshop.schedules.changes import Changes
from blockshop.schedules.objectives import score
from blockshop.schedules.schedule import Operation, Schedule


@dataclass(frozen=True)
class PlanComparison:
    """How a second plan differs from a first. Times are in the unit of the second's shop.

    Attributes:
        first: The first plan's value of each objective, by name.
        second: The second plan's.
        changes: From the first plan to the second. Its `later` jobs lose, and its `earlier_jobs`
            gain. Jobs that only one plan has are `added` or `cancelled`.
        due: The due date of each job that has one, in the second plan's shop.
    """

    first: dict[str, float]
    second: dict[str, float]
    changes: Changes
    due: dict[str, float]


def compare_plans(
    first: Sequence[Operation], second: Schedule, figures: dict[str, float] | None = None
) -> PlanComparison:
    """`first` is on the second's clock. Without its own `figures`, its jobs' ends give them."""
    shop = second.instance
    dated = np.flatnonzero(shop.has_due).tolist()
    return PlanComparison(
        first=figures or _figures_of_ends(first, shop),
        second=second.objectives,
        changes=Changes.between(first, second),
        due={shop.jobs[job]: shop.scale.to_user(shop.due[job]) for job in dated},
    )


def _figures_of_ends(operations: Sequence[Operation], shop: Instance) -> dict[str, float]:
    """Over the jobs that the shop still has, by its due dates and weights."""
    ends = {each.job: each.end for each in sorted(operations, key=lambda each: each.end)}
    is_planned = np.array([job in ends for job in shop.jobs])
    completion = np.array([round(ends.get(job, 0) * shop.scale.ticks) for job in shop.jobs])
    scores = score(replace(shop, has_due=shop.has_due & is_planned), completion)
    return {key.value: key.to_user(shop, value) for key, value in scores.items()}
