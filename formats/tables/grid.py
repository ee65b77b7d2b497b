"""A sheet as numbered rows of cells, from a CSV file or a workbook alike."""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from itertools import islice
from operator import itemgetter
from typing import NamedTuple, TypeAlias

from blockshop.instances.errors import InputError

# An empty cell is "". Only workbooks have other types than text.
Cell: TypeAlias = str | int | float | datetime | timedelta
Row: TypeAlias = tuple[int, list[Cell]]

# Stands for a formula whose result the workbook does not hold.
UNCALCULATED = "#UNCALCULATED!"


class Body:
    """The rows of a table, and each column once it has been asked for. Nobody may change them."""

    def __init__(self, numbers: list[int], rows: list[list[Cell]]) -> None:
        self.numbers, self.rows = numbers, rows  # numbered as the user sees them
        lengths = set(map(len, rows)) or {0}
        self._shortest, self.width = min(lengths), max(lengths)
        self._columns: dict[int, list[Cell]] = {}
        self._distinct: dict[int, list[Cell]] = {}

    def column(self, at: int) -> list[Cell]:
        """The cells at this position, from top to bottom."""
        if at not in self._columns and at < self._shortest:
            self._columns[at] = [*map(itemgetter(at), self.rows)]
        elif at not in self._columns:
            self._columns[at] = [row[at] if at < len(row) else "" for row in self.rows]
        return self._columns[at]

    def distinct(self, at: int) -> list[Cell]:
        """The same, without repeats."""
        if at not in self._distinct:
            self._distinct[at] = [*dict.fromkeys(self.column(at))]
        return self._distinct[at]


class Rows:
    """Rows that are read on demand and only once, however often they are gone through."""

    def __init__(self, rows: Iterable[Row]) -> None:
        self._source, self._read = iter(rows), list[Row]()
        self._error: InputError | None = None
        # By the number of rows above a table, its cells. Detection and the reader share them.
        self.bodies: dict[int, Body] = {}

    def __iter__(self) -> Iterator[Row]:
        return iter(self.top())

    def top(self, count: int | None = None) -> list[Row]:
        """The first rows, or all. The caller must not change them."""
        if self._error is None and (count is None or count > len(self._read)):
            try:
                self._read += islice(self._source, count and count - len(self._read))
            except InputError as error:
                self._error = error
        if self._error and (count is None or count > len(self._read)):
            raise self._error
        return self._read[:count]


class Sheet(NamedTuple):
    """`rows` leaves out empty rows."""

    place: str
    rows: Rows
    name: str | None = None  # in a workbook or a folder
    delimiter: str | None = None  # in a text file
    file: str | None = None  # what a command line would call its source
    row_word: str = "row"  # unless it is a text, which has lines
    is_hidden: bool = False

    def is_called(self, name: str | None) -> bool:
        """Whether `--sheet` names this sheet."""
        return name is not None and (self.name or "").strip().casefold() == name.strip().casefold()

    def row_label(self, number: int) -> str:
        """Such as 'line 7' or 'row 7'."""
        if number < 0:  # a data frame's header is no row
            return "header"
        return f"{'line' if self.delimiter else self.row_word} {number}"


def column_letters(index: int) -> str:
    """0 is A and 26 is AA."""
    rest, last = divmod(index, 26)
    return (column_letters(rest - 1) if rest else "") + chr(ord("A") + last)
