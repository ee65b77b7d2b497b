"""Keeping the machines and the order of the work that is about to start."""

from dataclasses import replace

import numpy as np

from blockshop.instances.instance import Instance
from blockshop.planning.replanning.matching import EarlierPlan


def frozen_until(shop: Instance, plan: EarlierPlan, until: int) -> Instance:
    """The open steps that were planned to start before `until` keep their machine and order.

    Their times may change, and other work may go between them.
    """
    is_frozen = (shop.fixed_start < 0) & (plan.option >= 0) & (plan.start < until)
    steps = np.flatnonzero(is_frozen & shop.usable[plan.option])
    if not len(steps):
        return shop
    option = plan.option[steps]
    steps = steps[np.lexsort((shop.duration[option] > 0, plan.start[steps], shop.machine[option]))]
    machine, job = shop.machine[plan.option[steps]], shop.job_of[steps]
    is_pair = (machine[:-1] == machine[1:]) & (job[:-1] != job[1:])
    fixed_option = shop.fixed_option.copy()
    fixed_option[steps] = plan.option[steps]
    pairs = np.column_stack([steps[:-1], steps[1:]])[is_pair]
    return replace(shop, fixed_option=fixed_option, frozen=np.concatenate([shop.frozen, pairs]))
