"""What all layouts share: turning the steps that they find into a table with a row for each."""

from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from blockshop.formats.tables.grid import Cell
from blockshop.formats.tables.header import Column
from blockshop.formats.tables.records import Derived, Records, View
from blockshop.instances import limits
from blockshop.instances.errors import located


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
    durations = [entry.duration for entry in found]
    units = [each.column and each.column.unit for each in durations]
    is_one_unit = len(set(units)) == 1
    derived = {
        "machine": _derived([entry.machine for entry in found]),
        "duration": _derived(durations)._replace(unit=units[0] if is_one_unit else None),
    }
    if not is_one_unit:
        derived["unit"] = derived["duration"]._replace(cells=[unit or "" for unit in units])
    if any(entry.step for entry in found):
        derived["step"] = derived["machine"]._replace(cells=[entry.step or "" for entry in found])
    positions = {column.position for column in used}
    return View(table, rows, derived, [c for c in table.header.columns if c.position in positions])


def _derived(sources: list[Source]) -> Derived:
    return Derived(
        [source.value for source in sources],
        lambda row: sources[row].table.place(sources[row].row, sources[row].column),
    )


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


def with_jobs(table: Records, labels: Column | None) -> Records:
    """The table with `labels` as its jobs. Without labels, the jobs are numbered."""
    if labels and labels == table.column("job"):
        return table
    numbered: list[Cell] = [f"J{row + 1}" for row in range(len(table))]
    jobs = Derived(
        table.cells(labels) if labels else numbered,
        lambda row: table.place(row, labels),
        labels.title if labels else "",
    )
    return View(table, None, {"job": jobs}, [labels] if labels else [])
