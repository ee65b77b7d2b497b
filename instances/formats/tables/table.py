"""The rows under a header, and the faults found in them."""

import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import NamedTuple, TypeVar

from blockshop.instances import limits
from blockshop.instances.errors import InputError, InputWarning
from blockshop.instances.formats.tables.grid import Cell, Row, Sheet, column_letters
from blockshop.instances.formats.tables.header import Column, Header, Vocabulary, heading_key
from blockshop.instances.formats.tables.names import text_of

T = TypeVar("T")

_MOST_TITLE_ROWS = 50
_MOST_FAULTS = 20


@dataclass
class Table:
    """Cells are read column by column. Faults are collected, to be reported together."""

    sheet: Sheet
    header_row: int
    header: Header
    numbers: list[int]  # of the rows, as the user sees them
    rows: list[list[Cell]]
    _faults: dict[tuple[int, int], str] = field(default_factory=dict)

    def cells(self, column: Column | None) -> list[Cell]:
        if column is None:
            return [""] * len(self.rows)
        at = column.position
        return [row[at] if at < len(row) else "" for row in self.rows]

    def parse(self, column: Column | None, parser: Callable[[Cell], T]) -> list[T | None]:
        """Each row's value; None where the cell is empty or at fault."""
        return list(map(self.meanings(column, parser).get, self.cells(column)))

    def meanings(self, column: Column | None, parser: Callable[[Cell], T | None]) -> dict[Cell, T]:
        """The value of each distinct cell that has one, in the order of the rows."""
        cells = self.cells(column)
        values: dict[Cell, T] = {}
        causes: dict[Cell, str] = {}
        for cell in dict.fromkeys(cells):
            try:
                if text_of(cell) and (value := parser(cell)) is not None:
                    values[cell] = value
            except InputError as error:
                causes[cell] = str(error)
        for row, cell in enumerate(cells if causes else ()):
            if cell in causes:
                self.fault(row, column, causes[cell])
        return values

    def drop(self, rows: Iterable[int]) -> None:
        if dropped := set(rows):
            self.numbers = [n for row, n in enumerate(self.numbers) if row not in dropped]
            self.rows = [cells for row, cells in enumerate(self.rows) if row not in dropped]

    def row_label(self, row: int) -> str:
        return self.sheet.row_label(self.numbers[row])

    def fault(self, row: int, column: Column | None, cause: str) -> None:
        """Note a fault. Of several in one cell, the first is the real one."""
        cell = self.numbers[row], column.position if column else -1
        self._faults.setdefault(cell, f"{self._place(row, column)}: {cause}")

    def warn(self, row: int, column: Column | None, cause: str) -> None:
        warnings.warn(f"{self._place(row, column)}: {cause}", InputWarning, stacklevel=2)

    def raise_faults(self) -> None:
        faults = [self._faults[cell] for cell in sorted(self._faults)]
        if len(faults) > _MOST_FAULTS:
            faults[_MOST_FAULTS:] = [f"... and {len(faults) - _MOST_FAULTS} more"]
        if len(faults) > 1:
            faults.insert(0, f"the table has {len(self._faults)} faults")
        if faults:
            raise InputError("\n  ".join(faults))

    def _place(self, row: int, column: Column | None) -> str:
        place = f"{self.sheet.place}, {self.row_label(row)}"
        if column is None:
            return place
        return f"{place}, column {column_letters(column.position)} ({column.title})"


class Candidate(NamedTuple):
    """The row of a sheet that looks most like a header."""

    score: tuple[int, ...]
    sheet: Sheet
    header: Header
    row: Row
    below: list[Row]

    @property
    def place(self) -> str:
        return f"{self.sheet.place}, {self.sheet.row_label(self.row[0])}"


def find_headers(
    sheets: list[Sheet], vocabulary: Vocabulary, score: Callable[[Header], tuple[int, ...]]
) -> list[Candidate]:
    """A candidate for each sheet that has rows, in the order of the sheets."""
    candidates, failures = [], []
    for sheet in sheets:
        try:
            top = list(islice(sheet.rows, _MOST_TITLE_ROWS))
        except InputError as error:
            if not sheet.delimiter:
                raise
            failures.append(error)  # quotes look misplaced under the wrong delimiter
            continue
        headers = [vocabulary.read(cells) for _, cells in top]
        if headers:
            at = headers.index(max(headers, key=score))
            candidates.append(
                Candidate(score(headers[at]), sheet, headers[at], top[at], top[at + 1 :])
            )
    if failures and not any(len(candidate.header.fields) > 1 for candidate in candidates):
        raise failures[0]
    return candidates


def load_table(candidate: Candidate) -> Table:
    _, sheet, header, (header_row, headings), below = candidate
    _require_distinct(candidate)
    table = Table(sheet, header_row, header, [], [])
    for number, cells in chain(below, sheet.rows):
        if cells != headings:  # printed reports repeat the header on every page
            table.numbers.append(number)
            table.rows.append(cells)
        if len(table.rows) > limits.MAX_ROWS:
            raise InputError(
                f"{sheet.place}: the table is over the limit of {limits.MAX_ROWS:,} rows"
            )
    for row, cells in enumerate(table.rows if sheet.delimiter == "," else ()):
        if len(cells) > len(headings) and any(map(text_of, cells[len(headings) :])):
            cause = "there are more cells than headings; put quotes around a cell with a comma"
            table.fault(row, None, cause)
    return table


def _require_distinct(candidate: Candidate) -> None:
    taken = {heading_key(column.title): column for column in candidate.header.fields.values()}
    for column in candidate.header.others:
        if twin := taken.get(heading_key(column.title)):
            raise InputError(
                f"{candidate.place}: columns {column_letters(twin.position)} and "
                f"{column_letters(column.position)} are both called {column.title!r}; rename one"
            )
