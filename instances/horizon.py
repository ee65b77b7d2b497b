"""A time by which some best schedule has ended, if the shop has a schedule at all.

Take any machine orders, and start each step as early as they allow. After the last release and the
last one-off closure, the calendars repeat with one common cycle. If a cycle passed in which no
step ran, waited its least time or was set up, all later steps could move a cycle earlier. So each
step accounts for at most its own time on the clock, plus one cycle.
"""

from math import lcm

import numpy as np

from blockshop.instances.arrays import IntArray
from blockshop.instances.fields import ShopFields
from blockshop.instances.setups import longest_changeovers


def horizon_of(shop: ShopFields) -> int:
    calendars = set(filter(None, shop.calendars))
    settled = max([int(shop.not_before.max()), *(each.onset for each in calendars)])
    # A tick may be needed to keep two steps of length 0 in their order on a machine with set-ups.
    tie = shop.has_setups & (shop.duration == 0)
    busy = _on_the_clock(shop, shop.duration) + _on_the_clock(shop, _longest_setups(shop)) + tie
    per_step = np.maximum.reduceat(busy, shop.first_option[:-1])
    idle = lcm(*(each.cycle for each in calendars)) - 1
    return settled + int(per_step.sum()) + int(shop.min_wait.sum()) + idle * shop.num_steps


def _longest_setups(shop: ShopFields) -> IntArray:
    """Per option."""
    return longest_changeovers(shop.changeovers)[shop.machine] + shop.own_setup


def _on_the_clock(shop: ShopFields, work: IntArray) -> IntArray:
    """Per option, the longest that this much open time can take once the calendars repeat."""
    if not any(shop.calendars):
        return work
    cycle = np.array([each.cycle for each in shop.calendars], dtype=object)[shop.machine]
    opened = np.array([each.open_per_cycle or 1 for each in shop.calendars])[shop.machine]
    return -(-work // opened) * cycle  # in Python's integers, which cannot overflow
