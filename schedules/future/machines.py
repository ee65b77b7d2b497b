"""A machine's calendar and changeovers, as the future sees them."""

from blockshop.instances.calendars import Calendar, Closure, Period
from blockshop.instances.instance import Instance
from blockshop.instances.setups import FIRST, Changeovers, changeover_time, default_of


def closed_until(calendar: Calendar, begin: int, end: int) -> Calendar:
    return Calendar((*calendar.periods, Period(begin, end))) if begin < end else calendar


def held_calendar(calendar: Calendar, now: int, stays_until: int | None) -> Calendar:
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
