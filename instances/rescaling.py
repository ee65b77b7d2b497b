"""The same shop in finer ticks, for moments that fall between its own."""

from dataclasses import replace

import numpy as np

from blockshop.instances import limits
from blockshop.instances.arrays import NEVER, IntArray
from blockshop.instances.calendars import Calendar, Period
from blockshop.instances.features import PLANT, require_supported
from blockshop.instances.instance import Instance
from blockshop.instances.setups import with_times

_TIMES = ("duration", "release", "due", "own_setup", "min_wait", "step_release")


def has_room_for(shop: Instance, factor: int) -> bool:
    """Whether the shop's times stay within blockshop's limits when they are multiplied."""
    ends = shop.latest_end[shop.latest_end < NEVER]
    waits = shop.max_wait[shop.max_wait < NEVER]
    most = factor * (shop.horizon + int(np.abs([0, *shop.due, *ends, *waits]).max()))
    return most <= limits.MAX_TIME and most * shop.total_weight <= limits.MAX_WEIGHTED_TIME


def with_finer_ticks(shop: Instance, factor: int) -> Instance:
    """Every tick becomes `factor` ticks. In the user's unit, nothing changes."""
    require_supported(shop, PLANT, "a change of ticks")

    def scaled(times: IntArray, blank: int) -> IntArray:
        return times * np.where(times == blank, 1, factor)

    calendars = {
        calendar: Calendar(
            tuple(Period(a * factor, b * factor, c * factor, k) for a, b, c, k in calendar.periods)
        )
        for calendar in shop.calendars
    }
    return replace(
        shop,
        **{name: getattr(shop, name) * factor for name in _TIMES},
        max_wait=scaled(shop.max_wait, NEVER),
        latest_end=scaled(shop.latest_end, NEVER),
        fixed_start=scaled(shop.fixed_start, -1),
        now=shop.now * factor,
        calendars=tuple(calendars[each] for each in shop.calendars),
        changeovers=with_times(shop.changeovers, lambda time: time * factor),
        scale=replace(shop.scale, ticks=shop.scale.ticks * factor),
    )
