"""A matrix of times: jobs by machines, machines by jobs, or steps by machines."""

from blockshop.formats.account import some
from blockshop.formats.tables.grid import Cell
from blockshop.formats.tables.header import Column
from blockshop.formats.tables.layouts.cells import FilledCells
from blockshop.formats.tables.layouts.unfolding import (
    StepTable,
    require_one_row_per_job,
    with_jobs,
)
from blockshop.formats.tables.names import is_blank, parse_name, text_of
from blockshop.formats.tables.records import View, rewritten
from blockshop.formats.tables.roles import CERTAIN, JOB_ROLES
from blockshop.formats.tables.table import Table
from blockshop.instances.errors import InputError

_CANNOT = frozenset(("0", "0.0", "0,0", "x", "inf", "\u221e", "no"))


def choice_matrix(table: Table) -> StepTable:
    """A row for each step, and a column of times for each machine."""
    columns = table.header.all("duration")
    if any(text.lower() in _CANNOT for column in columns for text in table.texts(column)):
        table.account.note("a 0 or an x among a step's times means that the machine cannot run it")
    filled = FilledCells(table, range(len(table)), columns, is_empty=cannot_run)
    added = filled.times() | {"machine": filled.per_column([column.title for column in columns])}
    words = "a row per step and a column per machine that can run it"
    steps = View(table, filled.rows, added, columns)
    return StepTable(steps, words, _machines(columns), _first_unit(columns))


def cannot_run(cell: Cell) -> bool:
    """Whether a step's cell under a machine rules that machine out."""
    return is_blank(cell) or text_of(cell).lower() in _CANNOT


def job_rows(sheet: Table) -> StepTable:
    """A row with a label such as 'No. of machines' is no job, but counts each column's machines."""
    table, columns = with_jobs(sheet), sheet.header.all("duration")
    require_one_row_per_job(table)
    labels = table.cells(table.column("job"))
    ends = {0, len(table) - 1}
    counting = [row for row in ends if CERTAIN.field(text_of(labels[row])) == "count"]
    filled = FilledCells(table, [row for row in range(len(table)) if row not in counting], columns)
    added = filled.times() | ({"count": filled.from_row(counting[0])} if counting else {})
    added["machine"] = filled.per_column([column.title for column in columns])
    added["step"] = filled.per_column(range(1, len(columns) + 1))
    machines = _machines(columns)
    words = f"one row per job, with the route {some(machines)}"
    return StepTable(
        View(table, filled.rows, added, columns), words, machines, _first_unit(columns)
    )


def _first_unit(columns: list[Column]) -> str | None:
    return next((column.unit for column in columns if column.unit), None)


def _machines(columns: list[Column]) -> tuple[str, ...]:
    return tuple(parse_name(column.title) for column in columns)


def machine_rows(table: Table) -> StepTable:
    """Rows with a label such as 'due' hold the jobs' own values."""
    labels, columns = table.column("machine"), table.header.all("duration")
    numbered: list[Cell] = [f"M{row + 1}" for row in range(len(table))]
    names = table.cells(labels) if labels else numbered
    meant = [CERTAIN.field(text_of(name)) for name in names]
    own = {role: row for row, role in enumerate(meant) if role in JOB_ROLES}
    rows = [row for row, name in enumerate(names) if row not in own.values()]
    if len({column.title for column in columns}) < len(columns):
        raise InputError(f"{table.header_place()}: two columns have the name of one job")
    filled = FilledCells(table, rows, columns, by_column=True)
    added = filled.times() | {
        role: filled.from_row(row, text_of(names[row])) for role, row in own.items()
    }
    added["job"] = filled.per_column([column.title for column in columns])
    added["machine"] = rewritten(table, labels, [names[row] for row in filled.rows], filled.rows)
    added["step"] = added["job"]._replace(cells=[*filled.rows])
    machines = tuple(parse_name(names[row]) for row in rows)
    steps = View(table, filled.rows, added, filter(None, [labels, *columns]))
    return StepTable(steps, f"one column per job, with the route {some(machines)}", machines)
