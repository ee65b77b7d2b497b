"""Recognising a matrix of times and one of routes, on two sheets or one below the other."""

import re
from copy import copy
from itertools import permutations

from blockshop.formats.tables.detecting.drafts import Draft, Layout
from blockshop.formats.tables.detecting.labels import (
    in_order_of_numbers,
    is_all_numbers,
    label_column,
    may_hold_times,
    names_route,
    side_shown,
)
from blockshop.formats.tables.header import Column, Header
from blockshop.formats.tables.layouts.two_matrices import (
    NUMBERED_MACHINE,
    Matrix,
    listed_routes,
    matrices,
)
from blockshop.formats.tables.layouts.unfolding import name_steps, small_numbers
from blockshop.formats.tables.lists import split_routes
from blockshop.formats.tables.mapping.model import UNDECIDED
from blockshop.formats.tables.table import Table
from blockshop.instances.errors import InputError

_ROUTE_SHEET = re.compile(r"machine|rout|sequence|maschine|reihenfolge", re.IGNORECASE)
_TIME_SHEET = re.compile(r"time|duration|zeit|dauer", re.IGNORECASE)
_MOST_SHEETS = 12


def two_matrices(drafts: list[Draft], layout: str | None) -> Draft | None:
    """Applies to two matrices of the same jobs, if the name or the cells of one show routes.

    Returns the sheet with the times.
    """
    if len(drafts) == 1 and not _repeats_first_label(drafts[0].table):
        return None
    found = [(draft, each) for draft in drafts[:_MOST_SHEETS] for each in _matrices(draft.table)]
    for (main, times), (other, routes) in permutations(found, 2):
        if _belong_together(times, routes):
            if other is main:
                main.map.routes_first = routes.table.place(0).number < times.table.place(0).number
            else:
                other.map.role = "routes"
                is_listed = len(set(routes.columns)) == 1
                other.give_in_order(_roles(routes, "route" if is_listed else "machine"))
            main.hold_steps(Layout(UNDECIDED, _roles(times, "duration")))
            main.map.layout = "positions" if _are_positions(times, routes, layout) else "two-sheets"
            return main
    return None


def _roles(matrix: Matrix, role: str) -> list[tuple[Column, str]]:
    labels = matrix.source.column("job")
    return [(c, "job") for c in [labels] if c] + [(c, role) for c in dict.fromkeys(matrix.columns)]


def _repeats_first_label(table: Table) -> bool:
    labels = table.cells(table.column("job") or label_column(table))
    return any(labels.count(label) == 2 for label in labels[:2])


def _matrices(sheet: Table) -> list[Matrix]:
    labels = sheet.column("job") or label_column(sheet)
    if not len(sheet):
        return []
    if labels and labels.title and name_steps([labels.title]):
        labels = None
    table = copy(sheet)
    table.header = Header({"job": labels} if labels else {}, [])
    columns = [column for column in sheet.header.columns if column != labels]
    if len(columns) == 1 and names_route(columns[0].title):
        return (
            [listed_routes(table, columns[0])] if split_routes(sheet.texts(columns[0]), []) else []
        )
    columns = [
        c
        for c in columns
        if c in sheet.header.others and may_hold_times(c.title) and sheet.texts(c)
    ]
    if name_steps([column.title for column in columns]):
        columns = in_order_of_numbers(columns)
    is_matrix = len(columns) > 1 and not sheet.header.fields.keys() & {"step", "duration"}
    return matrices(table, columns) if is_matrix else []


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
    is_numbered = all(NUMBERED_MACHINE.fullmatch(title) for title in titles)
    if not is_numbered and side_shown(titles) < 0:
        return True
    if is_numbered and not _holds_orders(routes):
        return False
    raise InputError(
        f"{routes.source.header_place()}: a row may list a job's machines in the order of its "
        "visits (give --layout two-sheets), or each machine's position in the route "
        "(give --layout positions)"
    )
