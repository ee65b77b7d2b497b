"""A sheet whose part of the mapping is being worked out."""

import warnings
from collections.abc import Sequence
from enum import IntEnum
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from blockshop.formats.tables.finding import tidy
from blockshop.formats.tables.grid import Sheet
from blockshop.formats.tables.header import Column, Header
from blockshop.formats.tables.mapping.matching import headings_of
from blockshop.formats.tables.mapping.model import (
    IGNORE,
    OTHER_COLUMNS,
    UNDECIDED,
    ColumnMap,
    SheetMap,
)
from blockshop.formats.tables.names import is_blank, text_of
from blockshop.formats.tables.plant.kinds import KINDS
from blockshop.formats.tables.records import warn
from blockshop.formats.tables.roles import (
    CERTAIN,
    JOB_ROLES,
    REQUIRED,
    TIME_ROLES,
    TIMED,
    ShopVocabulary,
    names_product,
)
from blockshop.formats.tables.table import Candidate, Table, find_headers, load_rows
from blockshop.instances.errors import InputError, InputWarning


class Fit(IntEnum):
    """How much of a shop's header a row is."""

    NONE = 0
    MATRIX = 1  # the job or the machine, beside other columns
    PARTIAL = 2
    STEPS = 3  # job, machine and duration


def find_candidates(sheets: list[Sheet], vocabulary: ShopVocabulary) -> list[Candidate]:
    """The likeliest header of each sheet. The first number of its score is a `Fit`."""

    def score(header: Header) -> tuple[int, ...]:
        columns = header.columns
        if all(role in header.fields for role in REQUIRED):
            return Fit.STEPS, len(columns)
        certain = vocabulary.certain(header).fields
        found = [role for role in REQUIRED if role in certain]
        if len(found) == 2 or (found and "step" in certain):
            return Fit.PARTIAL, len(columns)
        if found in (["job"], ["machine"]) and len(columns) > 1:
            return Fit.MATRIX, len(columns)
        # Then the first full row is the header, or the row to quote in an error.
        return Fit.NONE, max((column.position for column in columns), default=0)

    best: dict[str | None, Candidate] = {}
    for candidate in find_headers(sheets, vocabulary, score):  # a text has one for each delimiter
        if candidate.score > best.setdefault(candidate.sheet.name, candidate).score:
            best[candidate.sheet.name] = candidate
    return list(best.values())


class Layout(NamedTuple):
    """A layout of the steps, with the roles that it gives to columns, in their order."""

    name: str
    roles: Sequence[tuple[Column, str]] = ()
    has_header: bool = True


class OpenLayoutError(InputError):
    """The cells fit a layout, but only the user can say whether it is meant."""

    def __init__(self, message: str, layout: Layout) -> None:
        super().__init__(message)
        self.layout = layout._replace(name=UNDECIDED)


class Draft:
    """The `table`, whose header has the roles that the headings suggest, is read only if needed."""

    def __init__(
        self, candidate: Candidate, vocabulary: ShopVocabulary, kind: str | None = None
    ) -> None:
        """`kind` is that of a plant's sheet."""
        self.candidate, self.vocabulary, self.sheet = candidate, vocabulary, candidate.sheet
        self.fit, self.map = candidate.score[0], SheetMap(self.sheet.name, kind or UNDECIDED)
        self._headings = headings_of(candidate.row)
        self._columns = {column.position: column for column in candidate.header.columns}
        for at, cell in enumerate(candidate.row[1] if kind != "settings" else ()):
            titles = (text_of(cell), vocabulary.column(at, text_of(cell)).title)
            if titles[0]:
                is_ignored = IGNORE in map(vocabulary.chosen_role, titles)
                self.map.column(self._headings[at]).role = IGNORE if is_ignored else UNDECIDED

    @cached_property
    def table(self) -> Table:
        table = load_rows(self.candidate)
        table.map = SheetMap(role=self.map.role)
        if self.fit != Fit.STEPS and self.map.role not in KINDS:
            table.header = self.vocabulary.certain(table.header)
        with warnings.catch_warnings(action="ignore", category=InputWarning):  # the reader warns
            tidy(table)
        return table

    @property
    def may_add_to_jobs(self) -> bool:
        """Whether the header has a job, or something that a job can have."""
        roles = self.candidate.header.fields.keys()
        return self.fit != Fit.STEPS and not roles.isdisjoint(("job", *JOB_ROLES))

    @property
    def lists_orders(self) -> bool:
        """Whether the header has both an order and a product, or a product and a quantity."""
        header = self.candidate.header
        kinds = {names_product(c.title) for c in header.columns if CERTAIN.field(c.title) == "job"}
        return self.fit != Fit.STEPS and (len(kinds) == 2 or "quantity" in header.fields)

    def spec(self, column: Column) -> ColumnMap:
        """The column's entry in the mapping."""
        if column.position >= len(self._headings):
            self._headings = headings_of(
                self.candidate.row if self.map.header else (0, []), column.position + 1
            )
        self._columns.setdefault(column.position, column)
        return self.map.column(self._headings[column.position])

    def give(self, column: Column, role: str) -> None:
        """Give a column its role, unless the user ignores it."""
        if (spec := self.spec(column)).role != IGNORE:
            is_timed = role in (
                KINDS[self.map.role].vocabulary.timed if self.map.role in KINDS else TIMED
            )
            spec.role, spec.unit = role, (column.unit or spec.unit) if is_timed else None

    def all(self, *roles: str) -> list[Column]:
        """The columns that have one of these roles so far."""
        by_heading = {self._headings[at]: column for at, column in self._columns.items()}
        specs = self.map.columns.items()
        return [by_heading[h] for h, spec in specs if spec.role in roles and h in by_heading]

    def column(self, *roles: str) -> Column | None:
        """The first of them."""
        return next(iter(self.all(*roles)), None)

    def texts(self, column: Column | None) -> list[str]:
        """The column's distinct texts that say something."""
        return [text for text in self.table.texts(column) if not is_blank(text)]

    def doubt(self, column: Column, cause: str) -> None:
        """Warn of a guess about a column."""
        warn(f"{self.table.header_place(column)}: {cause}", self.spec(column))

    def hold_steps(self, layout: Layout) -> None:
        """Make this the sheet of steps. The layout's roles replace those of the headings."""
        fields = dict(self.table.header.fields)
        self.map.role, self.map.layout, self.map.header = "steps", layout.name, layout.has_header
        if not layout.has_header:
            self.map.columns, self._columns, self._headings = {}, {}, []
        if layout.roles:
            replaced = {"machine", *TIME_ROLES, *(role for _, role in layout.roles)}
            replaced |= {"step"} if layout.name not in ("pairs", "choices") else set()
            replaced |= {"count"} if layout.name == "job-rows" else set()  # the route's length
            fields = {role: column for role, column in fields.items() if role not in replaced}
        for role, column in fields.items():
            self.give(column, role)
        self.give_in_order(layout.roles)
        if layout.name == "machine-rows":  # the next export has other jobs
            self.give_to_others(self.all("duration"), "duration")

    def give_in_order(self, roles: Sequence[tuple[Column, str]]) -> None:
        """Give the roles, and list the columns in this order if the sheet has another."""
        for column, role in roles:
            self.give(column, role)
        if any(a > b and role == same for (a, role), (b, same) in pairwise(roles)):
            for heading in [self.spec(column).heading for column, _ in roles]:
                self.map.columns[heading] = self.map.columns.pop(heading)

    def give_to_others(self, columns: list[Column], role: str) -> None:
        """Give a role to these columns, and to each that a later export adds."""
        for column in columns:
            del self.map.columns[self.spec(column).heading]
        self.map.column(OTHER_COLUMNS).role = role
