"""A machine's calendar and changeovers, as the future sees them."""

from collections.abc import Mapping

from blockshop.instances.calendars import Calendar, Closure, Period
from blockshop.instances.instance import Instance
from blockshop.instances.setups import FIRST, Changeovers, changeover_time, default_of
from blockshop.schedules.future.state import State


def calendars_of(
    state: State, held: set[int], stays: Mapping[int, int] | None, shift: int
) -> list[Calendar]:
    """Per machine. Placeholders stand on the `held` ones; the rest is as in `Future`."""
    shop = state.shop
    # Only a fixed step may be set up before `now`, so only it cares for an earlier `free`.
    looks_back = {*shop.machine[shop.fixed_option[shop.fixed_start >= 0]].tolist()}
    shared: dict[Calendar, Calendar] = {}
    calendars = []
    for machine, (own, free) in enumerate(zip(shop.calendars, state.free, strict=True)):
        if machine in held:
            until = None if stays is None else stays.get(machine, shop.now)
            # No other job may come while the periods are lifted.
            own = _held_calendar(own, shop.now, until)
            own = _closed_until(own, shop.now, max(free, until or 0))
        elif free > shop.now or machine in looks_back:
            own = _closed_until(own, 0, free)
        own = own.shifted(shift)
        calendars.append(shared.setdefault(own, own))
    return calendars


def _closed_until(calendar: Calendar, begin: int, end: int) -> Calendar:
    return Calendar((*calendar.periods, Period(begin, end))) if begin < end else calendar


def _held_calendar(calendar: Calendar, now: int, stays_until: int | None) -> Calendar:
    """Open before `now`, for a placeholder. A job may stay until the given time, or for ever."""
    periods = []
    for period in calendar.periods:
        if period.kind is Closure.EMPTY and stays_until is None:
            period = period._replace(kind=Closure.STOP)
        is_cut = period.kind is Closure.EMPTY and stays_until is not None
        begin, end, every, kind = period
        if every and end <= now:
            skipped = ((now - end) // every + 1) * every
            begin, end = begin + skipped, end + skipped
        while begin < (max(now, stays_until or 0) if is_cut else now):
            if end > now:
                periods.append(Period(max(begin, now), end, 0, Closure.STOP if is_cut else kind))
            if not every:
                break
            begin, end = begin + every, end + every
        else:
            periods.append(Period(begin, end, every, kind))
    return Calendar(tuple(periods))


def changeovers_from(shop: Instance, families: list[str | None]) -> list[Changeovers]:
    """Each machine's first set-up is that from its family; with None, it has none."""
    changeovers: list[Changeovers] = []
    shared: dict[tuple[int, str | None], Changeovers] = {}
    for times, before in zip(shop.changeovers, families, strict=True):
        if times and before != FIRST and (id(times), before) not in shared:
            names = dict.fromkeys(shop.family_of) if default_of(times) else times.get(before or "")
            row = {name: changeover_time(times, before, name) for name in names or () if before}
            shared[id(times), before] = {**times, FIRST: row}
        changeovers.append(shared.get((id(times), before), times))
    return changeovers
