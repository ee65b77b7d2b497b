"""All the times of a shop's tables, brought to one integer scale."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from fractions import Fraction
from functools import partial
from itertools import repeat
from typing import Literal, TypeAlias

from blockshop.formats.tables.dates import (
    date_order_shown,
    from_serial,
    is_date,
    parse_date,
    since,
    time_of_day,
)
from blockshop.formats.tables.grid import Cell
from blockshop.formats.tables.header import Column
from blockshop.formats.tables.names import is_blank, text_of
from blockshop.formats.tables.numbers import (
    Exact,
    NumberReader,
    Span,
    is_short_clock,
    span_of,
)
from blockshop.formats.tables.records import Records
from blockshop.formats.tables.settings import Settings
from blockshop.instances import limits
from blockshop.instances.errors import InputError
from blockshop.instances.time_scale import SECONDS_PER_UNIT, TimeScale

Ticks: TypeAlias = list[int | None]
# A length of time; a moment that counts as 0 if it is before the origin; any moment.
Kind: TypeAlias = Literal["length", "release", "moment"]
_Entry: TypeAlias = tuple[Cell, str | None, Exact]  # a cell, with its row's unit and factor

_FINEST_EXACT = 10**7  # ticks per unit
_ROUNDED = 10**4
_SURELY_MINUTES = 10  # under a heading in minutes, 12:30 is no length in hours


@dataclass(eq=False)
class TimeColumn:
    """A column of times. `Times` fills in its `ticks`."""

    table: Records
    column: Column
    kind: Kind = "length"
    what: str = "duration"  # for messages
    units: Sequence[str | None] | None = None  # per row; they win over the heading's
    factors: Sequence[Exact] | None = None  # per row
    is_rate: bool = False  # a cell divides its row's factor
    ticks: Ticks = field(default_factory=list)


class Times:
    """Reads all time columns together, because one cell may settle how to read another.

    The first column holds the durations. The scale is also fine enough for the `exact` spans,
    and each tick is split into `parts`, so that durations can be divided by efficiencies.
    """

    def __init__(
        self,
        columns: Sequence[TimeColumn],
        numbers: NumberReader,
        settings: Settings,
        exact: Iterable[Span] = (),
        parts: int = 1,
    ) -> None:
        self._numbers, self._origin = numbers, settings.origin
        self._unit = settings.unit or columns[0].column.unit
        moments = [each for each in columns if each.kind != "length"]
        dates = {cell for each in moments for cell in each.table.distinct(each.column)}
        self.date_order = settings.date_order or date_order_shown(dates)
        self._entries = {each: _entries(each) for each in columns}
        self._spans = {each: self._read(each) for each in columns}
        if self._origin:
            for each in moments:
                self._warn_of_doubtful_dates(each, self._origin)
        unit = self._unit or self._unit_of_cells()
        ticks = self._ticks_per(unit, exact)
        ticks = (
            ticks * parts if ticks * parts <= _ROUNDED or parts == 1 else math.lcm(ticks, _ROUNDED)
        )
        self.scale = TimeScale(ticks, unit, self._origin if unit else None)
        for each in columns:
            each.ticks = self._ticks(each)

    def to_ticks(self, span: Span) -> int:
        """A span on the shop's scale."""
        return round(span.to(self.scale.unit) * self.scale.ticks)

    def _read(self, times: TimeColumn) -> dict[_Entry, Span]:
        entries = self._entries[times]
        if times.kind != "length":
            return times.table.interpret(times.column, entries, partial(self._moment, times))
        clocks = self._clocks_in_minutes(times)
        return times.table.interpret(times.column, entries, partial(self._length, times, clocks))

    def _ticks(self, times: TimeColumn) -> Ticks:
        entries = self._entries[times]
        ticks = {entry: self.to_ticks(span) for entry, span in self._spans[times].items()}
        if huge := {entry for entry, value in ticks.items() if abs(value) > limits.MAX_TIME}:
            most = self.scale.to_user(limits.MAX_TIME)
            cause = f"the time is over the limit of {most:,.0f}, so times would overflow"
            for row in (row for row, entry in enumerate(entries) if entry in huge):
                times.table.fault(row, times.column, cause)
        return list(map(ticks.get, entries))

    def _clocks_in_minutes(self, times: TimeColumn) -> set[Cell]:
        """The cells such as 45:00 that are minutes and seconds, as their heading says."""
        own = times.table.distinct(times.column)
        if not any(is_short_clock(cell) or isinstance(cell, timedelta) for cell in own):
            return set()
        cells = [cell for cell, unit, _ in dict.fromkeys(self._entries[times]) if unit == "minutes"]
        texts = {c: text_of(c).partition(":") for c in cells if is_short_clock(c)}
        is_sure = all(seconds == "00" for *_, seconds in texts.values()) or any(
            len(minutes) > 1 and minutes[0] != "0" for minutes, *_ in texts.values()
        )
        # A spreadsheet takes a typed 45:00 for 45 hours.
        typed = [cell for cell in cells if isinstance(cell, timedelta) and cell]
        if typed and not (
            timedelta(hours=1) <= min(typed)
            and timedelta(hours=_SURELY_MINUTES) <= max(typed)
            and not any(cell.seconds % 60 for cell in typed)
        ):
            typed = []
        clocks = [*typed, *texts]
        if typed or not (is_sure or "ss" in times.column.title.lower().split(":")[-1][:2]):
            times.table.warn(
                times.table.cells(times.column).index(clocks[0]),
                times.column,
                "the heading says minutes, so times with a colon are read as minutes and seconds; "
                "if they are hours and minutes, take the unit out of the heading",
            )
        return set(clocks)

    def _length(self, times: TimeColumn, clocks: set[Cell], entry: _Entry) -> Span | None:
        cell, unit, factor = entry
        if is_blank(cell):
            return None
        if times.is_rate:
            if (rate := self._numbers.number(cell)) <= 0:
                raise InputError(f"the rate {text_of(cell)} must be above 0")
            return Span(Fraction(factor) / rate, unit)
        span = self._numbers.span(cell)
        if cell in clocks and unit == "minutes":
            span = Span(span.amount, unit)
        elif is_short_clock(cell) and (unit or self._unit) == "seconds":
            raise InputError(f"{cell!r} could be hours or minutes; write it as h:mm:ss")
        if span.amount < 0 and times.kind != "moment":
            raise InputError(f"the {times.what} {text_of(cell)} is negative")
        return Span(span.amount * factor, span.unit or unit)

    def _moment(self, times: TimeColumn, entry: _Entry) -> Span | None:
        origin, cell = self._origin, entry[0]
        if is_date(cell):
            if origin is None:
                raise InputError(
                    f"{text_of(cell)!r} is a date; give the date of time 0 with --origin, "
                    "and the unit of the durations with --unit"
                )
            moment = parse_date(cell, self.date_order)
        elif origin and (clock := time_of_day(cell)) is not None:
            moment = datetime.combine(origin, time()) + clock
        else:
            return self._length(times, set(), entry)
        span = span_of(since(origin, moment))
        # A job that came in before the plan begins is simply there.
        return Span(0, span.unit) if times.kind == "release" and span.amount < 0 else span

    def _warn_of_doubtful_dates(self, times: TimeColumn, origin: datetime) -> None:
        spans = self._spans[times]
        clocks = [entry for entry in spans if time_of_day(entry[0]) is not None]
        if clocks and origin.time() != time():
            cause = f"a time without a date is read as a time of day on {origin.date()}"
            times.table.warn(self._entries[times].index(clocks[0]), times.column, cause)
        plain = [entry for entry, span in spans.items() if not span.unit]
        if plain and all(from_serial(float(spans[entry].amount), origin) for entry in plain):
            times.table.warn(
                self._entries[times].index(plain[0]),
                times.column,
                f"{text_of(plain[0][0])} is read as a time after the origin, but looks like a date "
                "that lost its format; if so, format the column as dates",
            )

    def _all_spans(self) -> Iterator[tuple[TimeColumn, _Entry, Span]]:
        for times, spans in self._spans.items():
            yield from ((times, entry, span) for entry, span in spans.items())

    def _unit_of_cells(self) -> str | None:
        """The finest unit that the cells name. Plain numbers beside them could be in any."""
        units = {span.unit for *_, span in self._all_spans() if span.unit}
        for times, entry, span in self._all_spans() if units else ():
            if span.amount and not span.unit:
                times.table.fault(
                    self._entries[times].index(entry),
                    times.column,
                    f"{text_of(entry[0])} has no unit, while other times have; "
                    "give --unit seconds, minutes, hours or days",
                )
                break
        return min(units, key=SECONDS_PER_UNIT.__getitem__, default=None)

    def _ticks_per(self, unit: str | None, exact: Iterable[Span]) -> int:
        least = ticks = math.lcm(*(span.to(unit).denominator for span in exact))
        for times, entry, span in self._all_spans():
            ticks = math.lcm(ticks, span.to(unit).denominator)
            if ticks > _FINEST_EXACT:
                cause = f"times have too many decimals, and are rounded to {1 / _ROUNDED}"
                times.table.warn(self._entries[times].index(entry), times.column, cause)
                return math.lcm(least, _ROUNDED)
        return ticks


def _entries(times: TimeColumn) -> list[_Entry]:
    own = times.column.unit
    units = [unit or own for unit in times.units] if times.units else repeat(own)
    cells = times.table.cells(times.column)
    return list(zip(cells, units, times.factors or repeat(1), strict=False))
