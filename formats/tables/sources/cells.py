"""What all kinds of workbook share: their values as cells, merged ranges, and size limits."""

import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date, datetime, time, timedelta
from typing import NamedTuple, TypeAlias

from blockshop.formats.tables.grid import Cell, Row
from blockshop.instances import limits
from blockshop.instances.errors import InputError

SAVE_AS = "save it as .xlsx or .csv"
EPOCH = datetime(1899, 12, 31)
_ELAPSED = re.compile(r"\[([ms])\1?\]", re.IGNORECASE)

# By row number: a column, and the last row of a merged range or a text that replaces the cell.
Merges: TypeAlias = Mapping[int, list[tuple[int, int]]]
Marks: TypeAlias = Mapping[int, list[tuple[int, str]]]


class Worksheet(NamedTuple):
    """A sheet that is read only when its `rows` are asked for."""

    name: str
    is_visible: bool
    rows: Callable[[], Iterator[Row]]


@contextmanager
def unpacking(place: object) -> Iterator[None]:
    """Turn whatever a library raises on a damaged workbook into an `InputError`."""
    try:
        with warnings.catch_warnings():
            # The libraries warn of styles and extensions, which do not matter here.
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception:  # a damaged file can fail in any way inside zipfile, XML or the library
        raise InputError(
            f"{place}: the workbook is damaged, has a password, or is no .xlsx, .xls or .ods file; "
            f"open it and {SAVE_AS}"
        ) from None


def require_size(place: object, rows: int, cells: int) -> None:
    """Refuse a sheet with too many rows or cells."""
    if rows > limits.MAX_ROWS or cells > limits.MAX_CELLS:
        raise InputError(
            f"{place} is over the limit of {limits.MAX_ROWS:,} rows or {limits.MAX_CELLS:,} cells"
        )


def numbered_rows(
    place: object,
    values: Iterable[Sequence[object]],
    merges: Merges,
    marks: Marks,
    epoch: datetime = EPOCH,
) -> Iterator[Row]:
    """The rows that have cells. Those of a merged range share the value at its top."""
    merged: dict[int, tuple[Cell, int]] = {}  # by column: the value, and its last row
    count = 0
    for number, own in enumerate(values, 1):
        count += len(own) + len(merged)
        require_size(place, number, count)
        cells = ["" if value is None else as_cell(value, epoch) for value in own]
        for column, text in marks.get(number, ()):
            _put(cells, column, text)
        merged = {column: merge for column, merge in merged.items() if merge[1] >= number}
        for column, (value, _) in merged.items():
            _put(cells, column, value)
        for column, last in merges.get(number, ()):
            merged[column] = (cells[column] if column < len(cells) else "", last)
        if cells.count("") < len(cells):
            yield number, cells


def _put(cells: list[Cell], column: int, value: Cell) -> None:
    cells += [""] * (column + 1 - len(cells))
    cells[column] = value


def elapsed_text(days: float, number_format: str) -> str:
    """A time under a format such as [mm] or [ss], with its unit; empty for any other format."""
    match = _ELAPSED.search(number_format)
    unit, per_day = ("min", 1440) if match and match[1] in "mM" else ("s", 86_400)
    return f"{days * per_day:.12g} {unit}" if match else ""


def as_cell(value: object, epoch: datetime = EPOCH) -> Cell:
    """A library's value as a cell."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, str | int | float | timedelta):
        return value
    if isinstance(value, time):
        return datetime.combine(date.min, value.replace(tzinfo=None)) - datetime.min
    if isinstance(value, datetime) and value.tzinfo:
        return value
    if isinstance(value, date):
        value = value if isinstance(value, datetime) else datetime.combine(value, time())
        # A time of 24 hours or more comes as a date in the first days of the workbook's calendar.
        zero = max(epoch, EPOCH)
        return value - zero if timedelta(0) <= value - zero < timedelta(days=60) else value
    return str(value)
