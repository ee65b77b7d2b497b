"""A shop in a coarser tick, because CP-SAT slows down as its times grow.

If all of a shop's times are multiples of one divisor, so are the starts of its earliest schedules,
with two exceptions. A longest wait can pull a step just far enough to leave one tick of work behind
a pause, and a tick can keep two holds of length 0 in their order. Such shops keep enough ticks per
multiple to tell all these remainders apart, also in a weighted sum.
"""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from math import gcd
from typing import TypeVar

import numpy as np

from blockshop.instances.arrays import NEVER, BoolArray, IntArray
from blockshop.instances.calendars import Calendar, Closure, Period
from blockshop.instances.features import PLANT
from blockshop.instances.instance import Instance
from blockshop.instances.setups import sharing, with_times
from blockshop.schedules.objectives import Objective
from blockshop.schedules.schedule import Schedule

Time = TypeVar("Time", int, IntArray)

_TIMES = (
    *("duration", "release", "own_setup", "min_wait", "max_wait"),
    *("step_release", "latest_end", "fixed_start"),
)


class Scaling:
    """Converts times and schedules between a shop and its `coarse` copy.

    Args:
        instance: The shop.
        objectives: Those that will be minimised or capped. Due dates count only if one needs them.
    """

    def __init__(self, instance: Instance, objectives: Iterable[Objective]) -> None:
        self.instance = self.coarse = instance
        self._divisor = self._ticks = 1
        if instance.features <= PLANT:
            divisor = _common_divisor(instance, any(each.needs_due_dates for each in objectives))
            ticks = _largest_remainder(instance) * max(instance.total_weight, 1) + 1
            if divisor > ticks:
                self._divisor, self._ticks = divisor, ticks
                self.coarse = self._coarse_shop()

    def coarse_caps(self, caps: Mapping[Objective, int]) -> dict[Objective, int]:
        """Caps that admit the same earliest schedules in the coarse shop."""
        return {o: cap if o is Objective.TARDY_JOBS else self._down(cap) for o, cap in caps.items()}

    def fine_bound(self, objective: Objective, bound: int) -> int:
        """What a lower bound in the coarse shop proves for the real one."""
        return bound if objective is Objective.TARDY_JOBS else self._up(bound)

    def coarse_schedule(self, schedule: Schedule) -> Schedule:
        """An earliest schedule of the real shop, in the coarse one."""
        if self.coarse is self.instance:
            return schedule
        return Schedule(self.coarse, schedule.option, self._down(schedule.start))

    def fine_schedule(self, schedule: Schedule) -> Schedule:
        """Any schedule of the coarse shop, in the real one."""
        return Schedule(self.instance, schedule.option, self._up(schedule.start))

    def _down(self, time: Time) -> Time:
        rest = time % self._divisor
        excess = (rest >= self._ticks) * (rest - self._ticks + 1)
        return time // self._divisor * self._ticks + rest - excess

    def _up(self, time: Time) -> Time:
        return time // self._ticks * self._divisor + time % self._ticks

    def _coarse_shop(self) -> Instance:
        shop, down = self.instance, self._down
        arrays = {name: getattr(shop, name) for name in _TIMES}
        calendars = {
            calendar: Calendar(
                tuple(Period(down(b), down(e), down(n), kind) for b, e, n, kind in calendar.periods)
            )
            for calendar in set(shop.calendars)
        }
        return replace(
            shop,
            due=down(shop.due),
            now=down(shop.now),
            calendars=tuple(map(calendars.__getitem__, shop.calendars)),
            changeovers=with_times(shop.changeovers, down),
            **{name: np.where(_is_time(each), down(each), each) for name, each in arrays.items()},
        )


def _is_time(values: IntArray) -> BoolArray:
    """Whether each value is a time, rather than a mark for none."""
    return (values >= 0) & (values < NEVER)


def _common_divisor(shop: Instance, with_due_dates: bool) -> int:
    arrays = [getattr(shop, name) for name in _TIMES]
    times = [*(each[_is_time(each)] for each in arrays), shop.due * with_due_dates]
    divisor = gcd(shop.now, int(np.gcd.reduce(np.concatenate(times))))
    if divisor == 1:
        return 1
    for calendar in set(shop.calendars):
        divisor = gcd(divisor, *(time for period in calendar.periods for time in period[:3]))
    for changeovers, _ in sharing(shop.changeovers):
        divisor = gcd(divisor, *(time for row in changeovers.values() for time in row.values()))
    return divisor


def _largest_remainder(shop: Instance) -> int:
    """By how many ticks a start of an earliest schedule can exceed a multiple of the divisor."""
    pauses = np.array([bool(each.of_kind(Closure.PAUSE)) for each in shop.calendars])
    is_pulled = (pauses[shop.machine] & (shop.longest_wait < NEVER)).any()
    return int(is_pulled) + (int((shop.shortest == 0).sum()) if shop.has_setups else 0)
