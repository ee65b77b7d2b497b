"""Dates as people write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, timedelta

from blockshop.formats.tables.grid import Cell
from blockshop.formats.tables.names import text_of
from blockshop.instances.errors import InputError

DATE_ORDERS = ("dmy", "mdy")

_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_TIME = re.compile(r"(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([ap]m)?", re.ASCII)
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]? )?"
    r"(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?([-/.]|\.? )(\d\d?|[a-z]{3,9})(?:st|nd|rd|th)?"
    r"(?:[-/.]|[.,]? )(\d{1,4})(?:(?:t|,? +)(.+))?",
    re.ASCII,
)
_SERIAL_ZERO = datetime(1899, 12, 30)
_ISO = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)


def from_serial(number: float, near: datetime) -> datetime | None:
    """The date that a spreadsheet stores as this number, if it is within a year or so of `near`."""
    days = number - (near.replace(tzinfo=None) - _SERIAL_ZERO) / timedelta(days=1)
    return near + timedelta(days=days) if abs(days) < 400 else None


def is_date(cell: Cell) -> bool:
    """Whether the cell has the shape of a date, valid or not."""
    if not isinstance(cell, str):
        return isinstance(cell, datetime)
    match = not cell.isdigit() and _DATE.fullmatch(text_of(cell).lower())
    if not match:
        return False
    words = [part for part in (match[1], match[3]) if part.isalpha()]
    return all(map(_month, words)) if words else match[2] != " "


def date_order_shown(cells: Iterable[Cell]) -> str | None:
    """The order that the cells leave possible, if it is only one."""
    readings = (_readings(cell) for cell in cells if isinstance(cell, str) and is_date(cell))
    orders = {order for each in readings if len(each) == 1 for order in each}
    return orders.pop() if len(orders) == 1 else None


def parse_date(cell: Cell, order: str | None, remedy: str = "give --date-order") -> datetime:
    """A date in the given order. Where that is needed but unknown, the error ends in `remedy`."""
    if isinstance(cell, datetime):
        return cell
    text = text_of(cell)
    readings = _readings(text)
    if order in readings:
        return readings[order]
    if not readings or order:
        in_order = f" in the order {order}" if readings else ""
        raise InputError(f"{text[:60]!r} is not a date{in_order}; write it as 2027-03-31 14:30")
    if len(set(readings.values())) > 1:
        raise InputError(
            f"{text!r} could be {readings['dmy']:%d %B} (dmy) or {readings['mdy']:%d %B} (mdy); "
            + remedy
        )
    return readings.popitem()[1]


def time_of_day(cell: Cell) -> timedelta | None:
    """The time since midnight that a cell such as 14:30 or 2:30 pm shows."""
    if isinstance(cell, timedelta):
        return cell
    match = _TIME.fullmatch(text_of(cell).lower())
    if not match or int(match[2]) > 59 or float(match[3] or 0) >= 60:
        return None
    hours = int(match[1]) % 12 + 12 * (match[4] == "pm") if match[4] else int(match[1])
    return timedelta(hours=hours, minutes=int(match[2]), seconds=float(match[3] or 0))


def since(origin: datetime, moment: datetime) -> timedelta:
    """A date without a time zone is in that of the origin."""
    if moment.tzinfo and not origin.tzinfo:
        raise InputError("the date has a time zone, so --origin needs one too, such as +01:00")
    return moment.replace(tzinfo=moment.tzinfo or origin.tzinfo) - origin


def _readings(text: str) -> dict[str, datetime]:
    """The text's date under each order that makes it a valid one."""
    text = text_of(text)
    if _ISO.match(text):
        with suppress(ValueError):
            return dict.fromkeys(DATE_ORDERS, datetime.fromisoformat(text))
    match = _DATE.fullmatch(text.lower())
    clock = time_of_day(match[5] or "0:00") if match else None
    if not match or clock is None or clock > timedelta(days=1):
        return {}
    readings = {}
    for order, (year, month, day) in _fields(*match.groups()[:4]).items():
        with suppress(ValueError, OverflowError):
            full_year = int(year) + 2000 * (len(year) == 2)
            if len(year) in (2, 4):
                readings[order] = datetime(full_year, _month(month) or int(month), int(day)) + clock
    return readings


def _fields(first: str, mark: str, second: str, third: str) -> dict[str, tuple[str, str, str]]:
    """Year, month and day under each order."""
    if first.isdigit() and len(first) == 4:
        return dict.fromkeys(DATE_ORDERS, (first, second, third))
    if first.isalpha():
        return dict.fromkeys(DATE_ORDERS, (third, first, second))
    if second.isalpha():
        return dict.fromkeys(DATE_ORDERS, (third, second, first))
    if mark.startswith("."):  # wherever dates have points, the day comes first
        return {"dmy": (third, second, first)}
    return {"dmy": (third, second, first), "mdy": (third, first, second)}


def _month(word: str) -> int:
    return next((k for k, month in enumerate(_MONTHS, 1) if month.startswith(word)), 0)
