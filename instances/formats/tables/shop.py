"""A shop from a table."""

import warnings
from collections.abc import Sequence
from functools import partial
from itertools import islice
from pathlib import Path

from blockshop.instances import limits
from blockshop.instances.builder import Builder, whole_number
from blockshop.instances.errors import InputError, InputWarning, located
from blockshop.instances.formats.tables.finding import (
    VOCABULARY,
    find_shop_table,
    is_wide,
    report_columns,
)
from blockshop.instances.formats.tables.grid import Cell, Sheet
from blockshop.instances.formats.tables.layouts import (
    Choice,
    Routes,
    machine_columns,
    read_long,
    read_wide,
)
from blockshop.instances.formats.tables.names import look_alikes, text_of, value_text
from blockshop.instances.formats.tables.numbers import NumberReader
from blockshop.instances.formats.tables.settings import Settings
from blockshop.instances.formats.tables.table import Table
from blockshop.instances.formats.tables.times import Times, says_nothing
from blockshop.instances.instance import Instance
from blockshop.instances.rules import Rule, parse_rule

_MOST_WARNINGS = 10


def read_shop(sheets: list[Sheet], path: Path, settings: Settings) -> Instance:
    table = find_shop_table(sheets, path)
    times, routes = _read_routes(table, settings)
    fields = table.header.fields
    rules = table.parse(fields.get("blocking"), _rule)
    columns = {
        "release": times.ticks(fields.get("release")),
        "due": times.ticks(fields.get("due")),
        "weight": table.parse(fields.get("weight"), partial(_weight, times.numbers)),
    }
    given = {name: values for name, values in columns.items() if name in fields}
    jobs = {job: _job_values(table, job, rows, given) for job, rows in routes.rows.items()}
    table.raise_faults()
    _warn_of_look_alikes(table, routes)
    _warn_of_joined_jobs(table, routes)
    shop = Builder(path.stem, times.scale)
    with located(table.sheet.place):
        for machine in routes.machines:
            shop.add_machine(machine)
    row = 0
    try:
        for name, values in jobs.items():
            job = shop.add_job(name, **values)
            for step in routes.steps[name]:
                row = step[0].row
                durations = {choice.machine: choice.duration for choice in step}
                job.add_step(durations, blocking=_step_rules(step, rules))
    except InputError as error:
        table.fault(row, None, str(error))
        table.raise_faults()
    with located(table.sheet.place):
        return shop.build()


def _read_routes(table: Table, settings: Settings) -> tuple[Times, Routes]:
    wide = is_wide(table.header)
    machines = machine_columns(table) if wide else []
    if wide and not machines:
        raise InputError(
            f"{table.sheet.place}, {table.sheet.row_label(table.header_row)}: there are no columns "
            "'machine' and 'duration', and no column of times under a machine's name"
        )
    _require_size(table, len(machines))
    report_columns(table, machines)
    times = Times(table, machines or [table.header.fields["duration"]], settings)
    routes = read_wide(table, times, machines) if wide else read_long(table, times)
    with located(table.sheet.place):
        limits.require_at_most(sum(map(len, routes.steps.values())), limits.MAX_STEPS, "steps")
    return times, routes


def _require_size(table: Table, num_machine_columns: int) -> None:
    """Refuse a shop that is plainly too large before its cells are read."""
    names = table.cells(table.header.fields["job"])
    jobs = set(names) - {""}
    with located(table.sheet.place):
        limits.require_at_most(len(jobs), limits.MAX_JOBS, "jobs")
        limits.require_at_most(len(jobs) * num_machine_columns, limits.MAX_CELLS, "cells")
        if len(table.rows) > limits.MAX_STEPS:
            step = table.header.fields.get("step")
            steps = set(zip(names, table.cells(step), strict=True)) if step else table.rows
            limits.require_at_most(len(steps) - len(jobs), limits.MAX_STEPS, "steps")


def _rule(cell: Cell) -> Rule | None:
    text = value_text(cell).rstrip(".")
    return None if text != "none" and says_nothing(cell) else parse_rule(text)


def _weight(numbers: NumberReader, cell: Cell) -> int | None:
    if says_nothing(cell):
        return None
    weight = numbers.number(cell)
    if weight.denominator != 1:
        raise InputError(f"the weight {cell} is not a whole number; multiply all weights by 10")
    return whole_number("weight", int(weight), most=limits.MAX_WEIGHT)


def _job_values(
    table: Table, job: str, rows: list[int], columns: dict[str, list[int | None]]
) -> dict[str, int]:
    """A job's own cells may be given once, or repeated."""
    found = {}
    for name, values in columns.items():
        given = [(row, value) for row in rows if (value := values[row]) is not None]
        if given:
            first, found[name] = given[0]
            if (row := next((r for r, value in given if value != found[name]), None)) is not None:
                cause = (
                    f"job {job!r} has another value in {table.row_label(first)}; it can have one"
                )
                table.fault(row, table.header.fields[name], cause)
    return found


def _step_rules(step: list[Choice], rules: Sequence[Rule | None]) -> Rule | dict[str, Rule] | None:
    """The first rule given for a step also holds on its alternatives that have none."""
    if len(step) == 1:
        return rules[step[0].row]
    given = {choice.machine: rule for choice in step if (rule := rules[choice.row]) is not None}
    if not given:
        return None
    return dict.fromkeys((choice.machine for choice in step), next(iter(given.values()))) | given


def _warn_of_look_alikes(table: Table, routes: Routes) -> None:
    first_rows = {job: rows[0] for job, rows in routes.rows.items()}
    for kind, rows in (("machine", routes.machines), ("job", first_rows)):
        for first, second in islice(look_alikes(rows), _MOST_WARNINGS):
            cause = f"{second!r} and {first!r} differ only by case or spaces, but are two {kind}s"
            if column := table.header.fields.get(kind):
                table.warn(rows[second], column, cause)
            else:
                warnings.warn(f"{table.sheet.place}: {cause}", InputWarning, stacklevel=2)


def _warn_of_joined_jobs(table: Table, routes: Routes) -> None:
    """Batch 1 of cake and batch 1 of buns would make one job."""
    for column in table.header.others:
        meaning = VOCABULARY.meaning(column.title)
        if meaning and meaning[1] == "job":
            texts = table.parse(column, text_of)
            for job, rows in routes.rows.items():
                if len({texts[row] for row in rows} - {None}) > 1:
                    cause = f"the rows of {job!r} differ here, but are read as one job"
                    table.warn(rows[0], column, f"{cause}; give each job a name of its own")
                    return
