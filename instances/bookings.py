"""What has really happened to a step."""

from collections.abc import Callable, Mapping
from enum import StrEnum
from typing import NamedTuple, TypeAlias

TIME_KEYS = ("start", "end", "left", "setup_start")


class Status(StrEnum):
    """What a planner may say of a step whose times do not tell."""

    NOT_STARTED = "not started"
    BEGUN = "begun"  # it has ended, if its duration has passed
    RUNNING = "running"
    DONE = "done"


class Booking(NamedTuple):
    """As it is entered, a booking may have gaps, which `past.booked` fills.

    After that it has a machine and no status. It is done (`start`, `end`), running (`start`,
    `left`) or being set up (`setup_start`).
    """

    machine: str | None = None
    start: int | None = None
    end: int | None = None
    left: int | None = None  # open time from `now`
    setup_start: int | None = None
    assumed: bool = False
    status: Status | None = None

    @property
    def latest_time(self) -> int:
        return max(time or 0 for time in (self.start, self.end, self.setup_start))


Bookings: TypeAlias = Mapping[int, Booking]  # by step


def with_booked_times(bookings: Bookings, convert: Callable[[int], int]) -> Bookings:
    def converted(time: int | None) -> int | None:
        return None if time is None else convert(time)

    return {
        step: each._replace(
            start=converted(each.start),
            end=converted(each.end),
            left=converted(each.left),
            setup_start=converted(each.setup_start),
        )
        for step, each in bookings.items()
    }
