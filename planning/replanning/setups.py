"""Set-ups that are under way at `now`.

No step but a fixed one is set up before `now`, so such a set-up begins anew. Its step is fixed
instead where that would shift a plan in which nothing has changed, or spoil a job that cannot wait.
"""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from blockshop.instances.arrays import NEVER
from blockshop.instances.errors import InputError, NoScheduleError
from blockshop.instances.instance import Instance
from blockshop.planning.replanning import messages
from blockshop.planning.replanning.matching import EarlierPlan
from blockshop.planning.replanning.past import Past, settle_past
from blockshop.planning.replanning.relaxation import quickest_options
from blockshop.planning.replanning.starts import as_planned
from blockshop.schedules.schedule import Schedule


def keeping_setups(past: Past, plan: EarlierPlan) -> Past:
    shop = past.shop
    if not shop.has_setups:
        return past
    is_known = (plan.option >= 0) & shop.usable[plan.option]
    planned = Schedule(
        shop,
        np.where(is_known, plan.option, quickest_options(shop)),
        np.where(is_known, plan.start, max(shop.now, plan.start.max()) + 1),
    )
    delays = {}  # by step, if its set-up began anew
    for step in np.flatnonzero(is_known & (planned.setup > 0) & (shop.fixed_start < 0)).tolist():
        ready = shop.calendars[planned.machine[step]].after_work(shop.now, int(planned.setup[step]))
        if shop.now <= plan.start[step] < ready:
            delays[step] = ready - int(plan.start[step])
    if delays and as_planned((kept := _with_fixed(past, plan, [*delays])).shop, plan):
        return kept
    for step, delay in delays.items():
        if delay > _slack(planned, step):
            kept = _with_fixed(past, plan, [step])
            with suppress(InputError, NoScheduleError):
                # Whatever else has changed may leave no room for the step at its planned time.
                if np.array_equal(
                    settle_past(kept.shop, plan).shop.fixed_start, kept.shop.fixed_start
                ):
                    past = kept
    return past


def _slack(planned: Schedule, step: int) -> int:
    """How far the step can be delayed before a longest wait after a begun step is exceeded."""
    shop: Instance = planned.instance
    slack = 0
    for before in range(step - 1, shop.first_step[shop.job_of[step]] - 1, -1):
        if (longest := int(shop.longest_wait[planned.option[before]])) >= NEVER:
            break
        slack += longest - int(planned.start[before + 1] - planned.end[before])
        if shop.fixed_start[before] >= 0:
            return slack
    return NEVER


def _with_fixed(past: Past, plan: EarlierPlan, steps: list[int]) -> Past:
    option, start = past.shop.fixed_option.copy(), past.shop.fixed_start.copy()
    option[steps], start[steps] = plan.option[steps], plan.start[steps]
    notes = (messages.setup_under_way(past.shop, plan, step) for step in steps)
    return Past(replace(past.shop, fixed_option=option, fixed_start=start), (*past.notes, *notes))
