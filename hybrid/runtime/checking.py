"""The checks that everything passes before it leaves a search."""

import math
from collections.abc import Sequence

from blockshop.instances.errors import NoScheduleError
from blockshop.schedules.checker import find_faults
from blockshop.schedules.objectives import Objective
from blockshop.schedules.schedule import Schedule


class NoneFoundError(NoScheduleError):
    """A search used up its effort without a schedule or a proof, so another may still succeed."""


def checked(schedule: Schedule, method_name: str) -> Schedule:
    if faults := find_faults(schedule):
        raise NoScheduleError(f"a defect in {method_name} gave an infeasible schedule: {faults[0]}")
    return schedule


def checked_bound(bound: int, schedule: Schedule, objective: Objective, method_name: str) -> float:
    """A bound in ticks, in the user's unit. It equals the value only if it does so in ticks."""
    score = schedule.scores[objective]
    if bound > score:
        raise NoScheduleError(f"a defect in {method_name} gave a bound above a feasible schedule")
    shown, value = (objective.to_user(schedule.instance, each) for each in (bound, score))
    return math.nextafter(value, -math.inf) if bound < score and shown >= value else shown


def no_schedule(
    conflict: Sequence[str] | None, method_name: str, seconds: float, interrupted: bool
) -> NoScheduleError:
    """The error for a run that has no schedule. `conflict` is None unless it proved that."""
    if conflict:
        limits = "".join(f"\n- {limit}" for limit in conflict)
        cause = "these limits cannot all be met" if conflict[1:] else "this limit cannot be met"
        return NoScheduleError(f"no schedule exists; {cause}:{limits}", "infeasible", conflict)
    if conflict is not None:
        return NoScheduleError(
            "no schedule exists; with more time, the method 'exact' names the limits that conflict",
            "infeasible",
        )
    if interrupted:
        return NoScheduleError(f"{method_name} was stopped before it had a schedule")
    return NoneFoundError(
        f"{method_name} found no schedule in {seconds:.1f} s, and no proof that there is none; "
        "allow more time, or loosen the shop's hard limits"
    )
