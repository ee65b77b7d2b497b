"""A job's route written out in cells: 'Saw > Lathe' beside '5, 9', or 'Saw (5) > Lathe (9)'."""

import re
from collections.abc import Callable, Iterator
from typing import TypeAlias

from blockshop.formats.tables.grid import Cell
from blockshop.formats.tables.header import Column
from blockshop.formats.tables.layouts.unfolding import (
    Entry,
    Source,
    StepTable,
    no_steps,
    require_one_row_per_job,
    unfold,
    with_jobs,
)
from blockshop.formats.tables.lists import ARROW, split_numbers, split_routes
from blockshop.formats.tables.names import NameIndex, is_blank, text_of
from blockshop.formats.tables.records import Records
from blockshop.formats.tables.table import Table
from blockshop.instances.errors import InputError

_Steps: TypeAlias = list[tuple[Source, Source]]  # a job's machines and durations

_TIME = r"\d[\d.,:]{0,20}(?: ?[a-z]{1,7})?"
_TIMED_STEP = re.compile(
    rf"[\s,;|]*(?:{ARROW}|-)?\s*(?:"
    rf"[(\[]\s*([^(),;\[\]]{{1,80}}?)\s*[,;]\s*({_TIME})\s*[)\]]"
    rf"|([^(),;:=|>\[\]]{{1,80}}?)\s*(?:[(\[]\s*({_TIME})\s*[)\]]|[:=/]\s*(\d+(?:\.\d+)?)))"
)


def route_cells(table: Table) -> StepTable:
    """Without columns of times, the routes' cells give each machine its time."""
    records, routes, times = (
        with_jobs(table),
        table.header.all("route"),
        table.header.all("duration"),
    )
    if not routes or (times and len(routes) > 1):
        cause = "the layout 'routes' needs one column 'route', or several that hold the times too"
        raise InputError(f"{table.header_place()}: {cause}")
    used = [*routes, *times]
    steps_of = _beside(table, routes[0], times) if times else _timed_steps(records, routes)
    require_one_row_per_job(records)

    def entries() -> Iterator[Entry]:
        for row in range(len(records)):
            steps = [Entry(row, k, *step) for k, step in enumerate(steps_of(row), 1)]
            yield from steps or [no_steps(records, row, used[0])]

    words = f"one row per job, with its route under {', '.join(c.title for c in routes)}"
    return StepTable(unfold(records, entries(), used), words)


def split_timed(cell: Cell) -> list[tuple[str, str]] | None:
    """The machines and times of 'Saw (5) > Lathe (9)'; None for any other text."""
    text, steps, at = text_of(cell), [], 0
    if text.startswith(("[(", "[[")):
        text = text[1:-1]
    while at < len(text):
        if not (match := _TIMED_STEP.match(text, at)):
            return None
        machine, time = filter(None, match.groups())
        steps.append((machine.strip("'\" "), time))
        at = match.end()
    return steps


def _timed_steps(table: Records, columns: list[Column]) -> Callable[[int], _Steps]:
    cells = {column: table.cells(column) for column in columns}

    def steps_of(row: int) -> _Steps:
        steps = []
        for column in (column for column in columns if not is_blank(cells[column][row])):
            found = split_timed(cells[column][row])
            if found is None:
                table.fault(row, column, "write each step as a machine and its time: Saw (5)")
            steps += [
                (Source(machine, table, row, column), Source(time, table, row, column))
                for machine, time in found or ()
            ]
        return steps

    return steps_of


def _beside(table: Table, route: Column, columns: list[Column]) -> Callable[[int], _Steps]:
    """The times are a list in one cell, or have a column for each step or for each machine."""
    texts, cells = [*map(text_of, table.cells(route))], {c: table.cells(c) for c in columns}
    lists = [split_numbers(text_of(cell)) for cell in cells[columns[0]]] if len(cells) == 1 else []
    machines = split_routes(texts, [*map(len, lists)]) or [[text] * bool(text) for text in texts]
    by_title, titles = {c.title: c for c in columns}, NameIndex(c.title for c in columns)
    is_by_machine = any(titles.find(name) for own in machines for name in own)

    def steps_of(row: int) -> _Steps:
        own, taken = machines[row], [c for c in columns if not is_blank(cells[c][row])]
        if is_by_machine:
            for name in (name for name in own if not titles.find(name)):
                table.fault(row, route, f"no column has the times of {name!r}{titles.hint(name)}")
            taken = [by_title[title] for name in own if (title := titles.find(name))]
            own = [column.title for column in taken]
        times = [Source(cells[column][row], table, row, column) for column in taken]
        if lists and not is_by_machine:
            times = [Source(time, table, row, columns[0]) for time in lists[row]]
        return _paired(table, row, route, own, times)

    return steps_of


def _paired(
    table: Table, row: int, route: Column, machines: list[str], times: list[Source]
) -> _Steps:
    if len(machines) != len(times):
        table.fault(row, route, f"the route has {len(machines)} steps, but {len(times)} times")
    sources = (Source(machine, table, row, route) for machine in machines)
    return list(zip(sources, times, strict=False))
