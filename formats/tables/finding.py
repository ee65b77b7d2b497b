"""Finding a shop's table among titles, notes and totals."""

import re
from collections.abc import Sequence
from enum import IntEnum

from blockshop.formats.tables.grid import Sheet
from blockshop.formats.tables.header import Column, Header, unit_in
from blockshop.formats.tables.names import text_of
from blockshop.formats.tables.roles import (
    JOB_HEADINGS,
    MACHINE_HEADINGS,
    REQUIRED,
    STEP_HEADINGS,
    ShopVocabulary,
)
from blockshop.formats.tables.table import Candidate, Table, find_headers, load_rows

__all__ = [
    "JOB_HEADINGS",
    "MACHINE_HEADINGS",
    "STEP_HEADINGS",
    "Fit",
    "drop_totals",
    "drop_totals_and_notes",
    "find_candidates",
    "load_tidily",
    "take_row_of_units",
]

_TOTAL = re.compile(r"(grand ?|sub-?)?(totals?|sum|summe|gesamt):?", re.IGNORECASE)
_MOST_FOOTNOTES = 20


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


def load_tidily(candidate: Candidate, vocabulary: ShopVocabulary) -> Table:
    """The candidate's table, without its row of units, its totals and its notes."""
    table = load_rows(candidate)
    if candidate.score[0] == Fit.STEPS:
        used = list(table.header.fields.values())
    else:
        table.header = vocabulary.certain(table.header)
        used = [Column(0, ""), *table.header.columns]
    fields, others = table.header
    take_row_of_units(table, [fields["duration"]] if "duration" in fields else others)
    drop_totals_and_notes(table, used)
    return table


def take_row_of_units(table: Table, timed: Sequence[Column]) -> None:
    """A row without numbers right under the header gives units, or describes the columns."""
    fields, others = table.header
    texts = dict(enumerate(map(text_of, table.rows[0]))) if table.rows else {}
    if not texts or any(text[:1].isdigit() for text in texts.values()):
        return

    def with_unit(column: Column) -> Column:
        return column._replace(unit=unit_in(texts.get(column.position, "")) or column.unit)

    def gives_unit(column: Column) -> bool:
        """In a matrix of routes, 'M' is a machine, and no numbers follow it."""
        has_numbers = any(text[0].isdigit() for text in table.texts(column))
        return bool(unit_in(texts.get(column.position, ""))) and has_numbers

    has_job = "job" not in fields or texts.get(fields["job"].position, "").strip("-")
    if not has_job or any(map(gives_unit, timed)):
        named = {name: with_unit(column) for name, column in fields.items()}
        table.header = Header(named, [*map(with_unit, others)])
        table.leave_out("it describes the columns", [0])
        table.drop([0])


def drop_totals_and_notes(table: Table, used: Sequence[Column]) -> None:
    """Only a row that names no machine can be either, so a job may be called 'Total'."""
    machines = table.cells(table.header.fields.get("machine"))
    unnamed = {cell for cell in set(machines) if _TOTAL.fullmatch(text_of(cell) or "total")}
    positions = {column.position for column in used}
    totals, notes = [], []
    for row in (row for row, cell in enumerate(machines) if cell in unnamed):
        cells = table.rows[row]
        if (
            0 in positions
            and len(cells) > 1
            and text_of(cells[-1])
            and not _TOTAL.fullmatch(text_of(cells[0]) or "total")
        ):
            continue  # the common row of a matrix
        texts = {k: text for k, cell in enumerate(cells) if (text := text_of(cell))}
        if positions.isdisjoint(texts):
            notes.append(row)
        elif _TOTAL.fullmatch(next(iter(texts.values()))):
            totals.append(row)
        elif len(texts) == 1 and _is_footnote(table, row):
            table.warn(row, None, f"{texts.popitem()[1][:40]!r} is taken for a note, and ignored")
            notes.append(row)
    table.leave_out("a total", totals)
    table.leave_out("a note", notes)
    table.drop(totals + notes)


def drop_totals(table: Table) -> None:
    """Drop the rows that start with 'Total'."""
    firsts = (next(filter(None, map(text_of, cells)), "") for cells in table.rows)
    table.drop([row for row, text in enumerate(firsts) if _TOTAL.fullmatch(text)])


def _is_footnote(table: Table, row: int) -> bool:
    """Whether the row is among the lone cells that follow the table after an empty row."""

    def is_lone(at: int) -> bool:
        return sum(bool(text_of(cell)) for cell in table.rows[at]) <= 1

    if len(table) - row > _MOST_FOOTNOTES or not all(map(is_lone, range(row, len(table)))):
        return False
    while row > 0 and is_lone(row):
        if table.numbers[row] > table.numbers[row - 1] + 1:
            return True
        row -= 1
    return False
