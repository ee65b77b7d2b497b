"""How the solver's integer ticks relate to the user's times."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone

from blockshop.instances.errors import InputError, unknown

SECONDS_PER_UNIT = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}
UNIT_WORDS = {
    word: unit
    for unit, short in {
        "seconds": "s sec secs",
        "minutes": "m min mins",
        "hours": "h hr hrs std",
        "days": "d",
    }.items()
    for word in (unit, unit.removesuffix("s"), *short.split())
}


def parse_unit(word: str) -> str:
    unit = UNIT_WORDS.get(str(word).strip().lower())
    if unit is None:
        raise unknown("unit", word, SECONDS_PER_UNIT)
    return unit


def parse_origin(origin: str | datetime) -> datetime:
    """A plain datetime, whose time zone is reduced to its offset from UTC at that moment.

    Across a clock change, `datetime` adds hours on the wall clock and pandas adds elapsed hours,
    and files keep only the offset. With a fixed offset, all three agree.
    """
    try:
        moment = origin if isinstance(origin, datetime) else datetime.fromisoformat(origin)
        offset = moment.utcoffset()
        zone = None if offset is None else timezone(offset)
        return datetime.combine(moment.date(), moment.time().replace(fold=0), zone)
    except (TypeError, ValueError):
        raise InputError(f"the origin {origin!r} is not an ISO date") from None


@dataclass(frozen=True)
class TimeScale:
    """One of the user's units is `ticks` ticks. With `unit` and `origin`, times are dates."""

    ticks: int = 1
    unit: str | None = None
    origin: datetime | None = None

    def __post_init__(self) -> None:
        if self.unit is not None and self.unit not in SECONDS_PER_UNIT:
            raise unknown("unit", self.unit, SECONDS_PER_UNIT)
        if self.origin is not None and self.unit is None:
            raise InputError("an origin needs a unit: add --unit")
        if self.origin is not None:
            object.__setattr__(self, "origin", parse_origin(self.origin))

    def to_user(self, time: int) -> int | float:
        whole, rest = divmod(int(time), self.ticks)
        return int(time) / self.ticks if rest else whole

    def from_user(self, time: float) -> int:
        scaled = time * self.ticks
        if isinstance(scaled, int):
            return scaled
        # The tolerance lets a third of an hour come back from its decimal form.
        if not math.isfinite(scaled) or abs(scaled - round(scaled)) > 1e-3:
            raise InputError(f"{time} is not a multiple of the shop's time step, {self.to_user(1)}")
        return round(scaled)

    def clock_time(self, time: int) -> datetime | None:
        """The date and time of a tick, if the scale has an origin."""
        if self.origin is None or self.unit is None:
            return None
        return self.origin + timedelta(seconds=int(time) * SECONDS_PER_UNIT[self.unit] / self.ticks)

    def text(self, time: int) -> str:
        """A tick as a date and time if the scale has an origin, and else as a number."""
        try:
            date = self.clock_time(time)
        except OverflowError:
            date = None
        if date is None:
            return str(self.to_user(time))
        return date.isoformat(" ", "auto" if date.second or date.microsecond else "minutes")
