"""What all layouts share: turning the steps that they find into a table with a row for each."""

import re
from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from blockshop.formats.tables.grid import Cell
from blockshop.formats.tables.header import Column, heading_words
from blockshop.formats.tables.mapping.model import ColumnMap
from blockshop.formats.tables.names import is_blank, text_of
from blockshop.formats.tables.records import Derived, Records, View
from blockshop.instances import limits
from blockshop.instances.errors import located

STEP_LABEL = re.compile(
    r"((o|op|opn|operation|step|stage|task|process|s|seq|pos|position) )?\d+( (st|nd|rd|th))?"
    r"|(op|operation|step) [a-z]|(first|second|third|fourth|fifth|sixth)( op| operation| step)?"
)


class Source(NamedTuple):
    """A value, and the cell that gives it."""

    value: Cell
    table: Records
    row: int
    column: Column | None


class Entry(NamedTuple):
    """One way to run a step. Without a `step`, the table's own column numbers it."""

    row: int
    step: int | None
    machine: Source
    duration: Source


class StepTable(NamedTuple):
    """A table with the roles job, machine and duration."""

    records: Records
    layout: str  # in words
    machines: tuple[str, ...] = ()  # their order, where it is not that of the rows
    unit: str | None = None  # the shop's, where the columns of times have several


def unfold(
    table: Records,
    entries: Iterable[Entry],
    used: Iterable[Column],
) -> View:
    """A row for each entry, which keeps the cells of its row of `table` that are not `used`."""
    found = list(islice(entries, limits.MAX_OPTIONS + 1))
    with located(table.sheet.place):
        limits.require_at_most(len(found), limits.MAX_OPTIONS, "machine choices")
    rows = [entry.row for entry in found]
    machines, durations = [e.machine for e in found], [e.duration for e in found]
    units = [each.column and each.column.unit for each in durations]
    is_one_unit = len(set(units)) == 1
    derived = {
        "machine": _derived(machines)._replace(spec=_first_spec(machines)),
        "duration": _derived(durations)._replace(
            unit=units[0] if is_one_unit else None, spec=_first_spec(durations)
        ),
    }
    if not is_one_unit:
        derived["unit"] = Derived([unit or "" for unit in units], derived["duration"].place)
    if any(entry.step for entry in found):
        derived["step"] = Derived([entry.step or "" for entry in found], derived["machine"].place)
    positions = {column.position for column in used}
    return View(table, rows, derived, [c for c in table.header.columns if c.position in positions])


def _derived(sources: list[Source]) -> Derived:
    return Derived(
        [source.value for source in sources],
        lambda row: sources[row].table.place(sources[row].row, sources[row].column),
    )


def _first_spec(sources: list[Source]) -> ColumnMap | None:
    return sources[0].column.spec if sources and sources[0].column else None


def no_steps(table: Records, row: int, column: Column | None) -> Entry:
    """The entry of a job without steps, which is reported later with the other faults."""
    nothing = Source("", table, row, column)
    return Entry(row, None, nothing, nothing)


def require_one_row_per_job(table: Records) -> None:
    """Note a fault for each row whose job is missing or has had a row."""
    column = table.column("job")
    names = table.names(column) if column else []
    rows: dict[str, int] = {}
    for row, job in enumerate(names if len(set(filter(None, names))) < len(names) else ()):
        if not job:
            table.fault(row, column, "the job is missing")
        elif rows.setdefault(job, row) != row:
            table.fault(row, column, f"job {job!r} is also in {table.row_label(rows[job])}")


def with_jobs(table: Records) -> Records:
    """Where no column names the jobs, they are numbered."""
    if table.column("job"):
        return table
    numbered: list[Cell] = [f"J{row + 1}" for row in range(len(table))]
    return View(table, None, {"job": Derived(numbered, table.place)})


def name_steps(titles: Sequence[str]) -> bool:
    """Whether the headings count steps, as 'Op 1' and 'Op 2' do."""
    return all(STEP_LABEL.fullmatch(" ".join(heading_words(title))) for title in titles)


def small_numbers(cells: Sequence[Cell]) -> list[int] | None:
    """The filled cells as whole numbers, or None if any is something else."""
    numbers = [_small_number(cell) for cell in cells if not is_blank(cell)]
    return None if None in numbers else [number or 0 for number in numbers]


def machine_name(cell: Cell) -> Cell:
    """A machine's number loses the '.0' that pandas gives to a column with gaps."""
    if is_blank(cell):
        return ""
    is_float = isinstance(cell, str) and (cell.endswith(".0") or not cell.isascii())
    return cell if not is_float or (number := _small_number(cell)) is None else number


def _small_number(cell: Cell) -> int | None:
    text = text_of(cell).removesuffix(".0")
    return int(text) if text.isdecimal() and len(text) < 7 else None
