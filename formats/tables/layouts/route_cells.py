"""A job's route written out in cells: 'Saw > Lathe' beside '5, 9', or 'Saw (5) > Lathe (9)'."""

import re
from collections.abc import Callable, Iterator
from typing import TypeAlias

from blockshop.formats.tables.grid import Cell
from blockshop.formats.tables.header import Column, heading_words
from blockshop.formats.tables.layouts.labels import (
    label_column,
    names_route,
    time_columns,
)
from blockshop.formats.tables.layouts.pairs import numbered_columns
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
from blockshop.formats.tables.numbers import is_number
from blockshop.formats.tables.records import Records
from blockshop.formats.tables.roles import ShopVocabulary
from blockshop.formats.tables.table import Table

_Steps: TypeAlias = list[tuple[Source, Source]]  # a job's machines and durations

_TIME = r"\d[\d.,:]{0,20}(?: ?[a-z]{1,7})?"
_TIMED_STEP = re.compile(
    rf"[\s,;|]*(?:{ARROW}|-)?\s*(?:"
    rf"[(\[]\s*([^(),;\[\]]{{1,80}}?)\s*[,;]\s*({_TIME})\s*[)\]]"
    rf"|([^(),;:=|>\[\]]{{1,80}}?)\s*(?:[(\[]\s*({_TIME})\s*[)\]]|[:=/]\s*(\d+(?:\.\d+)?)))"
)
_VOCABULARY = ShopVocabulary({})
_SAMPLE = 50


def route_cells(table: Table, layout: str | None) -> StepTable | None:
    """Applies to one row per job, with cells that list machines or give each its time."""
    labels = table.column("job") or label_column(table)
    columns = [column for column in table.header.columns if column != labels]
    if not layout and len(set(table.cells(labels)) - {""}) < len(table):
        return None
    records = with_jobs(table, labels)
    timed = [column for column in columns if _has_timed_steps(table, column)]
    if timed and not ("machine" in table.header.fields and "duration" in table.header.fields):
        used, steps_of = timed, _timed_steps(records, timed)
    elif found := _route_and_times(table, columns, layout):
        used, steps_of = found
    else:
        return None
    require_one_row_per_job(records)

    def entries() -> Iterator[Entry]:
        for row in range(len(records)):
            steps = [Entry(row, k, *step) for k, step in enumerate(steps_of(row), 1)]
            yield from steps or [no_steps(records, row, used[0])]

    words = f"one row per job, with its route under {', '.join(c.title for c in timed or used[:1])}"
    return StepTable(unfold(records, entries(), used), words)


def _split_timed(cell: Cell) -> list[tuple[str, str]] | None:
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


def _has_timed_steps(table: Table, column: Column) -> bool:
    """Clock times and dates have digits before their colon or slash, and are no steps."""
    texts = [text_of(cell) for cell in table.cells(column)[:_SAMPLE] if not is_blank(cell)]
    is_named = names_route(column.title) or any(map(str.isdigit, heading_words(column.title)))
    fitting = [text for text in texts if not text[0].isdigit() or text.endswith(")")]
    return is_named and 2 * sum(bool(_split_timed(text)) for text in fitting) > len(texts)


def _timed_steps(table: Records, columns: list[Column]) -> Callable[[int], _Steps]:
    cells = {column: table.cells(column) for column in columns}

    def steps_of(row: int) -> _Steps:
        steps = []
        for column in (column for column in columns if not is_blank(cells[column][row])):
            found = _split_timed(cells[column][row])
            if found is None:
                table.fault(row, column, "write each step as a machine and its time: Saw (5)")
            steps += [
                (Source(machine, table, row, column), Source(time, table, row, column))
                for machine, time in found or ()
            ]
        return steps

    return steps_of


def _route_and_times(
    table: Table, columns: list[Column], layout: str | None
) -> tuple[list[Column], Callable[[int], _Steps]] | None:
    """The times are a list in one cell, or have a column for each step or for each machine."""
    named = [c for c in columns if names_route(c.title) and not _names_times(c)]
    route = table.column("machine") or next(iter(named), None)
    listed = next((c for c in columns if _lists_times(table, c, route in named)), None)
    if route not in named and not listed:
        return None
    if route is None or (not layout and listed and _lists_choices(table, route)):
        return None
    lists = [split_numbers(text_of(cell)) for cell in table.cells(listed)]
    machines = split_routes([*map(text_of, table.cells(route))], [*map(len, lists)])
    if machines is None:
        return None
    if listed:
        times: list[_Steps] | None = [
            _paired(table, row, route, own, [Source(t, table, row, listed) for t in lists[row]])
            for row, own in enumerate(machines)
        ]
        used = [route, listed]
    else:
        used, times = _from_columns(table, route, machines)
    return None if times is None else (used, times.__getitem__)


def _names_times(column: Column) -> bool:
    return _VOCABULARY.field(column.title) == "duration"


def _lists_times(table: Table, column: Column, has_route: bool) -> bool:
    """'1,5' and '1 250' are single numbers, unless a heading promises a route."""
    texts = table.texts(column)[:_SAMPLE] if _names_times(column) else []
    return any(len(split_numbers(t)) > 1 and (has_route or not is_number(t)) for t in texts)


def _lists_choices(table: Table, route: Column) -> bool:
    if route != table.column("machine"):
        return False
    return "step" in table.header.fields or any("|" in text for text in table.texts(route))


def _paired(
    table: Table, row: int, route: Column, machines: list[str], times: list[Source]
) -> _Steps:
    if len(machines) != len(times):
        table.fault(row, route, f"the route has {len(machines)} steps, but {len(times)} times")
    sources = (Source(machine, table, row, route) for machine in machines)
    return list(zip(sources, times, strict=False))


def _from_columns(
    table: Table, route: Column, machines: list[list[str]]
) -> tuple[list[Column], list[_Steps] | None]:
    by_step = numbered_columns(table, "duration")
    columns = by_step if len(by_step) > 1 else time_columns(table, route)
    cells = {column: table.cells(column) for column in columns}
    by_title, titles = {c.title: c for c in columns}, NameIndex(c.title for c in columns)
    if len(by_step) < 2 and not any(titles.find(name) for own in machines for name in own):
        return [], None
    steps = []
    for row, own in enumerate(machines):
        if len(by_step) > 1:
            taken = [column for column in columns if not is_blank(cells[column][row])]
        else:
            for name in (name for name in own if not titles.find(name)):
                table.fault(row, route, f"no column has the times of {name!r}{titles.hint(name)}")
            taken = [by_title[title] for name in own if (title := titles.find(name))]
            own = [column.title for column in taken]
        times = [Source(cells[column][row], table, row, column) for column in taken]
        steps.append(_paired(table, row, route, own, times))
    return [route, *columns], steps
