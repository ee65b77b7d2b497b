"""A moment or a length of time as a user gives it, in a shop's ticks."""

from datetime import date, datetime, time, timedelta
from fractions import Fraction
from numbers import Real
from typing import TypeAlias

from blockshop.formats.shell import quoted
from blockshop.formats.tables.dates import is_date, parse_date, since, time_of_day
from blockshop.formats.tables.numbers import NumberReader, Span, span_of
from blockshop.instances import limits
from blockshop.instances.errors import InputError
from blockshop.instances.time_scale import TimeScale
from blockshop.planning.replanning.matching import exact_time

Length: TypeAlias = float | str | timedelta
Moment: TypeAlias = Length | date


def moment_in_ticks(moment: Moment, scale: TimeScale) -> Fraction:
    """A date and time, or the time since the shop's time 0."""
    if isinstance(moment, str) and is_date(moment):
        moment = parse_date(moment, None, "write it as 2027-03-31 14:30")
    if not isinstance(moment, date):
        if scale.origin and isinstance(moment, str) and time_of_day(moment) is not None:
            example = quoted(f"{scale.origin:%Y-%m-%d} {moment}")
            raise InputError(f"give the day too, as in {example}")
        return length_in_ticks(moment, scale)
    if scale.origin is None:
        raise InputError(
            "a date needs the date of the shop's time 0; give --origin and --unit, or a number"
        )
    moment = moment if isinstance(moment, datetime) else datetime.combine(moment, time())
    if (elapsed := since(scale.origin, moment)) < timedelta(0):
        raise InputError(f"{moment} is before the shop's time 0, {scale.origin}")
    return length_in_ticks(elapsed, scale)


def length_in_ticks(length: Length, scale: TimeScale) -> Fraction:
    """A number in the shop's unit, or a length such as "90 min", "2h" or "1:30"."""
    if isinstance(length, timedelta):
        span = span_of(length)
    elif isinstance(length, str):
        span = NumberReader().span(length)
    elif isinstance(length, Real) and not isinstance(length, bool):
        span = Span(exact_time(float(length)))
    else:
        raise InputError(f"{length!r:.40} is not a time")
    if span.unit and not scale.unit:
        raise InputError("the shop's times have no unit; give --unit, or a plain number")
    ticks = Fraction(span.to(scale.unit) * scale.ticks)
    if not 0 <= ticks <= limits.MAX_TIME:
        raise InputError(f"{length} is {'negative' if ticks < 0 else 'out of range'}")
    return ticks
