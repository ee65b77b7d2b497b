"""Columns in pairs: Machine 1, Time 1, Machine 2, Time 2."""

from collections.abc import Iterator

from blockshop.formats.tables.header import Column
from blockshop.formats.tables.layouts.unfolding import (
    Entry,
    Source,
    StepTable,
    machine_name,
    no_steps,
    require_one_row_per_job,
    unfold,
    with_jobs,
)
from blockshop.formats.tables.names import is_blank
from blockshop.formats.tables.records import Records
from blockshop.formats.tables.table import Table
from blockshop.instances.errors import InputError


def column_pairs(table: Table) -> StepTable:
    """The pairs are a job's steps. Beside a column of steps, or if called so, they are choices."""
    alternatives, times = table.header.all("alternative machine"), table.header.all("duration")
    machines = [*table.header.all("machine"), *alternatives]
    if alternatives and len(times) == 1:
        times *= len(machines)
    if len(machines) != len(times):
        raise InputError(
            f"{table.header_place()}: {len(machines)} columns of machines need as many of times, "
            f"but there are {len(times)}"
        )
    records, used, pairs = (
        with_jobs(table),
        [*machines, *times],
        [*zip(machines, times, strict=True)],
    )
    if table.column("step") or alternatives:
        entries = _entries(records, pairs, as_choices=True)
        if table.column("step"):
            entries = (entry._replace(step=None) for entry in entries)
        return StepTable(
            unfold(records, entries, used), "a row per step, with alternative machines"
        )
    require_one_row_per_job(records)
    words = "one row per job, with a machine and a time for each step"
    return StepTable(unfold(records, _entries(records, pairs, as_choices=False), used), words)


def _entries(
    table: Records, pairs: list[tuple[Column, Column]], as_choices: bool
) -> Iterator[Entry]:
    cells = [(table.cells(machine), table.cells(time)) for machine, time in pairs]
    for row in range(len(table)):
        entries = []
        for step, ((machine, time), (names, times)) in enumerate(zip(pairs, cells, strict=True), 1):
            name, duration = machine_name(names[row]), times[row]
            if as_choices and is_blank(duration):
                duration = cells[0][1][row]
            if name != "" or not (is_blank(duration) or (as_choices and step > 1)):
                sources = Source(name, table, row, machine), Source(duration, table, row, time)
                entries.append(Entry(row, row + 1 if as_choices else step, *sources))
        yield from entries or [no_steps(table, row, pairs[0][0])]
