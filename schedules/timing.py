"""The earliest and the latest times that a schedule's machines and orders allow."""

import numpy as np

from blockshop.instances.arrays import IntArray
from blockshop.instances.features import Feature, require_supported
from blockshop.instances.inner import Construct, step_at
from blockshop.instances.instance import Instance
from blockshop.schedules.checker import find_faults
from blockshop.schedules.network import Network
from blockshop.schedules.orders import lags_of
from blockshop.schedules.schedule import Schedule

SUPPORTED = frozenset(
    {
        Construct.SETUPS,
        Construct.CALENDARS,
        Construct.POOLS,
        Construct.PERMUTATION,
        Construct.OPEN_TIME_LAGS,
        Feature.BOOKINGS,
    }
)

# Orders that deadlock push for ever, and with calendars no single push shows that they do.
_PUSHES_PER_STEP, _SPARE_PUSHES = 40, 5000


def earliest(orders: Schedule, not_before: IntArray | None = None) -> Schedule | None:
    """The earliest schedule with these machines and orders; None if pushing finds none.

    `orders` need not be feasible, since only the order of its starts counts. The result is not
    checked: it may miss a latest end or a fixed start, or hold a forbidden swap.
    """
    timing = Timing(orders, not_before)
    return (
        Schedule(orders.instance, orders.option, np.array(timing.start)) if timing.run() else None
    )


def latest(schedule: Schedule, not_after: IntArray) -> Schedule:
    """The same machines and orders of a feasible schedule, with every start as late as can be.

    No step moves earlier, or past its entry in `not_after`. The shop's latest times are left to
    the caller.
    """
    require_supported(schedule.instance, SUPPORTED, "the timing of a schedule")
    lags, options = lags_of(schedule), list(zip(schedule.option.tolist()))
    lags = lags[(not_after > schedule.start)[step_at(lags.source)]]  # the others cannot pull
    network = Network(schedule.instance.inner, options, lags, schedule.start)
    start = network.pull(schedule.time_order.tolist(), not_after)
    return Schedule(schedule.instance, schedule.option, start)


def tighten(schedule: Schedule) -> Schedule:
    """The same machines and orders of a feasible schedule, with every step as early as can be."""
    tight = earliest(schedule)
    if tight is None:
        return schedule
    if schedule.instance.inner.options.duration[schedule.option].all():
        return tight
    # Holds of length 0 that part or meet can turn into a swap, or change a set-up.
    is_sound = not find_faults(tight) and np.array_equal(tight.setup, schedule.setup)
    return tight if is_sound else schedule


def delayed_to_fit(schedule: Schedule, instance: Instance) -> Schedule | None:
    """The same machine orders in a stricter shop, if delays make them feasible there."""
    moved = earliest(Schedule(instance, schedule.option, schedule.start), schedule.start)
    return None if moved is None or find_faults(moved) else moved


def booked_spans(shop: Instance) -> dict[int, tuple[int, int]]:
    """By step that has begun, its start and its end."""
    start, end = shop.booked_times
    return {k: (start.item(k), end.item(k)) for k in np.flatnonzero(shop.has_begun).tolist()}


class Timing(Network):
    """The network of `orders`, with the starts at their least values or at `not_before`."""

    def __init__(self, orders: Schedule, not_before: IntArray | None = None) -> None:
        require_supported(orders.instance, SUPPORTED, "the timing of a schedule")
        inner, self.orders = orders.instance.inner, orders
        shop, setup_from = orders.instance, inner.earliest_setup.copy()
        for step, booking in shop.bookings.items():
            setup_from[step] = booking.setup_start or 0
        ready = setup_from + orders.setup
        for step in np.flatnonzero(orders.setup).tolist() if inner.has_calendars else ():
            since, setup = int(setup_from[step]), int(orders.setup[step])
            ready[step] = inner.calendars[orders.machine[step]].after_work(since, setup)
        least = np.maximum(inner.earliest_start, ready)
        least = least if not_before is None else np.maximum(least, not_before)
        options = list(zip(orders.option.tolist()))
        super().__init__(inner, options, lags_of(orders), least, booked_spans(shop))

    def run(self) -> bool:
        """Push until nothing is violated. False if that does not end."""
        steps = self.orders.time_order.tolist()
        return self.push(steps, _PUSHES_PER_STEP * len(steps) + _SPARE_PUSHES)
