"""A matrix of times and a matrix of routes, on two sheets or one below the other."""

import re
from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

from blockshop.formats.tables.grid import Cell
from blockshop.formats.tables.header import Column
from blockshop.formats.tables.layouts.labels import (
    in_order_of_numbers,
    is_all_numbers,
    label_column,
    machine_name,
    may_hold_times,
    name_steps,
    names_route,
    side_shown,
    small_numbers,
)
from blockshop.formats.tables.layouts.unfolding import (
    Entry,
    Source,
    StepTable,
    no_steps,
    require_one_row_per_job,
    unfold,
    with_jobs,
)
from blockshop.formats.tables.lists import split_routes
from blockshop.formats.tables.names import NameIndex, is_blank, text_of
from blockshop.formats.tables.records import Records, View
from blockshop.formats.tables.sources.cells import require_size
from blockshop.formats.tables.table import Table
from blockshop.instances.errors import InputError

_ROUTE_SHEET = re.compile(r"machine|rout|sequence|maschine|reihenfolge", re.IGNORECASE)
_TIME_SHEET = re.compile(r"time|duration|zeit|dauer", re.IGNORECASE)
_NUMBERED_MACHINE = re.compile(r"(?:m|mc|machine)[ _-]?(\d+)", re.IGNORECASE)
_MOST_SHEETS = 12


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


def two_matrices(tables: list[Table], layout: str | None) -> tuple[StepTable, list[Table]] | None:
    """Applies to two matrices of the same jobs, if the name or the cells of one show routes.

    Returns the steps, and the tables that they come from.
    """
    if len(tables) == 1 and not _repeats_first_label(tables[0]):
        return None
    matrices = [matrix for table in tables[:_MOST_SHEETS] for matrix in _matrices(table)]
    for times, routes in permutations(matrices, 2):
        if _belong_together(times, routes):
            if routes.source is not times.source:
                routes.table.report_with(times.table)
            require_one_row_per_job(times.table)
            require_one_row_per_job(routes.table)
            steps = unfold(times.table, _entries(times, routes, layout), times.columns)
            names = times.table.sheet.name, routes.table.sheet.name
            where = f", on {names[0]!r} and {names[1]!r}" if names[0] != names[1] else ""
            words = f"a matrix of times and one of routes{where}"
            return StepTable(steps, words), [times.source, routes.source]
    return None


def _repeats_first_label(table: Table) -> bool:
    labels = table.cells(table.column("job") or label_column(table))
    return any(labels.count(label) == 2 for label in labels[:2])


def _matrices(table: Table) -> list[Matrix]:
    """The table, or its two halves if the second repeats the jobs of the first."""
    labels = table.column("job") or label_column(table)
    if labels and labels.title and name_steps([labels.title]):
        labels = None
    if listed := _listed_routes(table, labels):
        return [listed]
    columns = [c for c in table.header.others if c != labels and may_hold_times(c.title)]
    columns = [column for column in columns if table.texts(column)]
    if name_steps([column.title for column in columns]):
        columns = in_order_of_numbers(columns)
    if len(columns) < 2 or table.header.fields.keys() & {"step", "duration"}:
        return []
    records = with_jobs(table, labels)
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


def _listed_routes(table: Table, labels: Column | None) -> Matrix | None:
    """A job beside nothing but a cell such as 'Saw > Mill'."""
    columns = [column for column in table.header.columns if column != labels]
    if len(columns) != 1 or not names_route(columns[0].title):
        return None
    routes = split_routes([*map(text_of, table.cells(columns[0]))], [])
    if routes is None:
        return None
    width, records = max(map(len, routes)), with_jobs(table, labels)
    require_size(table.sheet.place, len(routes), len(routes) * width)
    rows: list[tuple[Cell, ...]] = [(*route, *[""] * (width - len(route))) for route in routes]
    return Matrix(records, columns * width, records.names(records.column("job")), rows, table)


def _belong_together(times: Matrix, routes: Matrix) -> bool:
    shared = set(times.jobs) & set(routes.jobs)
    if 2 * len(shared) <= len(times.jobs):
        return False
    if len(set(times.columns)) == 1 or not all(
        is_all_numbers(times.table, c) for c in times.columns
    ):
        return False
    if len(set(routes.columns)) == 1:  # the routes were lists
        return True
    if not any(is_all_numbers(routes.table, column) for column in routes.columns):
        return name_steps(routes.titles) or _is_named_routes(routes)
    if len(times.columns) != len(routes.columns):
        return False
    if _is_named_routes(routes) != _is_named_routes(times):
        return _is_named_routes(routes) and _holds_numbers_of_machines(routes)
    return len(routes.rows) > 1 and _holds_orders(routes) and not _holds_orders(times)


def _is_named_routes(matrix: Matrix) -> bool:
    name = matrix.table.sheet.name or ""
    return bool(_ROUTE_SHEET.search(name)) and not _TIME_SHEET.search(name)


def _holds_numbers_of_machines(matrix: Matrix) -> bool:
    return all(small_numbers(row) is not None for row in matrix.rows)


def _holds_orders(matrix: Matrix) -> bool:
    """Whether each row has distinct numbers, none above the count of columns."""
    return all(
        (numbers := small_numbers(row))
        and len(set(numbers)) == len(numbers)
        and max(numbers) <= len(matrix.columns)
        for row in matrix.rows
    )


def _are_positions(times: Matrix, routes: Matrix, layout: str | None) -> bool:
    """Under the names of machines, a number tells when the job goes there."""
    titles = routes.titles
    if layout or name_steps(titles) or titles != times.titles:
        return layout == "positions"
    if not _holds_numbers_of_machines(routes):
        return False
    is_numbered = all(_NUMBERED_MACHINE.fullmatch(title) for title in titles)
    if not is_numbered and side_shown(titles) < 0:
        return True
    if is_numbered and not _holds_orders(routes):
        return False
    raise InputError(
        f"{routes.source.header_place()}: a row may list a job's machines in the order of its "
        "visits (give --layout two-sheets), or each machine's position in the route "
        "(give --layout positions)"
    )


def _entries(times: Matrix, routes: Matrix, layout: str | None) -> Iterator[Entry]:
    are_positions = _are_positions(times, routes, layout)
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
    matches = enumerate(map(_NUMBERED_MACHINE.fullmatch, titles))
    numbered = {match[1]: k for k, match in matches if match}  # the routes say 2 for M2
    return numbered if names <= numbered.keys() else None
