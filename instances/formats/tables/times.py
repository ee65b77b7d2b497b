"""A shop table's durations, release times and due dates, brought to one integer scale."""

import math
from collections.abc import Iterator, Sequence
from datetime import datetime, time
from functools import partial
from typing import TypeAlias

from blockshop.instances import limits
from blockshop.instances.errors import InputError
from blockshop.instances.formats.tables.dates import (
    date_order_shown,
    from_serial,
    is_date,
    parse_date,
    since,
    time_of_day,
)
from blockshop.instances.formats.tables.grid import Cell
from blockshop.instances.formats.tables.header import Column
from blockshop.instances.formats.tables.names import text_of
from blockshop.instances.formats.tables.numbers import (
    NumberReader,
    Span,
    decimal_mark_shown,
    is_short_clock,
    span_of,
)
from blockshop.instances.formats.tables.settings import Settings
from blockshop.instances.formats.tables.table import Table
from blockshop.instances.time_scale import SECONDS_PER_UNIT, TimeScale

Ticks: TypeAlias = list[int | None]

_FINEST_EXACT = 10**7  # ticks per unit
_ROUNDED = 10**4
_NOTHING = frozenset(("-", "--", "\u2013", "\u2014", "n/a", "na", "none", "null"))


def says_nothing(cell: Cell) -> bool:
    return text_of(cell).lower() in _NOTHING


class Times:
    """Reads all time columns together, because one cell may settle how to read another."""

    def __init__(self, table: Table, durations: Sequence[Column], settings: Settings) -> None:
        self._table = table
        self._origin = settings.origin
        self._release, self._due = map(table.header.fields.get, ("release", "due"))
        moments = [column for column in (self._release, self._due) if column]
        columns = [*durations, *moments]
        self._unit = settings.unit or next((c.unit for c in durations if c.unit), None)
        self.numbers = self._number_reader(columns, settings.decimal_mark)
        self._order = settings.date_order or date_order_shown(self._distinct(moments))
        self._spans = {c: table.meanings(c, partial(self._duration, c)) for c in durations}
        self._spans |= {c: table.meanings(c, partial(self._moment, c)) for c in moments}
        if self._origin:
            for column in moments:
                self._warn_of_doubtful_dates(column, self._origin)
        unit = self._unit or self._unit_of_cells()
        self.scale = TimeScale(self._ticks_per(unit), unit, self._origin if unit else None)

    def ticks(self, column: Column | None) -> Ticks:
        if column is None:
            return [None] * len(self._table.rows)
        scale, cells = self.scale, self._table.cells(column)
        spans = self._spans[column].items()
        ticks = {cell: round(span.to(scale.unit) * scale.ticks) for cell, span in spans}
        if huge := {cell for cell, value in ticks.items() if abs(value) > limits.MAX_TIME}:
            most = scale.to_user(limits.MAX_TIME)
            cause = f"the time is over the limit of {most:,.0f}, so times would overflow"
            for row in (row for row, cell in enumerate(cells) if cell in huge):
                self._table.fault(row, column, cause)
        return list(map(ticks.get, cells))

    def _distinct(self, columns: Sequence[Column]) -> set[Cell]:
        return {cell for column in columns for cell in self._table.cells(column)}

    def _number_reader(self, columns: Sequence[Column], mark: str | None) -> NumberReader:
        if mark:
            return NumberReader(mark, certain=True)
        cells = self._distinct(columns)
        shown = decimal_mark_shown(cells)
        if not shown and self._table.sheet.delimiter == ",":
            # Where commas part the cells, 1.250 has a decimal point; "1,250" stays in doubt.
            shown = set() if any("," in str(cell) for cell in cells if not is_date(cell)) else {"."}
        return NumberReader(shown.pop() if len(shown) == 1 else None)

    def _span(self, column: Column, cell: Cell) -> Span:
        span = self.numbers.span(cell)
        if is_short_clock(cell) and (column.unit or self._unit) == "seconds":
            raise InputError(f"{cell!r} could be hours or minutes; write it as h:mm:ss")
        if span.amount < 0 and column != self._due:
            what = "release time" if column == self._release else "duration"
            raise InputError(f"the {what} {text_of(cell)} is negative")
        return Span(span.amount, span.unit or column.unit)

    def _duration(self, column: Column, cell: Cell) -> Span | None:
        return None if says_nothing(cell) else self._span(column, cell)

    def _moment(self, column: Column, cell: Cell) -> Span | None:
        origin = self._origin
        if is_date(cell):
            if origin is None:
                raise InputError(
                    f"{text_of(cell)!r} is a date; give the date of time 0 with --origin, "
                    "and the unit of the durations with --unit"
                )
            moment = parse_date(cell, self._order)
        elif origin and (clock := time_of_day(cell)) is not None:
            moment = datetime.combine(origin, time()) + clock
        else:
            return self._duration(column, cell)
        span = span_of(since(origin, moment))
        # A job that came in before the plan begins is simply there.
        return Span(0, span.unit) if column == self._release and span.amount < 0 else span

    def _warn_of_doubtful_dates(self, column: Column, origin: datetime) -> None:
        spans = self._spans[column]
        clocks = [cell for cell in spans if time_of_day(cell) is not None]
        if clocks and origin.time() != time():
            cause = f"a time without a date is read as a time of day on {origin.date()}"
            self._table.warn(self._row_of(column, clocks[0]), column, cause)
        plain = [cell for cell, span in spans.items() if not span.unit]
        if plain and all(from_serial(float(spans[cell].amount), origin) for cell in plain):
            self._table.warn(
                self._row_of(column, plain[0]),
                column,
                f"{text_of(plain[0])} is read as a time after the origin, but looks like a date "
                "that lost its format; if so, format the column as dates",
            )

    def _row_of(self, column: Column, cell: Cell) -> int:
        return self._table.cells(column).index(cell)

    def _entries(self) -> Iterator[tuple[Column, Cell, Span]]:
        for column, spans in self._spans.items():
            yield from ((column, cell, span) for cell, span in spans.items())

    def _unit_of_cells(self) -> str | None:
        """The finest unit that the cells name. Plain numbers beside them could be in any."""
        units = {span.unit for *_, span in self._entries() if span.unit}
        for column, cell, span in self._entries() if units else ():
            if span.amount and not span.unit:
                self._table.fault(
                    self._row_of(column, cell),
                    column,
                    f"{text_of(cell)} has no unit, while other times have; "
                    "give --unit seconds, minutes, hours or days",
                )
                break
        return min(units, key=SECONDS_PER_UNIT.__getitem__, default=None)

    def _ticks_per(self, unit: str | None) -> int:
        ticks = 1
        for column, cell, span in self._entries():
            ticks = math.lcm(ticks, span.to(unit).denominator)
            if ticks > _FINEST_EXACT:
                cause = f"times have too many decimals, and are rounded to {1 / _ROUNDED}"
                self._table.warn(self._row_of(column, cell), column, cause)
                return _ROUNDED
        return ticks
