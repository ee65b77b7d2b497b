"""Rows that are no part of a table: its units, totals and notes."""

import re
from collections.abc import Sequence

from blockshop.formats.tables.header import Column, Header, unit_in
from blockshop.formats.tables.names import text_of
from blockshop.formats.tables.plant.kinds import KINDS
from blockshop.formats.tables.roles import (
    JOB_HEADINGS,
    MACHINE_HEADINGS,
    REQUIRED,
    STEP_HEADINGS,
)
from blockshop.formats.tables.table import Table

__all__ = [
    "JOB_HEADINGS",
    "MACHINE_HEADINGS",
    "STEP_HEADINGS",
    "drop_totals_and_notes",
    "tidy",
]

_TOTAL = re.compile(r"(grand ?|sub-?)?(totals?|sum|summe|gesamt):?", re.IGNORECASE)
_MOST_FOOTNOTES = 20


def tidy(table: Table) -> None:
    """Drop the rows that are no part of the table, going by its sheet's role."""
    fields, others = table.header
    if table.map.role in KINDS:
        if "time" in fields and "to" in fields:
            _take_row_of_units(table, [fields["time"]])
        _drop_totals(table)
    else:
        _take_row_of_units(table, table.header.all("duration") or others)
        is_plain = all(role in fields for role in REQUIRED) and table.map.layout in (None, "steps")
        used = [*fields.values()] if is_plain else [Column(0, ""), *table.header.columns]
        drop_totals_and_notes(table, used)


def _take_row_of_units(table: Table, timed: Sequence[Column]) -> None:
    """A row without numbers right under the header gives units, or describes the columns."""
    fields, others = table.header
    texts = dict(enumerate(map(text_of, table.rows[0]))) if table.rows else {}
    if not texts or not table.map.header or any(text[:1].isdigit() for text in texts.values()):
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
    unnamed = {
        cell
        for cell in table.distinct(table.column("machine"))
        if _TOTAL.fullmatch(text_of(cell) or "total")
    }
    positions = {column.position for column in used}
    firsts = table.distinct(Column(0, "")) if unnamed and 0 in positions else ()
    labels = {cell for cell in firsts if not _TOTAL.fullmatch(text_of(cell) or "total")}
    totals, notes = [], []
    for row in (row for row, cell in enumerate(machines if unnamed else ()) if cell in unnamed):
        cells = table.rows[row]
        if cells[0] in labels and len(cells) > 1 and text_of(cells[-1]):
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


def _drop_totals(table: Table) -> None:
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
