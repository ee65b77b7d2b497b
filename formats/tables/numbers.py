"""Numbers and lengths of time as people write them, read exactly."""

import math
import re
from collections.abc import Iterable
from datetime import datetime, timedelta
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from blockshop.formats.tables.dates import is_date
from blockshop.formats.tables.grid import Cell
from blockshop.formats.tables.names import is_blank, text_of, value_text
from blockshop.instances.errors import InputError
from blockshop.instances.time_scale import SECONDS_PER_UNIT, UNIT_WORDS

Exact: TypeAlias = int | Fraction

DECIMAL_MARKS = {"point": ".", "comma": ","}

_LONGEST = 60
_SPELLINGS = {
    mark: re.compile(
        rf"([+-]?)(\d*|[1-9]\d{{0,2}}(?:[{group} '\u2019]\d{{3}})+)"
        rf"(?:[{mark}](\d*))?(e[+-]?\d\d?)?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}
_CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?", re.ASCII)
_AMOUNT = re.compile(r"(\d[\d.,]*) ?([a-z]+)\.? ?", re.ASCII)
_BARE_MINUTES = re.compile(r"\d+ ?h ?[0-5]\d", re.ASCII)


class Span(NamedTuple):
    """A length of time, with the unit that its cell names, if any."""

    amount: Exact
    unit: str | None = None

    def to(self, unit: str | None) -> Exact:
        """The amount in another unit. Without either unit, it stays as it is."""
        if self.unit is None or unit is None or self.unit == unit:
            return self.amount
        return Fraction(self.amount * SECONDS_PER_UNIT[self.unit], SECONDS_PER_UNIT[unit])


def span_of(length: timedelta, unit: str = "hours") -> Span:
    """A length of time, to the millisecond."""
    seconds = Fraction(round(length / timedelta(milliseconds=1)), 1000)
    return Span(seconds / SECONDS_PER_UNIT[unit], unit)


def decimal_mark_shown(cells: Iterable[Cell]) -> set[str]:
    """The marks that some cell can only be using as its decimal mark."""
    marks: set[str] = set()
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            readings = _readings(text_of(cell).rstrip("abcdefghijklmnopqrstuvwxyz "))
            if len(readings) == 1:
                marks.update(readings)
    return marks


def _readings(text: str) -> dict[str, Fraction]:
    """The text's value under each decimal mark that makes it a number."""
    readings = {}
    for mark, spelling in _SPELLINGS.items():
        match = spelling.fullmatch(text) if len(text) <= _LONGEST else None
        if match and (match[2] or match[3]):
            sign, whole, decimals, exponent = match.groups("")
            digits = int(sign + "".join(filter(str.isdigit, whole)) + decimals)
            shift = int(exponent[1:] or 0) - len(decimals)
            readings[mark] = Fraction(digits * 10 ** max(shift, 0), 10 ** max(-shift, 0))
    return readings


class NumberReader(NamedTuple):
    """`mark` settles a number such as 1,250. When it is `certain`, the other mark is a fault."""

    mark: str | None = None
    certain: bool = False

    def number(self, cell: Cell) -> Exact:
        """A cell as a number without a unit."""
        if isinstance(cell, int):
            return cell
        if isinstance(cell, float) and math.isfinite(cell):
            return _without_noise(Fraction(f"{cell:.15g}"))
        text = value_text(cell)
        if text.isascii() and text.isdigit() and len(text) <= _LONGEST:
            return int(text)
        readings = _readings(text)
        if not readings:
            raise InputError(f"{text_of(cell)[:_LONGEST]!r} is not a number")
        if self.mark in readings:
            return _without_noise(readings[self.mark])
        if self.certain:
            raise InputError(f"{text!r} is not a number with the decimal mark {self.mark!r}")
        if len(set(readings.values())) > 1:
            raise InputError(
                f"{text!r} could be {float(readings['.']):.15g} or {float(readings[',']):.15g}; "
                "say which with --decimal point or --decimal comma"
            )
        return _without_noise(readings.popitem()[1])

    def span(self, cell: Cell) -> Span:
        """90, 1.5, 1:30, 1:30:00, 90 min, 1 h 30 min, 1h30, or a workbook's time cell."""
        if type(cell) is str and cell.isascii() and cell.isdigit() and len(cell) <= _LONGEST:
            return Span(int(cell))
        if isinstance(cell, timedelta):
            return span_of(cell)
        if isinstance(cell, datetime):
            raise InputError(f"the date {text_of(cell)} is not a length of time")
        text = value_text(cell)
        if isinstance(cell, str) and not text.isdigit() and len(text) <= _LONGEST:
            if clock := _CLOCK.fullmatch(text):
                seconds = Fraction((clock[3] or "0").replace(",", "."))
                return Span(int(clock[1]) + (60 * int(clock[2]) + seconds) / 3600, "hours")
            if worded := self._worded(text + "min" if _BARE_MINUTES.fullmatch(text) else text):
                return worded
        return Span(self.number(cell))

    def _worded(self, text: str) -> Span | None:
        parts = _AMOUNT.findall(text)
        if not parts or _AMOUNT.sub("", text) or any(word not in UNIT_WORDS for _, word in parts):
            return None
        spans = [Span(self.number(amount), UNIT_WORDS[word]) for amount, word in parts]
        return Span(sum(span.to(spans[-1].unit) for span in spans), spans[-1].unit)


def is_short_clock(cell: Cell) -> bool:
    """Whether the cell is text with one colon, and so shows no seconds."""
    return isinstance(cell, str) and cell.count(":") == 1


def _without_noise(value: Fraction) -> Exact:
    """0.333333333 is a spreadsheet's way to write a third."""
    if value.denominator > 10**7:
        simple = value.limit_denominator(3600)
        if simple and abs(simple - value) * 10**9 < 1 + abs(value):
            value = simple
    return value.numerator if value.denominator == 1 else value


def number_reader(cells: set[Cell], mark: str | None, delimiter: str | None) -> NumberReader:
    """A reader with the given decimal `mark`, or else with the one that the `cells` show."""
    if mark:
        return NumberReader(mark, certain=True)
    shown = decimal_mark_shown(cells)
    if not shown and delimiter == ",":
        # Where commas part the cells, 1.250 has a decimal point; "1,250" stays in doubt.
        shown = set() if any("," in str(cell) for cell in cells if not is_date(cell)) else {"."}
    return NumberReader(shown.pop() if len(shown) == 1 else None)


def whole(cell: Cell, what: str, least: int = 0) -> int | None:
    """A count, such as that of machines. None if the cell says nothing."""
    if is_blank(cell):
        return None
    number = NumberReader().number(cell)
    if number.denominator != 1 or number < least:
        raise InputError(f"the {what} must be a whole number from {least}, not {text_of(cell)}")
    return int(number)


def is_number(text: str) -> bool:
    """Whether the text is one number, under either decimal mark."""
    return bool(_readings(text))


def looks_numeric(cell: Cell) -> bool:
    """Whether the cell starts as a number or a time does. A spreadsheet's error counts too."""
    first = text_of(cell).lstrip("-.,")[:1]
    return not isinstance(cell, datetime) and (first == "#" or first.isdecimal())
