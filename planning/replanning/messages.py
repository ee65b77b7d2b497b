"""What replanning tells a planner when the past cannot be kept as it was planned."""

from collections.abc import Sequence

import numpy as np

from blockshop.instances.calendars import Closure
from blockshop.instances.errors import InputError, NoScheduleError
from blockshop.instances.instance import Instance
from blockshop.planning.replanning.matching import EarlierPlan
from blockshop.planning.replanning.retiming import RetimingError

_MOST_LISTED = 10
_GIVE_FACTS = "give the steps that have really begun their 'fixed start'"


def moment(shop: Instance, time: int) -> str:
    clock = shop.scale.clock_time(time)
    if clock is None:
        return f"{shop.scale.to_user(time):.12g}"
    return f"{clock:%Y-%m-%d %H:%M}" + f":{clock:%S}" * bool(clock.second)


def setup_under_way(shop: Instance, plan: EarlierPlan, step: int) -> str:
    return (
        f"{plan.machine_name[step]!r} is being set up for {shop.step_name(step)}, "
        f"which is therefore fixed at {moment(shop, plan.start[step])}"
    )


def machine_gone(shop: Instance, plan: EarlierPlan, step: int) -> str:
    return (
        f"by the plan, {shop.step_name(step)} began on {plan.machine_name[step]!r} at "
        f"{moment(shop, plan.start[step])}, but the shop no longer lets it run there; keep that "
        "machine in its row and enter a breakdown as downtime, or give the step a 'fixed start'. "
        "If you have deleted the row of a finished step, put it back with the status 'done'"
    )


def before_origin(shop: Instance, step: int) -> str:
    return (
        f"by the plan, {shop.step_name(step)} began before the shop's time 0, {moment(shop, 0)}; "
        "keep the plan's --origin, or remove the work that was done before then"
    )


def contradiction(shop: Instance, plan: EarlierPlan, failure: RetimingError) -> InputError:
    """The error that names the rows to correct."""
    late, cause = failure.late, failure.cause
    if late is None:
        fault = failure.fault or _describe_deadlock(shop, plan)
        return InputError(f"the past does not fit today's shop: {fault}; {_GIVE_FACTS}")
    fixed = f"{shop.step_name(late)} is fixed at {moment(shop, shop.fixed_start[late])}"
    if cause is None:
        return InputError(f"{fixed}, but {_own_obstacle(shop, late)}; correct one of the two")
    if shop.fixed_start[cause] >= 0:
        return InputError(
            f"{fixed}, but it has to wait for {shop.step_name(cause)}, which is fixed at "
            f"{moment(shop, shop.fixed_start[cause])}; correct a fixed start or a duration"
        )
    if shop.job_of[cause] == shop.job_of[late]:
        side = "end in time" if cause < late else "follow soon enough"
        return InputError(
            f"{fixed}, but {shop.step_name(cause)} cannot {side}; correct the fixed start, "
            "a duration or a wait"
        )
    return InputError(
        f"{fixed}, but {shop.step_name(cause)} cannot be out of its way by then; correct that "
        f"fixed start, or {_GIVE_FACTS} and their real durations"
    )


def _own_obstacle(shop: Instance, step: int) -> str:
    option, start = shop.fixed_option[step], int(shop.fixed_start[step])
    name, calendar = shop.machines[shop.machine[option]], shop.calendars[shop.machine[option]]
    if shop.not_before[step] > start:
        return f"its release is at {moment(shop, shop.not_before[step])}"
    if calendar.earliest_start(start, int(shop.duration[option])) > start:
        return f"a closed period of {name!r} lets it neither start nor pause there"
    if calendar.of_kind(Closure.EMPTY):
        return f"{name!r} is not set up by then, or is still blocked when it must be empty"
    return f"{name!r} cannot be set up by then"


def _describe_deadlock(shop: Instance, plan: EarlierPlan) -> str:
    was_due = plan.is_planned & (plan.start < shop.now)
    jobs = np.intersect1d(shop.job_of[was_due], shop.job_of[~was_due]).tolist()
    names = ", ".join(repr(shop.jobs[job]) for job in jobs[:_MOST_LISTED])
    return (
        "under its blocking rules, waits and closed periods, the plan's order cannot have been "
        "followed" + f" (under way by the plan: {names})" * bool(names)
    )


def missed_end(shop: Instance, job: int, end: int) -> str:
    return (
        f"job {shop.jobs[job]!r} must end by {moment(shop, shop.latest_end[job])}, "
        f"but after what has happened it ends at {moment(shop, end)} at the earliest"
    )


def no_schedule(conflict: Sequence[str]) -> str:
    listed = "".join(f"\n- {line}" for line in conflict[:_MOST_LISTED])
    more = f"\n- and {len(conflict) - _MOST_LISTED} more" * (len(conflict) > _MOST_LISTED)
    return f"no schedule exists; raise or remove these latest ends:{listed}{more}"


def with_suspects(error: NoScheduleError, shop: Instance, late: Sequence[int]) -> NoScheduleError:
    """Add what to correct to a search's error. `late` are the jobs that the old order fails."""
    if error.conflict:
        return error
    if late:
        names = ", ".join(repr(shop.jobs[job]) for job in late[:_MOST_LISTED])
        advice = f"In the earlier plan's order, these jobs miss their latest end: {names}"
    else:
        is_fixed = shop.fixed_start >= 0
        last = np.flatnonzero(is_fixed[:-1] & ~is_fixed[1:] & (shop.steps_left[:-1] > 0))
        names = ", ".join(shop.step_name(step) for step in last[:_MOST_LISTED].tolist())
        advice = f"Check the longest waits, blocking and downtime after {names or 'fixed steps'}"
    return NoScheduleError(f"{error}. {advice}", error.status)
