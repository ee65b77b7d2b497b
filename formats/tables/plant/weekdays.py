"""Days of the week and hours of the day, as shift plans write them."""

import re
from datetime import timedelta

from blockshop.formats.tables.dates import is_date, time_of_day
from blockshop.formats.tables.grid import Cell
from blockshop.formats.tables.names import text_of, value_text
from blockshop.instances.errors import InputError

DAY = 86_400  # seconds
EVERY_DAY = frozenset(range(7))

_NAMES = (
    ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"),
    ("montag", "dienstag", "mittwoch", "donnerstag", "freitag", "samstag", "sonntag"),
)
_SETS = {
    **dict.fromkeys(("daily", "all", "everyday", "alldays", "any", "*"), EVERY_DAY),
    **dict.fromkeys(("weekdays", "weekday", "workdays", "workingdays"), frozenset(range(5))),
    **dict.fromkeys(("weekend", "weekends"), frozenset((5, 6))),
}
_RANGE = re.compile(r"\s*(?:[-\u2013\u2014]|\.\.|\b(?:to|through|thru|until|bis)\b)\s*")
_HOUR = re.compile(r"(\d\d?)(?:[.h]([0-5]\d)|[.,]0|h| ?uhr)? ?([ap]m)?|(\d\d?)([0-5]\d)", re.ASCII)


def parse_days(cell: Cell) -> frozenset[int]:
    """'Mon-Fri', 'Mon, Wed', 'weekends' or '1-5', with Monday as 0."""
    text = value_text(cell)
    if is_date(cell):
        raise InputError("these shifts repeat each week; a single day goes under 'date'")
    if whole := _SETS.get(text.replace(" ", "")):
        return whole
    days: set[int] = set()
    for part in filter(None, re.split(r"\band\b|[\s,;/&+|]+", _RANGE.sub("-", text))):
        if part in _SETS:
            days |= _SETS[part]
            continue
        ends = ("mo", "fr") if part == "m-f" else part.split("-")
        first, *others = (_day(end, text_of(cell)) for end in ends)
        if len(others) == 1:
            days.update((first + k) % 7 for k in range((others[0] - first) % 7 + 1))
        else:
            days.update((first, *others))
    return frozenset(days)


def _day(word: str, text: str) -> int:
    word = word.rstrip(".")
    if word in tuple("1234567"):
        return int(word) - 1
    for names in _NAMES if len(word) > 1 else ():
        for day, name in enumerate(names):
            if name.startswith(word) or word in (f"{name}s", f"{name[:3]}s"):
                return day
    raise InputError(f"{text[:60]!r} names no days of the week; write them as Mon-Fri or Sat, Sun")


def parse_hour(cell: Cell) -> int:
    """The seconds since midnight of 06:00, 6, 6.30, 0630 or 10 pm. 24:00 is the day's end."""
    text = {"midnight": "0:00", "noon": "12:00"}.get(value_text(cell), value_text(cell))
    clock = time_of_day(cell if isinstance(cell, timedelta) else text)
    if clock is None and re.fullmatch(r"0[.,]\d+", text) and not re.fullmatch(r"0\.[03]0", text):
        clock = timedelta(days=float(text.replace(",", ".")))  # a time that lost its format
    if clock is None and (match := _HOUR.fullmatch(text)):
        clock = time_of_day(
            f"{match[1] or match[4]}:{match[2] or match[5] or '00'}{match[3] or ''}"
        )
    if clock is None or not timedelta(0) <= clock <= timedelta(days=1):
        raise InputError(f"{text_of(cell)[:60]!r} is not a time of day; write it as 06:00")
    seconds = round(clock.total_seconds())
    return DAY if seconds >= DAY - 60 else seconds  # 23:59 is how many write the day's end


def parse_hours(cell: Cell) -> tuple[int, int]:
    """The two ends of '06:00-14:00'."""
    ends = _RANGE.split(value_text(cell))
    if len(ends) != 2:
        raise InputError(f"{text_of(cell)[:60]!r} is not a span of hours; write it as 06:00-14:00")
    return parse_hour(ends[0]), parse_hour(ends[1])
