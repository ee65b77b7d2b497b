"""First schedules for replanning, which stay close to the earlier plan."""

from collections.abc import Iterator
from contextlib import AbstractContextManager

import numpy as np

from blockshop.instances.arrays import IntArray
from blockshop.instances.instance import Instance
from blockshop.planning.replanning.matching import EarlierPlan
from blockshop.planning.replanning.relaxation import quickest_options, with_handovers
from blockshop.schedules.checker import find_faults
from blockshop.schedules.goal import Goal
from blockshop.schedules.schedule import Schedule
from blockshop.schedules.timing import earliest


def as_planned(shop: Instance, plan: EarlierPlan) -> Schedule | None:
    """The earlier plan at its very times, if that is still a schedule of the shop."""
    if (plan.option < 0).any():
        return None
    schedule = Schedule(shop, plan.option, plan.start)
    return None if find_faults(schedule) else schedule


def in_old_order(shop: Instance, plan: EarlierPlan) -> Schedule | None:
    """The earliest times for the old queues, with new work after all the old. It is not checked."""
    option, rank = _old_places(shop, plan)
    is_new = option < 0
    option[is_new] = quickest_options(shop)[is_new]
    # What follows a new step in its job goes to the end of the queues with it.
    count = np.cumsum(is_new)
    is_last = count > np.append(0, count)[shop.first_step[shop.job_of]]
    is_last &= shop.fixed_start < 0
    length = np.where(plan.is_planned & ~is_last, plan.length, shop.duration[option])
    spans = length[is_last] + 1
    rank[is_last] = max(shop.now, (rank + length).max()) + np.cumsum(spans) - spans + 1
    is_fixed = shop.fixed_start >= 0
    length[is_fixed] = (Schedule(shop, option, shop.not_before).end - shop.not_before)[is_fixed]
    timed = earliest(with_handovers(Schedule(shop, option, rank), length))
    return timed and Schedule(shop, option, timed.start)


def first_schedules(
    shop: Instance, goal: Goal, plan: EarlierPlan, loading: AbstractContextManager[None]
) -> Iterator[Schedule]:
    """Checked schedules, the closest to the earlier plan first. `loading` times a slow import."""
    if unchanged := as_planned(shop, plan):
        yield unchanged
        return
    option, start = _old_places(shop, plan)
    if timed := in_old_order(shop, plan):
        # The same order, at times from which it is clear who hands a resource to whom.
        start = np.where(option < 0, -1, timed.start)
        if not find_faults(timed):
            yield timed
    with loading:
        from blockshop.heuristics.general.reinsertion.repair import repair

    if repaired := repair(shop, goal, option, start):
        yield repaired


def _old_places(shop: Instance, plan: EarlierPlan) -> tuple[IntArray, IntArray]:
    """Each step's option and start, as fixed or else as planned; -1 if it has none."""
    option = np.where(shop.fixed_option >= 0, shop.fixed_option, plan.option)
    start = np.where(shop.fixed_start >= 0, shop.fixed_start, plan.start)
    is_known = (option >= 0) & shop.usable[option] & (start >= 0)
    # The rest of the plan, overdue work included, goes as a whole after all that has begun.
    is_ahead = is_known & ((shop.fixed_start < 0) | (start >= shop.now))
    begun = Schedule(shop, np.maximum(option, shop.first_option[:-1]), shop.not_before)
    ended = int(begun.end[is_known & ~is_ahead].max(initial=shop.now))
    start[is_ahead] += ended + 1 - int(start[is_ahead].min(initial=ended))
    return np.where(is_known, option, -1), np.where(is_known, start, -1)
