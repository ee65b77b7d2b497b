"""A matrix of times and a matrix of routes, on two sheets or one below the other."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from blockshop.formats.tables.grid import Cell
from blockshop.formats.tables.header import Column
from blockshop.formats.tables.layouts.unfolding import (
    Entry,
    Source,
    StepTable,
    machine_name,
    name_steps,
    no_steps,
    require_one_row_per_job,
    small_numbers,
    unfold,
    with_jobs,
)
from blockshop.formats.tables.lists import split_routes
from blockshop.formats.tables.names import NameIndex, is_blank, text_of
from blockshop.formats.tables.records import Records, View
from blockshop.formats.tables.sources.cells import require_size
from blockshop.formats.tables.table import Table
from blockshop.instances.errors import InputError

NUMBERED_MACHINE = re.compile(r"(?:m|mc|machine)[ _-]?(\d+)", re.IGNORECASE)


class Matrix(NamedTuple):
    """Rows of cells, each that of a job."""

    table: Records
    columns: list[Column]
    jobs: list[str | None]
    rows: list[tuple[Cell, ...]]
    source: Table

    @property
    def titles(self) -> list[str]:
        """The headings of the columns."""
        return [column.title for column in self.columns]


def two_matrices(table: Table, other: Table | None) -> StepTable:
    """Without an `other` sheet for the routes, they are above or below the times."""
    found = matrices(table, table.header.all("duration"))
    if other is not None and (listed := other.column("route")):
        found.append(listed_routes(other, listed))
    elif other is not None and other.column("machine"):
        found += matrices(other, other.header.all("machine"))
    if len(found) != 2:
        cause = "the times need one matrix of routes, on a sheet 'routes' or beneath them"
        raise InputError(f"{table.header_place()}: {cause}")
    times, routes = reversed(found) if table.map.routes_first and other is None else found
    if other is not None:
        routes.table.report_with(times.table)
    require_one_row_per_job(times.table)
    require_one_row_per_job(routes.table)
    entries = _entries(times, routes, table.map.layout == "positions")
    where = "" if other is None else f", on {table.sheet.name!r} and {other.sheet.name!r}"
    words = f"a matrix of times and one of routes{where}"
    return StepTable(unfold(times.table, entries, times.columns), words)


def matrices(table: Table, columns: list[Column]) -> list[Matrix]:
    """The table, or its two halves if the second repeats the jobs of the first."""
    records = with_jobs(table)
    jobs = records.names(records.column("job"))
    cells = list(zip(*map(table.cells, columns), strict=True))
    first = [row for row, own in enumerate(cells) if any(map(text_of, own))]
    halves = [range(len(table))]
    if first and jobs[first[0] :].count(jobs[first[0]]) == 2:
        second = jobs.index(jobs[first[0]], first[0] + 1)
        halves = [range(first[0], first[0] + len(table) - second), range(second, len(table))]
    return [
        Matrix(
            View(records, rows), columns, [jobs[k] for k in rows], [cells[k] for k in rows], table
        )
        for rows in halves
    ]


def listed_routes(table: Table, column: Column) -> Matrix:
    """The matrix that cells such as 'Saw > Mill' stand for."""
    texts = [*map(text_of, table.cells(column))]
    routes = split_routes(texts, []) or [[text] for text in texts]
    width, records = max(map(len, routes), default=1), with_jobs(table)
    require_size(table.sheet.place, len(routes), len(routes) * width)
    rows: list[tuple[Cell, ...]] = [(*route, *[""] * (width - len(route))) for route in routes]
    return Matrix(records, [column] * width, records.names(records.column("job")), rows, table)


def _entries(times: Matrix, routes: Matrix, are_positions: bool) -> Iterator[Entry]:
    is_by_step = are_positions or name_steps(times.titles)
    by_machine = None if is_by_step else _columns_by_machine(times, routes)
    route_rows = {job: row for row, job in enumerate(routes.jobs)}
    for job in route_rows.keys() - set(times.jobs):
        routes.table.fault(route_rows[job], None, f"job {job!r} has a route, but no times")
    for row, job in enumerate(times.jobs):
        if job not in route_rows:
            times.table.fault(row, None, f"job {job!r} has times, but no route")
            continue
        entries = list(_steps(times, row, routes, route_rows[job], by_machine))
        if are_positions:
            entries = _by_position(entries)
        yield from entries or [no_steps(times.table, row, times.columns[0])]


def _steps(
    times: Matrix, row: int, routes: Matrix, at: int, by_machine: dict[str, int] | None
) -> Iterator[Entry]:
    """Each cell of a job's route, with the time in the same column or in its machine's."""
    for k, (column, cell) in enumerate(zip(routes.columns, routes.rows[at], strict=True)):
        machine = Source(machine_name(cell), routes.table, at, column)
        own = by_machine.get(text_of(machine.value), -1) if by_machine else k
        duration = machine._replace(value="")
        if 0 <= own < len(times.columns):
            duration = Source(times.rows[row][own], times.table, row, times.columns[own])
        if machine.value != "" or not _is_nothing(duration):
            yield Entry(row, k + 1, machine, duration)


def _by_position(entries: list[Entry]) -> list[Entry]:
    """Each cell is its column's place in the route. A 0 without a time skips the machine."""
    steps: dict[int, Entry] = {}
    for entry in entries:
        cell, table, row, column = entry.machine
        position = small_numbers([cell])
        if position == [0] and _is_nothing(entry.duration):
            continue
        if not position or position[0] in steps or column is None:
            table.fault(row, column, "each machine of the route needs a position of its own")
            continue
        machine = entry.machine._replace(value=column.title)
        steps[position[0]] = entry._replace(step=position[0] + 1, machine=machine)
    return list(steps.values())


def _is_nothing(duration: Source) -> bool:
    return is_blank(duration.value) or text_of(duration.value) == "0"


def _columns_by_machine(times: Matrix, routes: Matrix) -> dict[str, int] | None:
    """Where the times stand under the machines that the routes name, each name's column."""
    titles, index = times.titles, NameIndex(times.titles)
    names = {text_of(machine_name(cell)) for row in routes.rows for cell in row} - {""}
    found = {name: titles.index(title) for name in names if (title := index.find(name))}
    if found or routes.titles == titles:
        return found or None
    matches = enumerate(map(NUMBERED_MACHINE.fullmatch, titles))
    numbered = {match[1]: k for k, match in matches if match}  # the routes say 2 for M2
    return numbered if names <= numbered.keys() else None
