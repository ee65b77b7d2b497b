"""A shop in which only some steps compete for machines and resources.

To time the past by itself, every later step gets a machine of its own. It then still holds up what
it must, such as the machine that its job blocks, but waits for no other job. So its start is a
lower bound on its start in any schedule with that past.
"""

from dataclasses import replace

import numpy as np

from blockshop.instances.arrays import NEVER, BoolArray, IntArray
from blockshop.instances.calendars import ALWAYS_OPEN
from blockshop.instances.features import Feature, features_through, require_supported
from blockshop.instances.inner import step_at
from blockshop.instances.instance import Instance
from blockshop.instances.rules import Rule
from blockshop.schedules.orders import pool_lags
from blockshop.schedules.schedule import Schedule


def quickest_options(shop: Instance) -> IntArray:
    """Per step, the usable option with the least duration."""
    order = np.lexsort((np.where(shop.usable, shop.duration, NEVER), shop.step_of))
    return order[shop.first_option[:-1]]


def with_handovers(orders: Schedule, length: IntArray) -> Schedule:
    """The orders in a shop whose resources have become precedences, as if steps took `length`.

    Under today's durations and calendars, an earlier plan's steps may overlap on a resource. The
    order of handovers that such times suggest can contradict a longest wait; the plan's own cannot.
    """
    shop = orders.instance
    if not len(shop.needs):
        return orders
    duration = shop.duration.copy()
    duration[orders.option] = np.where(duration[orders.option], np.maximum(length, 1), 0)
    then = replace(orders, instance=replace(shop, duration=duration, calendars=()))
    lags = pool_lags(then)
    frozen = np.concatenate([shop.frozen, step_at(np.column_stack([lags.source, lags.target]))])
    return replace(orders, instance=replace(shop, needs=shop.needs[:0], frozen=frozen))


def relaxed_shop(shop: Instance, option: IntArray, has_begun: BoolArray) -> Instance:
    """Each step has one option. Those whose `option` is -1 run on machines of their own.

    Steps that have begun may start before `now`. Latest ends are dropped, and the shop's fixed
    starts count only as least starts, since pushing knows nothing else.
    """
    require_supported(shop, features_through(Feature.FROZEN_ORDER), "replanning")
    steps, is_apart = np.arange(shop.num_steps), option < 0
    chosen = np.where(is_apart, quickest_options(shop), option)
    has_choice = is_apart & (np.add.reduceat(shop.usable, shop.first_option[:-1]) > 1)
    models, machine = shop.machine[chosen[is_apart]].tolist(), shop.machine[chosen]
    machine[is_apart] = shop.num_machines + np.arange(len(models))
    calendars = [
        ALWAYS_OPEN if is_open else shop.calendars[model]
        for model, is_open in zip(models, has_choice[is_apart].tolist(), strict=True)
    ]
    least = np.where(has_begun, np.maximum(shop.fixed_start, 0), shop.fixed_start)
    return replace(
        shop,
        machines=(*shop.machines, *(shop.machines[model] for model in models)),
        machine_rules=shop.machine_rules + (Rule.NONE,) * len(models),
        calendars=(*shop.calendars, *calendars),
        changeovers=shop.changeovers + ({},) * len(models),
        groups=(),
        is_buffer=np.zeros(0, dtype=bool),
        first_option=np.arange(shop.num_steps + 1),
        machine=machine,
        duration=shop.duration[chosen],
        own_rule=np.where(has_choice, Rule.NONE, shop.rule[chosen]),
        own_setup=np.where(is_apart, 0, shop.own_setup[chosen]),
        needs=shop.needs[~is_apart[shop.needs[:, 0]]],
        latest_end=np.full(shop.num_jobs, NEVER),
        fixed_option=np.where(least >= 0, steps, -1),
        fixed_start=least,
        permutation=False,
    )
