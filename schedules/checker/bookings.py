"""Steps that have begun or are being set up."""

from collections.abc import Iterator

import numpy as np

from blockshop.schedules.checker.timeline import Timeline
from blockshop.schedules.checker.verdict import Fault


def booking_faults(times: Timeline) -> Iterator[Fault]:
    """Steps that are not as they were booked, and steps that pass a set-up under way."""
    for step, booking in times.instance.bookings.items():
        if times.instance.machines[times.machine[step]] != booking.machine:
            yield Fault("booked", f"{times.where(step)} is booked on {booking.machine!r}")
        elif booking.start is None:
            is_ahead = (times.machine == times.machine[step]) & (times.start < times.start[step])
            for other in np.flatnonzero(is_ahead & times.is_open)[:1].tolist():
                name = times.instance.step_name(step)
                yield Fault(
                    "booked", f"{times.starting(other)}, but the set-up for {name} is under way"
                )
        elif booking.start != times.start[step]:
            booked = times.at(booking.start)
            yield Fault("booked", f"{times.starting(step)}, but is booked at {booked}")
