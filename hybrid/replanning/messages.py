"""What replanning tells a planner when the past cannot be kept as it was planned."""

from collections.abc import Iterator, Sequence

import numpy as np

from blockshop.hybrid.replanning.matching import EarlierPlan
from blockshop.hybrid.replanning.retiming import RetimingError
from blockshop.instances.buffers import buffer_stays
from blockshop.instances.calendars import Closure
from blockshop.instances.errors import InputError, NoScheduleError
from blockshop.instances.instance import Instance
from blockshop.schedules.arcs import BACKWARD, arcs_of
from blockshop.schedules.schedule import Schedule

_MOST_LISTED = 10
_WAITS_FOR = {
    "machine": "the machine is not ready after job {job!r}",
    "resource": "job {job!r} still has a resource that it needs",
    "after": "job {job!r} has not ended",
}
_GIVE_FACTS = "give the steps that have really begun their 'fixed start'"


def moment(shop: Instance, time: int) -> str:
    clock = shop.scale.clock_time(time)
    if clock is None:
        return f"{shop.scale.to_user(time):.12g}"
    return f"{clock:%Y-%m-%d %H:%M}" + f":{clock:%S}" * bool(clock.second)


def corrections(
    shop: Instance, plan: EarlierPlan, settled: Instance, timed: Schedule
) -> Iterator[str]:
    """A sentence for each step of the past that is not where the plan had it, nor a fact.

    `timed` is the schedule from which `settled` has its fixed starts.
    """
    start, was_due = settled.fixed_start, plan.is_planned & (plan.start < shop.now)
    is_guess = (shop.fixed_start < 0) & (was_due | (start >= 0)) & (start != plan.start)
    is_guess &= ~buffer_stays(shop)  # they only follow the steps around them
    causes = _causes(shop, plan, timed) if is_guess.any() else {}
    for step in sorted(np.flatnonzero(is_guess).tolist(), key=plan.start.__getitem__):
        name = shop.step_name(step)
        if not plan.is_planned[step]:
            yield f"{name} precedes a fixed step, so it is put at {moment(shop, start[step])}"
            continue
        planned = f"{name} was planned on {plan.machine_name[step]!r} at "
        planned += moment(shop, plan.start[step]) + _obstacle(shop, plan, settled, step, causes)
        if start[step] < 0:
            yield f"{planned}; it counts as not begun"
        else:
            yield f"{planned}; its start is moved to {moment(shop, start[step])}"


def _causes(shop: Instance, plan: EarlierPlan, timed: Schedule) -> dict[int, str]:
    """For steps that cannot have their planned start, what they wait for longest."""
    causes, least = {}, plan.start.tolist()
    for arc in arcs_of(timed):
        time = int((timed.end if arc.from_end else timed.start)[arc.tail]) + arc.lag
        if arc.kind in BACKWARD:
            time -= int(timed.end[arc.head] - timed.start[arc.head])
        if time <= least[arc.head]:
            continue
        least[arc.head], job = time, shop.jobs[shop.job_of[arc.tail]]
        if arc.kind in BACKWARD:
            causes[arc.head] = "its next step cannot follow soon enough"
        elif arc.kind == "route":
            causes[arc.head] = "the job does not arrive in time"
        else:
            causes[arc.head] = _WAITS_FOR[arc.kind].format(job=job)
    return causes


def _obstacle(
    shop: Instance, plan: EarlierPlan, settled: Instance, step: int, causes: dict[int, str]
) -> str:
    option, planned = int(plan.option[step]), int(plan.start[step])
    if 0 <= settled.fixed_start[step] < planned:
        return ", which is too late for a fixed step after it"
    calendar = shop.calendars[shop.machine[option]]
    if option >= 0 and calendar.earliest_start(planned, int(shop.duration[option])) > planned:
        return ", but a closed period is in its way"
    if max(shop.release[shop.job_of[step]], shop.step_release[step]) > planned:
        return ", before its release"
    return ", but " + causes.get(step, "other work or a limit on waiting is in its way")


def setup_under_way(shop: Instance, plan: EarlierPlan, step: int) -> str:
    return (
        f"{plan.machine_name[step]!r} is being set up for {shop.step_name(step)}, "
        f"which is therefore fixed at {moment(shop, plan.start[step])}"
    )


def machine_gone(shop: Instance, plan: EarlierPlan, step: int) -> str:
    return (
        f"by the plan, {shop.step_name(step)} began on {plan.machine_name[step]!r} at "
        f"{moment(shop, plan.start[step])}, but the shop no longer lets it run there; keep that "
        "machine in its row and enter a breakdown as downtime, or give the step a 'fixed start'"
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
