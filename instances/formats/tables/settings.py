"""The options that settle what a table leaves open."""

from dataclasses import dataclass
from datetime import date, datetime, time

from blockshop.instances.errors import InputError, located, unknown
from blockshop.instances.formats.tables.dates import DATE_ORDERS, parse_date
from blockshop.instances.formats.tables.numbers import DECIMAL_MARKS
from blockshop.instances.time_scale import parse_unit


@dataclass(frozen=True)
class Settings:
    unit: str | None = None
    origin: datetime | None = None
    decimal_mark: str | None = None
    date_order: str | None = None

    @classmethod
    def of(
        cls,
        unit: str | None = None,
        origin: str | date | None = None,
        decimal: str | None = None,
        date_order: str | None = None,
    ) -> "Settings":
        """From the user's words."""
        mark = DECIMAL_MARKS.get(str(decimal).lower(), decimal)
        if mark not in (None, *DECIMAL_MARKS.values()):
            raise unknown("decimal mark", decimal, DECIMAL_MARKS)
        order = None if date_order is None else str(date_order).lower()
        if order not in (None, *DATE_ORDERS):
            raise unknown("date order", date_order, DATE_ORDERS)
        with located("--origin"):
            moment = _moment(origin, order)
        return cls(None if unit is None else parse_unit(unit), moment, mark, order)


def _moment(origin: str | date | None, order: str | None) -> datetime | None:
    if origin is None or isinstance(origin, datetime):
        return origin
    if isinstance(origin, date):
        return datetime.combine(origin, time())
    if not isinstance(origin, str):
        raise InputError(f"{origin!r} is not a date")
    return parse_date(origin, order)
