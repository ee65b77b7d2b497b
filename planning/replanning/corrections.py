"""A sentence for each step of the past that is not where the plan had it, with the reason."""

from collections.abc import Iterator, Sequence

import numpy as np

from blockshop.instances.buffers import buffer_stays
from blockshop.instances.calendars import Closure
from blockshop.instances.inner import END, LagKind
from blockshop.instances.instance import Instance
from blockshop.planning.replanning.matching import EarlierPlan
from blockshop.planning.replanning.messages import moment
from blockshop.schedules.schedule import Schedule
from blockshop.schedules.timing import Timing

_WAITS_FOR = {
    LagKind.ROUTE: "the job does not arrive in time",
    LagKind.MACHINE: "the machine is not ready after job {job!r}",
    LagKind.RESOURCE: "job {job!r} still has a resource that it needs",
    LagKind.AFTER: "job {job!r} has not ended",
} | dict.fromkeys((LagKind.NO_WAIT, LagKind.MAX_WAIT), "its next step cannot follow soon enough")


def corrections(
    shop: Instance, plan: EarlierPlan, settled: Instance, rounds: Sequence[Schedule]
) -> Iterator[str]:
    """`rounds` are the timings that led to the fixed starts of `settled`. Facts get no sentence."""
    start, was_due = settled.fixed_start, plan.is_planned & (plan.start < shop.now)
    is_guess = (shop.fixed_start < 0) & (was_due | (start >= 0)) & (start != plan.start)
    is_guess &= ~buffer_stays(shop)  # they only follow the steps around them
    causes: dict[int, str] = {}
    for timed in rounds if is_guess.any() else ():
        causes |= _causes(plan, timed)
    for step in sorted(np.flatnonzero(is_guess).tolist(), key=plan.start.__getitem__):
        name = shop.step_name(step)
        if not plan.is_planned[step]:
            yield f"{name} precedes a fixed step, so it is put at {moment(shop, start[step])}"
            continue
        planned = f"{name} was planned on {plan.machine_name[step]!r} at "
        planned += moment(shop, plan.start[step]) + _obstacle(settled, plan, step, causes)
        if start[step] < 0:
            yield f"{planned}; it counts as not begun"
        else:
            yield f"{planned}; its start is moved to {moment(shop, start[step])}"


def _causes(plan: EarlierPlan, timed: Schedule) -> dict[int, str]:
    """For steps that cannot have their planned start, what they wait for longest."""
    shop, causes, least = timed.instance, {}, plan.start.tolist()
    start, end = timed.start.tolist(), timed.end.tolist()
    for tail, head, from_end, side, lag, tail_open, head_open, _, kind in Timing(timed).arcs:
        time = (end if from_end else start)[tail] + tail_open + lag + head_open
        if side == END:
            time -= end[head] - start[head]
        if time > least[head]:
            least[head] = time
            causes[head] = _WAITS_FOR[LagKind(kind)].format(job=shop.jobs[shop.job_of[tail]])
    return causes


def _obstacle(shop: Instance, plan: EarlierPlan, step: int, causes: dict[int, str]) -> str:
    option, planned = int(plan.option[step]), int(plan.start[step])
    if 0 <= shop.fixed_start[step] < planned:
        return ", which is too late for a fixed step after it"
    calendar = shop.calendars[shop.machine[option]]
    if option >= 0 and calendar.earliest_start(planned, int(shop.duration[option])) > planned:
        return ", but a closed period is in its way"
    if max(shop.release[shop.job_of[step]], shop.step_release[step]) > planned:
        return ", before its release"
    if step in causes:
        return f", but {causes[step]}"
    if option >= 0 and calendar.of_kind(Closure.EMPTY):
        return ", but other work is in its way, or it would block a machine that must be empty"
    return ", but other work or a limit on waiting is in its way"
