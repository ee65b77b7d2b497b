"""The objectives. All but the total set-up time depend only on the jobs' completions."""

from enum import StrEnum

import numpy as np

from blockshop.instances.arrays import IntArray
from blockshop.instances.errors import InputError, unknown
from blockshop.instances.instance import Instance


class Objective(StrEnum):
    MAKESPAN = "makespan"
    MAX_LATENESS = "max-lateness"
    TOTAL_TARDINESS = "total-tardiness"
    TARDY_JOBS = "tardy-jobs"
    TOTAL_COMPLETION = "total-completion"
    TOTAL_SETUP = "total-setup"

    @property
    def needs_due_dates(self) -> bool:
        return self in (Objective.MAX_LATENESS, Objective.TOTAL_TARDINESS, Objective.TARDY_JOBS)

    @property
    def is_maximum(self) -> bool:
        """Whether one job decides the value, rather than a sum over all."""
        return self in (Objective.MAKESPAN, Objective.MAX_LATENESS)

    def to_user(self, instance: Instance, score: int) -> int | float:
        """A value in the user's unit. A count of jobs has none."""
        return int(score) if self is Objective.TARDY_JOBS else instance.scale.to_user(score)

    def from_user(self, instance: Instance, value: float) -> int:
        return round(value) if self is Objective.TARDY_JOBS else instance.scale.from_user(value)


def parse_objective(name: str, instance: Instance) -> Objective:
    try:
        objective = Objective(str(name).strip().lower().replace("_", "-"))
    except ValueError:
        raise unknown("objective", name, (known.value for known in Objective)) from None
    if objective.needs_due_dates and not instance.has_due.any():
        raise InputError(
            f"{objective} needs due dates, and {instance.name!r} has none; add a 'due' column to "
            "the table, or draw some with 'blockshop generate due-dates'"
        )
    if objective is Objective.TOTAL_SETUP and not instance.has_setups:
        raise InputError(f"{objective} needs set-up times, and {instance.name!r} has none")
    return objective


def score(instance: Instance, completion: IntArray) -> dict[Objective, int]:
    """Every objective that the instance defines and the completions decide, in ticks."""
    scores = {Objective.MAKESPAN: int(completion.max())}
    if instance.has_due.any():
        lateness = (completion - instance.due)[instance.has_due]
        weight = instance.weight[instance.has_due]
        scores[Objective.MAX_LATENESS] = int(lateness.max())
        scores[Objective.TOTAL_TARDINESS] = int(np.maximum(lateness, 0) @ weight)
        scores[Objective.TARDY_JOBS] = int(weight[lateness > 0].sum())
    scores[Objective.TOTAL_COMPLETION] = int(completion @ instance.weight)
    return scores
