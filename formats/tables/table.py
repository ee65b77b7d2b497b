"""A sheet's own rows: finding the header among them, and loading those below it."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from blockshop.formats.tables.grid import Body, Cell, Row, Sheet, column_letters
from blockshop.formats.tables.header import Column, Header, Vocabulary, heading_key
from blockshop.formats.tables.mapping.model import SheetMap
from blockshop.formats.tables.names import text_of
from blockshop.formats.tables.records import Place, Records
from blockshop.instances import limits
from blockshop.instances.errors import InputError

_MOST_TITLE_ROWS = 50


class Table(Records):
    """The rows under a header, as the file has them."""

    def __init__(self, sheet: Sheet, heading_row: Row, header: Header, body: Body) -> None:
        super().__init__(sheet, header)
        self.header_row, self.headings = heading_row
        self.map = SheetMap()
        self._hold(body)

    def _hold(self, body: Body) -> None:
        self._body, self._cells, self._names = body, {}, {}
        self.numbers, self.rows, self.width = body.numbers, body.rows, body.width

    def __len__(self) -> int:
        return len(self.rows)

    def _collect(self, column: Column) -> list[Cell]:
        return self._body.column(column.position)

    def distinct(self, column: Column | None) -> list[Cell]:
        return self._body.distinct(column.position) if column else [""]

    def place(self, row: int, column: Column | None = None) -> Place:
        return Place(self.sheet, self.numbers[row] if self.numbers else self.header_row, column)

    def header_place(self, column: Column | None = None) -> Place:
        """Where the header, or one heading, stands in the file."""
        return Place(self.sheet, self.header_row, column)

    def drop(self, rows: Iterable[int]) -> None:
        """Remove rows. No view may have been made of the table yet."""
        if dropped := set(rows):
            kept = [row for row in range(len(self)) if row not in dropped]
            self._hold(Body([self.numbers[k] for k in kept], [self.rows[k] for k in kept]))


class Candidate(NamedTuple):
    """The row of a sheet that looks most like a header."""

    score: tuple[int, ...]
    sheet: Sheet
    header: Header
    row: Row
    skipped: int  # the rows above the first of the table

    @property
    def place(self) -> str:
        """Where the header stands, for messages."""
        return f"{self.sheet.place}, {self.sheet.row_label(self.row[0])}"


def top_rows(sheets: list[Sheet]) -> tuple[list[tuple[Sheet, list[Row]]], list[InputError]]:
    """The rows among which each sheet's header must be, and the errors of texts that have none."""
    tops, failures = [], []
    for sheet in sheets:
        try:
            tops.append((sheet, sheet.rows.top(_MOST_TITLE_ROWS)))
        except InputError as error:
            if not sheet.delimiter:
                raise
            failures.append(error)  # quotes look misplaced under the wrong delimiter
    return [(sheet, top) for sheet, top in tops if top], failures


def find_headers(
    sheets: list[Sheet], vocabulary: Vocabulary, score: Callable[[Header], tuple[int, ...]]
) -> list[Candidate]:
    """A candidate for each sheet that has rows, in the order of the sheets."""
    candidates = []
    tops, failures = top_rows(sheets)
    for sheet, top in tops:
        headers = [vocabulary.read(cells) for _, cells in top]
        at = headers.index(max(headers, key=score))
        candidates.append(Candidate(score(headers[at]), sheet, headers[at], top[at], at + 1))
    if failures and not any(len(candidate.header.fields) > 1 for candidate in candidates):
        raise failures[0]
    return candidates


def load_table(candidate: Candidate) -> Table:
    """Read the rest of the candidate's sheet. No column with a role may have a namesake."""
    require_distinct(candidate.place, candidate.header, candidate.header.fields)
    return load_rows(candidate)


def load_rows(candidate: Candidate, is_ragged: bool = False) -> Table:
    """Read the rest of the candidate's sheet, whatever its headings."""
    _, sheet, header, (_, headings), skipped = candidate
    if skipped not in sheet.rows.bodies:
        if len(rows := sheet.rows.top(skipped + limits.MAX_ROWS + 1)[skipped:]) > limits.MAX_ROWS:
            cause = f"the table is over the limit of {limits.MAX_ROWS:,} rows"
            raise InputError(f"{sheet.place}: {cause}")
        rows = [row for row in rows if row[1] != headings]  # reports repeat it on every page
        sheet.rows.bodies[skipped] = Body([row[0] for row in rows], [row[1] for row in rows])
    table = Table(sheet, candidate.row, header, sheet.rows.bodies[skipped])
    may_overflow = sheet.delimiter == "," and not is_ragged and table.width > len(headings)
    for row, cells in enumerate(table.rows if may_overflow else ()):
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
