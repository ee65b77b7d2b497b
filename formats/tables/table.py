"""A sheet's own rows: finding the header among them, and loading those below it."""

from collections.abc import Callable, Iterable
from itertools import chain, islice
from typing import NamedTuple

from blockshop.formats.tables.grid import Cell, Row, Sheet, column_letters
from blockshop.formats.tables.header import Column, Header, Vocabulary, heading_key
from blockshop.formats.tables.names import text_of
from blockshop.formats.tables.records import Place, Records
from blockshop.instances import limits
from blockshop.instances.errors import InputError

_MOST_TITLE_ROWS = 50


class Table(Records):
    """The rows under a header, as the file has them."""

    def __init__(self, sheet: Sheet, heading_row: Row, header: Header) -> None:
        super().__init__(sheet, header)
        self.header_row, self.headings = heading_row
        self.numbers: list[int] = []  # of the rows, as the user sees them
        self.rows: list[list[Cell]] = []

    def __len__(self) -> int:
        return len(self.rows)

    def _collect(self, column: Column) -> list[Cell]:
        at = column.position
        return [row[at] if at < len(row) else "" for row in self.rows]

    def place(self, row: int, column: Column | None = None) -> Place:
        return Place(self.sheet, self.numbers[row], column)

    def header_place(self, column: Column | None = None) -> Place:
        """Where the header, or one heading, stands in the file."""
        return Place(self.sheet, self.header_row, column)

    def drop(self, rows: Iterable[int]) -> None:
        """Remove rows. No view may have been made of the table yet."""
        if dropped := set(rows):
            self._cells, self._names = {}, {}
            self.numbers = [n for row, n in enumerate(self.numbers) if row not in dropped]
            self.rows = [cells for row, cells in enumerate(self.rows) if row not in dropped]


class Candidate(NamedTuple):
    """The row of a sheet that looks most like a header."""

    score: tuple[int, ...]
    sheet: Sheet
    header: Header
    row: Row
    below: list[Row]

    @property
    def place(self) -> str:
        """Where the header stands, for messages."""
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
    """Read the rest of the candidate's sheet. No column with a role may have a namesake."""
    require_distinct(candidate.place, candidate.header, candidate.header.fields)
    return load_rows(candidate)


def load_rows(candidate: Candidate) -> Table:
    """Read the rest of the candidate's sheet, whatever its headings."""
    _, sheet, header, (_, headings), below = candidate
    table = Table(sheet, candidate.row, header)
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


def require_distinct(place: object, header: Header, roles: Iterable[str]) -> None:
    """Refuse a second column with the heading of one that plays any of the `roles`."""
    columns = [header.fields[role] for role in roles if role in header.fields]
    taken = {heading_key(column.title): column for column in columns}
    for column in header.others:
        if twin := taken.get(heading_key(column.title)):
            raise InputError(
                f"{place}: columns {column_letters(twin.position)} and "
                f"{column_letters(column.position)} are both called {column.title!r}; rename one"
            )
