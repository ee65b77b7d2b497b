"""The two layouts of a shop table, each read into the routes of its jobs."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple, TypeAlias

from blockshop.instances.errors import InputError
from blockshop.instances.formats.tables.grid import Cell
from blockshop.instances.formats.tables.header import Column, heading_key
from blockshop.instances.formats.tables.names import parse_name, text_of, value_text
from blockshop.instances.formats.tables.table import Table
from blockshop.instances.formats.tables.times import Times

_NUMBERED_STEP = re.compile(r"([a-z .#]*)(-?\d{1,18})(?:[.,]0*)?", re.ASCII)
_NOT_MACHINES = re.compile(
    r"(total|sum|quantity|qty|priority|customer|description|notes?|comments?|remarks?|status|date"
    r"|id|no|nr|index|row|size|amount|price|cost|step|unnamed\d*|total(time|duration)"
    r"|(job|order|batch|lot|part|item|product|customer)(id|no|nr|number|code|size))?"
)


class Choice(NamedTuple):
    """One way to run a step, and the row that gives it."""

    row: int
    machine: str
    duration: int


Route: TypeAlias = list[list[Choice]]


class Routes(NamedTuple):
    machines: dict[str, int]  # in order, with the row that first names each
    rows: dict[str, list[int]]  # by job
    steps: dict[str, Route]  # by job


def read_long(table: Table, times: Times) -> Routes:
    """A row for each machine that can run a step. An empty job cell continues the job above."""
    job_column, machine_column, duration_column = (
        table.header.fields[name] for name in ("job", "machine", "duration")
    )
    labels = table.parse(table.header.fields.get("step"), _step_label)
    columns = (
        table.parse(job_column, parse_name),
        table.parse(machine_column, parse_name),
        times.ticks(duration_column),
    )
    machines: dict[str, int] = {}
    rows: dict[str, list[int]] = defaultdict(list)
    choices: dict[str, list[Choice]] = defaultdict(list)
    job = None
    for row, (name, machine, duration) in enumerate(zip(*columns, strict=True)):
        job = name or job
        if not job:
            table.fault(row, job_column, "the job is missing")
            continue
        rows[job].append(row)
        if machine and duration is not None:
            machines.setdefault(machine, row)
            choices[job].append(Choice(row, machine, duration))
        elif machine or duration is not None or labels[row] is not None:
            choices.setdefault(job, [])
            missing = (duration_column, "duration") if machine else (machine_column, "machine")
            table.fault(row, missing[0], f"the {missing[1]} is missing")
    for job in rows.keys() - choices.keys():
        table.fault(rows[job][0], machine_column, f"job {job!r} has no steps")
    return Routes(machines, rows, {job: _route(table, choices[job], labels) for job in rows})


class _Label(NamedTuple):
    """Step 'OP 20' has the word 'op' and a number; step 'Rinse' has a word alone."""

    word: str
    number: int | None


def _step_label(cell: Cell) -> _Label:
    text = value_text(cell)
    if match := _NUMBERED_STEP.fullmatch(text):
        return _Label(match[1].strip(" .#"), int(match[2]))
    if not any(map(str.isalpha, text)):
        raise InputError(f"{text!r} is neither a whole number nor the name of a step")
    return _Label(text, None)


def _route(table: Table, choices: list[Choice], labels: Sequence[_Label | None]) -> Route:
    own = [label for choice in choices if (label := labels[choice.row])]
    if len(own) < len(choices):
        for choice in choices if own else ():
            if labels[choice.row] is None:
                cause = "the step is missing; for an alternative machine, repeat the step above"
                table.fault(choice.row, table.header.fields["step"], cause)
        return [[choice] for choice in choices]
    steps = list(zip(own, choices, strict=True))
    if all(label.number is not None and label.word == own[0].word for label in own):
        steps.sort()
    route = [[choice for _, choice in same] for _, same in groupby(steps, lambda pair: pair[0])]
    for step in route:
        if len(step) > 1:
            _require_distinct_machines(table, step)
    return route


def _require_distinct_machines(table: Table, step: list[Choice]) -> None:
    rows: dict[str, int] = {}
    for row, machine, _ in step:
        if rows.setdefault(machine, row) != row:
            table.fault(
                row,
                table.header.fields["machine"],
                f"{table.row_label(rows[machine])} already gives {machine!r} for this step; "
                "a second visit needs a step of its own",
            )


def machine_columns(table: Table) -> list[Column]:
    """In the wide layout, the columns that hold times, unless they are known to be no machine."""
    return [
        column
        for column in table.header.others
        if not _NOT_MACHINES.fullmatch(heading_key(column.title))
        and any(text_of(cell).lstrip("-.,")[:1] in "#0123456789" for cell in _filled(table, column))
    ]


def _filled(table: Table, column: Column) -> set[Cell]:
    return {cell for cell in table.cells(column) if text_of(cell).lstrip("-.,")}


def read_wide(table: Table, times: Times, columns: Sequence[Column]) -> Routes:
    """A row for each job and a column for each machine. An empty cell skips the machine."""
    job_column = table.header.fields["job"]
    durations = [(parse_name(column.title), times.ticks(column)) for column in columns]
    routes = Routes({machine: 0 for machine, _ in durations}, {}, {})
    for row, job in enumerate(table.parse(job_column, parse_name)):
        route = [[Choice(row, m, time)] for m, own in durations if (time := own[row]) is not None]
        if not job:
            table.fault(row, job_column, "the job is missing")
        elif job in routes.rows:
            table.fault(
                row,
                job_column,
                f"job {job!r} is also in {table.row_label(routes.rows[job][0])}; a table with "
                "several rows for a job needs the columns 'machine' and 'duration'",
            )
        else:
            routes.rows[job], routes.steps[job] = [row], route
            if not route:
                table.fault(row, columns[0], f"job {job!r} has no steps")
    return routes
